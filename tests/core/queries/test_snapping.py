"""One rule puts a point on the mesh, wherever it is up the agent's body."""

import numpy as np
import pytest
from levels import box, floor, indexed, wall

from navmesh_baker.core import NavmeshError, Settings, bake

# A room with a bed, under a floor at 2.4 m that no stair leads to. The wall at y = 6 is downstairs only.
FLAT = np.concatenate(
    [floor(0, 0, 10, 8), floor(0, 0, 10, 8, 2.4), wall(0, 6, 10, 6, 0, 2.3), box(6, 0, 9, 3, 0, 0.6)]
)
DOOR = (1, 1, 0)
GOALS = pytest.mark.parametrize(
    ("goal", "feet"),
    [
        ((3, 3, 1.65), (3, 3, 0)),
        ((5.6, 1.5, 1.2), (5.6, 1.5, 0)),
        ((5.85, 1.5, 1.2), (5.7, 1.5, 0)),
        ((3, 5.95, 1.65), (3, 5.7, 0)),
    ],
    ids=["eye level", "beside the bed", "right at the bed", "on the wall"],
)


@pytest.fixture(scope="module")
def flat():
    return bake(*indexed(FLAT), Settings(builder="ecm"))


@GOALS
def test_every_query_keeps_a_raised_point_on_its_floor(flat, goal, feet):
    feet = pytest.approx(feet, abs=0.01)
    for mesh in (flat, flat.edit()):
        assert mesh.find_path(DOOR, goal).points[-1] == feet
        assert mesh.find_path(goal, DOOR).points[0] == feet
        assert not mesh.find_path(DOOR, goal, partial=True).partial
        assert mesh.raycast(goal, goal).point[2] == mesh.slide(goal, DOOR).point[2] == 0
        assert mesh.random_point(np.random.default_rng(0), goal, 0).point == feet
        assert mesh.find_corridor(DOOR, goal).route.points[-1] == feet


def test_raised_start_points_and_destinations_are_on_their_floor():
    raised = [(3, 3, 1.65), (5.85, 1.5, 1.2), (3, 5.95, 1.65)]
    mesh = bake(*indexed(FLAT), Settings(starts=[(3, 3, 1.65)], destinations=raised))
    assert mesh.vertices[:, 2].max() == 0
    assert not [warning for warning in mesh.warnings if "destination" in warning]


def test_point_on_a_rim_goes_to_the_top_that_it_stands_on(flat):
    assert flat.raycast((6.05, 1.5, 0.6), (7, 1.5, 0)).point == pytest.approx((7, 1.5, 0.6))


def test_snap_distance_does_not_count_height_up_the_body(flat):
    assert flat.find_path(DOOR, (3, 3, 1.65), snap=0).points[-1] == pytest.approx((3, 3, 0))
    with pytest.raises(NavmeshError, match=r"is 0\.25\d* m from the mesh"):
        flat.find_path(DOOR, (3, 5.95, 1.65), snap=0.2)
    with pytest.raises(NavmeshError, match=r"is 2\.6 m from the mesh"):
        flat.find_path(DOOR, (3, 3, 5))
