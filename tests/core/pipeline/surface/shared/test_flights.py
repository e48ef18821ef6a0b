"""Steps do not chain up a wall, and a hairline does not cut a staircase, whether clipped or rendered."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from levels import Baked, Placement, box, divided, everywhere, floor, indexed, sheet
from plans import builders, seeded, seeds

from navmesh_baker.core import Agent, Settings, explain
from navmesh_baker.core.pipeline.check.soup import make_soup
from navmesh_baker.core.pipeline.surface.shared.flights import Risers, too_steep
from navmesh_baker.core.pipeline.surface.shared.rules import make_rules

both_ways = pytest.mark.parametrize("size", [np.inf, 0.2], ids=["plain", "tiny"])
START = (-1.5, 0, 0)


def flight(rise, degrees, count, *, gap=0.0, nosing=0.0, thickness=None):
    """A floor, steps from x = 0 and a landing, and a point on that."""
    run = rise / np.tan(np.radians(degrees))
    level = [floor(-2.5, -1.5, run * count + 2, 1.5)]
    for k in range(count):
        end, top = run * (k + 1) - gap + 1.5 * (k == count - 1), rise * (k + 1)
        level.append(box(run * k - nosing, -0.6, end, 0.6, top - thickness if thickness else 0, top))
    return level, (run * count + 0.8, 0, rise * count)


@everywhere
@both_ways
@pytest.mark.parametrize(
    ("rise", "degrees", "count"),
    [(0.2, 58, 10), (0.39, 59, 5), (0.08, 55, 16), (0.3, 66, 7), (0.1, 70, 12), (0.25, 86, 8), (0.28, 80, 2)],
)
def test_flight_is_climbed_up_to_the_max_stair_slope(place, size, rise, degrees, count):
    level, top = flight(rise, degrees, count)
    assert Baked(divided(level, size), place).joins(START, top) == (degrees < 60)


@both_ways
@pytest.mark.parametrize(
    ("agent", "degrees", "climbs"),
    [
        (Agent(max_stair_slope=75), 70, True),
        (Agent(max_stair_slope=40, max_slope=30), 48, False),
        (Agent(max_stair_slope=20, max_slope=52), 48, True),
    ],
)
def test_the_limit_is_the_greater_of_the_two_slopes(size, agent, degrees, climbs):
    level, top = flight(0.25, degrees, 6)
    assert Baked(divided(level, size), agent=agent).joins(START, top) == climbs


@everywhere
@both_ways
@pytest.mark.parametrize("degrees", [70, 86])
def test_agent_keeps_its_radius_from_a_wall_of_steps(place, size, degrees):
    level, (_, _, z) = flight(0.25, degrees, 8)
    baked, brink = Baked(divided(level, size), place), 7 * 0.25 / np.tan(np.radians(degrees))
    spots = [(-0.33, 0, 0), (-0.25, 0, 0), (brink + 0.27, 0, z), (brink + 0.33, 0, z)]
    assert list(map(baked.covers, spots)) == [True, False, False, True]


@everywhere
@both_ways
@pytest.mark.parametrize(("degrees", "climbs"), [(66, False), (75, False)])
def test_battened_roof_is_no_staircase(place, size, degrees, climbs):
    rate = np.tan(np.radians(degrees))
    profile = np.cumsum([(-2.5, 0), (2.5, 0), *[(0.3 / rate - 0.04, 0.3), (0.04, 0)] * 7, (2, 0)], axis=0)
    roof = sheet(np.array([[(x, y, z) for y in (-1.5, 1.5)] for x, z in profile]))
    assert Baked(divided([roof], size), place).joins(START, (profile[-1, 0] - 1, 0, 2.1)) == climbs


def test_agent_keeps_its_radius_from_the_top_of_a_wall_of_sloping_risers():
    profile = np.cumsum([(-2.5, 0), (2.5, 0), *[(0.09, 0.3), (0.04, 0)] * 7, (2, 0)], axis=0)
    roof, (brink, z) = sheet(np.array([[(x, y, z) for y in (-1.5, 1.5)] for x, z in profile])), profile[-3]
    baked = Baked([roof])
    assert [baked.covers((brink + gap, 0, z)) for gap in (0.27, 0.33)] == [False, True]


def walls_among(steps, lines=None):
    """Which of some risers, each given as the tread before it and its rise, are marked as walls."""
    along, top = np.cumsum(steps, axis=0).T
    foot = np.stack([along, np.r_[0, top[:-1]]])
    square = np.array([[along, 0 * along + side] for side in (1, -1)])
    risers = Risers(np.array(lines or [0] * len(steps)), foot, np.stack([along, top]), square)
    return too_steep(risers, make_rules(make_soup(*indexed([floor(0, 0, 1, 1)]), None), Settings())).tolist()


@pytest.mark.parametrize("rises", [(0.1, 0.39), (0.39, 0.1)])
def test_tallest_riser_does_not_count_toward_the_pitch_wherever_it_is(rises):
    assert walls_among([(0.1, rise) for rise in rises]) == [False, False]
    assert walls_among([(0.05, rise) for rise in rises]) == [True, True]


def test_risers_on_different_lines_make_no_flight():
    assert walls_among([(0.05, 0.3)] * 2, lines=[0, 0]) == [True, True]
    assert walls_among([(0.05, 0.3)] * 2, lines=[0, 1]) == [False, False]


def test_stairs_that_lead_up_to_a_wall_of_steps_are_spared():
    stairs, wall = [(0.25, 0.2)] * 4, [(0.25, 0.3), *[(0.03, 0.3)] * 5]
    assert walls_among([*stairs, *wall]) == [False] * 4 + [True] * 6


@everywhere
@both_ways
@pytest.mark.parametrize(
    "kind",
    [
        {"nosing": 0.03},
        {"thickness": 0.04, "nosing": 0.05},
        {"gap": 0.002},
        {"gap": 0.045},
        {"gap": 0.005, "thickness": 0.04},
    ],
    ids=["nosing", "open", "hairline", "loose", "open and gapped"],
)
def test_real_stairs_are_climbed_straight_on_their_treads(place, size, kind):
    level, top = flight(0.18, 35, 8, **kind)
    mesh = Baked(divided(level, size), place).mesh
    route = mesh.find_path(place(START), place(top))
    assert route.length == pytest.approx(top[0] - START[0], abs=1e-3)
    assert np.diff(route.points[:, 2]).min() > -0.19


@everywhere
@both_ways
@pytest.mark.parametrize(("gap", "joined"), [(0.003, True), (0.04, True), (0.08, False)])
@pytest.mark.parametrize("z", [0.5, 1.2, 2.2])
def test_gap_between_a_ramp_and_a_porch(place, size, gap, joined, z):
    level = [floor(-2.5, -1.5, 5.5, 1.5), floor(0, -0.32, 3, 0.32, 0, z), box(3 + gap, -1, 5, 1, 0, z + 0.1)]
    assert Baked(divided(level, size), place).joins(START, (4, 0, z + 0.1)) == joined


@builders
def test_wall_of_steps_is_explained(builder):
    level, _ = flight(0.25, 70, 8)
    mesh = Baked(level, builder=builder).mesh
    on, beside = (explain(*indexed(level), at, mesh=mesh) for at in ((0.3, 0, 1), (-0.2, 0, 0)))
    assert (on.reason, on.value, on.limit) == ("too_steep", pytest.approx(70, abs=2), 60)
    assert (beside.reason, beside.value) == ("too_near_wall", pytest.approx(0.2, abs=0.005))


def random_way(random):
    """Flights, banks and loose modules in a row, with landings between, as the corners of their profile.

    Each is clearly within a limit or clearly past it. A gap is two corners with None between.
    """
    points, landings = [(-2.0, 0.0)], []

    def add(*moves):
        for dx, dz in moves:
            points.append((points[-1][0] + dx, points[-1][1] + dz))

    for _ in range(4):
        add((1.6, 0))
        landings.append(points[-1])
        bad, roll = random.random() < 0.3, random.integers(4)
        if roll == 0:
            rise, degrees = random.uniform(0.12, 0.36), random.uniform(*((68, 86) if bad else (25, 57)))
            add(*[(0, rise), (rise / np.tan(np.radians(degrees)), 0)] * random.integers(5, 8))
        elif roll == 1:
            rise, degrees = random.uniform(0.6, 1.2), random.uniform(*((50, 80) if bad else (15, 42)))
            add((rise / np.tan(np.radians(degrees)), rise))
        elif roll == 2:
            add((0, random.uniform(*((0.44, 0.8) if bad else (0.1, 0.36)))))
        else:
            x, z = points[-1]
            gap = random.uniform(*((0.08, 0.2) if bad else (0.001, 0.04)))
            points += [None, (x + gap, z + random.uniform(0, 0.3))]
    add((1.6, 0))
    return points, [(x - 0.8, 0, z) for x, z in [*landings, points[-1]]]


def can_walk(points, start, end):
    """The slow way: heights every 2 mm along the profile, and every pair of them against the rules."""
    x = np.arange(start, end, 0.002)
    spans = [(a, b) for a, b in pairwise(points) if a and b and b[0] > a[0]]
    z = np.full(len(x), np.nan)
    for (x0, z0), (x1, z1) in spans:
        if z1 - z0 <= x1 - x0:  # gentle
            z = np.where((x >= x0) & (x <= x1), np.interp(x, (x0, x1), (z0, z1)), z)
    if any(
        b is None and c[0] - a[0] > 0.05 and start < a[0] < end
        for a, b, c in zip(points, points[1:], points[2:], strict=False)
    ):
        return False
    x, z = x[np.isfinite(z)], z[np.isfinite(z)]
    jumps = np.diff(z)
    for first in np.flatnonzero(jumps > 0.01):
        tallest, climb = np.maximum.accumulate(jumps[first:]), z[first + 1 :] - z[first]
        run = x[first + 1 :] - x[first + 1]
        if ((tallest > 0.4) | ((climb > 0.4) & (climb - tallest > np.tan(np.radians(60)) * run))).any():
            return False
    return True


@settings(seeded, max_examples=25)
@given(seeds, st.sampled_from([np.inf, np.inf, 0.25]))
def test_random_flights_banks_and_modules_are_joined_as_a_slow_walk_finds(seed, size):
    random = np.random.default_rng(seed)
    points, landings = random_way(random)
    strips = [
        sheet(np.array([[(x, y, z) for y in (-0.6, 0.6)] for x, z in (a, b)]))
        for a, b in pairwise(points)
        if a and b
    ]
    level = [*divided(strips, size), floor(-3, -2, points[-1][0] + 1, 2, -0.7)]
    baked = Baked(level, Placement(random.uniform(0, 360), (*random.uniform(-9, 9, 2), 0)))
    for a, b in pairwise(landings):
        assert baked.joins(a, b) == can_walk(points, a[0], b[0])
