"""Input that cannot be baked gets one line with the cause and the remedy."""

import numpy as np
import pytest
import shapely
from levels import Baked, box, flipped, floor, indexed, wall

from navmesh_baker.core import Agent, NavmeshError, SceneObject, Settings, bake, bake_polygon

ROOM = floor(-5, -3, 5, 3)
HOUSE = [floor(-8, -6, 8, 6), box(0, 0, 2, 2, 0, 2.5), wall(-4, -6, -4, 2)]


def with_object(faces):
    objects = [SceneObject("room", 2), SceneObject("culprit", len(faces))]
    return lambda: bake(*indexed([ROOM, faces]), objects=objects)


CASES = {
    "no faces": lambda: bake([], []),
    "no area": lambda: bake(np.zeros((3, 3)), [[0, 1, 2]]),
    r"shape \(3, 2\)": lambda: bake(np.zeros((3, 2)), [[0, 1, 2]]),
    "vertex 3": lambda: bake(np.eye(3), [[0, 1, 3]]),
    "arrays of numbers": lambda: bake("level.obj", [[0, 1, 2]]),
    "'culprit' has a coordinate that is NaN": with_object(floor(0, 0, 1, np.nan)),
    "'culprit' reaches .* the limit is 100 km": with_object(floor(0, 0, 3e5, 1)[:1]),
    "limit is 2,000; .* 'culprit'": with_object(
        np.concatenate([floor(0, 0, 1, 1, z)[:1] for z in range(2100)])
    ),
    "count 5 triangles of 2": lambda: bake(*indexed([ROOM]), objects=[SceneObject("room", 5)]),
    "no face points up": lambda: bake(*indexed([wall(0, 0, 1, 0)])),
    "flip their normals": lambda: bake(*indexed([flipped(ROOM)])),
    "no ground has room for an agent of radius 4": lambda: Baked([ROOM], agent=Agent(radius=4)),
    "min island area of 99": lambda: Baked([ROOM], min_island=99),
    "radius is -1": lambda: Agent(radius=-1),
    "height is nan": lambda: Agent(height=float("nan")),
    "max slope is 90": lambda: Agent(max_slope=90),
    "not below its height": lambda: Agent(max_step=2),
    "no builder 'voxel'": lambda: Settings(builder="voxel"),
    "start point is not three": lambda: Settings(starts=[(1, 2)]),
    "role 'water'": lambda: SceneObject("pond", 1, role="water"),
    "plan is empty": lambda: bake_polygon(shapely.Polygon()),
    "plan is a Point": lambda: bake_polygon(shapely.Point(0, 0)),
    "crosses itself": lambda: bake_polygon(shapely.Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])),
    "no ground has room": lambda: bake_polygon(shapely.box(0, 0, 9, 0.5)),
}


@pytest.mark.parametrize("cause", CASES)
def test_refusal_names_the_cause(cause):
    with pytest.raises(NavmeshError, match=cause) as refusal:
        CASES[cause]()
    assert "\n" not in str(refusal.value)


def test_too_many_triangles_are_refused_by_the_name_of_the_largest_object():
    triangles = np.broadcast_to(np.array([0, 1, 2]), (20_000_001, 3))
    objects = [SceneObject("room", 1), SceneObject("statue", 20_000_000)]
    with pytest.raises(NavmeshError, match="decimate or ignore 'statue'"):
        bake(np.eye(3), triangles, objects=objects)


def test_level_in_centimetres_gets_a_hint():
    assert not Baked(HOUSE).mesh.warnings
    assert "centimetres" in Baked([100 * faces for faces in HOUSE]).mesh.warnings[0]


def test_level_on_its_side_gets_a_hint():
    y_up = [faces[..., [0, 2, 1]] * (1, 1, -1) for faces in HOUSE]
    assert any("on its side" in warning for warning in Baked(y_up).mesh.warnings)
