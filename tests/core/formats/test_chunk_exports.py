"""What the exports make of a chunk's border."""

import numpy as np
import pytest
from levels import box, indexed, rough

from navmesh_baker.core import Settings, bake, load
from navmesh_baker.core.formats.writers.godot import _fitted


@pytest.fixture(scope="module")
def halves():
    level = indexed(
        [rough(-4, -4, 4, 4, lambda x, y: 0.3 * np.sin(x + 2 * y), pitch=0.1), box(-2, 1, 1, 3, 0, 0.4)]
    )
    return [bake(*level, Settings(bounds=(x, -5, x + 10, 5))) for x in (-10, 0)]


def test_the_json_keeps_the_bounds(halves, tmp_path):
    halves[0].save(tmp_path / "west.json")
    assert load(tmp_path / "west.json").bounds == (-10, -5, 0, 5)


def test_thinning_keeps_every_vertex_on_the_cut(halves):
    for mesh in halves:
        baked, thin = mesh.surface.vertices, _fitted(mesh, mesh.area_type)[0]
        assert len(thin) < len(baked)
        assert set(map(tuple, thin[thin[:, 0] == 0])) == set(map(tuple, baked[baked[:, 0] == 0])) != set()
