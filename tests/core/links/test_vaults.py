"""A wall or fence that is too narrow to stand on is vaulted, within the climb height."""

import numpy as np
import pytest
import shapely
from body_sweep import touched
from levels import HOME, Baked, box, divided, everywhere, floor, wall

from navmesh_baker.core import Agent, SceneObject, Volume, load

AGENT = Agent(climb_height=1.2)
YARD, ACROSS = floor(-3, 0, 3, 2), ((-2, 1, 0), (2, 1, 0))
WALL = box(0, 0, 0.4, 2, 0, 1)


def kinds_of(level, place=HOME, agent=AGENT, **more):
    return [link.kind for link in Baked(level, place, agent=agent, **more).mesh.links]


@everywhere
@pytest.mark.parametrize(
    "barrier",
    [WALL, wall(0, 0, 0, 2, 0, 1), box(0, 0, 0.05, 2, 0.95, 1), box(0, -1, 0.9, 3, 0, 1, 0.35)],
    ids=["wall", "pane", "rail", "leaning"],
)
def test_the_limit_holds(place, barrier):
    (link,) = Baked([YARD, barrier], place, agent=Agent(climb_height=1)).mesh.links
    assert (link.name, link.kind, link.two_way) == ("Vault 1", "vault", True)
    assert not len(touched(place(barrier), link, Agent(climb_height=1)))
    assert not kinds_of([YARD, barrier], place, Agent(climb_height=0.98, drop_height=3, jump_distance=2))


@pytest.mark.parametrize("radius", [0, 0.15, 0.6])
def test_any_agent_vaults_a_fence(radius):
    level = [YARD, wall(0, 0, 0, 2, 0, 1)]
    assert set(kinds_of(level, agent=Agent(radius=radius, climb_height=1.2))) == {"vault"}


def test_a_wall_is_vaulted_on_rendered_ground_and_with_no_floor_under_it():
    assert kinds_of(divided([floor(-3, 0, 0, 2), WALL, floor(0.4, 0, 3, 2)], 0.15)) == ["vault"]


@pytest.mark.parametrize("width", [0.55, 0.62, 0.68, 0.72, 0.9])
def test_a_wall_of_any_width_is_vaulted_or_climbed(width):
    mesh = Baked([YARD, box(0, 0, width, 2, 0, 1)], agent=AGENT, min_island=0.5).mesh
    assert [link.kind for link in mesh.links] == (["vault"] if width < 0.7 else ["climb", "climb"])
    assert mesh.find_path(*ACROSS)


@pytest.mark.parametrize(("depth", "kinds"), [(0.18, ["vault"]), (0.22, [])])
def test_its_height_counts_from_the_lower_side(depth, kinds):
    level = [floor(-3, 0, 0, 2), box(0, 0, 0.4, 2, -1, 1), floor(0.4, 0, 3, 2, -depth)]
    assert kinds_of(level) == kinds


@pytest.mark.parametrize(
    ("thing", "kinds"),
    [
        (floor(-3, 0, 3, 2, 2.78)[:, ::-1], []),
        (floor(-3, 0, 3, 2, 2.82)[:, ::-1], ["vault"]),
        (box(0.2, 0, 0.21, 2, 1.25, 1.26), []),
        (np.concatenate([box(0.2, y, 0.21, y + 0.01, 1, 1.3) for y in (0.15, 0.65, 1.15, 1.65)]), []),
    ],
    ids=["low ceiling", "high ceiling", "wire", "spikes"],
)
def test_the_body_needs_room_over_the_wall(thing, kinds):
    assert kinds_of([YARD, WALL, thing]) == kinds


def test_a_fence_beside_a_gap_is_not_vaulted():
    assert not kinds_of([floor(-3, 0, 0, 2), wall(0, 0, 0, 2, 0, 1), floor(0.5, 0, 3, 2)])


def test_a_short_wall_is_walked_round():
    assert not kinds_of([floor(-3, -3, 3, 5), WALL])


def test_marks_forbid_a_vault():
    for mark in ({"role": "obstacle"}, {"links": False}):
        objects = [SceneObject("yard", 2), SceneObject("wall", len(WALL), **mark)]
        assert not kinds_of([YARD, WALL], objects=objects)
    assert not kinds_of([YARD, WALL], no_links=[Volume(shapely.box(0.1, 0, 0.2, 2), 1, 2)])


def test_it_is_saved_and_an_obstacle_on_the_wall_closes_it(tmp_path):
    Baked([YARD, WALL], agent=AGENT).mesh.save(tmp_path / "a.json", tmp_path / "a.tscn")
    assert 'metadata/kind = "vault"' in (tmp_path / "a.tscn").read_text()
    live = load(tmp_path / "a.json").edit()
    assert [link.kind for link in live.find_path(*ACROSS).links] == ["vault"]
    live.add(shapely.box(0.15, 0, 0.25, 2), 1, height=0.3)
    assert not live.find_path(*ACROSS)
