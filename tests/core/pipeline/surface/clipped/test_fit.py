"""If the agent fits there is a way through: 2 cm to spare passes, and 2 cm short does not."""

import numpy as np
import pytest
from levels import Baked, box, everywhere, flipped, floor, wall

from navmesh_baker.core import Agent

AGENTS = [Agent(), Agent(radius=0.12, height=0.6, max_step=0.15), Agent(radius=0.9, height=2.6, max_step=0.6)]
pytestmark = [
    everywhere,
    pytest.mark.parametrize("agent", AGENTS, ids=["person", "cat", "ogre"]),
    pytest.mark.parametrize("spare", [0.02, -0.02], ids=["spare", "short"]),
]
ROOM = floor(-6, -4, 6, 4)
WEST, EAST = (-4.5, 0, 0), (4.5, 0, 0)


@pytest.mark.parametrize("thickness", [0.0, 0.3])
def test_doorway(place, agent, spare, thickness):
    def jamb(y0, y1):
        return box(0, y0, thickness, y1, 0, 3) if thickness else wall(0, y0, 0, y1)

    level = [ROOM, jamb(-4, 0.2), jamb(0.2 + 2 * agent.radius + spare, 4)]
    assert Baked(level, place, agent=agent).joins(WEST, EAST) == (spare > 0)


@pytest.mark.parametrize("degrees", [45, 20])
def test_diagonal_gap_between_two_corners(place, agent, spare, degrees):
    x, y = (2 * agent.radius + spare) * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    level = [ROOM, box(-1, -4, 0, 0, 0, 3), box(x, y, x + 1, 4, 0, 3)]
    assert Baked(level, place, agent=agent).joins(WEST, EAST) == (spare > 0)


@pytest.mark.parametrize("below", [[], [floor(-8, -6, 8, 6, -0.9)]], ids=["void", "pit"])
def test_plank(place, agent, spare, below):
    plank = box(-2.2, 0, 2.2, 2 * agent.radius + spare, -0.02, 0.03)
    level = [floor(-6, -4, -2, 4), floor(2, -4, 6, 4), plank, *below]
    assert Baked(level, place, agent=agent).joins(WEST, EAST) == (spare > 0)


@pytest.mark.parametrize("solid", [True, False], ids=["beam", "sheet"])
def test_low_beam(place, agent, spare, solid):
    z = agent.height + spare
    beam = box(0, -5, 0.03, 5, z, z + 0.2) if solid else flipped(floor(0, -5, 1, 5, z))
    assert Baked([ROOM, beam], place, agent=agent).joins(WEST, EAST) == (spare > 0)


@pytest.mark.parametrize("kind", ["solid", "open", "sloping", "overhanging"])
def test_step(place, agent, spare, kind):
    z = agent.max_step - spare
    level = {
        "solid": [ROOM, box(0, -4, 6, 4, 0, z)],
        "open": [floor(-6, -4, 0, 4), floor(0, -4, 6, 4, z)],
        "sloping": [floor(-6, -4, 0, 4), floor(0, -4, z * 0.7, 4, 0, z), floor(z * 0.7, -4, 6, 4, z)],
        "overhanging": [ROOM, box(0, -4, 6, 4, z - 0.03, z)],
    }[kind]
    assert Baked(level, place, agent=agent).joins(WEST, (4.5, 0, z)) == (spare > 0)


def test_low_wall_of_no_thickness(place, agent, spare):
    level = [ROOM, wall(0, -4, 0, 4, 0, agent.max_step - spare)]
    assert Baked(level, place, agent=agent).joins(WEST, EAST) == (spare > 0)


def test_narrow_stairs_with_solid_sides(place, agent, spare):
    rise, width = 0.7 * agent.max_step, 2 * agent.radius + spare
    steps = [box(-2 + 0.3 * k, 0, 2, width, 0, rise * (k + 1)) for k in range(8)]
    level = [ROOM, *steps, box(2, -3, 6, 3, 0, rise * 8)]
    assert Baked(level, place, agent=agent).joins(WEST, (4, 0, rise * 8)) == (spare > 0)
