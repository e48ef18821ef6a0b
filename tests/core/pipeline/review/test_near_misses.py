"""Settings that just fail to reach much ground, and remedies that are warned of only if they gain some."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from levels import HOME, Baked, Placement, box, flipped, floor, wall

from navmesh_baker.core import Agent, SceneObject

SKEWED = Placement(17.3, (-7.77, 3.21, -2.5))
YARD, START = floor(-12, -8, 0, 8), (-6, 0, 0)


def stairs(rises, tread=0.45):
    """A flight that is 1.2 m wide, up to a deck. Returns the level, and a point on the deck."""
    tops = np.cumsum(rises)
    steps = [box(tread * k, 0, tread * (k + 1), 1.2, 0, top) for k, top in enumerate(tops[:-1])]
    x = tread * len(steps)
    return [YARD, *steps, box(x, -4, x + 8, 4, 0, tops[-1])], (x + 4, 0, tops[-1])


def ramp(degrees):
    top = 3 * math.tan(math.radians(degrees))
    return [YARD, floor(0, 0, 3, 2, 0, top), floor(3, -4, 11, 4, top)], (7, 0, top)


def doorway(width=1.0, height=2.1, depth=0.2):
    def part(y0, y1, z0):
        return box(0, y0, depth, y1, z0, 3) if depth else wall(0, y0, 0, y1, z0, 3)

    return [floor(-12, -4, 9, 4), part(-4, 0, 0), part(0, width, height), part(width, 4, 0)], (6, 0, 0)


def cellar(height):
    return [floor(-12, -4, 8, 4), flipped(floor(0, -4, 8, 4, height))], (4, 0, 0)


def bent_passage(width):
    blocks = [box(0, -4, 2, 0, 0, 3), box(0, width, 2, 4, 0, 3), box(2, 2 + width, 4, 4, 0, 3)]
    blocks += [box(2, -4, 2 + width, 0, 0, 3), box(2 + width, -4, 4, 2, 0, 3)]
    return [floor(-12, -4, 12, 4), *blocks], (8, 0, 0)


def with_remedies(baked):
    return [warning for warning in baked.mesh.warnings if warning.remedy and warning.kind != "islands"]


def reached_area(baked):
    surface = baked.mesh.surface
    a, b, c = surface.vertices[surface.triangles].transpose(1, 0, 2)
    is_reached = baked.mesh.island[surface.cell] == baked.mesh.island[baked.cell(START)]
    return np.cross(b - a, c - a)[is_reached, 2].sum() / 2


NEAR_MISSES = {
    "inch steps": (stairs([0.4064] * 4), "step_too_high", {"max_step": 0.41}),
    "deep treads": (stairs([0.42] * 6, 1.5), "step_too_high", {"max_step": 0.42}),
    "one odd riser": (stairs([0.2, 0.2, 0.43, 0.2, 0.2]), "step_too_high", {"max_step": 0.43}),
    "worse in the middle": (stairs([0.405, 0.405, 0.435, 0.405, 0.405]), "step_too_high", {"max_step": 0.44}),
    "ramp": (ramp(46.5), "too_steep", {"max_slope": 47}),
    "lintel": (doorway(height=1.75), "ceiling_too_low", {"height": 1.75}),
    "thin lintel": (doorway(height=1.7, depth=0), "ceiling_too_low", {"height": 1.7}),
    "cellar": (cellar(1.72), "ceiling_too_low", {"height": 1.72}),
    "door": (doorway(0.6), "too_narrow", {"radius": 0.29}),
    "long passage": (doorway(0.57, 2.5, 3), "too_narrow", {"radius": 0.28}),
    "bent passage": (bent_passage(0.57), "too_narrow", {"radius": 0.28}),
}


@pytest.mark.parametrize("name", NEAR_MISSES)
@pytest.mark.parametrize(("place", "has_start"), [(HOME, False), (SKEWED, True)])
def test_near_miss_is_named_and_its_remedy_gains_what_it_promises(name, place, has_start):
    (level, goal), kind, remedy = NEAR_MISSES[name]
    starts = [place(START)] * has_start
    before = Baked(level, place, starts=starts)
    (warning,) = with_remedies(before)
    assert (warning.kind, warning.remedy) == (kind, remedy)
    after = Baked(level, place, agent=Agent(**remedy), starts=starts)
    assert after.joins(START, goal)
    assert not with_remedies(after)
    promised = float(re.search(r"reach (\d+) m2", warning)[1])
    assert 12 < promised <= reached_area(after) - reached_area(before) + 0.5


def test_near_miss_is_found_in_rendered_ground():
    (warning,) = with_remedies(Baked(stairs([0.4064] * 4)[0], SKEWED, render_all=True))
    assert warning.remedy == {"max_step": 0.41}


def test_agent_that_crouches_is_told_a_crouch_height():
    (warning,) = with_remedies(Baked(doorway(height=1.15)[0], agent=Agent(crouch_height=1.2)))
    assert warning.remedy == {"crouch_height": 1.15}


def test_rise_that_would_round_to_the_limit_is_given_in_millimetres():
    assert "0.404 m higher, and the max step is 0.4 m" in with_remedies(Baked(stairs([0.404])[0]))[0]


@pytest.mark.parametrize(
    "level",
    [
        stairs([0.46] * 4)[0],
        stairs([0.41, 0.41, 0.6, 0.41, 0.41])[0],
        [*stairs([0.41] * 4)[0], wall(0.7, -1, 0.7, 2, 0, 5)],
        [*stairs([0.41] * 4)[0], floor(-3, -3, 1.35, -1, 0, 1.64)],
        [YARD, box(-8, 2, -6, 4, 0, 0.42)],
        ramp(52)[0],
        doorway(height=1.55)[0],
        doorway(0.5)[0],
        doorway(0.57, 1.2)[0],
    ],
    ids=["high", "one high", "fenced", "way round", "bed", "steep", "low", "narrow", "hatch"],
)
def test_no_hint_unless_a_near_setting_joins_much(level):
    assert not with_remedies(Baked(level, SKEWED))


def test_no_hint_where_links_lead_there_or_a_destination_has_said_it():
    level, goal = stairs([0.41])
    assert not with_remedies(Baked(level, agent=replace(Agent(), climb_height=1.0)))
    (warning,) = with_remedies(Baked(level, destinations=[goal]))
    assert warning.destination == goal


def named(parts, **settings):
    objects = [SceneObject(name, len(faces)) for name, faces in parts.items()]
    return Baked(list(parts.values()), SKEWED, objects=objects, **settings)


@pytest.mark.parametrize(
    "parts",
    [
        {"Ceiling": flipped(floor(-12, -8, 0, 8, 3))},
        {"Eaves": flipped(floor(0, -8, 3, 8, 3))},
        {"Soffit": flipped(floor(1, 0, 6, 5)), "Deck": floor(1, 0, 6, 5, 0.3)},
        {"Decal": flipped(floor(-9, -4, -3, 4, 0.01))},
    ],
    ids=lambda parts: next(iter(parts)),
)
def test_ceilings_and_undersides_of_other_objects_are_no_flipped_floors(parts):
    assert not with_remedies(named({"Yard": YARD} | parts))


@pytest.mark.parametrize("culprit", ["Ramp", "Loft"])
def test_flipped_floor_over_other_ground_is_named_if_the_agent_would_walk_onto_it(culprit):
    parts = {"Yard": YARD, "Ramp": floor(-10, 0, -5, 2, 0, 2.5), "Loft": floor(-5, -4, 0, 4, 2.5)}
    parts |= {"Ceiling": flipped(floor(-12, -8, 0, 8, 6)), culprit: flipped(parts[culprit])}
    (warning,) = with_remedies(named(parts))
    assert (warning.kind, warning.objects) == ("faces_down", (culprit,))
    assert named(parts, **warning.remedy).joins((-11, -4, 0), (-2, 0, 2.5))


def test_flipped_floor_high_over_other_ground_is_named_if_things_stand_on_it():
    parts = {"Sea": floor(-20, -20, 20, 20, -5), "Deck": flipped(YARD), "Crate": box(-5, 0, -4, 1, 0, 1)}
    assert [warning.objects for warning in with_remedies(named(parts))] == [("Deck",)]


def test_gap_before_a_scrap_of_ground_is_no_warning():
    assert not with_remedies(Baked([floor(-60, -30, 0, 30), floor(0.1, 0, 1.4, 1.4)]))


def test_remedy_for_a_gap_does_not_lead_to_a_wider_one():
    level = [YARD, floor(0.18, -8, 6, 8), floor(6.45, -8, 12, 8)]
    (warning,) = with_remedies(Baked(level))
    assert not with_remedies(Baked(level, **warning.remedy))


def test_slit_that_the_agent_walks_round_in_a_large_level_is_no_warning():
    halves = [floor(-200, -200, 0, 0), floor(-200, 0, -40, 0.1), floor(-200, 0.1, 0, 200)]
    assert not with_remedies(Baked([*halves, box(-9, -9, -8, -8, 0, 1)]))
