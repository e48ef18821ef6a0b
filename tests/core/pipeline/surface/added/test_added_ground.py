"""Outlines: ground that is added where the bake would refuse it, and volumes that fit a slope."""

import numpy as np
import pytest
import shapely
from borders import joined_islands, unmatched
from levels import HOME, Baked, box, everywhere, floor, indexed, pole, random_level, rough, wall
from soundness import assert_sound, cell_at

from navmesh_baker.core import (
    Agent,
    AreaType,
    BakeCache,
    NavmeshError,
    SceneObject,
    Settings,
    Volume,
    bake,
    bake_polygon,
    load,
)
from navmesh_baker.core.chunks.grid import bake_chunks
from navmesh_baker.core.model.outline import Outline
from navmesh_baker.core.model.settings import BUILDERS

# Two decks over a yard, and a beam of 0.2 m between them.
DECKS = [floor(0, 0, 4, 4, 3), floor(8, 0, 12, 4, 3), box(4, 1.9, 8, 2.1, 2.8, 3), floor(-2, -2, 14, 6)]
WEST, EAST, MIDDLE = (1, 1, 3), (11, 3, 3), (6, 2, 3)
MUD = AreaType("Mud", 4)


def strip(x0, x1, z0, z1=None, y0=1.9, y1=2.1, place=HOME, **options):
    z1 = z0 if z1 is None else z1
    return Outline(place([(x0, y0, z0), (x1, y0, z1), (x1, y1, z1), (x0, y1, z0)]), **options)


def beam(onto=0.1, **options):
    return strip(4 - onto, 8 + onto, 3, **options)


def kind_at(baked, point):
    return baked.mesh.area_types[baked.mesh.area_type[baked.cell(point)]].name


@everywhere
@pytest.mark.parametrize("builder", BUILDERS)
def test_a_beam_joins_its_decks_and_leaves_the_yard_alone(builder, place):
    before = Baked(DECKS, place, builder=builder)
    baked = Baked(DECKS, place, builder=builder, added_ground=[beam(place=place)])
    assert not before.joins(WEST, EAST)
    assert baked.joins(WEST, EAST)
    assert not baked.joins(MIDDLE, (6, 2, 0))
    assert not any("added" in line for line in baked.mesh.warnings)
    assert baked.plan(0).symmetric_difference(before.plan(0)).area < 1e-6
    # The beam, and the two strips that erosion took at its ends.
    assert baked.mesh.area - before.mesh.area == pytest.approx(4.6 * 0.2, abs=0.02)


@pytest.mark.parametrize(
    ("onto", "joins"), [(2, True), (0.3, True), (0, True), (-0.04, True), (-0.08, False)]
)
def test_an_outline_need_only_come_within_the_max_gap_of_the_floor(onto, joins):
    baked = Baked(DECKS, added_ground=[beam(onto, name="Beam")])
    assert baked.covers(MIDDLE)
    assert baked.joins(WEST, EAST) == joins
    assert any("'Beam' joins no other ground" in line for line in baked.mesh.warnings) != joins


@pytest.mark.parametrize("onto", [0.1, 1])
@pytest.mark.parametrize(("rise", "joins"), [(0.38, True), (-0.38, True), (0.42, False), (-0.42, False)])
def test_it_joins_within_a_step_only(rise, joins, onto):
    baked = Baked(DECKS, added_ground=[strip(4 - onto, 8 + onto, 3 + rise)])
    assert baked.joins(WEST, EAST) == joins
    assert baked.height((6, 2, 3 + rise)) == pytest.approx(3 + rise)
    assert baked.height((3.5, 1.8, 3)) == pytest.approx(3)


@pytest.mark.parametrize("builder", BUILDERS)
def test_a_passage_through_a_bead_curtain(builder):
    beads = [pole(5, y, 0.02, 0.2, 2.2, 5) for y in np.arange(1.55, 2.5, 0.1)]
    level = [floor(0, 0, 10, 4), wall(5, 0, 5, 1.5), wall(5, 2.5, 5, 4), *beads]
    drawn = Outline([(4.9, 1.82, 0.01), (5.12, 1.8, 0), (5.1, 2.2, 0.02), (4.85, 2.17, 0)])
    assert not Baked(level).joins((1, 1, 0), (9, 1, 0))
    baked = Baked(level, builder=builder, added_ground=[drawn])
    assert baked.joins((1, 1, 0), (9, 1, 0))
    assert not baked.covers((4.85, 1.6, 0)), "the agent keeps away from the jamb"
    if builder == "ecm":
        assert baked.mesh.find_corridor((1, 1, 0), (9, 1, 0))
        assert baked.mesh.find_corridor((1, 1, 0), (9, 1, 0), 0.7) is None


@pytest.mark.parametrize("gap", [0, 0.02, 0.1])
def test_it_does_not_reach_through_a_thin_wall_beside_it(gap):
    level = [floor(0, 0, 10, 4), wall(0, 2, 10, 2)]
    mesh = Baked(level, builder="ecm", added_ground=[strip(3, 7, 0, y0=1, y1=2 - gap)]).mesh
    assert mesh.locate((5, 1.85, 0))
    assert mesh.find_path((5, 1, 0), (5, 3, 0)) is None
    assert mesh.find_corridor((5, 1, 0), (5, 3, 0), 0.05) is None


def test_a_tunnel_through_a_solid_does_not_open_its_inside():
    level = [floor(0, 0, 12, 8), box(4, -1, 8, 9, -0.1, 3)]
    baked = Baked(level, added_ground=[strip(3.9, 8.1, 0)])
    assert baked.joins((1, 1, 0), (11, 1, 0))
    assert not baked.covers((6, 5, 0))


@pytest.mark.parametrize("builder", BUILDERS)
def test_a_steep_way_rises_from_a_floor_that_goes_on_under_it(builder):
    level = [floor(0, 0, 12, 4), floor(6, 0, 12, 4, 3)]
    baked = Baked(level, builder=builder, added_ground=[strip(3, 6.1, 0, 3, 1.5, 2.5)])
    route = baked.mesh.find_path((5.5, 2, 0), (9, 2, 3))
    assert 3.3 < route.points[:, 0].min() < 3.42, "the way onto it is where it is a step high"
    assert baked.joins((1, 2, 0), (9, 2, 0))
    assert baked.height((4.55, 2, 1.5)) == pytest.approx(1.5)
    assert baked.mesh.surface.vertices[:, 2].max() == pytest.approx(3), "it does not climb on past its top"
    assert builder != "ecm" or baked.mesh.find_corridor((1, 2, 0), (9, 2, 3))


def test_a_concave_outline_that_bends_is_mesh_as_drawn():
    path = [(3.8, 1, 3), (5, 1, 3.1), (5, -3, 3.5), (7, -3, 3.6), (7, 1, 3.05), (8.2, 1, 2.98)]
    back = [
        (8.2, 1.3, 3),
        (6.7, 1.3, 3),
        (6.7, -2.7, 3.5),
        (5.3, -2.7, 3.5),
        (5.3, 1.3, 3.1),
        (3.8, 1.3, 3.02),
    ]
    for points in (path + back, (path + back)[::-1]):
        baked = Baked(DECKS, added_ground=[Outline(points)])
        assert baked.joins(WEST, EAST)
        assert not baked.covers((6, 0, 3.2))
        for point in path[1:-1] + back[1:-1]:
            assert baked.mesh.nearest(point).distance < 1e-3


def test_outlines_join_each_other():
    first, second = strip(5, 6.2, 3, name="Middle"), strip(3.9, 5.2, 3.05, y0=1.85)
    baked = Baked(DECKS, added_ground=[first, second, strip(6, 8.1, 3, y1=2.2)])
    assert baked.joins(WEST, EAST)
    assert not any("added" in line for line in baked.mesh.warnings)


@pytest.mark.parametrize("builder", BUILDERS)
def test_on_rendered_ground(builder):
    level = [rough(0, 0, 4, 4, lambda x, y: 0.1 * x, 0.02, 0.08), rough(8, 0, 12, 4, pitch=0.08)]
    baked = Baked(level, builder=builder, added_ground=[strip(3.9, 8.1, 0.4, 0)])
    assert baked.joins((1, 1, 0.1), (11, 3, 0))
    assert baked.height((6, 2, 0.2)) == pytest.approx(0.2, abs=1e-3)
    assert baked.height((3, 3, 0.3)) == pytest.approx(0.3, abs=0.07)
    assert builder != "ecm" or baked.mesh.find_corridor((1, 1, 0.1), (11, 3, 0))


@pytest.mark.parametrize("builder", BUILDERS)
def test_on_a_floor_plan(builder):
    plan = shapely.box(0, 0, 4, 4) | shapely.box(8, 0, 12, 4)
    drawn = [strip(4, 8, 0.1, area_type=MUD), strip(4, 8, 2, name="High")]
    mesh = bake_polygon(plan, Settings(builder=builder, added_ground=drawn))
    assert_sound(mesh)
    route = mesh.find_path((1, 2, 0), (11, 2, 0))
    assert route.cost == pytest.approx(10 + 3 * 4.6, abs=0.1)
    assert not mesh.surface.vertices[:, 2].any()
    assert ["'High'" in line and "left out" in line for line in mesh.warnings] == [True]


def test_it_has_its_area_type_and_its_decks_floor_and_volumes_apply_to_it():
    objects = [
        SceneObject(f"{n}", len(part), floor="Yard" if n == 3 else "Deck") for n, part in enumerate(DECKS)
    ]
    ice = Volume(shapely.box(7, 0, 7.5, 4), 2, 4, area_type=AreaType("Ice"))
    baked = Baked(DECKS, objects=objects, added_ground=[beam(1, area_type=MUD)], volumes=[ice])
    places = [(3.2, 2, 3), MIDDLE, (7.2, 2, 3), (3.2, 2.2, 3), (6, 2, 0)]
    assert [kind_at(baked, place) for place in places] == ["Mud", "Mud", "Ice", "Ground", "Ground"]
    assert baked.mesh.layer_names == ("Yard", "Deck")
    blocked = Baked(DECKS, added_ground=[beam()], volumes=[Volume(shapely.box(6, 0, 6.1, 4), 2, 4)])
    assert [blocked.covers((x, 2, 3)) for x in (5.6, 5.8)] == [True, False]


def test_start_points_keep_what_it_leads_to_and_the_min_island_spares_it():
    baked = Baked(DECKS, added_ground=[beam()], starts=[WEST])
    assert baked.covers(EAST)
    assert not baked.covers((6, 2, 0))
    assert Baked(DECKS, added_ground=[strip(5, 6, 3)], min_island=2).covers((5.5, 2, 3))
    assert Baked([wall(0, 0, 1, 0)], added_ground=[beam()]).mesh.area == pytest.approx(4.2 * 0.2)


def test_it_crosses_the_borders_of_chunks():
    settings = Settings(added_ground=[strip(3.9, 8.1, 3.1, 2.9, area_type=MUD)])
    chunks = {chunk.bounds: chunk.mesh for chunk in bake_chunks(*indexed(DECKS), 2, settings)}
    assert unmatched(chunks)[0] == []
    assert len(set(joined_islands(chunks).values())) == 2
    assert not any("added" in line for mesh in chunks.values() if mesh for line in mesh.warnings)


@pytest.mark.parametrize("builder", BUILDERS)
def test_a_rebake_with_a_cache_is_the_full_bake(builder, tmp_path):
    cache, moved = BakeCache(), [*DECKS, wall(2, 0, 2, 3, 3, 5)]
    steps = [(DECKS, []), (DECKS, [beam()]), (moved, [beam()]), (moved, [beam(area_type=MUD)])]
    steps += [(moved, [strip(3.9, 8.1, 3.1, area_type=MUD)]), (moved, [])]
    for level, drawn in steps:
        settings = Settings(builder=builder, added_ground=drawn)
        bake(*indexed(level), settings, cache=cache).save(tmp_path / "again.json")
        bake(*indexed(level), settings).save(tmp_path / "full.json")
        assert (tmp_path / "again.json").read_bytes() == (tmp_path / "full.json").read_bytes()


@pytest.mark.parametrize("builder", BUILDERS)
def test_it_is_saved_and_lasts_through_live_edits(builder, tmp_path):
    mesh = Baked(DECKS, builder=builder, added_ground=[strip(3.9, 8.1, 3.1, 2.95)]).mesh
    mesh.save(*(tmp_path / f"mesh{ending}" for ending in (".json", ".bin", ".tscn")))
    live = load(tmp_path / "mesh.json").edit()
    crate = live.add(shapely.box(5.9, 1.8, 6.1, 2.2), 3)
    assert live.navmesh().find_path(WEST, EAST) is None
    live.remove(crate)
    assert live.navmesh().find_path(WEST, EAST).length == pytest.approx(mesh.find_path(WEST, EAST).length)
    assert builder != "ecm" or live.navmesh().find_corridor(WEST, EAST)


@pytest.mark.parametrize("area_type", [None, MUD])
def test_the_volumes_of_an_outline_on_a_stair_hold_no_other_floor(area_type):
    treads = [box(0.3 * n, 0, 0.3 * n + 0.3, 3, 0.2 * n + 0.1, 0.2 * n + 0.2) for n in range(30)]
    level = [floor(-3, -2, 12, 5), *treads, floor(-3, -2, 2, 5, 4)]
    drawn = strip(0.75, 8.25, 0.6, 5.6, 1, 2, area_type=area_type)
    baked = Baked(level, volumes=drawn.volumes())
    for n in range(3, 27):
        point = (0.3 * n + 0.15, 1.5, 0.2 * n + 0.2)
        assert kind_at(baked, point) == "Mud" if area_type else not baked.covers(point)
        assert kind_at(baked, (point[0], 0.5, point[2])) == "Ground"
    assert [kind_at(baked, point) for point in [(4, 1.5, 0), (8, 1.5, 0), (1, 1.5, 4)]] == ["Ground"] * 3


def test_volumes_cover_the_outline_and_follow_the_agents_height():
    drawn = Outline([(0, 0, 0), (6, 0, 3), (6, 6, 1), (3, 1, 2), (0, 6, 0.5)], name="Scree")
    for agent in (Agent(), Agent(height=0.3, max_step=0.05)):
        volumes = drawn.volumes(agent.height)
        union = shapely.union_all([volume.footprint for volume in volumes])
        assert union.symmetric_difference(shapely.Polygon(drawn.points)).area < 1e-4
        assert all(volume.top - volume.bottom <= agent.height + 1e-9 for volume in volumes)
        assert all(volume.name == "Scree" for volume in volumes)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(0, 0, 0), (1, 0, 0)], "no area"),
        ([(0, 0, 0), (1, 0, 0), (1, 0, 2), (0, 0, 2)], "no area"),
        ([(0, 0, 0), (1, 1, 0), (1, 0, 0), (0, 1, 0)], "crosses itself"),
        ([(0, 0), (1, 0), (1, 1)], "three finite numbers"),
        ([(0, 0, 0), (1, 0, np.nan), (1, 1, 0)], "three finite numbers"),
        ([(0, 0, 0), (1e9, 0, 0), (1, 1, 0)], "check its scale"),
        (None, "three finite numbers"),
    ],
)
def test_a_bad_outline_is_refused_by_name(points, cause):
    with pytest.raises(NavmeshError, match=f"'Beam'.*{cause}"):
        Outline(points, name="Beam")


def test_repeated_clicks_do_no_harm():
    a, b, c, d = beam().points
    mesh = Baked(DECKS, added_ground=[Outline([a, b, b, c, d, a])]).mesh
    assert cell_at(mesh, MIDDLE)[0] is not None
    assert mesh.find_path(WEST, EAST)


@pytest.mark.parametrize("start", [0.5, 0.541])
def test_no_portal_leads_onto_a_dais_that_it_passes_under(start):
    """The dais gives way where it is low and stays where it is high, and the edge between is no seam."""
    level = [floor(0, 0, start + 1.22, 4, 0.9), floor(start + 1.22, 0, 4, 4, 1.25), floor(5, 0, 8, 4)]
    baked = Baked(level, added_ground=[strip(start, 5.4, 0)])
    assert baked.joins((1, 2, 0), (7, 2, 0))
    assert not baked.joins((1, 2, 0), (1, 1, 0.9))


def test_it_keeps_its_own_border_where_it_is_about_a_storey_over_the_floor():
    for cut in np.arange(4.02, 4.2, 0.04).round(2):
        settings = Settings(added_ground=[strip(3, 6, 0, 3, 1, 3)], bounds=(0, 0, cut, 4))
        mesh = bake(*indexed([floor(0, 0, 8, 4)]), settings)
        assert_sound(mesh)
        on_cut = mesh.vertices[mesh.vertices[:, 0] == cut, 2]
        assert sorted(set(on_cut.tolist())) == pytest.approx([0, cut - 3])
        assert np.count_nonzero(on_cut) == 2


def test_an_outline_over_both_sides_of_a_cliff_gets_a_corridor_map_at_the_first_try(caplog):
    plan = [
        (0.422, -5.378),
        (0.223, -5.112),
        (0.372, -4.739),
        (-2.3, -7.342),
        (-0.825, -6.71),
        (-0.286, -6.217),
    ]
    outline = Outline(np.column_stack([plan, (0.018, 0.06, 0.027, 0.071, -0.005, 0.035)]))
    settings = Settings(builder="ecm", agent=Agent(radius=0), added_ground=[outline])
    mesh = bake(*indexed(random_level(3050)), settings)
    assert_sound(mesh)
    assert mesh.clearance((-1.5, -6.8, 0.05)).distance > 0
    assert not caplog.records
