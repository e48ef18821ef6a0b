"""A link is made only where the agent's body has room all the way."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from body_sweep import touched
from hypothesis import given, settings
from hypothesis import strategies as st
from levels import Baked, Placement, box, divided, everywhere, floor, pole, random_level, scatter, wall

from navmesh_baker.core import Agent, Link, SceneObject, Volume
from navmesh_baker.core.model.settings import BUILDERS

AGENT = Agent(drop_height=3, climb_height=1, jump_distance=2)
LEDGE = [floor(0, -2, 3, 2), box(-3, -2, 0, 2, 0, 2)]
GAP = [floor(-3, -2, 0, 2, 2), floor(1.5, -2, 4, 2, 2)]
both = pytest.mark.parametrize("level", [LEDGE, GAP], ids=["ledge", "gap"])


def links_of(level, place=None, **more):
    return Baked(level, place or Placement(), agent=AGENT, **more).mesh.links


def cluttered(seed):
    """Blocks, ramps and stairs, with beams and wires all through the air."""
    random = np.random.default_rng(seed)
    beams = [box(0, 0, 5, size, z, z + size) for z, size in random.uniform((0.3, 0.01), (5, 0.2), (10, 2))]
    return random_level(seed) + [scatter(random, beam, False) for beam in beams]


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10_000), st.sampled_from(BUILDERS), st.sampled_from([0.15, 0.3, 0.38]))
def test_the_body_touches_nothing_along_any_link(seed, builder, radius):
    level, agent = cluttered(seed), replace(AGENT, radius=radius)
    mesh = Baked(level, agent=agent, builder=builder).mesh
    assert mesh.links
    on_foot = replace(mesh, links=())
    for link in mesh.links:
        assert not len(touched(np.concatenate(level), link, agent)), link
        assert all(mesh.locate(end).distance < 1e-3 for end in (link.start, link.end))
        run, fall = np.hypot(*np.subtract(link.start, link.end)[:2]), abs(link.start[2] - link.end[2])
        walk = on_foot.find_path(link.start, link.end)
        assert walk is None or walk.length > 1.7 * (run + fall)


def test_the_body_touches_nothing_on_rendered_ground():
    level = cluttered(0)
    links = links_of(divided(level, 0.2))
    assert links
    assert not any(len(touched(np.concatenate(level), link, AGENT)) for link in links)


def test_the_check_itself_sees_a_wire_in_the_way():
    link = Link((-0.31, 0, 2), (0.33, 0, 0))
    assert not len(touched(np.concatenate(LEDGE), link, AGENT))
    for x, z in ((0, 3), (0.6, 1)):
        assert len(touched(box(x, -2, x + 0.002, 2, z, z + 0.002), link, AGENT))


@both
@everywhere
@pytest.mark.parametrize(
    ("thing", "passes"),
    [
        (wall(0, -2, 0, 2, 2, 5), False),
        (box(-0.02, -2, 0, 2, 2.9, 2.92), False),
        (wall(0, -2, 0, 2, 2, 2.42), False),
        (wall(0, -2, 0, 2, 2, 2.38), True),
        (box(0.1, -2, 0.2, 2, 3.78, 4), False),
        (box(0.1, -2, 0.2, 2, 3.82, 4), True),
        (floor(-9, -9, 9, 9, 3.82)[:, ::-1], True),
    ],
    ids=["pane", "handrail", "low fence", "kerb", "low beam", "high beam", "ceiling"],
)
def test_what_stands_between_step_and_head_stops_a_link(level, place, thing, passes):
    assert bool(links_of([*level, thing], place)) == passes


@both
@everywhere
@pytest.mark.parametrize("spare", [0.02, -0.02])
@pytest.mark.parametrize("at", [-0.93, 0.37])
def test_an_opening_in_a_railing_is_found_if_the_body_fits(level, place, spare, at):
    rails = [wall(0, -2, 0, at, 2, 3), wall(0, at + 0.6 + spare, 0, 2, 2, 3)]
    assert len(links_of([*level, *rails], place)) == (spare > 0)


def test_a_pipe_under_the_ledge_stops_a_drop():
    assert not links_of([floor(-3, -2, 3, 2), floor(-3, -2, 0, 2, 2.9), box(0.2, -2, 0.8, 2, 2, 2.1, 0.29)])


def test_a_fence_on_the_far_edge_stops_a_jump_down():
    level = [floor(-3, -2, 0, 2, 2), floor(1.5, -2, 4, 2)]
    assert links_of(level)
    assert not links_of([*level, wall(1.5, -2, 1.5, 2, 0, 1)])


def test_no_link_ends_on_ground_that_is_too_narrow_or_too_steep():
    assert not links_of(
        [floor(-3, -2, 0, 2), floor(1, -2, 1.55, 2), floor(-6, -2, -4, 2, -3, 0), pole(-1, 3, 0.2, -1, 0)]
    )


@both
def test_a_low_obstacle_stops_a_link(level):
    parts = [np.concatenate(level), box(-0.1, -2, 0, 2, 2, 2.1)]
    for role, passes in (("auto", True), ("obstacle", False)):
        objects = [SceneObject("level", len(parts[0])), SceneObject("kerb", len(parts[1]), role=role)]
        assert bool(links_of(parts, objects=objects)) == passes


@both
@pytest.mark.parametrize("setting", ["volumes", "no_links"])
def test_a_volume_stops_the_links_that_meet_it(level, setting):
    place = Placement(0, (500, 300, 40))
    strip = shapely.box(500.01, 290, 500.02, 310)
    assert not links_of(level, place, **{setting: [Volume(strip, 42, 43)]})
    assert links_of(level, place, **{setting: [Volume(strip, 44, 45)]})
    links = links_of(level, place, **{setting: [Volume(shapely.box(490, 290, 510, 300.5))]})
    assert links
    assert all(end[1] > 300.79 for link in links for end in (link.start, link.end))


@both
@pytest.mark.parametrize("closed", [0, 1])
def test_no_link_ends_on_an_object_that_forbids_them(level, closed):
    objects = [SceneObject(f"part {at}", len(part), links=at != closed) for at, part in enumerate(level)]
    assert not links_of(level, objects=objects)


def test_an_object_that_forbids_links_may_be_jumped_over():
    level = [*GAP, floor(-3, -2, 4, 2, 1)]
    objects = [SceneObject(f"part {at}", 2, links=at < 2) for at in range(3)]
    assert {link.kind for link in links_of(level, objects=objects)} == {"jump"}
