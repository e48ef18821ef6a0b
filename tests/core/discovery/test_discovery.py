"""Agents that discover the mesh."""

import csv
import json
import math
from itertools import pairwise
from xml.etree import ElementTree

import pytest
import shapely
from plans import baked_plan, builders, covered, random_plan
from soundness import assert_sound

from navmesh_baker.core import Agent, Discovery, Explorer, NavmeshError, Settings

NEAR, FAR = shapely.box(6, 4, 8, 6), shapely.box(50, 4, 52, 6)
STREET = shapely.box(0, 0, 60, 10) - NEAR - FAR


def watcher(**options):
    return Explorer(**{"start": (2, 5), "speed": 0} | options)


def believes_free(discovery, x, y, team=None):
    return discovery.navmesh(team).locate((x, y, 0)) is not None


def test_starts_from_one_empty_region_and_learns_only_what_is_in_sight():
    discovery = Discovery(STREET, [watcher()])
    assert (len(discovery.navmesh().cells), discovery.error()) == (1, 100)
    discovery.step()
    assert [believes_free(discovery, x, 5) for x in (7, 51)] == [False, True]
    assert discovery.error() == pytest.approx(50)


def test_long_wall_is_seen_a_slice_at_a_time():
    discovery = Discovery(shapely.box(0, 0, 60, 10) - shapely.box(3, 7, 58, 8), [watcher()], slice_size=2)
    discovery.step()
    assert [believes_free(discovery, x, 7.5) for x in (4, 11, 14, 57)] == [False, False, True, True]


@builders
@pytest.mark.parametrize("walk", ["random", "spiral"])
def test_explorer_learns_the_mesh_at_its_speed_and_without_touching_anything(builder, walk):
    plan = random_plan(4, count=9)
    start = baked_plan(plan, 1.0).vertices[0, :2]
    explorer = Explorer(start=start, speed=2, sight=5, walk=walk)
    discovery = Discovery(plan, [explorer], Settings(builder=builder), seed=1)
    discovery.run(2000, step=0.5)
    assert discovery.error() == 0
    assert_sound(discovery.navmesh())
    fresh = covered(baked_plan(plan, 0.3))
    assert covered(discovery.navmesh()).symmetric_difference(fresh).area < 0.01 * fresh.area
    places = [step.positions[0] for step in discovery.steps]
    assert max(math.dist(a, b) for a, b in pairwise(places)) == pytest.approx(1, abs=0.1)
    assert plan.buffer(-0.29).covers(shapely.MultiPoint(places))
    errors = [step.teams["Team 1"].error for step in discovery.steps]
    assert errors == sorted(errors, reverse=True)


@pytest.mark.parametrize("start", [(20, 15), (1, 1), (39, 10)])
def test_spiral_brings_the_whole_world_into_sight(start):
    posts = [shapely.box(x, y, x + 0.01, y + 0.01) for x in (0.01, 13, 27, 39.98) for y in (0.01, 11, 29.98)]
    plan = shapely.box(0, 0, 40, 30) - shapely.union_all(posts)
    discovery = Discovery(plan, [Explorer(start=start, speed=2, sight=6, walk="spiral")])
    discovery.run(130, step=0.25)
    assert discovery.error() == 0


def test_what_has_gone_is_noticed_only_within_sight():
    discovery = Discovery(STREET, [watcher(), watcher(start=(55, 5))])
    discovery.step()
    discovery.change_world(shapely.box(0, 0, 60, 10) - FAR - shapely.box(29, 4, 31, 6))
    assert discovery.error() == pytest.approx(100)
    discovery.step()
    assert [believes_free(discovery, x, 5) for x in (7, 30, 51)] == [True, True, False]
    assert discovery.error() == pytest.approx(50)


def test_teams_share_a_mesh_within_and_keep_their_own_between():
    teams = [watcher(team="Red"), watcher(start=(55, 5), team="Red"), watcher(team="Blue")]
    discovery = Discovery(STREET, teams)
    discovery.step()
    assert (discovery.error("Red"), discovery.error("Blue")) == (0, pytest.approx(50))
    with pytest.raises(NavmeshError, match="name one of 'Red', 'Blue'"):
        discovery.navmesh()


def test_idle_steps_merge_regions():
    discovery = Discovery(
        random_plan(7), [Explorer(start=baked_plan(random_plan(7), 1).vertices[0, :2], sight=4)]
    )
    discovery.run(300)
    changes = [(a.teams["Team 1"], b.teams["Team 1"]) for a, b in pairwise(discovery.steps)]
    assert any(len(now.added) < len(now.removed) for then, now in changes if now.error == then.error)


def test_same_seed_gives_the_same_walk():
    def walk(seed):
        discovery = Discovery(STREET, [Explorer(start=(2, 5))], seed=seed)
        discovery.run(10)
        return discovery.steps

    assert walk(1) == walk(1) != walk(2)


def test_files_hold_the_curve_and_steps_that_play_back_to_the_mesh(tmp_path):
    name = '=<Rot>, "и"'
    discovery = Discovery(STREET, [Explorer(start=(2, 5), speed=5, walk="spiral", team=name)])
    discovery.run(100)
    discovery.save(*(tmp_path / f"run.{ending}" for ending in ("csv", "svg", "json")))
    header, *rows = csv.reader((tmp_path / "run.csv").read_text(encoding="utf-8").splitlines())
    assert (header, rows[0], rows[-1][1]) == (["seconds", f"error {name}"], ["0.0", "100.0"], "0.0")
    assert name in [text.text for text in ElementTree.parse(tmp_path / "run.svg").findall("{*}text")]
    cells = {}
    for step in json.loads((tmp_path / "run.json").read_text())["steps"]:
        team = step["teams"][name]
        cells = {key: ring for key, ring in cells.items() if int(key) not in team["removed"]} | team["added"]
    played = shapely.union_all([shapely.Polygon(ring) for ring in cells.values()])
    assert played.symmetric_difference(covered(discovery.navmesh())).area < 1e-3


CASES = {
    "no explorers": lambda: Discovery(STREET, []),
    r"\(7, 5\) is not on the floor": lambda: Discovery(STREET, [watcher(start=(7, 5))]),
    "would walk into things": lambda: Discovery(STREET, [watcher(sight=1)], Settings(agent=Agent(radius=1))),
    "slice size is 0": lambda: Discovery(STREET, [watcher()], slice_size=0),
    "time step is -1": lambda: Discovery(STREET, [watcher()]).run(5, -1),
    "speed is -1": lambda: watcher(speed=-1),
    "no walk 'zigzag'": lambda: watcher(walk="zigzag"),
    "two finite numbers": lambda: watcher(start=(1, 2, 3)),
}


@pytest.mark.parametrize("cause", CASES)
def test_refusal_names_the_cause(cause):
    with pytest.raises(NavmeshError, match=cause):
        CASES[cause]()
