"""Random levels with floors, area types and added ground, among which roundings once met badly."""

import numpy as np
import pytest
import shapely
from levels import Placement, indexed, random_level
from soundness import assert_sound

from navmesh_baker.core import Agent, AreaType, NavmeshError, SceneObject, Settings, Volume, bake
from navmesh_baker.core.model.outline import Outline

KINDS = None, AreaType("Mud", 3), AreaType("Ice", 2)


def volume(random):
    x, y = random.integers(-6, 5, 2)
    if random.random() < 0.5:
        shape = shapely.box(x, y, x + random.integers(1, 5), y + random.integers(1, 5))
    else:
        shape = shapely.Point(x, y).buffer(random.uniform(0.5, 3), 3)
    top = random.uniform(0, 4)
    return Volume(shape, -1, top, area_type=AreaType("Wet", 2) if random.random() < 0.8 else None)


def outline(random):
    """A star that is level or climbs, anywhere on the floor. None if it crosses itself."""
    angles = np.sort(random.uniform(0, 2 * np.pi, random.integers(3, 8)))
    plan = np.c_[np.cos(angles), np.sin(angles)] * random.uniform(0.4, 1, (len(angles), 1))
    plan *= random.uniform(0.3, 4, 2)
    z = random.uniform(-0.1, 0.1, len(plan)) + (plan[:, 0] - plan[:, 0].min()) * random.choice(
        [0, 0, 0.3, 0.7]
    )
    points = Placement(random.uniform(0, 360), (*random.uniform(-8, 8, 2), 0))(np.c_[plan, z])
    points = points.round() if random.random() < 0.3 else points
    try:
        return Outline(points, area_type=AreaType("Beam", 2) if random.random() < 0.4 else None)
    except NavmeshError:
        return None


@pytest.mark.parametrize(
    ("seed", "radius"),
    [
        pytest.param(4147, 0.0, id="a floor's border folds a corner into a spike"),
        pytest.param(4453, 0.0, id="an area's border folds two holes together"),
        pytest.param(4285, 0.0, id="a connection ends on two points a rounding apart"),
        pytest.param(4328, 0.5, id="a slit ends on the outline"),
        pytest.param(6238, 0.1, id="an outline crosses the seam of an earlier one"),
    ],
)
def test_the_level_is_not_refused(seed, radius):
    random, level, objects = np.random.default_rng(seed), random_level(seed), []
    for number, part in enumerate(level):
        name = [None, "A", "B"][random.integers(3)] if seed % 5 == 2 else None
        kind = KINDS[random.integers(3)] if seed % 2 else None
        objects.append(SceneObject(f"o{number}", len(part), floor=name, area_type=kind))
    volumes = [volume(random) for _ in range(random.integers(3))]
    added = list(filter(None, [outline(random) for _ in range(random.integers(1, 4))]))
    settings = Settings(builder="ecm", agent=Agent(radius=radius), volumes=volumes, added_ground=added)
    assert_sound(bake(*indexed(level), settings, objects=objects))
