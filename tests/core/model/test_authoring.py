"""Area types, blockers and links: in the cells, in paths, in files and through edits."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from levels import Baked, box, floor, random_level, two_storeys
from plans import baked_plan, builders, cell_shapes, covered, random_obstacle, random_plan, seeded, seeds
from soundness import assert_sound

from navmesh_baker.core import AreaType, Link, NavmeshError, SceneObject, Settings, Volume, load

MUD, ROAD = AreaType("Mud", 4), AreaType("Road", 0.5)


def typed(mesh, kind):
    return shapely.union_all(cell_shapes(mesh)[mesh.area_type == mesh.area_types.index(kind)])


@builders
@settings(seeded, max_examples=6)
@given(seeds)
def test_volumes_cut_cells_at_their_borders_through_edits_too(builder, seed):
    plan, random = random_plan(seed, 8), np.random.default_rng(seed + 1)
    mud, road = (
        shapely.union_all([random_obstacle(random, snap=seed % 3 == 0) for _ in "abc"]) for _ in "ab"
    )
    mesh = baked_plan(
        plan, 0.3, builder=builder, volumes=[Volume(mud, area_type=MUD), Volume(road, area_type=ROAD)]
    )
    assert covered(mesh).symmetric_difference(covered(baked_plan(plan, 0.3))).area < 1e-3
    live = mesh.edit()
    live.move(live.add(shapely.Point(mud.bounds[:2]).buffer(1, 1)), road.point_on_surface().buffer(0.7, 1))
    live.merge_cells()
    for version in (mesh, live.navmesh()):
        assert_sound(version)
        for kind, shape in ((MUD, mud - road), (ROAD, road)):
            assert typed(version, kind).symmetric_difference(shape & covered(version)).area < 0.03


@pytest.mark.parametrize("seed", [1, 2, 7])
def test_types_on_objects_do_not_change_where_the_agent_goes(seed):
    level = random_level(seed)
    objects = [
        SceneObject(f"{n}", len(part), area_type=[None, MUD, ROAD][n % 3]) for n, part in enumerate(level)
    ]
    plain, mesh = Baked(level).mesh, Baked(level, objects=objects).mesh
    assert mesh.area == pytest.approx(plain.area, rel=2e-3)
    assert mesh.island.max() == plain.island.max()


def test_ground_takes_its_objects_type_and_a_volume_only_its_own_floor():
    objects = [SceneObject("hall", 2), SceneObject("ramp", 2, area_type=ROAD), SceneObject("loft", 2)]
    baked = Baked(
        two_storeys(), objects=objects, volumes=[Volume(shapely.box(2, -2, 4, 0), 2.6, 3, area_type=MUD)]
    )
    names = [baked.mesh.area_types[kind].name for kind in baked.mesh.area_type]
    kinds = [names[baked.cell(at)] for at in ((3, -1, 2.5), (3, -1, 0), (-1, 1, 1.25), (3, 1, 2.5))]
    assert kinds == ["Mud", "Ground", "Road", "Ground"]
    assert len(baked.mesh.layer_names) == 2


@builders
def test_blocker_takes_its_ground_and_the_radius_round_it(builder):
    baked = Baked(two_storeys(), builder=builder, volumes=[Volume(shapely.box(2, -3, 2.02, 3), 2, 3)])
    assert [baked.covers((x, 0, 2.5)) for x in (1.65, 1.75, 2.28, 2.36)] == [True, False, False, True]
    assert not baked.joins((1.5, 0, 2.5), (4, 0, 2.5))
    assert baked.joins((1.5, 0, 0), (4, 0, 0))
    assert baked_plan(
        shapely.box(0, 0, 4, 4), volumes=[Volume(shapely.box(1, 1, 2, 2))]
    ).area == pytest.approx(15)


def test_path_refracts_at_a_border_as_light_does():
    mesh = baked_plan(shapely.box(0, 0, 20, 20), volumes=[Volume(shapely.box(10, -1, 21, 21), area_type=MUD)])
    y = np.linspace(0, 20, 200_001)
    costs = np.hypot(8, y - 2) + 4 * np.hypot(7, y - 17)
    route = mesh.find_path((2, 2, 0), (17, 17, 0))
    assert route.cost == pytest.approx(costs.min(), abs=1e-6)
    assert route.corners[1] == pytest.approx((10, y[costs.argmin()], 0), abs=1e-3)


@pytest.mark.parametrize(("cost", "is_round"), [(1.1, False), (4, True)])
def test_path_goes_round_mud_only_if_that_is_cheaper(cost, is_round):
    mud = Volume(shapely.box(8, 0, 12, 7), area_type=AreaType("Mud", cost))
    route = baked_plan(shapely.box(0, 0, 20, 10), volumes=[mud]).find_path((4, 4, 0), (16, 4, 0))
    assert (route.length, route.cost) == pytest.approx((14, 14) if is_round else (12, 12.4), abs=1e-4)


@settings(seeded, max_examples=10)
@given(seeds)
def test_cost_is_what_the_path_crosses_and_near_the_shortest_paths_at_worst(seed):
    plan, random = random_plan(seed, 6), np.random.default_rng(seed + 1)
    mud = shapely.union_all([random_obstacle(random).buffer(1, 1) for _ in range(5)])
    mesh, plain = baked_plan(plan, volumes=[Volume(mud, area_type=MUD)]), baked_plan(plan)

    def cost(route, margin):
        line = shapely.LineString(route.points[:, :2])
        return line.length + 3 * (line & typed(mesh, MUD).buffer(margin)).length

    for start, goal in np.pad(random.uniform(0, 20, (5, 2, 2)), [(0, 0), (0, 0), (0, 1)]):
        route, short = (version.find_path(start, goal, snap=9) for version in (mesh, plain))
        assert (route is None) == (short is None)
        if route:
            assert plan.buffer(2e-4).covers(shapely.LineString(route.points[:, :2]))
            assert cost(route, -2e-4) - 0.02 <= route.cost <= cost(route, 2e-4) + 0.02
            assert short.length - 1e-4 <= route.cost <= 1.03 * cost(short, 2e-4)


def ledges(**options):
    """A floor, a ledge 2 m up that is too small to keep by itself, and a far floor."""
    level = [floor(0, 0, 10, 4), box(4, 4, 5.2, 5.2, 0, 2), floor(0, 8, 10, 12)]
    links = [
        Link((4.6, 3.9, 0), (4.6, 4.6, 2), name="Ladder", cost=2),
        Link((4.6, 4.6, 2), (4.6, 9, 0), two_way=False),
    ]
    return Baked(level, **{"links": links, "min_island": 1.0} | options).mesh


@builders
def test_paths_take_links_the_ways_that_they_go(builder, tmp_path):
    ledges(builder=builder).save(tmp_path / "a.json")
    mesh = load(tmp_path / "a.json")
    route = mesh.find_path((4.6, 1, 0), (4.6, 11, 0))
    assert [link.name for link in route.links] == ["Ladder", "Link"]
    assert route.length == pytest.approx(10, abs=1e-3)
    assert route.cost == pytest.approx(2.7 + 2 * math.hypot(0.9, 2) + math.hypot(4.4, 2) + 2, abs=0.01)
    assert mesh.find_path((4.6, 11, 0), (4.6, 1, 0)) is None
    assert mesh.find_path((4.6, 4.6, 2), (1, 1, 0)).links == (mesh.links[0],)
    assert mesh.find_path((1, 1, 0), (9, 1, 0)).links == ()


def test_designers_link_keeps_the_text_that_blend_files_have_a_digest_of():
    text = "Link(start=(0.0, 0.0, 0.0), end=(1.0, 2.0, 3.0), two_way=True, cost=1.0, name='Link'"
    assert repr(Link((0, 0, 0), (1, 2, 3))) == f"{text})"
    assert repr(Link((0, 0, 0), (1, 2, 3), kind="drop")) == f"{text}, kind='drop')"


def test_start_point_keeps_what_links_lead_to():
    assert ledges(starts=[(1, 1, 0)]).island.max() == 2
    behind = ledges(starts=[(1, 9, 0)])
    assert (behind.island.max(), behind.links) == (0, ())
    assert "'Ladder'" in behind.warnings[0]


def test_link_is_taken_as_a_short_cut_and_closed_by_an_obstacle_on_its_end():
    plan = shapely.box(0, 0, 10, 10) - shapely.box(4.5, 0, 5.5, 9)
    live = baked_plan(plan, 0.3, links=[Link((4, 1, 0), (6, 1, 0))]).edit()
    crate = live.add(shapely.box(5.8, 0.8, 6.2, 1.2))
    assert live.navmesh().find_path((1, 1, 0), (9, 1, 0)).length > 18
    live.remove(crate)
    assert live.navmesh().find_path((1, 1, 0), (9, 1, 0)).length == pytest.approx(8)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: AreaType("Mud", 0), "cost of 'Mud'"),
        (lambda: AreaType(""), "name"),
        (lambda: Link((0, 0), (1, 1, 1), name="Jump"), "start of 'Jump'"),
        (lambda: Volume(shapely.Point(0, 0)), "no valid polygon"),
        (lambda: Volume(shapely.box(0, 0, 1, 1), 2, 1), "top"),
        (lambda: SceneObject("a", 1, area_type="Mud"), "area type"),
        (lambda: Link((0, 0, 0), (1, 1, 1), name="Rope", kind="swing"), "'Rope' has the kind 'swing'"),
        (lambda: Settings(links=[(0, 0, 0)]), "class Link"),
        (
            lambda: baked_plan(
                square := shapely.box(0, 0, 1, 1),
                volumes=[Volume(square, area_type=kind) for kind in (MUD, AreaType("Mud"))],
            ),
            "Two area types",
        ),
    ],
)
def test_bad_authoring_names_its_cause(make, cause):
    with pytest.raises(NavmeshError, match=cause):
        make()
