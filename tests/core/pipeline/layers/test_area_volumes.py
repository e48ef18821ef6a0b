"""An area volume claims the ground that it holds, and none over or under it."""

import pytest
import shapely
from levels import indexed, random_level

from navmesh_baker.core import AreaType, Settings, Volume, bake

MUD, TOP = AreaType("Mud", 3), 0.5


@pytest.mark.parametrize("seed", [0, 2, 18, 22, 25])
def test_a_volume_on_the_floor_claims_no_ramp_above_it(seed):
    footprint = shapely.Point(0, 0).buffer(6, 3)
    mesh = bake(*indexed(random_level(seed)), Settings(volumes=[Volume(footprint, -1, TOP, area_type=MUD)]))
    corners = mesh.surface.vertices[mesh.surface.triangles]
    is_mud = mesh.area_type[mesh.surface.cell] == mesh.area_types.index(MUD)
    middles, area = corners.mean(axis=1), shapely.area(shapely.polygons(corners))
    assert area[is_mud & (middles[:, 2] > TOP + 0.1)].sum() < 0.002
    is_held = shapely.contains_xy(footprint, *middles[:, :2].T) & (middles[:, 2] < TOP)
    assert area[is_held & ~is_mud].sum() == pytest.approx(0, abs=0.01)
    assert area[is_mud].sum() > 50
