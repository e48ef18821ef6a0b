"""The buttons under warnings and explanations, and destinations."""

import math

import bpy
import pytest
from blender_scenes import add, bake, box, collection, instance, plane, save, world_points
from faults import failing_at

from navmesh_baker.core.pipeline.cells import assemble
from navmesh_baker.navmesh_addon.actions import remedies, staleness, unbuildable
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh, stored_report

FLOOR = 9.4**2


def offered(source="WARNING"):
    scene = bpy.context.scene
    return {
        button.action: button.label for button in remedies.buttons(scene, remedies.finding_of(scene, source))
    }


def flipped_deck():
    plane(), plane("Deck", down=True, at=(10, 0, 0))


def gap():
    plane(), plane("East", at=(10.09, 0, 0))


def roofs():
    plane(), plane("Roof", 12, 12, at=(0, 0, 4))


def sky():
    plane()
    box("Pillar", (1, 1, 3), at=(4, 4, 0)).navmesh_baker.role = "OBSTACLE"
    box("Sky", (200, 200, 200), at=(-100, -100, -100))


def solid():
    plane(width=15)
    box("Hut", (8, 8, 4), at=(1, 1, -0.1)).navmesh_baker.role = "OBSTACLE"


def centimetres():
    plane(width=3000, depth=3000)
    box("Block", (500, 500, 300), at=(900, 900, 0)).navmesh_baker.role = "OBSTACLE"


def on_its_side():
    box("Slab", (30, 0.2, 30), at=(0, -0.2, 0)), box("Wall", (6, 3, 1), at=(4, 0, 4))


def high_step():
    plane(), box("Dock", (10, 10, 0.42), at=(10, 0, 0))


WARNINGS = [
    (high_step, "MAX_STEP", "Raise Max Step to 0.42 m", 19.4 * 9.4),
    (flipped_deck, "TWO_SIDED", "Turn On Two-Sided", 19.4 * 9.4),
    (flipped_deck, "IGNORE", "Ignore 'Deck'", FLOOR),
    (gap, "MAX_GAP", "Raise Max Gap to 0.1 m", 19.49 * 9.4),
    (roofs, "STARTS", "Keep Only the Main Ground", FLOOR),
    (sky, "IGNORE", "Ignore 'Sky'", FLOOR - 1.6**2),
    (solid, "IGNORE", "Ignore 'Hut'", 14.4 * 9.4),
    (solid, "START", "It Is a Room: Start in It", 7.4**2),
    (centimetres, "SCALE", "Scale the Units by 0.01", 29.4**2 - 5.6**2),
    (on_its_side, "UP", "Turn the Level Upright", 29.4**2 - 6.6 * 1.6 + 5.4 * 0.4),
]


@pytest.mark.parametrize(("build", "action", "label", "area"), WARNINGS)
def test_warning_keeps_its_remedy_in_the_file_and_that_mends_the_bake(tmp_path, build, action, label, area):
    build()
    bake()
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    assert offered()[action] == label
    bpy.ops.navmesh.remedy(action=action)
    assert stored_navmesh(bpy.context.scene).area == pytest.approx(area, abs=0.3)
    assert stored_report(bpy.context.scene).warnings == ()


def test_select_finds_every_object_and_the_instancer_of_an_instance(scene):
    plane().select_set(True)
    parts = collection("Parts", linked=False)
    plane("Deck", down=True, into=parts)
    for number in range(12):
        instance(f"Deck {number}", parts, at=(20 * number + 20, 0, 0))
    bake()
    bpy.ops.navmesh.show_cause(action="SELECT")
    assert {item.name for item in bpy.context.selected_objects} == {f"Deck {n}" for n in range(12)}
    with pytest.raises(RuntimeError, match="no remedy 'MAX_GAP'"):
        bpy.ops.navmesh.remedy(action="MAX_GAP")


@pytest.mark.parametrize(
    ("at", "action"),
    [((3, 3, 0), "IGNORE"), ((3, 3, 0), "HEIGHT"), ((8, 8, 0.5), "MAX_STEP"), ((8, 8, 0.5), "START")],
)
def test_answer_keeps_its_remedy_in_the_file_and_that_makes_the_spot_walkable(tmp_path, at, action):
    plane(), box("Beam", (2, 2, 0.2), at=(2, 2, 1.2)), box("Dock", (3, 3, 0.5), at=(7, 7, 0))
    bake()
    bpy.ops.navmesh.explain(location=at)
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    bpy.ops.navmesh.remedy(source="SPOT", action=action)
    bpy.ops.navmesh.explain(location=at)
    assert remedies.finding_of(bpy.context.scene, "SPOT").kind == "walkable"


def test_keeping_the_main_ground_leaves_a_selected_source_selected(scene):
    for item in (plane(), box("Table", (2, 2, 1), at=(4, 4, 0))):
        item.select_set(True)
    scene.navmesh_baker.source = "SELECTION"
    assert bake().island.max() == 1
    bpy.ops.navmesh.remedy(source="MAIN", action="STARTS")
    assert stored_navmesh(scene).area == pytest.approx(FLOOR - 2.6**2, abs=0.05)


def test_destination_is_named_and_marked_until_it_is_reached(scene, tmp_path, navmesh):
    scene.unit_settings.scale_length = 0.5
    plane(width=20, depth=20), box("Dock", (8, 20, 1.1), at=(12, 0, 0))
    add("Start", at=(2, 2, 0)).navmesh_baker.role = "START"
    bake()
    scene.cursor.location = (16, 10, 1.1)
    bpy.ops.navmesh.marker_add(role="DESTINATION")
    bpy.context.object.name = "Exit"
    assert staleness.has_changed(bpy.context)
    bake()
    (warning,) = stored_report(scene).warnings
    assert warning.startswith("'Exit': The destination (8, 5, 0.55) cannot be reached")
    assert "'Dock' is 0.55 m higher" in warning
    assert math.dist(world_points("Navmesh Breaks").mean(axis=0), (11.5, 10, 0)) < 0.6
    done = navmesh("bake", save(tmp_path / "a.blend"), "-o", "a.json", "--strict")
    assert (done.returncode, warning in done.stderr) == (3, True)
    bpy.ops.navmesh.remedy(action="MAX_STEP")
    assert stored_report(scene).warnings == ()
    assert bpy.data.objects["Navmesh Breaks"].hide_viewport


def test_edit_by_hand_that_cuts_a_destination_off_is_reported(scene):
    plane()
    add("Exit", at=(9, 5, 0)).navmesh_baker.role = "DESTINATION"
    bake()
    for vertex in bpy.data.objects["Navmesh Cells"].data.vertices:
        vertex.co.x = min(vertex.co.x, 5)
    bpy.ops.navmesh.adopt()
    assert [warning.destination for warning in stored_report(scene).findings()] == [(9, 5, 0)]


@pytest.mark.parametrize("unit", [1, 0.5])
def test_place_that_cannot_be_built_has_a_button_that_bakes_without_it(scene, monkeypatch, unit):
    scene.unit_settings.scale_length = unit
    plane(width=10 / unit, depth=10 / unit)
    monkeypatch.setattr(assemble, "verify", failing_at((4, 5, 0)))
    with pytest.raises(RuntimeError, match=r"near \(4, 5, 0\)"):
        bake()
    assert offered("FAILURE") == {"LEAVE_OUT": "Bake Without This Place", "VIEW": "Show the Place"}
    assert bpy.ops.navmesh.remedy(source="FAILURE", action="LEAVE_OUT") == {"FINISHED"}
    assert stored_navmesh(scene).area == pytest.approx(FLOOR - 1.6**2, abs=0.1)
    assert scene.objects["Left Out"].navmesh_baker.role == "BLOCKER"
    assert unbuildable.last_place(scene) is None


@pytest.mark.parametrize("at", [(8, 5, 0), (6, 4.5, 1)], ids=["room", "door"])
def test_shut_door_is_made_a_door(scene, at):
    plane(), box("South", (0.2, 4, 3), at=(6, 0, 0)), box("North", (0.2, 5, 3), at=(6, 5, 0))
    leaf = box("Cube", (0.05, 1, 2), at=(6, 4, 0))
    bake()
    bpy.ops.navmesh.explain(location=at)
    assert {"DOOR", "IGNORE"} < set(offered("SPOT"))
    bpy.ops.navmesh.remedy(source="SPOT", action="DOOR")
    assert leaf.navmesh_baker.role == "DOOR"
    assert stored_navmesh(scene).find_path((2, 5, 0), (8, 5, 0))


def test_nothing_walkable_says_that_most_meshes_are_hidden():
    box("Lamp", (0.2, 0.2, 1))
    for name in ("Floor", "Deck"):
        plane(name).hide_set(True)
    with pytest.raises(
        RuntimeError, match=r"0\.2 by 0\.2 m, and 1 m high\. 2 of the scene's 3 meshes are hidden"
    ):
        bake()
