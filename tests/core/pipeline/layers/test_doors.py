"""Doors: each is compared with a bake in which its leaf is an ordinary solid."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from borders import unmatched
from levels import HOME, Placement, box, everywhere, floor, indexed, pole, wall
from soundness import assert_sound

from navmesh_baker.core import (
    Agent,
    AreaType,
    BakeCache,
    Link,
    NavmeshError,
    SceneObject,
    Settings,
    Volume,
    bake,
    bake_chunks,
)
from navmesh_baker.core.adoption.adopt import adopt
from navmesh_baker.core.adoption.faces import EditedFaces
from navmesh_baker.core.formats.writers.json_format import dumps
from navmesh_baker.core.loading import loads
from navmesh_baker.core.shaping.squeezes import find_squeezes

LEAF = box(4.98, 2, 5.02, 3.2, 0, 2.1)
WEST, EAST = (2, 2.6, 0), (8, 2.6, 0)


def rooms(low=2.0, high=3.2, z=0.0):
    """Two rooms, and a wall between them with a doorway from y = low to high."""
    walls = box(4.9, 0, 5.1, low, z, z + 2.7), box(4.9, high, 5.1, 6, z, z + 2.7)
    return np.concatenate([floor(0, 0, 10, 6, z), *walls])


def level_of(solid, doors, place=HOME):
    """The vertices, triangles and objects of a level, with doors as pairs of a name and triangles."""
    vertices, triangles = indexed([solid, *(leaf for _, leaf in doors)])
    objects = [SceneObject(name, len(leaf), role="door") for name, leaf in doors]
    return place(vertices), triangles, [SceneObject("Level", len(solid)), *objects]


def baked(solid, *doors, place=HOME, cache=None, **settings):
    vertices, triangles, objects = level_of(solid, doors, place)
    mesh = bake(vertices, triangles, Settings(**settings), objects=objects, cache=cache)
    assert_sound(mesh)
    return mesh


def ground(mesh, cells=None):
    cells = range(len(mesh.cells)) if cells is None else cells
    return shapely.union_all([shapely.Polygon(mesh.vertices[list(mesh.cells[at]), :2]) for at in cells])


def left_when_shut(mesh, name):
    return ground(mesh, sorted(set(range(len(mesh.cells))) - set(mesh.door_cells(name).tolist())))


def is_passed(mesh, name, start=WEST, goal=EAST):
    """Whether portals lead from one point to another, through no cell of a door."""
    shut, reached = set(mesh.door_cells(name).tolist()), [mesh.locate(start).cell]
    for cell in reached:
        reached += set(mesh.neighbors[cell]) - shut - {-1, *reached}
    return mesh.locate(goal).cell in reached


def assert_same_ground(one, other, within=0.003):
    assert one.symmetric_difference(other).buffer(-within).is_empty


@everywhere
@pytest.mark.parametrize("render_all", [False, True], ids=["clipped", "rendered"])
def test_a_door_takes_the_ground_that_its_shut_leaf_would(place, render_all):
    mesh = baked(rooms(), ("Door", LEAF), place=place, render_all=render_all)
    assert (mesh.doors, mesh.warnings) == (("Door",), ())
    assert_same_ground(ground(mesh), ground(baked(rooms(), place=place, render_all=render_all)))
    assert_same_ground(ground(mesh, mesh.door_cells("Door")), ground_of_doorway(place))
    assert not is_passed(mesh, "Door", *place([WEST, EAST]))


def ground_of_doorway(place):
    return shapely.Polygon(place([(4.68, 2.3, 0), (5.32, 2.3, 0), (5.32, 2.9, 0), (4.68, 2.9, 0)])[:, :2])


@pytest.mark.parametrize("builder", ["notch", "asfv", "ecm"])
@pytest.mark.parametrize("radius", [0.0, 0.3, 0.594])
def test_a_leaf_with_no_thickness_shuts_the_way_for_any_builder_and_radius(builder, radius):
    mesh = baked(rooms(), ("Door", wall(5, 2, 5, 3.2, 0, 2)), builder=builder, agent=Agent(radius=radius))
    assert mesh.find_path(WEST, EAST).length == pytest.approx(6)
    assert not is_passed(mesh, "Door")
    assert ground(mesh, mesh.door_cells("Door")).bounds[2] == pytest.approx(5 + radius, abs=0.03)


@everywhere
def test_a_leaf_that_is_flush_with_the_wall_leaves_no_slivers(place):
    mesh = baked(rooms(), ("Door", box(4.9, 2, 4.95, 3.2, 0, 2.1)), place=place)
    assert len(mesh.door_cells("Door")) == 1
    assert not any(ground(mesh, [cell]).buffer(-0.02).is_empty for cell in range(len(mesh.cells)))


def test_each_of_two_leaves_shuts_all_the_ground_within_a_radius_of_it():
    left, right = box(4.98, 2, 5.02, 3, 0, 2.1), box(4.98, 3, 5.02, 4, 0, 2.1)
    mesh = loads(dumps(baked(rooms(2, 4), ("Left", left), ("Right", right))))
    for name, (low, high) in {"Left": (2.3, 3.3), "Right": (2.7, 3.7)}.items():
        assert_same_ground(ground(mesh, mesh.door_cells(name)), shapely.box(4.68, low, 5.32, high))
        assert is_passed(mesh, name)
    narrow = baked(rooms(2.5, 3.5), ("Left", left), ("Right", right))
    assert not is_passed(narrow, "Left")
    assert not is_passed(narrow, "Right")


def test_touching_objects_of_one_name_are_one_door_and_others_are_numbered():
    handle, upstairs = pole(5.04, 3.1, 0.03, 1, 1.05), np.add(LEAF, (0, 0, 3))
    level = np.concatenate([rooms(), rooms(z=3)])
    mesh = baked(level, ("Door", upstairs), ("Door", LEAF), ("Door", handle))
    assert mesh.doors == ("Door (1)", "Door (2)")
    for name, z in zip(mesh.doors, (0, 3), strict=True):
        (cell,) = mesh.door_cells(name)
        assert mesh.vertices[list(mesh.cells[cell]), 2] == pytest.approx(z)


@pytest.mark.parametrize("render_all", [False, True], ids=["clipped", "rendered"])
def test_a_door_takes_no_ground_on_floors_that_it_does_not_stand_in(render_all):
    # The leaf pokes through the floor above, and a ramp passes under the floor that it stands on.
    level = [rooms(z=3), floor(0, 0, 10, 6, 6), floor(-6, 0, 0, 2, 0, 3), floor(-8, 0, 10, 6)]
    mesh = baked(np.concatenate(level), ("Door", box(4.98, 2, 5.02, 3.2, 2.95, 6.05)), render_all=render_all)
    corners = np.concatenate([mesh.cells[cell] for cell in mesh.door_cells("Door")])
    assert mesh.vertices[corners, 2] == pytest.approx(3)


def test_a_rail_overhead_takes_no_ground():
    rail = box(4.8, 0, 4.9, 6, 2.1, 2.2)
    mesh = baked(rooms(), ("Door", np.concatenate([LEAF, rail])))
    assert_same_ground(ground(mesh, mesh.door_cells("Door")), ground_of_doorway(HOME))


def test_a_gate_shuts_a_street_and_its_raised_pavement():
    level = np.concatenate([floor(0, 0, 10, 6), box(0, 4, 10, 6, 0, 0.6)])
    mesh = baked(level, ("Gate", box(4.95, 0, 5.05, 6, 0, 2)))
    assert not is_passed(mesh, "Gate")
    assert not is_passed(mesh, "Gate", (1, 5, 0.6), (9, 5, 0.6))


def test_a_door_keeps_the_area_types_under_it():
    mud = Volume(shapely.box(0, 0, 5.1, 6), area_type=AreaType("Mud", 3))
    mesh = baked(rooms(), ("Door", LEAF), volumes=[mud])
    assert sorted(mesh.area_type[mesh.door_cells("Door")].tolist()) == [0, 1]
    assert mesh.find_path(WEST, EAST).cost == pytest.approx(3 * 3.1 + 2.9)


@pytest.mark.parametrize("x", [0.0, 0.325])
@pytest.mark.parametrize("degrees", [0, 31])
def test_chunks_agree_on_a_door_across_their_border(x, degrees):
    place = Placement(degrees, np.subtract((8 + x, 8, 0), Placement(degrees)((5, 2.6, 0))))
    vertices, triangles, objects = level_of(rooms(), [("Door", LEAF)], place)
    chunks = [chunk for chunk in bake_chunks(vertices, triangles, 8, objects=objects) if chunk.mesh]
    assert not unmatched({chunk.bounds: chunk.mesh for chunk in chunks})[0]
    assert {(chunk.mesh.doors, chunk.mesh.warnings) for chunk in chunks} == {(("Door",), ())}
    parts = [ground(chunk.mesh, chunk.mesh.door_cells("Door")) for chunk in chunks]
    within_radius = shapely.Polygon(place([(4.68, 1, 0), (5.32, 1, 0), (5.32, 4, 0), (4.68, 4, 0)])[:, :2])
    whole = shapely.union_all([ground(chunk.mesh) for chunk in chunks])
    assert_same_ground(shapely.union_all(parts), within_radius & whole, within=0.01)


def test_a_door_that_touches_no_ground_is_warned_of():
    (warning,) = baked(rooms(), ("Door", LEAF), ("Hatch", np.add(LEAF, (0, 0, 9)))).warnings
    assert (warning.kind, warning.objects) == ("door_off_mesh", ("Hatch",))


def test_destinations_take_doors_as_open():
    assert baked(rooms(), ("Door", LEAF), starts=[WEST], destinations=[EAST]).warnings == ()


def test_no_generated_link_passes_a_door_that_cannot_shut_it():
    level = np.concatenate([floor(0, 0, 4.5, 6), floor(5.5, 0, 10, 6)])
    jumper, shutter = Agent(jump_distance=2), ("Shutter", box(4.98, -1, 5.02, 7, 0, 3))
    assert baked(level, agent=jumper).links
    assert not baked(level, shutter, agent=jumper).links
    warnings = baked(level, shutter, links=[Link((4, 3, 0), (6, 3, 0))]).warnings
    assert [warning.kind for warning in warnings] == ["link_through_door", "door_off_mesh"]


def test_edits_beside_a_door_leave_it_its_ground():
    left, right = box(4.98, 2, 5.02, 3, 0, 2.1), box(4.98, 3, 5.02, 4, 0, 2.1)
    mesh = baked(rooms(2, 4), ("Left", left), ("Right", right))
    live = mesh.edit()
    crate = live.add(shapely.box(4.3, 2.8, 4.6, 3.1))
    for name in mesh.doors:
        edited, whole = live.navmesh(), ground(mesh, mesh.door_cells(name))
        assert_same_ground(ground(edited, edited.door_cells(name)), whole & ground(edited))
    live.remove(crate)
    live.merge_cells()
    for name in mesh.doors:
        assert_same_ground(left_when_shut(live.navmesh(), name), left_when_shut(mesh, name))


def test_a_rebake_follows_a_door_that_moved():
    cache, moved = BakeCache(), ("Door", np.add(LEAF, (0.05, 0, 0)))
    baked(rooms(), ("Door", LEAF), cache=cache)
    assert dumps(baked(rooms(), moved, cache=cache)) == dumps(baked(rooms(), moved))


def test_a_door_divides_a_ready_walkable_surface():
    vertices, triangles, (surface, door) = level_of(floor(0, 2, 10, 3.2), [("Door", LEAF)])
    assert not is_passed(bake(vertices, triangles, objects=[replace(surface, role="surface"), door]), "Door")


def test_bad_doors_are_refused():
    with pytest.raises(NavmeshError, match="The door 'Door' has a coordinate that is NaN"):
        baked(rooms(), ("Door", LEAF * np.nan))
    with pytest.raises(NavmeshError, match="Every object of the level is a door"):
        baked(LEAF[:0], ("Door", LEAF))
    with pytest.raises(NavmeshError, match="no door 'Gate'; use one of 'Door'"):
        baked(rooms(), ("Door", LEAF)).door_cells("Gate")
    text = dumps(baked(rooms(), ("Door", LEAF)))
    with pytest.raises(NavmeshError, match='"more_doors"'):
        loads(text.replace('"doors"', '"more_doors":[[0,0]],"doors"'))


def test_obj_has_a_group_for_each_door_and_other_formats_say_that_they_have_none(tmp_path):
    left, right = box(4.98, 2, 5.02, 3, 0, 2.1), box(4.98, 3, 5.02, 4, 0, 2.1)
    mesh = baked(rooms(2, 4), ("Left leaf", left), ("Right", right))
    assert mesh.save(tmp_path / "mesh.obj") == ()
    groups = {row for row in (tmp_path / "mesh.obj").read_text().splitlines() if row.startswith("g ")}
    assert groups == {"g Layer_1", "g Left_leaf", "g Right", "g Left_leaf Right"}
    for ending in (".glb", ".tres", ".astar.obj", ".svg"):
        assert "Left out 2 doors" in mesh.save(tmp_path / f"mesh{ending}")[0]


def test_an_export_keeps_a_squeeze_whose_only_way_round_is_a_door():
    walls = [box(4.9, low, 5.1, high, 0, 2.7) for low, high in ((0, 2), (3.2, 4), (4.65, 6))]
    level = np.concatenate([floor(0, 0, 10, 6), *walls])
    assert not all(squeeze.is_only_way for squeeze in find_squeezes(baked(level)))
    assert {squeeze.is_only_way for squeeze in find_squeezes(baked(level, ("Door", LEAF)))} == {True}


def test_faces_edited_by_hand_keep_their_doors():
    left, right = box(4.98, 2, 5.02, 3, 0, 2.1), box(4.98, 3, 5.02, 4, 0, 2.1)
    mesh = baked(rooms(2, 4), ("Left", left), ("Right", right))
    labels = np.arange(len(mesh.cells)), mesh.layer, mesh.area_type, mesh._door_set
    adopted = adopt(EditedFaces(mesh.vertices, mesh.cells[::-1], *(row[::-1] for row in labels)), mesh)
    for name in mesh.doors:
        assert_same_ground(left_when_shut(adopted, name), left_when_shut(mesh, name))
