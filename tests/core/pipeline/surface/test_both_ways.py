"""Clipping and rendering give one answer."""

import numpy as np
import pytest
from courses import KINDS, WAYS, fault_in
from levels import Baked, Placement, box, divided, floor, indexed, quad, spiral, terrain, wall

from navmesh_baker.core import Settings, explain

both_ways = pytest.mark.parametrize("render_all", [False, True], ids=WAYS)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", range(len(KINDS)), ids=[kind.__name__ for kind in KINDS])
def test_courses_come_out_as_their_measurements_say(kind, way):
    assert not [fault for seed in range(kind, 4 * len(KINDS), len(KINDS)) if (fault := fault_in(seed, way))]


@both_ways
@pytest.mark.parametrize("degrees", [0, 23])
def test_narrow_ends_of_a_spirals_treads_do_not_narrow_it(render_all, degrees):
    level = [floor(-3, -3, 3, 3), *spiral(0.06, 0.9, 9, 12, 0.2), floor(0, -0.9, 1, -0.06, 1.8)]
    assert Baked(level, Placement(degrees), render_all=render_all).joins((2, 2, 0), (0.4, -0.5, 1.8))


@pytest.mark.parametrize("seed", [172, 415, 1153])
def test_spiral_is_climbed_where_several_treads_lie_between_two_samples(seed):
    assert fault_in(seed, "rendered") is None


# The seeds of spiral stairs with a few centimetres to spare, by what could take that away.
TIGHT_SPIRALS = {
    "treads on two sides of the well are a storey apart": (100207, 100216, 101494),
    "a small tile lies over itself": (101341,),
    "a lower turn comes round under the top landing": (200611,),
    "two turns come round the axis to one place": (412336, 501652),
    "a line climbs onto the first tread from its side": (100918,),
    "a profile misses a tread's first triangle": (101899,),
    "the narrow ends of treads look like ledges": (101764,),
    "higher treads share a pixel with the pole": (101782, 200458, 301555, 400951),
    "the next turn hangs over lower treads in a pixel": (306577, 318772),
    "only a sample's own probe finds what blocks it": (701200,),
    "the cut around a tile looks like a wall or a crack": (310348, 320257),
}


@pytest.mark.parametrize("case", TIGHT_SPIRALS)
def test_tight_spiral_is_climbed(case):
    assert not [fault for seed in TIGHT_SPIRALS[case] if (fault := fault_in(seed, "rendered"))]


@pytest.mark.parametrize("degrees", [0, 23, 45, 102])
def test_rendered_spiral_is_as_wide_as_its_treads_allow_all_the_way_up(degrees):
    # The agent's centre has from 0.36 m off the axis to 0.44 m, at the middle of a tread.
    baked = Baked(spiral(0.06, 0.74 / np.cos(np.pi / 12), 18, 12, 0.25), Placement(degrees), render_all=True)
    for tread in range(2, 16):
        angle, z = (tread + 0.5) * np.pi / 6, (tread + 1) * 0.25
        covered = [baked.covers((r * np.cos(angle), r * np.sin(angle), z)) for r in (0.35, 0.41, 0.45)]
        assert covered == [False, True, False], tread


@both_ways
def test_spiral_that_is_too_steep_for_the_agents_centre_is_a_wall(render_all):
    level = [floor(-4, -4, 4, 4), *spiral(0.06, 1.3, 12, 48, 0.35), floor(-2, 0.06, 0, 1.3, 4.2)]
    assert not Baked(level, render_all=render_all).joins((3, 3, 0), (-1, 0.7, 4.2))


@pytest.mark.parametrize("degrees", [0, 6, 45])
@pytest.mark.parametrize("finely", [False, True])
def test_grating_is_floor_though_every_sample_of_many_rows_falls_through(degrees, finely):
    # Bars come nearly twice in each pixel of 0.115 m, so samples drift past them only slowly.
    bars = [floor(x, 0, x + 0.012, 0.66) for x in np.arange(0, 2, 0.057)]
    level = [box(-2, -1, 0, 2, -0.2, 0), box(2, -1, 4, 2, -0.2, 0), *(divided(bars, 0.1) if finely else bars)]
    assert Baked(level, Placement(degrees), render_all=True).joins((-1, 0, 0), (3, 0, 0))


@both_ways
@pytest.mark.parametrize("degrees", [0, 12, 45, 70])
def test_edge_of_a_grating_runs_straight_past_gaps_that_are_wider_than_a_pixel(render_all, degrees):
    strips = [floor(x, 0, x + 0.015, 1) for x in np.arange(0, 4, 0.2)]
    mesh = Baked(strips, Placement(degrees), max_gap=0.2, render_all=render_all).mesh
    assert mesh.area == pytest.approx((3.815 - 0.6) * (1 - 0.6), abs=0.005)


def barn():
    """Walls and a gable that all face out. A slit at each end lets rays out of the middle, but no agent."""
    roof = [quad((0, y, 3), (8, y, 3), (8, 3, 5), (0, 3, 5))[:, ::way] for y, way in ((0, 1), (6, -1))]
    ends = [wall(8, y, 8, y + 2.9) for y in (0, 3.1)] + [wall(0, y + 2.9, 0, y) for y in (0, 3.1)]
    return [floor(-9, -9, 17, 15), wall(0, 0, 8, 0), wall(8, 6, 0, 6), *ends, *roof]


@both_ways
def test_start_point_keeps_a_floor_that_is_mostly_enclosed(render_all):
    assert not Baked(barn(), render_all=render_all).covers((4, 3, 0))
    assert Baked(barn(), starts=[(4, 3, 0)], render_all=render_all).joins((4, 3, 0), (1, 1, 0))
    assert not Baked(barn(), starts=[(4, -0.02, 0)], render_all=render_all).covers((4, 3, 0))


@pytest.mark.parametrize("min_island", [0, 0.5])
def test_floor_that_is_mostly_enclosed_is_not_blamed_on_the_min_island(min_island):
    why = explain(*indexed(barn()), (4, 3, 0), Settings(min_island=min_island))
    assert (why.reason, why.object) == ("inside_solid", "level")


@both_ways
def test_treads_that_are_narrower_than_the_max_gap_are_still_stairs(render_all):
    level = [floor(-2, 0, 0, 2), *(box(0.2 * k, 0, 4, 2, 0, 0.25 * k + 0.25) for k in range(6))]
    assert Baked(level, Placement(17), max_gap=0.3, render_all=render_all).joins((-1, 1, 0), (3, 1, 1.5))


@both_ways
@pytest.mark.parametrize("degrees", [0, 30])
def test_edges_that_are_buried_under_the_ground_leave_it_whole(render_all, degrees):
    roof = terrain(lambda x, y: 0.6 * x + 0.05 * np.sin(3 * x + 2 * y), 4, 5)
    beams = [floor(0.5, y, 3.5, y + 0.2, -0.15, 1.75) for y in np.arange(0.8, 3.3, 0.6)]
    braces = [floor(3.5, 1, 3.85, 3, -1.2, -0.3), floor(0.1, 1, 0.5, 3, -0.3, -1.2)]
    for level in ([roof, *beams], [floor(0, 0, 4, 4), *braces]):
        mesh = Baked(level, Placement(degrees), render_all=render_all).mesh
        assert mesh.area == pytest.approx(3.4**2, abs=0.02)
