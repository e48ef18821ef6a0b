"""The simplifier leaves the agent every dead end that it fits into."""

import numpy as np
import pytest
import shapely
from levels import Baked, everywhere, floor

from navmesh_baker.core import Agent, Settings, bake_polygon


@everywhere
@pytest.mark.parametrize("radius", [0.2, 0.48, 1.5])
@pytest.mark.parametrize("spare", [0.02, 0.06, 0.15])
@pytest.mark.parametrize("depth", [2, 3, 8], ids="{} radii".format)
def test_dead_end_is_walked_to_its_end(place, radius, spare, depth):
    half, end = radius + spare / 2, depth * radius
    baked = Baked([floor(-20, -30, 20, 0), floor(-half, 0, half, end)], place, agent=Agent(radius=radius))
    assert baked.joins((0, -9, 0), (0, end - radius - 0.01, 0))


@pytest.mark.parametrize("end", ["round", "pointed", "slanted"])
@pytest.mark.parametrize("radius", [0.3, 0.48])
def test_dead_end_of_any_shape_keeps_its_length(end, radius):
    half = radius + 0.03
    tip = {
        "round": shapely.Point(0, 1).buffer(half),
        "pointed": shapely.Polygon([(-half, 1), (half, 1), (0, 2.5)]),
        "slanted": shapely.Polygon([(-half, 1), (half, 1), (half, 2)]),
    }[end]
    plan = shapely.union_all([shapely.box(-20, -30, 20, 0), shapely.box(-half, 0, half, 1), tip])
    mesh = bake_polygon(plan, Settings(agent=Agent(radius=radius)))
    assert mesh.vertices[:, 1].max() == pytest.approx(plan.buffer(-radius).bounds[3], abs=0.02)


@pytest.mark.parametrize("builder", ["notch", "asfv", "ecm"])
@pytest.mark.parametrize("seed", range(3))
def test_middle_of_every_tile_is_on_the_mesh(builder, seed):
    tiles = np.argwhere(np.random.default_rng(seed).random((14, 14)) < 0.72)
    baked = Baked([floor(x, y, x + 1, y + 1) for x, y in tiles], agent=Agent(radius=0.48), builder=builder)
    assert [(x, y) for x, y in tiles if not baked.covers((x + 0.5, y + 0.5, 0))] == []
