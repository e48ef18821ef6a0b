"""Known ledges and gaps get a link at 2 cm within the agent's limit, and none at 2 cm past it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from levels import Baked, Placement, box, divided, everywhere, floor, grass, rough, stones, wall

from navmesh_baker.core import Agent
from navmesh_baker.core.model.settings import BUILDERS
from navmesh_baker.core.pipeline.surface.shared.raster import rasterise

LIMITS = {"drop": "drop_height", "climb": "climb_height", "jump": "jump_distance"}
kinds = pytest.mark.parametrize("kind", LIMITS)


def kinds_of(level, place, agent, **more):
    return {link.kind for link in Baked(level, place, agent=agent, **more).mesh.links}


def scene(kind, size, shape="block"):
    """A ledge of some height at x = 0, or a gap of some width."""
    if kind == "jump":
        tops = [(-2, -1.5, 0, 1.5), (size, -1, size + 2, 2)]
        return [floor(*top) if shape == "slab" else box(*top, -1, 0) for top in tops]
    if shape == "slab":
        return [floor(-2, -1.5, 3, 1.5), floor(-2, -1.5, 0, 1.5, size)]
    return [floor(-2, -1.5, 3, 1.5), box(-2, -1.5, 0, 1.5, 0, size)]


def assert_limit(kind, size, level, place, radius=0.3, **more):
    for spare, expected in ((0.02, {kind}), (-0.02, set())):
        agent = Agent(radius=radius, **{LIMITS[kind]: size + spare})
        assert kinds_of(level, place, agent, **more) == expected


@kinds
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10_000), st.sampled_from(BUILDERS), st.sampled_from([0.0, 0.15, 0.3, 0.6]))
def test_the_limit_holds_at_any_size_and_angle(kind, seed, builder, radius):
    random = np.random.default_rng(seed)
    size, place = random.uniform(0.45, 4), Placement(random.uniform(0, 360), random.uniform(-50, 50, 3))
    level = scene(kind, size, random.choice(["block", "slab"]))
    assert_limit(kind, size, level, place, radius, builder=builder)


@kinds
@everywhere
@pytest.mark.parametrize("builder", BUILDERS)
def test_the_limit_holds_on_rendered_ground(kind, place, builder):
    calls = []
    level, rasteriser = divided(scene(kind, 1.3), 0.15), lambda *tile: calls.append(1) or rasterise(*tile)
    assert_limit(kind, 1.3, level, place, builder=builder, rasteriser=rasteriser)
    assert calls


@kinds
def test_the_limit_holds_on_scanned_ground(kind):
    x, z = (1.3, 0) if kind == "jump" else (0, -1.3)
    level = [rough(-2, -1, 0, 1, noise=0.005), rough(x, -1, x + 2, 1, lambda x, _: 0 * x + z, 0.005)]
    assert_limit(kind, 1.3, level, Placement(17.3))


@pytest.mark.parametrize("cover", ["grass", "stones"])
def test_grass_and_cobbles_at_the_edge_do_not_hide_a_ledge(cover):
    random, top = np.random.default_rng(0), (-2, -1.4, -0.12, 1.5)
    things = grass(random, 200, *top) if cover == "grass" else stones(random, *top)
    level = [*scene("drop", 1.3), Placement(0, (0, 0, 1.3))(things)]
    assert kinds_of(level, Placement(17.3), Agent(drop_height=1.35)) == {"drop"}
    assert not kinds_of(level, Placement(17.3), Agent(drop_height=1.28))


@kinds
@everywhere
def test_a_ledge_or_gap_made_exactly_to_the_limit_passes(kind, place):
    assert kinds_of(scene(kind, 1.5), place, Agent(**{LIMITS[kind]: 1.5})) == {kind}


@everywhere
@pytest.mark.parametrize("rise", [-0.6, 0.6])
@pytest.mark.parametrize("kind", ["drop", "climb"])
def test_on_slopes_the_limit_holds_at_the_edge_and_where_the_agent_lands(place, rise, kind):
    level = [
        floor(-2, -1, 0, 1, 1.5 + 2 * rise, 1.5),
        wall(0, -1, 0, 1, 0, 1.5),
        floor(0, -1, 2, 1, 0, -2 * rise),
    ]
    # The ends lie 0.31 m and 0.32 m from the edge.
    assert_limit(kind, max(1.5, 1.5 + 0.63 * rise), level, place)


def test_a_jump_onto_a_slope_keeps_to_the_heights_where_it_lands():
    level = [floor(-2, -1, 0, 1), floor(1.5, -1, 3.5, 1, -1, -2.2)]  # it lands 1.186 m down
    for climb, drop, ways in ((1.2, 0, [True]), (1.17, 1.2, [False]), (1.17, 1.17, [])):
        agent = Agent(jump_distance=2, climb_height=climb, drop_height=drop)
        assert [link.two_way for link in Baked(level, agent=agent).mesh.links] == ways


@everywhere
@pytest.mark.parametrize("taper", [0.2, 1.2, -0.2])
def test_a_ledge_whose_face_leans_needs_no_jump(place, taper):
    assert_limit("drop", 2, [floor(-5, -5, 5, 5), box(-2.5, -2.5, 2.5, 2.5, 0, 2, taper)], place)


@everywhere
def test_a_gap_between_two_corners(place):
    assert_limit("jump", np.sqrt(2), [floor(-2, -2, 0, 0), floor(1, 1, 3, 3)], place)


@everywhere
def test_a_gap_between_a_corner_and_an_edge(place):
    diamond = Placement(-45, (1.2, 0.37, 0))(floor(0, 0, 2, 2))
    assert_limit("jump", 1.2, [floor(-2, -4, 0, 4), diamond], place)


@pytest.mark.parametrize(
    ("fall", "ways"), [(0.3, [True]), (0.98, [True]), (1.02, [False]), (1.98, [False]), (2.02, [])]
)
def test_a_jump_goes_up_as_far_as_a_climb_and_down_as_far_as_a_drop(fall, ways):
    agent = Agent(jump_distance=2, climb_height=1, drop_height=2)
    links = Baked([floor(-2, -1, 0, 1), floor(1.5, -1, 3.5, 1, -fall)], agent=agent).mesh.links
    assert [(link.kind, link.two_way) for link in links] == [("jump", way) for way in ways]
    assert all(link.start[2] > link.end[2] for link in links)


def test_a_drop_crosses_no_gap():
    assert not kinds_of([floor(-2, -1, 0, 1, 2), floor(0.5, -1, 3, 1)], Placement(), Agent(drop_height=3))
