"""Naming rules, hidden collision, roles of materials and plants, and the buttons of the proposals."""

import json
import zlib

import bpy
import numpy as np
import pytest
from blender_scenes import add, bake, box, collection, instance, mesh, plane, save, scatter
from random_actions import begin_history

from navmesh_baker.core import Finding, load
from navmesh_baker.navmesh_addon.actions import proposals, remedies, staleness, why
from navmesh_baker.navmesh_addon.jobs import fingerprints
from navmesh_baker.navmesh_addon.scene import hidden, read_scene
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh
from navmesh_baker.navmesh_addon.ui.panels.proposal_list import button_text

FLOOR = 9.4**2
HIDINGS = {
    "eye": lambda item, _: item.hide_set(True),
    "disabled": lambda item, _: setattr(item, "hide_viewport", True),
    "collection's eye": lambda _, layer: setattr(layer, "hide_viewport", True),
    "collection disabled": lambda _, layer: setattr(layer.collection, "hide_viewport", True),
    "excluded": lambda _, layer: setattr(layer, "exclude", True),
}


def extents():
    """The lowest and highest x of each object of the level."""
    level = read_scene(bpy.context)
    return {
        run.item.name: tuple(np.percentile(level.vertices[level.triangles[run.triangles], 0], [0, 100]))
        for run in level.runs()
    }


def grass(as_instance=False, is_realized=False):
    """A terrain that scatters a hidden card on each of its corners."""
    plant = mesh("Grass", [(-0.5, 0, 0), (0.5, 0, 0), (0.5, 0, 1), (-0.5, 0, 1)], [(0, 1, 2, 3)])
    plant.data.materials.append(bpy.data.materials.new("Blade"))
    plant.hide_set(True)
    scatter(terrain := plane("Terrain", 4, 4, at=(3, 3, 0)), plant)
    tree = terrain.modifiers[0].node_group
    tree.nodes["Object Info"].inputs["As Instance"].default_value = as_instance
    if is_realized:
        realize = tree.nodes.new("GeometryNodeRealizeInstances")
        tree.links.new(tree.nodes["Join Geometry"].outputs[0], realize.inputs[0])
        tree.links.new(realize.outputs[0], tree.nodes["Group Output"].inputs[0])
    return plant


@pytest.mark.parametrize("how", HIDINGS)
@pytest.mark.parametrize(("name", "role"), [("Wall-colonly", "AUTO"), ("Wall", "COLLISION")])
def test_hidden_collision_is_read_with_its_modifiers_and_stays_hidden(scene, how, name, role):
    plane()
    wall = box(name, into=collection("Extra"), at=(2, 2, 0))
    wall.navmesh_baker.role, wall.modifiers.new("Row", "ARRAY").count = role, 3
    layer = bpy.context.view_layer.layer_collection.children[0]
    HIDINGS[how](wall, layer)

    def switches():
        return (
            wall.hide_get(),
            wall.hide_viewport,
            layer.hide_viewport,
            layer.collection.hide_viewport,
            layer.exclude,
        )

    before = switches()
    assert extents()[name] == (2, 5)
    wall.modifiers[0].count, wall.location.x = 4, 3
    assert extents()[name] == (3, 7)
    assert switches() == before
    scene.navmesh_baker.naming_rules = False
    assert (name in extents()) == (role == "COLLISION")


def test_reading_again_does_not_show_hidden_objects_again(monkeypatch):
    plane()
    wall = box("Wall-col")
    (
        wall.modifiers.new("Row", "ARRAY"),
        wall.modifiers.new("Fewer", "DECIMATE"),
        wall.modifiers.new("Two", "MIRROR"),
    )
    wall.hide_viewport = True
    first = extents()
    monkeypatch.setattr(hidden, "_shown", None)
    assert extents() == first


def test_the_hidden_colliders_of_a_kit_stand_in_each_instance_and_not_in_the_kit():
    plane()
    kit = collection("Kit")
    box("Rock", into=kit)
    box("UCX_Rock_00", (2, 2, 2), into=kit, at=(-0.5, 0, 0)).hide_viewport = True
    box("Guard-colonly", into=kit, at=(1, 0, 0)).hide_viewport = True
    bpy.context.view_layer.layer_collection.children[0].exclude = True
    instance("A", kit, at=(3, 3, 0)), instance("B", kit, at=(7, 3, 0))
    assert extents() == {
        "Floor": (0, 10),
        "A > Rock": (2.5, 4.5),
        "A > Guard-colonly": (4, 5),
        "B > Rock": (6.5, 8.5),
        "B > Guard-colonly": (8, 9),
    }


def test_scattered_copies_get_the_collider_of_their_plant():
    grass()
    box("UBX_Grass", (0.2, 0.2, 1)).hide_set(True)
    assert extents()["Terrain > Grass"] == pytest.approx((3, 7.2))


def test_noimp_takes_children_and_instances_and_a_click_says_so(scene):
    plane()
    group, kit = add("Sketch-noimp"), collection("Kit", linked=False)
    child = box("Child", at=(4, 4, 0))
    child.parent = group
    box(into=kit), instance("Copy_noimp.001", kit)
    assert list(extents()) == ["Floor"]
    assert "-noimp leaves out" in why.explain_spot(bpy.context, (4.5, 4.5, 5), child).message


def test_the_switch_is_saved_and_the_command_can_overrule_it(scene, command, tmp_path):
    plane(), plane("Annex-noimp", at=(10, 0, 0))
    scene.navmesh_baker.naming_rules, areas = False, []
    save(tmp_path / "a.blend")
    for options in ((), ("--naming-rules",)):
        command("bake", "a.blend", "-o", "a.json", *options)
        areas.append(load(tmp_path / "a.json").area)
    assert areas == pytest.approx([19.4 * 9.4, FLOOR])


@pytest.mark.parametrize(
    ("role", "objects"), [("IGNORE", [("auto", 10)]), ("OBSTACLE", [("auto", 10), ("obstacle", 2)])]
)
def test_a_material_gives_its_faces_a_role(role, objects):
    tree = box("Tree")
    for name in ("Bark", "Leaves"):
        tree.data.materials.append(bpy.data.materials.new(name))
    tree.data.polygons[5].material_index, bpy.data.materials["Leaves"].navmesh_baker.role = 1, role
    assert [(item.role, item.count) for item in read_scene(bpy.context).objects] == objects


@pytest.mark.parametrize("how", [{}, {"as_instance": True}, {"is_realized": True}], ids=str)
def test_ignoring_a_plant_leaves_the_terrain_that_scatters_it(how):
    plant = grass(**how)
    assert len(read_scene(bpy.context).triangles) == 2 + 4 * 2
    plant.navmesh_baker.role = "IGNORE"
    assert [(item.name, item.count) for item in read_scene(bpy.context).objects] == [("Terrain", 2)]


def test_the_button_under_a_spot_names_the_plant_and_acts_on_it(scene):
    plane(), grass()
    finding = Finding("", "wall", [why.explain_spot(bpy.context, (3, 2.9, 0)).object])
    assert "Ignore 'Grass'" in [button.label for button in remedies.buttons(scene, finding)]
    remedies.apply(bpy.context, finding, "IGNORE")
    assert sorted(extents()) == ["Floor", "Terrain"]


def island():
    plane(), grass(), plane("Sea", 60, 60, at=(-25, -25, -1))
    for level in range(2):
        box(f"Player_LOD{level}", (0.5, 0.5, 1.8), at=(1, 8, 0))


def test_accept_all_is_one_undo_step_and_gives_the_commands_mesh(command, tmp_path):
    island()
    save(tmp_path / "a.blend")
    begin_history()
    bpy.ops.navmesh.bake("EXEC_DEFAULT", True)
    before = stored_navmesh(bpy.context.scene).area
    buttons = [button_text(proposal) for proposal in proposals.listed(bpy.context.scene)]
    assert buttons == ["Keep Off 'Sea'", "Ignore 'Grass'", "Ignore 'Player_LOD0'"]
    bpy.ops.navmesh.accept_all("EXEC_DEFAULT", True)
    assert (stored_navmesh(bpy.context.scene).area, proposals.listed(bpy.context.scene)) == (
        pytest.approx(FLOOR),
        [],
    )
    bpy.ops.ed.undo()
    assert {item.navmesh_baker.role for item in bpy.data.objects} == {"AUTO"}
    assert stored_navmesh(bpy.context.scene).area == before
    command("bake", "a.blend", "-o", "a.json", "--accept", "all")
    assert load(tmp_path / "a.json").area == pytest.approx(FLOOR)


def test_proposals_are_saved_and_each_is_accepted_or_dismissed_alone(tmp_path):
    island(), bake()
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    bpy.ops.navmesh.show_proposal(index=0)
    assert [item.name for item in bpy.context.selected_objects] == ["Sea"]
    bpy.ops.navmesh.dismiss(index=0)
    assert not staleness.has_changed(bpy.context)
    bpy.ops.navmesh.accept(index=0)
    assert [proposal.kind for proposal in proposals.listed(bpy.context.scene)] == ["character"]
    with pytest.raises(RuntimeError, match="no longer there"):
        bpy.ops.navmesh.accept(index=1)


@pytest.mark.parametrize("ending", ["glb", "fbx"])
def test_an_exported_level_is_read_alike(command, tmp_path, ending):
    plane(), plane("Sea", 60, 60, at=(-25, -25, -1)), box("Sketch-noimp", at=(1, 1, 0))
    box("Rock", (3, 3, 1), at=(5, 5, 0)), box("UCX_Rock_00", (0.5, 0.5, 0.5), at=(5, 5, -3))
    export = bpy.ops.export_scene.gltf if ending == "glb" else bpy.ops.export_scene.fbx
    export(filepath=str(tmp_path / f"a.{ending}"))
    command("bake", f"a.{ending}", "-o", "a.json", "--accept", "all")
    assert load(tmp_path / "a.json").area == pytest.approx(FLOOR)


def test_a_linked_original_is_marked_by_its_instancer_or_not_at_all(scene, tmp_path):
    kit = collection("Kit", linked=False)
    box("Trigger", (2, 2, 2), into=kit)
    bpy.data.libraries.write(str(tmp_path / "kit.blend"), {kit})
    bpy.data.batch_remove([kit, *kit.objects])
    with bpy.data.libraries.load(str(tmp_path / "kit.blend"), link=True) as (_, linked):
        linked.collections = ["Kit"]
    plane()
    placer = instance("Prop", linked.collections[0], at=(4, 4, 0))
    bake()
    with pytest.raises(RuntimeError, match="linked"):
        bpy.ops.navmesh.accept_all()
    placer.name = "Trigger_Exit"
    bake(), bpy.ops.navmesh.accept_all()
    assert (placer.navmesh_baker.role, stored_navmesh(scene).area) == ("IGNORE", pytest.approx(FLOOR))


def test_a_hidden_obstacle_gets_a_proposal(scene):
    plane()
    fence = box("Fence", (0.2, 10, 2), at=(5, 0, 0))
    fence.navmesh_baker.role, fence.hide_viewport = "OBSTACLE", True
    assert bake().area == pytest.approx(FLOOR)
    bpy.ops.navmesh.accept_all()
    assert (fence.navmesh_baker.role, stored_navmesh(scene).area) == (
        "COLLISION",
        pytest.approx(8.6 * 9.4, abs=0.1),
    )


@pytest.mark.parametrize("keeps_fingerprint", [True, False])
@pytest.mark.parametrize(("name", "cause"), [("Annex-noimp", staleness.RULES), ("Annex-col", "")])
def test_result_of_an_earlier_release_is_out_of_date_only_if_a_rule_changes_the_level(
    scene, name, cause, keeps_fingerprint
):
    plane(), plane(name, at=(10, 0, 0))
    saved = scene.navmesh_baker
    saved.naming_rules = False
    bake()
    report = json.loads(saved.result.report)
    del report["proposals"]
    saved.result.report = json.dumps(report | ({} if keeps_fingerprint else {"fingerprint": None}))
    saved.property_unset("naming_rules")
    assert staleness.cause_of_change(bpy.context) == cause


def test_plants_have_one_checksum_with_their_terrain_as_in_earlier_releases():
    grass()
    level = read_scene(bpy.context)
    assert [item.name for item in level.objects] == ["Terrain", "Terrain > Grass"]
    ((checksum, marks),) = fingerprints._objects(level)
    assert (checksum, marks.count) == (
        zlib.crc32(level.vertices[level.triangles].astype(np.float32).tobytes()),
        10,
    )
