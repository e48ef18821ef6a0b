"""An island under the min island area is kept if links make it useful, and only then."""

import numpy as np
import pytest
from levels import Baked, box, floor

from navmesh_baker.core import Agent, Link
from navmesh_baker.core.model.settings import BUILDERS

AGENT = Agent(drop_height=3, climb_height=1.2, jump_distance=2)
HOUSE, CRATE = [floor(0, 0, 5, 5), box(-4, 0, 0, 5, 0, 2)], box(0, 2, 1, 3, 0, 1)
YARD, TOP, ROOF = (4, 2, 0), (0.5, 2.5, 1), (-2, 2, 2)


def mesh_of(level, **more):
    return Baked(level, agent=AGENT, **{"min_island": 0.5} | more).mesh


@pytest.mark.parametrize("builder", BUILDERS)
@pytest.mark.parametrize("starts", [[], [YARD]])
def test_a_crate_that_leads_to_a_roof_is_kept_and_a_lone_one_is_not(builder, starts):
    mesh = mesh_of(
        [*HOUSE, CRATE, box(3.5, 3.5, 4.5, 4.5, 0, 1)], builder=builder, starts=starts, destinations=[ROOF]
    )
    assert [link.kind for link in mesh.find_path(YARD, ROOF).links] == ["climb", "climb"]
    assert not mesh.locate((4, 4, 1))
    assert not mesh.warnings
    assert builder != "ecm" or mesh.clearance(TOP)


@pytest.mark.parametrize("starts", [[], [YARD]])
def test_the_warning_for_a_roof_out_of_the_crates_reach_measures_from_the_crate(starts):
    level = [HOUSE[0], box(-4, 0, 0, 5, 0, 2.4), CRATE]
    (warning,) = mesh_of(level, starts=starts, destinations=[(-2, 2, 2.4)]).warnings
    assert "is 1.40 m higher" in warning


def test_a_crate_is_not_kept_beside_a_ladder():
    assert not mesh_of([*HOUSE, CRATE], links=[Link((0.5, 4, 0), (-0.5, 4, 2))]).locate(TOP)


def test_a_crate_with_a_destination_on_it_is_kept():
    mesh = mesh_of([HOUSE[0], CRATE], starts=[YARD], destinations=[TOP])
    assert mesh.find_path(YARD, TOP).links
    assert not mesh.warnings


@pytest.mark.parametrize("has_bridge", [False, True])
def test_stones_lead_over_a_stream_whose_bed_is_a_dead_end(has_bridge):
    stones = [box(x, 1, x + 0.9, 1.9, -2, 0) for x in (1.5, 3.9, 6.3, 8.7)]
    level = [floor(-3, 0, 0, 40), floor(11, 0, 14, 40), floor(0, -2, 11, 5, -2), *stones]
    mesh = mesh_of([*level, floor(0, 38, 11, 40)] if has_bridge else level)
    assert [link.kind for link in mesh.find_path((-1, 1, 0), (12, 1, 0)).links] == ["jump"] * 5


def test_props_in_jumping_range_of_each_other_gain_nothing():
    props = [box(x, y, x + 1, y + 1, 0, 0.9) for x, y in np.mgrid[2:16:2.5, 2:16:2.5].reshape(2, -1).T]
    mesh = mesh_of([floor(0, 0, 18, 18), *props])
    assert (mesh.island.max(), mesh.links) == (0, ())


def test_few_of_a_row_of_crates_along_a_roof_are_kept():
    crates = [box(0, y, 1, y + 1, 0, 1) for y in range(1, 20, 2)]
    mesh = mesh_of([floor(0, 0, 5, 21), box(-4, 0, 0, 21, 0, 2), *crates])
    kept = [y for y in range(1, 20, 2) if mesh.locate((0.5, y + 0.5, 1))]
    assert np.diff(kept).min() >= 6


@pytest.mark.parametrize("seed", range(3))
def test_large_islands_reach_each_other_as_they_do_with_every_island_kept(seed):
    random = np.random.default_rng(seed)
    tops = [
        (x, y, random.choice([0.9, 1.1, 1.7]), random.uniform(0, 3))
        for x, y in np.mgrid[:15:3, :15:3].reshape(2, -1).T
    ]
    level = [floor(x, y, x + side, y + side, z) for x, y, side, z in tops]
    places = [(x + 0.8, y + 0.8, z) for x, y, side, z in tops if side > 1.5]
    some, every = mesh_of(level), mesh_of(level, min_island=0)
    assert len(places) - 1 < some.island.max() < every.island.max()
    for start in places:
        assert [bool(some.find_path(start, goal)) for goal in places] == [
            bool(every.find_path(start, goal)) for goal in places
        ]
