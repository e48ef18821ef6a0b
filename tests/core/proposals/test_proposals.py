"""What is proposed, what is not, and what accepting does."""

import numpy as np
import pytest
from game_levels import LEAF, PARTITION, YARD, baked, level_of, proposed, thing, tuft
from levels import ball, box, floor, terrain, wall

from navmesh_baker.core import Settings, bake
from navmesh_baker.core.addon_api.files import dumps, loads
from navmesh_baker.core.addon_api.levels import RoleChange, accepted
from navmesh_baker.core.addon_api.tools import Islands
from navmesh_baker.core.proposals.words import words_of

SEA = floor(-30, -30, 50, 40, -1)
VOLUME, CARD, FIGURE = box(4, 3, 8, 7, 0, 2.5), wall(5, 3, 5, 6), box(4, 4, 4.5, 4.4, 0, 1.8)
TUFTS = np.concatenate([tuft(x, 5) for x in (3, 6, 9)])
OPEN_YARD = 19.4 * 9.4


def kinds(*things, **settings):
    return [proposal.kind for proposal in proposed(level_of(YARD, *things), **settings)]


def after_accepting(*things):
    level = level_of(YARD, *things)
    level = accepted(level, proposed(level))
    assert proposed(level) == []
    return baked(level)


def test_names_split_at_case_digits_and_separators():
    assert words_of("@SM_FXLightShaft02b.001 río") == ("sm", "fx", "light", "shaft", "b", "río")


@pytest.mark.parametrize(
    ("kind", "suspect"),
    [
        ("water", thing("OceanPlane", SEA)),
        ("water", thing("Cube.004", box(-30, -30, 50, 40, -5, -1), materials=("M_Water",))),
        ("water", thing("Object_4", SEA, parents=("Lake_North", "RootNode"))),
        ("water", thing("river", terrain(lambda x, y: (x + y) % 2 * 0.4 - 1, 12, 12) + np.array((21, 0, 0)))),
        ("trigger", thing("@trigger NEXT_ROOM", VOLUME)),
        ("trigger", thing("Kill_Zone", floor(-30, -30, 50, 40, -20))),
        ("trigger", thing("AudioZone", VOLUME)),
        ("trigger", thing("Ambush", VOLUME, collections=("Triggers", "Level"))),
        ("effect", thing("GodRays", CARD)),
        ("effect", thing("Fog", VOLUME)),
        ("foliage", thing("Bushes", TUFTS)),
        ("character", thing("PlayerStandIn", FIGURE)),
        ("character", thing("Beta_Surface", FIGURE, bones=("mixamorig:Hips", "mixamorig:Head"))),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0].name,
)
def test_a_name_with_its_shape_and_an_effect_is_proposed_and_accepting_mends_the_mesh(kind, suspect):
    assert kinds(suspect) == [kind]
    assert after_accepting(suspect).area == pytest.approx(OPEN_YARD)


@pytest.mark.parametrize(
    "innocent",
    [
        thing("Watertower", box(3, 3, 8, 8, 0, 3)),
        thing("Water_Tank", box(3, 3, 8, 8, 0, 3)),
        thing("waterfall", CARD),
        thing("Water", CARD),
        thing("Water_Puddle", floor(3, 3, 6, 6, 0.01)),
        thing("Lake", terrain(lambda x, y: np.hypot(x - 5, y - 5) * 0.7, 10, 6) + np.array((21, 0, 0))),
        thing("SeaFloor", SEA),
        thing("Roof", floor(3, 3, 8, 8, 3), collections=("Water",)),
        thing("Cube", floor(3, 3, 8, 8, 3), collections=("Water Temple",)),
        thing("Trigger", box(4, 4, 4.02, 4.01, 1, 1.03), parents=("Gun",)),
        thing("Trigger", box(30, 3, 32, 3.01, 0, 2)),
        thing("LandingZone", box(20, 0, 30, 10, -2, 0)),
        thing("Cube", VOLUME, collections=("Zone_1",)),
        thing("Fire_Hydrant", CARD),
        thing("Fire", VOLUME),
        thing("Grass", floor(20, 0, 24, 4)),
        thing("Grass", box(3, 3, 6, 6, 0, 1)),
        thing("Bush", ball(5, 5, 0.8, (1, 1, 1))),
        thing("Fern-col", TUFTS, is_solid=True),
        thing("Player_Statue", FIGURE),
        thing("peopleGallery", VOLUME),
        thing("Enemy", box(4, 4, 9, 9, 0, 8)),
        thing("RailColumn", FIGURE),
        thing("stairs-nocol", VOLUME),
        thing("Glass", CARD, materials=("Alpha_Transparent",)),
        thing("Trigger", VOLUME, is_settled=True),
        thing("Trigger", VOLUME, role="obstacle"),
        thing("Spare", VOLUME, is_hidden=True),
    ],
    ids=lambda value: value[0].name,
)
def test_a_name_or_a_shape_alone_is_not(innocent):
    assert kinds(innocent) == []


@pytest.mark.parametrize("suspect", [thing("Sea", SEA), thing("Trigger", VOLUME), thing("Grass", TUFTS)])
def test_the_area_at_stake_is_near_what_a_second_bake_shows(suspect):
    level = level_of(YARD, thing("Carpet", floor(0, 0, 20, 10, 0.01)), suspect)
    (proposal,), mesh = proposed(level), baked(level)
    a, b, c = mesh.surface.vertices[mesh.surface.triangles].transpose(1, 0, 2)
    in_yard = (np.cross(b - a, c - a)[:, 2] / 2)[np.abs(a[:, 2]) < 0.1].sum()
    assert proposal.area == pytest.approx((OPEN_YARD - in_yard) + (mesh.area - in_yard), rel=0.3)


def test_a_level_of_nothing_but_water_is_left_as_it_is():
    assert proposed(level_of(thing("Sea", SEA))) == []


def test_agents_do_not_walk_on_under_accepted_water():
    beach = thing("Beach", floor(20, 0, 40, 10, 0, -4))
    mesh = after_accepting(beach, thing("Sea", SEA))
    assert mesh.find_path((1, 1, 0), (23, 5, -0.6))
    assert mesh.find_path((1, 1, 0), (39, 5, -3.8)) is None


@pytest.mark.parametrize("role", ["auto", "obstacle"])
def test_neither_a_sea_nor_its_bed_is_the_main_ground(role):
    level = level_of(YARD, thing("Sea", SEA, role=role), thing("Bed", floor(-30, -30, 50, 40, -9)))
    mesh = baked(level, destinations=[(5, 5, 0)])
    assert not any(warning.destination for warning in mesh.warnings)
    islands = Islands(loads(dumps(mesh)))
    assert (islands.area[islands.main], islands.roomy[2]) == pytest.approx((OPEN_YARD, 0))
    assert "main_ground" not in dumps(
        bake(level.vertices, level.triangles, Settings(), objects=level.objects)
    )


def test_leaves_go_by_their_material_and_the_trunk_stays():
    tree = thing("Oak", box(4.8, 4.8, 5.2, 5.2, 0, 4), tuft(8, 5), materials=("Bark", "Oak_Leaves"))
    (proposal,) = proposed(level_of(YARD, tree))
    assert proposal.changes == (RoleChange("ignore", "Oak_Leaves", is_material=True),)
    mesh = after_accepting(tree)
    assert (mesh.locate((5, 5, 0)) is None, mesh.locate((8, 5, 0)) is None) == (True, False)


def test_the_parts_of_a_character_go_together():
    parts = {"Legs": (0, 0.8), "Torso": (0.8, 1.5), "Head": (1.5, 1.8)}
    things = [thing(name, box(4, 4, 4.4, 4.4, *z), parents=("Player",)) for name, z in parts.items()]
    assert after_accepting(*things).area == pytest.approx(OPEN_YARD)


@pytest.mark.parametrize("starts", [[], [(1, 1, 0)]])
def test_a_door_that_cuts_ground_off_becomes_a_door(starts):
    pane = thing("Glass", wall(14, 4.1, 14, 4.9, 0.5, 2), parents=("IfcDoor_7",))
    level = level_of(YARD, PARTITION, thing("IfcDoor_7", LEAF), pane)
    (proposal,) = proposed(level, starts=starts)
    assert starts or proposal.area == pytest.approx(5.4 * 9.4, abs=0.5)
    mesh = baked(accepted(level, [proposal]), starts=starts)
    assert mesh.doors == ("IfcDoor_7",)
    assert mesh.find_path((1, 1, 0), (19, 1, 0))


def test_the_wall_in_a_doors_group_stays_a_wall():
    sides = thing("Wall", wall(14, 0, 14, 4), wall(14, 5, 14, 10), parents=("Door",))
    (proposal,) = proposed(level_of(YARD, sides, thing("Panel", LEAF, parents=("Door",))))
    assert proposal.changes == (RoleChange("door", "Panel"),)


def test_both_leaves_of_a_double_door_are_proposed():
    leaves = [
        thing(f"Door_{side}", box(13.97, y, 14.03, y + 0.5, 0, 2)) for side, y in (("L", 4), ("R", 4.5))
    ]
    assert after_accepting(PARTITION, *leaves).doors == ("Door_L", "Door_R")


@pytest.mark.parametrize(
    "things",
    [
        [PARTITION, thing("Wall_Doorway", LEAF)],
        [PARTITION, thing("door_frame", LEAF)],
        [thing("Door", LEAF)],
        [thing("Door", LEAF), thing("Partition", wall(14, 0, 14, 10))],
        [thing("Door", LEAF), thing("Partition", wall(14, 0, 14, 4.3), wall(14, 4.7, 14, 10))],
    ],
    ids=["a wall", "a frame", "a way round", "no doorway behind it", "too narrow a doorway"],
)
def test_no_door_is_proposed_that_would_open_nothing(things):
    assert kinds(*things) == []


def test_the_levels_collision_replaces_its_art():
    art = thing("Rubble", VOLUME)
    quads = [floor(0, 0, 20, 10), wall(10, 0, 10, 10)]
    hidden = [
        thing(f"Quad.{n}", quad, is_hidden=True, collections=("collision",)) for n, quad in enumerate(quads)
    ]
    assert kinds(art, *hidden) == ["collision"]
    assert after_accepting(art, *hidden).area == pytest.approx(2 * 9.4**2, abs=0.1)


@pytest.mark.parametrize("is_hidden", [False, True])
def test_the_collider_of_one_thing_replaces_only_that(is_hidden):
    collider = thing("Tree_Collider", box(5.5, 4.5, 6.5, 5.5, 0, 2.5), is_hidden=is_hidden)
    (proposal,) = proposed(level_of(YARD, thing("Tree", VOLUME), collider))
    assert proposal.changes == (RoleChange("collision", "Tree_Collider"), RoleChange("ignore", "Tree"))


def test_a_collection_of_a_few_colliders_does_not_replace_the_ground():
    fence = thing("Fence", wall(10, 0, 10, 10), is_hidden=True, collections=("Collision",))
    assert after_accepting(fence).area == pytest.approx(2 * 9.4**2, abs=0.1)


def test_a_hidden_obstacle_is_left_out_and_proposed():
    fence = thing("Fence", wall(10, 0, 10, 10), role="obstacle", is_hidden=True)
    assert baked(level_of(YARD, fence)).area == pytest.approx(OPEN_YARD)
    assert kinds(fence) == ["hidden"]
    assert after_accepting(fence).area == pytest.approx(2 * 9.4**2, abs=0.1)
