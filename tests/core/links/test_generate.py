"""Which links are kept, and how they go with the other settings."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from levels import Baked, box, floor, indexed, random_level, wall

from navmesh_baker.core import Agent, BakeCache, Link, NavmeshError, SceneObject, Settings, bake, bake_polygon
from navmesh_baker.core.formats.writers.json_format import dumps
from navmesh_baker.core.model.settings import BUILDERS
from navmesh_baker.core.queries.linking import reachable, with_links

AGENT = Agent(drop_height=2.5, climb_height=1, jump_distance=2)
# Down along x: a drop, a climb, a gap, and a ledge too high for anything.
TERRACES = [
    box(0, 0, 3, 3, -1, 2.8),
    box(3, 0, 6, 3, -1, 0.8),
    box(6, 0, 9, 3, -1, 0),
    box(10.5, 0, 13.5, 3, -1, 0),
    floor(13.5, 0, 17, 3, -4),
]
PLACES = [(1.5, 1.5, 2.8), (4.5, 1.5, 0.8), (7.5, 1.5, 0), (12, 1.5, 0), (15, 1.5, -4)]


def mesh_of(level, agent=AGENT, **more):
    return Baked(level, agent=agent, **more).mesh


def test_each_kind_has_its_name_and_its_directions():
    mesh = mesh_of(TERRACES)
    assert [(link.name, link.kind, link.two_way, link.start[2], link.end[2]) for link in mesh.links] == [
        ("Climb 1", "climb", True, 0, 0.8),
        ("Drop 1", "drop", False, 2.8, 0.8),
        ("Jump 1", "jump", True, 0, 0),
    ]
    assert [link.kind for link in mesh.find_path(PLACES[0], PLACES[3]).links] == ["drop", "climb", "jump"]
    assert mesh.find_path(PLACES[3], PLACES[1])
    assert not mesh.find_path(PLACES[1], PLACES[0])


def test_the_default_agent_gets_none():
    assert not mesh_of(TERRACES, Agent()).links


def test_a_level_with_nothing_to_link_bakes():
    assert not mesh_of([floor(0, 0, 5, 5)], starts=[(2, 2, 0)]).links


def test_links_are_spaced_along_a_ledge():
    links = mesh_of([floor(0, 0, 3, 40), box(-3, 0, 0, 40, 0, 2)]).links
    gaps = np.diff(sorted([0, 40, *(link.start[1] for link in links)]))
    assert gaps.max() < 4.5
    assert gaps[1:-1].min() > 3.5


def test_each_booth_under_a_ledge_gets_its_own_link():
    booths = [wall(0, y, 3, y, 0, 1.5) for y in range(1, 8)]
    links = mesh_of([floor(0, 0, 3, 8), box(-3, 0, 0, 8, 0, 2), *booths]).links
    assert sorted(int(link.end[1]) for link in links) == list(range(8))


def test_both_sides_of_a_long_wall_get_a_link_though_they_are_one_island():
    links = mesh_of([floor(0, 0, 20, 2), box(-3, 0, 0, 2, 0, 2), wall(0, 1, 18, 1, 0, 1.5)]).links
    assert sorted(int(link.end[1]) for link in links) == [0, 1]


def test_a_post_gets_a_drop_onto_it_however_long_the_ledge():
    for y in (3.1, 3.4, 3.7):
        level = [box(-3, 0, 0, 20, 0, 2), box(0, y, 0.8, y + 0.7, -1, 0)]
        assert [link.kind for link in mesh_of(level).links] == ["drop"]


def test_islands_that_face_each_other_through_a_slanting_slot_are_joined():
    slot = [
        wall(0, -3, 0, 0, 0, 3),
        wall(0, 1, 0, 3, 0, 3),
        wall(1.5, -3, 1.5, 0.87, 0, 3),
        wall(1.5, 1.87, 1.5, 3, 0, 3),
    ]
    (link,) = mesh_of([floor(-3, -3, 0, 3), floor(1.5, -3, 4, 3), *slot]).links
    assert abs(link.start[1] - link.end[1]) > 0.8


def test_a_live_obstacle_on_an_end_closes_a_link():
    mesh = mesh_of(TERRACES)
    (live := mesh.edit()).add(shapely.box(10.5, 0, 11.5, 3), z=0)
    assert [link.kind for link in live.navmesh().links] == ["climb", "drop"]


def test_no_link_where_walking_is_nearly_as_short():
    def slot(depth):
        return [floor(0, 0, 2, depth), floor(3, 0, 5, depth), floor(0, -2, 5, 0)]

    assert not mesh_of(slot(1.2)).links
    links = mesh_of(slot(9)).links
    assert links
    assert min(link.start[1] for link in links) > 1


def test_a_drop_passes_over_no_terrace():
    level = [box(1.2 * at, 0, 1.2 * at + 1.2, 3, -3, -1.1 * at) for at in range(3)]
    assert [round(link.start[2] - link.end[2], 3) for link in mesh_of(level).links] == [1.1, 1.1]


@pytest.mark.parametrize("builder", BUILDERS)
@pytest.mark.parametrize(("start", "kept", "links"), [(0, [0, 1, 2, 3], 3), (3, [1, 2, 3], 2), (4, [4], 0)])
def test_start_points_keep_what_links_lead_to(builder, start, kept, links):
    baked = Baked(TERRACES, agent=AGENT, starts=[PLACES[start]], builder=builder)
    assert [at for at, place in enumerate(PLACES) if baked.covers(place)] == kept
    assert len(baked.mesh.links) == links
    assert builder != "ecm" or all(baked.mesh.clearance(PLACES[at]) for at in kept)


@pytest.mark.parametrize("seed", range(6))
def test_start_points_keep_just_what_the_whole_mesh_reaches(seed):
    level = random_level(seed)
    whole = mesh_of(level, min_island=0.5)
    corners = whole.surface.vertices[whole.surface.triangles]
    areas, island = shapely.area(shapely.polygons(corners)), whole.island[whole.surface.cell]
    start = corners[areas.argmax()].mean(axis=0)
    reached = list(reachable(whole, [island[areas.argmax()]]))
    part = mesh_of(level, min_island=0.5, starts=[start])
    assert part.area == pytest.approx(areas[np.isin(island, reached)].sum())
    expected = [link for link in whole.links if whole.island[whole.locate(link.start).cell] in reached]
    ends = [[(link.start, link.end) for link in links] for links in (part.links, expected)]
    np.testing.assert_allclose(*ends, atol=1e-4)


def test_a_small_island_that_leads_nowhere_gets_links_only_with_a_start_point_on_it():
    level, top = [floor(-4, -4, 4, 4), box(0, 0, 1, 1, 0, 0.8)], (0.5, 0.5, 0.8)
    assert not mesh_of(level, min_island=0.5).links
    assert not mesh_of(level, min_island=0.5, starts=[(3, 3, 0)]).links
    assert mesh_of(level, min_island=0.5, starts=[top]).find_path(top, (3, 3, 0)).links


def test_a_start_point_off_the_ground_is_refused():
    with pytest.raises(NavmeshError, match=r"start point \(50, 0, 0\) is not on ground"):
        mesh_of(TERRACES, starts=[(50, 0, 0)])


def test_a_designers_link_stays_first_and_leads_on_to_generated_ones():
    ladder = Link(PLACES[4], PLACES[3], cost=3, name="Ladder")
    mesh = mesh_of(TERRACES, links=[ladder], starts=[PLACES[4]])
    assert mesh.links[0] == ladder
    assert [link.kind for link in mesh.find_path(PLACES[4], PLACES[1]).links] == ["custom", "jump", "climb"]
    assert not mesh.warnings


def test_a_rebake_and_a_shuffled_level_give_the_same_bytes():
    level, cache, settings = np.concatenate(random_level(3)), BakeCache(), Settings(agent=AGENT)
    fresh = bake(*indexed([level]), settings)
    bake(*indexed([level[:-2]]), settings, cache=cache)
    assert fresh.links
    assert dumps(bake(*indexed([level[::-1]]), settings, cache=cache)) == dumps(fresh)


@pytest.mark.parametrize("starts", [[], [PLACES[0]]])
def test_progress_never_goes_back(starts):
    seen = []
    bake(
        *indexed(TERRACES), Settings(agent=AGENT, starts=starts), progress=lambda *report: seen.append(report)
    )
    assert "Linking" in dict(seen)
    assert (np.diff([done for _, done in seen]) > -1e-9).all()


def test_a_ready_surface_and_a_floor_plan_say_that_they_get_none():
    level = [floor(0, 0, 3, 3), floor(4, 0, 7, 3)]
    surface = mesh_of(level, objects=[SceneObject("floor", 4, role="surface")])
    plan = bake_polygon(shapely.box(0, 0, 3, 3) | shapely.box(4, 0, 7, 3), Settings(agent=AGENT))
    for mesh, cause in ((surface, "ready walkable surface"), (plan, "floor plan")):
        assert not mesh.links
        assert sum(f"No links were generated, since a {cause}" in line for line in mesh.warnings) == 1


def test_a_generated_link_is_dropped_rather_than_moved_when_its_ground_is_edited_away():
    mesh = mesh_of(TERRACES)
    edited = mesh_of([*TERRACES[:3], box(11, 0, 13.5, 3, -1, 0)], Agent())
    kept = with_links(replace(edited, warnings=()), mesh.links)
    assert kept.links == mesh.links[:2]
    assert kept.warnings[0].startswith("Left out 1 of the generated links")


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[3] / "docs/links.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
