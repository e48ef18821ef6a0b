"""Marking doors, shutting them in the preview, and the crouch height, in Blender and its command."""

import bpy
import pytest
from blender_scenes import add, bake, box, collection, drawn_area, instance, open_sample, plane, save, scatter

from navmesh_baker.core import load
from navmesh_baker.navmesh_addon.actions import staleness
from navmesh_baker.navmesh_addon.preview import live


def leaf(name="Door", role="DOOR", **where):
    """A leaf across the corridor, with a handle as its child."""
    door = box(name, (0.04, 2, 2), **{"at": (5, 0, 0)} | where)
    box("Handle", (0.1, 0.1, 0.05), into=where.get("into"), at=(-0.03, 1, 1)).parent = door
    door.navmesh_baker.role = role
    return door


def assert_doors(mesh, *names):
    assert (mesh.doors, mesh.island.max(), mesh.warnings) == (names, 0, ())


@pytest.fixture
def corridor(scene):
    return plane(width=20, depth=2)


def test_a_door_takes_its_children_along_and_its_name_is_part_of_the_bake(corridor):
    door = leaf()
    assert_doors(bake(), "Door")
    door.name = "Gate"
    assert staleness.has_changed(bpy.context)


def test_a_marked_empty_is_one_door_and_a_collection_has_one_for_each_object(corridor):
    doors, hinge = collection("Doors"), add("Hinge")
    doors.navmesh_baker.role = hinge.navmesh_baker.role = "DOOR"
    leaf("Leaf", "AUTO").parent = hinge
    group = add("Group", into=doors)
    for name, x in (("A", 10), ("B", 15)):
        leaf(name, "AUTO", into=doors, at=(x, 0, 0)).parent = group
    assert_doors(bake(), "A", "B", "Hinge")


def test_each_instance_is_a_door_of_its_own(corridor):
    house, plain = collection("House", linked=False), collection("Plain", linked=False)
    leaf(into=house)
    leaf("Leaf", "AUTO", into=plain)
    instance("North", house)
    instance("South", house, at=(3, 0, 0))
    instance("Gate", plain, at=(6, 0, 0)).navmesh_baker.role = "DOOR"
    assert_doors(bake(), "Gate", "North > Door", "South > Door")


def test_instances_with_one_name_are_numbered(corridor):
    prototype = box("Leaf", (0.04, 2, 2), into=collection("Parts", linked=False))
    points = add("Doors", bpy.data.meshes.new("Points"))
    points.data.from_pydata([(9, 0, 0), (5, 0, 0)], [], [])
    scatter(points, prototype)
    points.navmesh_baker.role = "DOOR"
    assert_doors(bake(), "Doors (1)", "Doors (2)")


def test_the_command_takes_doors_by_name_with_their_children(corridor, command, tmp_path):
    leaf(role="AUTO")
    box("Beam", (1, 2, 0.2), at=(12, 0, 1.2)).navmesh_baker.role = "OBSTACLE"
    level = save(tmp_path / "level.blend")
    done = command("bake", level, "--door", "Do*", "--crouch-height", "1", "-o", "out.json", "-o", "out.glb")
    assert_doors(load(tmp_path / "out.json"), "Door")
    assert "Left out 1 area type and 1 door" in done.stderr


def test_the_probe_tries_its_own_costs_with_no_new_bake(scene):
    scene = open_sample("doors")
    bake()
    costs = scene.navmesh_baker.probe.costs

    def rows():
        bpy.context.view_layer.update()
        return dict(live.preview_of(scene).probe)

    for name in ("Ground", "Ground", "Gone since the last bake"):
        bpy.ops.navmesh.probe_cost_add(name=name)
    assert (len(costs), rows()) == (2, {"Length": "10.01 m"})
    costs["Ground"].cost = 0.5
    assert float(rows()["Cost"]) == pytest.approx(5, abs=0.02)
    costs["Ground"].shut = True
    assert rows() == {"Length": "No route"}
    assert "own costs" in live.preview_of(scene).stop
    bpy.ops.navmesh.probe_cost_remove(index=0)
    assert rows() == {"Length": "10.01 m"}


def test_a_door_that_is_shut_in_the_preview_turns_red_and_the_path_goes_round(scene):
    scene = open_sample("doors")
    assert_doors(bake(), "Door", "Left Gate", "Right Gate")
    doors = scene.navmesh_baker.probe.doors

    def length():
        bpy.context.view_layer.update()
        return dict(live.preview_of(scene).probe)["Length"]

    def red_area():
        return sum(
            face.area for face in bpy.data.objects["Navmesh Doors"].data.polygons if face.material_index
        )

    assert (length(), red_area()) == ("10.01 m", 0)
    doors["Door"].shut = True
    assert 11 < float(length().split()[0]) < 12.5
    assert 0.39 < red_area() < 0.55 < drawn_area("Navmesh Doors")
    doors["Left Gate"].shut = doors["Right Gate"].shut = True
    assert float(length().split()[0]) > 13  # through the duct

    scene.navmesh_baker.agent.crouch_height = 0
    bake()
    assert length() == "No route"
    assert "the door 'Door' is shut" in live.preview_of(scene).stop
    assert live.preview_of(scene).stop.point[0] == pytest.approx(3.61, abs=0.02)
    doors["Door"].shut = False
    assert length() == "10.01 m"


def test_profiles_keep_a_crouch_height_and_an_old_preset_turns_it_off(scene, tmp_path):
    saved = scene.navmesh_baker
    saved.agent.crouch_height = 1
    bpy.ops.navmesh.profile_add()
    (preset := tmp_path / "Rat.py").write_text(
        "import bpy\nbpy.context.scene.navmesh_baker.agent.height = 0.5\n"
    )
    bpy.ops.script.execute_preset(filepath=str(preset), menu_idname="NAVMESH_PT_presets")
    assert saved.agent.crouch_height == 0
    saved.active_profile = 0
    assert saved.agent.crouch_height == 1
