"""On dense levels too there is a way if the agent fits: 3 cm to spare passes, and 3 cm short does not."""

import numpy as np
import pytest
from levels import Baked, ball, box, divided, everywhere, flipped, floor, grass, pole, rough, stones, wall

from navmesh_baker.core import Agent
from navmesh_baker.core.pipeline.surface.shared.raster import rasterise

pytestmark = [everywhere, pytest.mark.parametrize("spare", [0.03, -0.03], ids=["spare", "short"])]
ROOM = floor(-2.5, -1.5, 2.5, 1.5)
WEST, EAST = (-2, 0, 0), (2, 0, 0)


def joins(level, place, goal=EAST, **settings):
    """It also makes sure that the level was rendered."""
    calls = []
    baked = Baked(level, place, rasteriser=lambda *tile: calls.append(1) or rasterise(*tile), **settings)
    assert calls
    return baked.joins(WEST, goal)


def tiny(level):
    return divided(level, 0.15)


@pytest.mark.parametrize("thickness", [0.0, 0.3])
@pytest.mark.parametrize("ground", ["tiny", "noise", "stones", "grass"])
def test_doorway(place, spare, thickness, ground):
    random = np.random.default_rng(0)
    level = {
        "tiny": lambda: tiny([ROOM]),
        "noise": lambda: [rough(-2.5, -1.5, 2.5, 1.5, noise=0.03)],
        "stones": lambda: [ROOM, stones(random, -1, -1, 1, 1.2)],
        "grass": lambda: [ROOM, grass(random, 300, -1, -1, 1, 1.2)],
    }[ground]()
    for y0, y1 in ((-1.5, 0.1), (0.7 + spare, 1.5)):
        level += tiny([box(0, y0, thickness, y1, -0.1, 1) if thickness else wall(0, y0, 0, y1, -0.1, 1)])
    assert joins(level, place) == (spare > 0)


@pytest.mark.parametrize("radius", [0.12, 0.3, 0.5])
def test_gap_between_two_boulders(place, spare, radius):
    level = [ROOM, *(ball(0, way * (0.8 + radius + spare / 2), 0.7, (0.8, 0.8, 0.9), 32) for way in (1, -1))]
    start = Baked(level, place, agent=Agent(radius=radius))
    assert start.joins((-1.8, 0, 0), (1.8, 0, 0)) == (spare > 0)


def test_gap_between_two_wires(place, spare):
    bars = [pole(0, y, 0.002, 0, 2, 4) for y in (-1.2, -0.75, -0.3, 0.304 + spare, 0.8, 1.2)]
    assert joins([*tiny([ROOM]), *bars], place) == (spare > 0)


@pytest.mark.parametrize("below", [[], [floor(-3, -2, 3, 2, -0.9)]], ids=["void", "pit"])
@pytest.mark.parametrize("noise", [0.0, 0.03])
def test_plank(place, spare, below, noise):
    plank = rough(-1.2, 0, 1.2, 0.6 + spare, lambda x, _: 0.04 + 0 * x, noise)
    assert joins([floor(-2.5, -1.5, -1, 1.5), floor(1, -1.5, 2.5, 1.5), plank, *below], place) == (spare > 0)


def test_diagonal_gap_between_two_pits(place, spare):
    side = (0.6 + spare) / 2**0.5
    level = [
        floor(-2.5, -1.5, -1, 1.5),
        floor(-1, 0, side, 1.5),
        floor(0, -1.5, 2.5, side),
        floor(side + 1, side, 2.5, 1.5),
    ]
    assert joins(tiny(level), place) == (spare > 0)


@pytest.mark.parametrize("kind", ["beam", "sheet", "leaves"])
def test_low_ceiling(place, spare, kind):
    z = 1.8 + spare
    above = {
        "beam": box(0, -2, 0.03, 2, z, z + 0.2),
        "sheet": flipped(floor(0, -2, 1, 2, z)),
        "leaves": grass(np.random.default_rng(0), 200, 0, -1.5, 0.5, 1.5) + np.array([0, 0, z + 0.02]),
    }[kind]
    assert joins([*tiny([ROOM]), above], place) == (spare > 0)


@pytest.mark.parametrize("kind", ["solid", "open", "sloping", "nearly upright", "overhanging", "fence"])
def test_step(place, spare, kind):
    z, lower = 0.4 - spare, floor(-2.5, -1.5, 0, 1.5)
    level = {
        "solid": [ROOM, box(0, -1.5, 2.5, 1.5, 0, z)],
        "open": [lower, floor(0, -1.5, 2.5, 1.5, z)],
        "sloping": [lower, floor(0, -1.5, 0.3, 1.5, 0, z), floor(0.3, -1.5, 2.5, 1.5, z)],
        "nearly upright": [lower, floor(0, -1.5, 0.06, 1.5, 0, z), floor(0.06, -1.5, 2.5, 1.5, z)],
        "overhanging": [ROOM, box(0, -1.5, 2.5, 1.5, z - 0.03, z)],
        "fence": [ROOM, wall(0, -1.5, 0, 1.5, 0, z)],
    }[kind]
    assert joins(tiny(level), place, (2, 0, 0 if kind == "fence" else z)) == (spare > 0)


@pytest.mark.parametrize(("rise", "run"), [(0.18, 0.28), (0.28, 0.3), (0.25, 0.16)])
def test_narrow_stairs_with_solid_sides(place, spare, rise, run):
    steps = [box(1 - run * (6 - k), 0, 1, 0.6 + spare, 0, rise * (k + 1)) for k in range(6)]
    level = [ROOM, *steps, box(1, -1.5, 2.5, 1.5, 0, rise * 6)]
    assert joins(divided(level, 0.2), place, (2, 0, rise * 6)) == (spare > 0)


@pytest.mark.parametrize("max_gap", [0.05, 0.3])
def test_gap_in_the_floor(place, spare, max_gap):
    level = [floor(-2.5, -1.5, 0, 1.5), floor(max_gap - spare, -1.5, 2.5, 1.5), floor(-3, -2, 3, 2, -0.7)]
    assert joins(tiny(level), place, max_gap=max_gap) == (spare > 0)
