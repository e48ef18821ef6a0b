"""Crouching: the mesh is compared with a short agent's, and its plain ground with a tall one's."""

import math

import numpy as np
import pytest
import shapely
from borders import unmatched
from levels import HOME, Placement, box, floor, indexed, prism, random_level
from soundness import assert_sound

from navmesh_baker.core import (
    Agent,
    AreaType,
    BakeCache,
    NavmeshError,
    Settings,
    Volume,
    bake,
    bake_chunks,
    explain,
)
from navmesh_baker.core.formats.writers.json_format import dumps
from navmesh_baker.core.loading import loads

AGENT = Agent(crouch_height=1.0)
WEST, EAST = (1, 3, 0), (11, 3, 0)
both_ways = pytest.mark.parametrize("render_all", [False, True], ids=["clipped", "rendered"])


def duct(width=1.2, height=1.2):
    """Two rooms, and a duct through the thick wall between them."""
    low, high = 3 - width / 2, 3 + width / 2
    walls = [box(4, 0, 8, low, 0, 3), box(4, high, 8, 6, 0, 3), box(4, low, 8, high, height, 3)]
    return [floor(0, 0, 12, 6), *walls]


def baked(level, agent=AGENT, place=HOME, cache=None, **settings):
    vertices, triangles = indexed(level)
    mesh = bake(place(vertices), triangles, Settings(agent=agent, **settings), cache=cache)
    assert_sound(mesh)
    return mesh


def ground(mesh, kind=None, z=0.0):
    """In plan: the cells at a height that have an area type of some name, or any."""
    rings = (
        mesh.vertices[list(cell)]
        for cell, number in zip(mesh.cells, mesh.area_type, strict=True)
        if kind in (None, mesh.area_types[number].name)
    )
    return shapely.union_all([shapely.Polygon(ring[:, :2]) for ring in rings if abs(ring[0, 2] - z) < 0.01])


def assert_same_ground(one, other, within=0.003):
    assert one.symmetric_difference(other).buffer(-within).is_empty


@pytest.mark.parametrize(
    "place", [HOME, Placement(17.3, (5000.1, -4000.7, 120.3))], ids=["aligned", "skewed"]
)
@both_ways
def test_plain_ground_is_that_of_an_agent_that_cannot_crouch(place, render_all):
    level, z = [*duct(), box(1.2, 4, 2.4, 4.6, 1.3, 1.4)], place.offset[2]
    agents = AGENT, Agent(), Agent(height=1.0)
    mesh, tall, short = (baked(level, agent, place, render_all=render_all) for agent in agents)
    assert_same_ground(ground(mesh, "Ground", z), ground(tall, z=z))
    assert_same_ground(ground(mesh, z=z), ground(short, z=z))
    assert mesh.find_path(*place([WEST, EAST])).length == pytest.approx(10)
    assert not any(shapely.Polygon(mesh.vertices[list(cell), :2]).area < 1e-3 for cell in mesh.cells)


def test_a_duct_that_the_agent_only_just_fits_is_crouching_ground():
    mesh = baked(duct(width=0.612))
    assert mesh.area_types[mesh.area_type[mesh.locate((6, 3, 0)).cell]].name == "Crouch"


def test_a_narrow_way_between_a_pillar_and_a_low_ceiling_stays_open_for_standing():
    level = [floor(0, 0, 20, 20), box(0, 0, 10, 10, 0, 3), box(10.46, 10.46, 20, 20, 1.2, 3)]
    assert baked(level, Agent()).find_path((15, 5, 0), (5, 15, 0))
    assert ground(baked(level), "Ground").geom_type == "Polygon"


def test_a_fringe_is_left_out_but_a_short_passage_is_kept():
    cornice = [floor(0, 0, 12, 6), box(2, 0, 10, 0.05, 1.4, 1.5)]
    assert_same_ground(ground(baked(cornice)), ground(baked(cornice, Agent())))
    # Two spikes at chest height reach into the room from either side, and all but meet.
    spikes = [prism(ring, 1.4, 1.5) for ring in ([(5, 0), (7, 0), (6, 2.71)], [(7, 6), (5, 6), (6, 3.29)])]
    walls = [prism(ring, 0, 1.4) for ring in ([(5, 0), (7, 0), (6, 2.66)], [(7, 6), (5, 6), (6, 3.34)])]
    level = [floor(0, 0, 12, 6), *spikes, *walls]
    assert baked(level, Agent()).find_path(WEST, EAST) is None
    assert baked(level).find_path(WEST, EAST)
    assert baked(level).find_path(WEST, EAST, costs={"Crouch": math.inf}) is None


@pytest.mark.parametrize(("seed", "render_all"), [(0, False), (1, True)])
def test_random_levels_crouch_where_a_tall_agent_has_no_ground(seed, render_all):
    level = [*random_level(seed), box(-3, -3, 3, 3, 1.3, 1.35)]
    mesh, tall = (baked(level, agent, render_all=render_all, min_island=0) for agent in (AGENT, Agent()))
    corners, wrong = mesh.surface.vertices[mesh.surface.triangles], 0.0
    for triangle, kind in zip(corners, mesh.area_type[mesh.surface.cell], strict=True):
        stands = tall.nearest(triangle.mean(axis=0), 0.02) is not None
        wrong += shapely.Polygon(triangle[:, :2]).area * (stands == bool(kind))
    assert wrong < 0.002 * mesh.area


def test_crouching_overrides_other_area_types_and_takes_a_cost_by_its_name():
    mud = Volume(shapely.box(0, 0, 6, 6), area_type=AreaType("Mud"))
    priced = Volume(shapely.box(20, 20, 21, 21), area_type=AreaType("Crouch", 3))
    assert baked(duct(), volumes=[mud, priced]).find_path(WEST, EAST).cost == pytest.approx(19.2, abs=0.01)


def test_start_points_reach_through_a_duct_and_may_stand_in_one():
    for start in (WEST, (6, 3, 0)):
        mesh = baked(duct(), starts=[start], destinations=[EAST])
        assert (mesh.island.max(), mesh.warnings) == (0, ())


def test_the_agent_drops_out_of_a_duct_but_does_not_jump_upright_through_a_low_opening():
    agent = Agent(crouch_height=1, drop_height=3, jump_distance=2)
    high = [*(np.add(part, (0, 0, 2)) for part in duct()[1:]), box(0, 0, 8, 6, 0, 2), floor(8, 0, 12, 6)]
    route = baked(high, agent, starts=[(1, 3, 2)]).find_path((1, 3, 2), EAST)
    assert [link.kind for link in route.links] == ["drop"]
    gap = [floor(0, 0, 5.3, 6), floor(6.7, 0, 12, 6), box(5.95, -1, 6.05, 7, 1.2, 5)]
    assert baked(gap[:2], agent).links
    assert not baked(gap, agent).links


def test_the_inside_of_a_low_solid_is_no_crouching_ground():
    mesh = baked([floor(0, 0, 12, 6), box(3, 1, 9, 5, 0, 0.8)], Agent(crouch_height=0.6))
    assert not mesh.area_type.any()


@pytest.mark.parametrize(("place", "render_all"), [(Placement(0, (0.3, 1, 0)), True), (Placement(23), False)])
def test_chunks_agree_on_crouching_ground(place, render_all):
    vertices, triangles = indexed(duct())
    settings = Settings(agent=AGENT, render_all=render_all)
    chunks = [chunk for chunk in bake_chunks(place(vertices), triangles, 4, settings) if chunk.mesh]
    assert not unmatched({chunk.bounds: chunk.mesh for chunk in chunks})[0]
    crouching = shapely.union_all([ground(chunk.mesh, "Crouch") for chunk in chunks])
    assert crouching.area == pytest.approx(4.6 * 0.6, abs=0.08)


def test_edits_and_files_keep_crouching_ground():
    mesh = loads(dumps(baked(duct())))
    assert mesh.agent == AGENT
    assert "crouch" not in dumps(baked(duct(), Agent())).lower()
    live = mesh.edit()
    crate = live.add(shapely.box(5.8, 2.8, 6.2, 3.2))
    assert live.find_path(WEST, EAST) is None
    live.remove(crate)
    assert_same_ground(ground(live.navmesh(), "Crouch"), ground(mesh, "Crouch"))


def test_a_rebake_follows_the_standing_height():
    cache, shorter = BakeCache(), Agent(height=1.15, crouch_height=1.0)
    baked(duct(), cache=cache)
    assert dumps(baked(duct(), shorter, cache=cache)) == dumps(baked(duct(), shorter))


def test_why_not_here_knows_of_crouching():
    low = explain(*indexed(duct(height=0.8)), (6, 3, 0), Settings(agent=AGENT))
    assert (low.reason, low.limit) == ("ceiling_too_low", 1.0)
    assert "to crouch" in low.message
    inside = explain(*indexed(duct()), (6, 3, 0), Settings(agent=AGENT, starts=[WEST]))
    assert (inside.reason, inside.message) == ("walkable", "The agent can walk here, crouching.")


@pytest.mark.parametrize("height", [-1, 0.4, 1.8, np.nan])
def test_a_crouch_height_must_be_between_the_step_and_the_height(height):
    with pytest.raises(NavmeshError, match="crouch height"):
        Agent(crouch_height=height)
