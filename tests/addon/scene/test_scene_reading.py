import bpy
import numpy as np
import pytest
from blender_scenes import add, box, collection, instance, mesh, plane, save, scatter

from navmesh_baker.core import NavmeshError
from navmesh_baker.navmesh_addon.scene import read_scene


def read():
    return read_scene(bpy.context)


def counts():
    return {part.name: part.count for part in read().objects}


def roles():
    return {part.name: part.role for part in read().objects}


def bounds():
    vertices = read().vertices
    return [*vertices.min(axis=0), *vertices.max(axis=0)]


def volume():
    """Positive only if the faces point outward."""
    level = read()
    return np.linalg.det(level.vertices[level.triangles]).sum() / 6


def test_modifiers_are_applied():
    box().modifiers.new("Array", "ARRAY").count = 3
    assert bounds() == [0, 0, 0, 3, 1, 1]


def test_objects_that_share_a_mesh_keep_their_own_modifiers():
    add("Row", box().data).modifiers.new("Array", "ARRAY").count = 3
    assert counts() == {"Box": 12, "Row": 36}


def test_parents_and_non_uniform_scale_move_the_triangles():
    parent = add("Parent", at=(10, 0, 0))
    parent.scale, parent.rotation_euler.z = (2, 3, 4), np.pi / 2
    box(at=(1, 0, 0)).parent = parent
    assert bounds() == pytest.approx([7, 2, 0, 10, 4, 4], abs=1e-5)


@pytest.mark.parametrize("scale", [(-1, 2, 3), (-1, -2, 3), (1, 2, -3), (-1, -2, -3)])
def test_negative_scale_keeps_faces_outward(scale):
    box().scale = scale
    assert volume() == pytest.approx(6)


def test_mirrored_and_plain_instances_both_face_outward():
    kit = collection("Kit", linked=False)
    box(into=kit)
    instance("Plain", kit)
    instance("Mirrored", kit).scale.x = -2
    assert volume() == pytest.approx(3)


@pytest.mark.parametrize(("system", "side"), [("METRIC", 1), ("IMPERIAL", 1), ("NONE", 100)])
def test_unit_scale_gives_metres(scene, system, side):
    scene.unit_settings.system, scene.unit_settings.scale_length = system, 0.01
    box(size=(100, 100, 100))
    add("Start", at=(100, 0, 0)).navmesh_baker.role = "START"
    assert bounds() == [0, 0, 0, side, side, side]
    assert read().starts == ((side, 0, 0),)


def test_geometry_node_instances_are_read():
    scatter(plane())
    assert counts() == {"Floor": 2 + 4 * 12}
    assert volume() == pytest.approx(4)


def test_instances_of_a_hidden_prototype_are_read_without_it():
    prototype = box("Rock", into=collection("Prototypes"))
    scatter(plane(), prototype)
    bpy.context.view_layer.layer_collection.children["Prototypes"].exclude = True
    assert counts() == {"Floor": 2, "Floor > Rock": 4 * 12}


def test_too_many_instanced_triangles_are_refused_by_name():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=200, y_subdivisions=200)
    prototype = bpy.context.object
    scatter(mesh("Meadow", [(x, 0, 0) for x in range(20_000)], []), prototype)
    with pytest.raises(NavmeshError, match="'Meadow > Grid', which has 1,600,000,000"):
        read()


def test_nested_collection_instances_are_placed():
    inner, outer = collection("Inner", linked=False), collection("Outer", linked=False)
    box(into=inner)
    instance("Nested", inner, into=outer, at=(0, 5, 0))
    instance("House", outer, at=(20, 0, 0))
    assert counts() == {"House > Box": 12}
    assert bounds() == [20, 5, 0, 21, 6, 1]


def test_instancer_that_is_not_drawn_still_gives_its_instances():
    parent = plane("Points")
    parent.instance_type, parent.show_instancer_for_viewport = "VERTS", False
    box().parent = parent
    assert counts()["Points > Box"] == 4 * 12
    assert "Points" not in counts()


@pytest.mark.parametrize("kind", ["curve", "text", "metaball", "surface"])
def test_curves_and_their_kin_are_read_once(kind):
    if kind == "curve":
        bpy.ops.curve.primitive_bezier_circle_add()
        bpy.context.object.data.extrude = 1
    else:
        {
            "text": bpy.ops.object.text_add,
            "metaball": bpy.ops.object.metaball_add,
            "surface": bpy.ops.surface.primitive_nurbs_surface_sphere_add,
        }[kind]()
    before = len(read().triangles)
    bpy.ops.object.convert(target="MESH")
    assert before == len(bpy.context.object.data.loop_triangles) > 0


@pytest.mark.parametrize("modified", [False, True])
def test_changes_in_edit_mode_are_read_without_leaving_it(modified):
    import bmesh

    item = bpy.context.view_layer.objects.active = box()
    if modified:
        item.modifiers.new("Array", "ARRAY").count = 2
    bpy.ops.object.mode_set(mode="EDIT")
    edited = bmesh.from_edit_mesh(item.data)
    bmesh.ops.translate(edited, verts=edited.verts, vec=(0, 0, 5))
    bmesh.update_edit_mesh(item.data)
    assert bounds() == [0, 0, 5, 1 + modified, 1, 6]
    assert item.mode == "EDIT"


@pytest.fixture
def linked_level(tmp_path):
    box("Pillar", into=collection("Kit")).navmesh_baker.role = "OBSTACLE"
    library = save(tmp_path / "kit.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(library), link=True) as (_, linked):
        linked.collections = ["Kit"]
    plane()
    instance("Hall", linked.collections[0], at=(3, 3, 0))
    return library


def test_linked_library_is_read_with_its_roles(linked_level):
    assert roles() == {"Floor": "auto", "Hall > Pillar": "obstacle"}


def test_missing_library_is_reported(linked_level, tmp_path):
    level = save(tmp_path / "level.blend")
    linked_level.unlink()
    bpy.ops.wm.open_mainfile(filepath=str(level))
    (warning,) = read().warnings
    assert "kit.blend" in warning


@pytest.mark.parametrize("what", ["mesh", "instance"])
@pytest.mark.parametrize("how", ["eye", "monitor", "collection eye", "collection monitor", "exclude"])
def test_hidden_objects_stay_out(what, how):
    plane()
    outer, kit = collection("Outer"), collection("Kit", linked=False)
    inner = collection("Inner", into=outer)
    box(into=kit)
    item = box("Crate", into=inner) if what == "mesh" else instance("Crate", kit, into=inner)
    assert len(counts()) == 2
    layer = bpy.context.view_layer.layer_collection.children["Outer"]
    if how == "eye":
        item.hide_set(True)
    elif how == "exclude":
        layer.exclude = True
    else:
        {"monitor": item, "collection eye": layer, "collection monitor": outer}[how].hide_viewport = True
    assert counts() == {"Floor": 2}


def test_wireframe_boolean_cutter_is_a_hole_and_not_a_block():
    wall, cutter = box("Wall", (4, 1, 3)), box("Door", (1, 3, 3), at=(1, -1, -1))
    wall.modifiers.new("Cut", "BOOLEAN").object = cutter
    cutter.display_type = "WIRE"
    assert volume() == pytest.approx(10)


def test_source_can_be_the_selection(scene):
    plane(), box().select_set(True)
    scene.navmesh_baker.source = "SELECTION"
    assert counts() == {"Box": 12}


def test_source_can_be_a_collection_with_its_children(scene):
    level = collection("Level")
    plane(into=level), box("Inner", into=collection("Props", into=level)), box("Outside")
    scene.navmesh_baker.source, scene.navmesh_baker.collection = "COLLECTION", level
    assert counts() == {"Floor": 2, "Inner": 12}


@pytest.mark.parametrize(
    ("source", "message"), [("SELECTION", "Nothing is selected"), ("COLLECTION", "No coll")]
)
def test_empty_source_says_what_to_choose(scene, source, message):
    plane()
    scene.navmesh_baker.source = source
    with pytest.raises(NavmeshError, match=message):
        read()


def test_nearest_mark_decides_the_role():
    props = collection("Props")
    plants, deep = collection("Plants", into=props), collection("Deep", into=props)
    props.navmesh_baker.role, plants.navmesh_baker.role = "OBSTACLE", "IGNORE"
    plane(), box("Table", into=deep), box("Grass", into=plants)
    box("Tree", into=plants).navmesh_baker.role = "OBSTACLE"
    box("Dust", into=props).navmesh_baker.role = "IGNORE"
    assert roles() == {"Floor": "auto", "Table": "obstacle", "Tree": "obstacle"}


def test_instancers_pass_their_role_down_at_every_depth():
    parts, house = collection("Parts", linked=False), collection("House", linked=False)
    box("Chair", into=parts)
    box("Cobweb", into=parts).navmesh_baker.role = "IGNORE"
    for role in ("IGNORE", "OBSTACLE", "AUTO"):
        instance(role, parts, into=house).navmesh_baker.role = role
    instance("Home", house)
    instance("Backdrop", house).navmesh_baker.role = "IGNORE"
    objects = sorted((part.name, part.role, part.count) for part in read().objects)
    assert objects == [("Home > Chair", "auto", 12), ("Home > Chair", "obstacle", 12)]


def test_start_points_count_outside_the_source_and_are_not_baked(scene):
    plane().select_set(True)
    scene.navmesh_baker.source = "SELECTION"
    figure, spawns = collection("Figure", linked=False), collection("Spawns")
    spawns.navmesh_baker.role = "START"
    box("Head", into=figure, at=(0, 0, 2))
    instance("Player", figure, into=spawns, at=(1, 2, 0)).select_set(True)
    box("Marker", into=spawns, at=(5, 5, 0))
    assert read().starts == ((1, 2, 0), (5, 5, 0))
    assert counts() == {"Floor": 2}


def test_objects_take_the_nearest_listed_floor(scene):
    lower = collection("Lower")
    upper = collection("Upper", into=lower)
    plane("A", into=collection("Rooms", into=lower)), plane("B", into=upper), plane("C")
    for floor in (lower, None, upper):
        scene.navmesh_baker.floors.add().collection = floor
    assert {part.name: part.floor for part in read().objects} == {"A": "Lower", "B": "Upper", "C": None}
