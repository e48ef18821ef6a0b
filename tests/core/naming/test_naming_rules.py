"""The engines' naming rules."""

import pytest
from game_levels import YARD, baked, level_of, thing
from levels import box

from navmesh_baker.core import NavmeshError
from navmesh_baker.core.naming.engines import godot_hint

CRATE, ELSEWHERE = box(4, 4, 5, 5, 0, 2), box(8, 4, 9, 5, 0, 2)


def names(*things, **switch):
    return [item.name for item in level_of(YARD, *things, **switch).objects[1:]]


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("Ref-noimp", "noimp"),
        ("Ref_NoImp.001", "noimp"),
        ("Ref$noimp old", "noimp"),
        ("Wall-COLONLY_002", "colonly"),
        ("Wall-convcolonly", "convcolonly"),
        ("main 1-col 2", "col"),
        ("Floor-navmesh", "navmesh"),
        ("Hill-occonly", "occonly"),
        ("stairs-nocol", ""),
        ("RailColumn", ""),
        ("floorNavMesh", ""),
        ("Ref-noimp-old", ""),
        ("Hill-occ", ""),
        ("col", ""),
    ],
)
def test_godot_hints_are_read_as_its_importer_reads_them(name, hint):
    assert godot_hint(name) == hint


def test_what_godot_makes_no_geometry_of_is_left_out_and_named():
    things = [thing(name, CRATE) for name in ("A-noimp", "B-occonly", "C-navmesh")]
    things += [
        thing("Child-col", CRATE, parents=("Arm", "A-noimp")),
        thing("Kept", CRATE, parents=("C-navmesh",)),
    ]
    assert names(*things) == ["Kept"]
    assert [(warning.objects, warning.split()[1]) for warning in level_of(YARD, *things).warnings] == [
        (("A-noimp", "Child-col"), "-noimp"),
        (("B-occonly",), "-occonly"),
        (("C-navmesh",), "-navmesh"),
    ]
    assert len(names(*things, naming_rules=False)) == len(things)


def test_a_chosen_role_wins_over_a_name():
    assert names(thing("Fence-noimp", CRATE, role="obstacle", has_own_role=True)) == ["Fence-noimp"]
    assert names(thing("Old-navmesh", CRATE, role="surface")) == ["Old-navmesh"]


def test_hidden_godot_collision_counts_beside_the_art():
    things = thing("Fence", CRATE), thing("Fence-colonly", ELSEWHERE, is_hidden=True)
    assert names(*things) == ["Fence", "Fence-colonly"]
    assert names(*things, naming_rules=False) == ["Fence"]
    assert level_of(YARD, thing("Fence-col", CRATE)).warnings == ()


def test_a_level_of_nothing_but_left_out_names_says_so():
    with pytest.raises(NavmeshError, match=r"-noimp leaves out 'Map-noimp'.*turn the naming rules off"):
        level_of(thing("Map-noimp", CRATE))


@pytest.mark.parametrize(
    ("art", "collider"),
    [
        ("Rock", "UCX_Rock"),
        ("Rock", "UBX_rock_00"),
        ("Rock_01", "USP_Rock_01"),
        ("Rock_01", "UCP_Rock_01_00"),
        ("Rock.001", "UCX_Rock_00.001"),
        ("Rock_LOD0", "UCX_Rock_00"),
    ],
)
@pytest.mark.parametrize("is_hidden", [False, True])
def test_unreal_collider_takes_the_place_and_the_role_of_its_mesh(art, collider, is_hidden):
    rock = thing(art, CRATE, role="obstacle")
    level = level_of(YARD, rock, thing(collider, ELSEWHERE, is_hidden=is_hidden))
    assert level.objects[1:] == rock[:1]
    assert level.vertices[level.triangles[2:], 0].min() == 8


def test_unreal_collider_replaces_only_the_mesh_that_it_names():
    level = level_of(
        YARD, thing("Rock", CRATE), thing("Rock_01", box(12, 4, 13, 5, 0, 2)), thing("UCX_Rock_01", ELSEWHERE)
    )
    mesh = baked(level)
    assert [mesh.locate((x, 3.9, 0)) is None for x in (4.5, 8.5, 12.5)] == [True, True, False]
    assert names(thing("Rock", CRATE), thing("UCX_Tree_00", ELSEWHERE)) == ["Rock", "UCX_Tree_00"]


@pytest.mark.parametrize(
    ("copies", "kept"),
    [
        ({"Rock_LOD0": CRATE, "Rock_LOD1": ELSEWHERE, "Rock_lod2": CRATE}, ["Rock_LOD0"]),
        ({"Rock_LOD2": CRATE, "Rock_LOD10": CRATE}, ["Rock_LOD2"]),
        ({"Rock": CRATE, "RockLOD1": CRATE}, ["Rock"]),
        ({"Rock_LOD0.003": CRATE, "Rock_LOD1.007": CRATE}, ["Rock_LOD0.003"]),
        ({"Rock_LOD0.003": CRATE, "Rock_LOD1.007": ELSEWHERE}, ["Rock_LOD0.003", "Rock_LOD1.007"]),
        ({"Main_LOD0": CRATE, "Roof_LOD1": CRATE}, ["Main_LOD0", "Roof_LOD1"]),
        ({"Clod0": CRATE, "Clod1": CRATE}, ["Clod0", "Clod1"]),
    ],
)
def test_only_the_finest_lod_counts(copies, kept):
    assert names(*(thing(name, shape) for name, shape in copies.items())) == kept


@pytest.mark.parametrize("holder", ["parents", "collections"])
def test_a_lod_may_be_named_by_what_holds_it(holder):
    copies = (thing(f"Mesh{level}", CRATE, **{holder: (f"LOD{level}", "Tree")}) for level in range(3))
    assert names(*copies) == ["Mesh0"]
