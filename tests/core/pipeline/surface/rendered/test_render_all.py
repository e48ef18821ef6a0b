import pytest
from levels import Baked, box, two_storeys

from navmesh_baker.core import SceneObject
from navmesh_baker.core.pipeline.surface.shared.raster import rasterise


@pytest.mark.parametrize("role", ["auto", "surface"])
@pytest.mark.parametrize("bounds", [None, (-4.5, -9, 9, 9)])
def test_plain_level_is_rendered_on_request_and_keeps_its_ground(role, bounds):
    level, renders = two_storeys() + [box(-3, -2, -2, -1, 0, 1)] * (role == "auto"), []
    objects = [SceneObject("Level", sum(map(len, level)), role=role)]

    def counting(triangles, size):
        renders.append(size)
        return rasterise(triangles, size)

    clipped = Baked(level, objects=objects, rasteriser=counting, bounds=bounds)
    assert not renders
    rendered = Baked(level, objects=objects, rasteriser=counting, bounds=bounds, render_all=True)
    assert renders
    assert rendered.mesh.area == pytest.approx(clipped.mesh.area, rel=0.01)
    assert rendered.joins((-4, -2, 0), (4, 0, 2.5))
