"""An export of the level has what is the artist's or what they asked for, and nothing else of ours."""

import json

import bpy
import pytest
from blender_scenes import add, bake, collection, open_sample, plane, save

from navmesh_baker.navmesh_addon.actions import staleness
from navmesh_baker.navmesh_addon.preview import live
from navmesh_baker.navmesh_addon.scene.markers import MARKER
from navmesh_baker.navmesh_addon.scene.stored import stored_json

ROLES = ("BLOCKER", "AREA", "LINK", "START", "EXPLORER", "DESTINATION", "NO_LINKS", "BOUNDS")


@pytest.fixture
def gltf(tmp_path):
    def names(**options):
        path = tmp_path / "a.gltf"
        bpy.ops.export_scene.gltf(filepath=str(path), export_format="GLTF_SEPARATE", **options)
        return {node["name"] for node in json.loads(path.read_text()).get("nodes", ())}

    return names


def marked_level(scene):
    """A floor and a spawn point of the artist's, with each of our markers, an outline and the probe."""
    floor = plane(width=30)
    add("Spawn", at=(1, 1, 0)).navmesh_baker.role = "START"
    for number, role in enumerate(ROLES):
        scene.cursor.location = 2 + 2.5 * number, 5, 0
        bpy.ops.navmesh.marker_add(role=role)
    bpy.data.objects["Blocker"].parent, floor.location.y = floor, 0.5
    points = [{"name": "", "co": point} for point in ((5, 7, 0), (7, 7, 0), (6, 9, 0))]
    bpy.ops.navmesh.outline_add(kind="REMOVE", points=points)
    bake()
    bpy.ops.navmesh.probe_add()


@pytest.mark.parametrize("is_released", [False, True])
def test_gltf_has_no_marker_of_ours_but_has_the_artists_empty_with_a_role(scene, gltf, is_released):
    marked_level(scene)
    if is_released:  # its markers have no property that tells them
        for item in scene.objects:
            item.pop(MARKER, None)
    else:
        bpy.data.objects["Destination"].name = "Exit"
    assert gltf() == {"Floor", "Spawn"}


def test_gltf_has_the_artists_copy_of_the_cells_and_a_marker_that_holds_their_object(scene, gltf):
    plane()
    bpy.ops.navmesh.marker_add(role="LINK")
    bake()
    scene.collection.objects.link(copy := bpy.data.objects["Navmesh Cells"].copy())
    copy.name, add("Torch").parent = "Walk Mesh", bpy.data.objects["Link"]
    assert gltf() == {"Floor", "Walk Mesh", "Link", "Torch"}


@pytest.mark.parametrize("how", ["active", "named"])
def test_gltf_of_our_collection_alone_has_what_is_shown_of_it(gltf, how):
    open_sample("dynamic")
    bake()
    view_layer = bpy.context.view_layer
    view_layer.active_layer_collection = view_layer.layer_collection.children["Navmesh"]
    written = gltf(use_active_collection=True) if how == "active" else gltf(collection="Navmesh")
    assert written == {f"Navmesh {kind}" for kind in ("Cells", "Border", "Portals", "Steps", "Links", "Path")}


def test_gltf_of_the_selection_has_a_selected_marker(gltf):
    plane()
    bpy.ops.navmesh.marker_add(role="START")
    assert gltf(use_selection=True) == {"Start"}


def test_markers_that_are_put_away_miss_the_fbx_and_still_count(scene, tmp_path):
    marked_level(scene)
    baked, rows = stored_json(scene), live.preview_of(scene).probe
    scene.navmesh_baker.display.in_scene = False
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    assert not staleness.has_changed(bpy.context)
    bake()
    assert (stored_json(bpy.context.scene), live.preview_of(bpy.context.scene).probe) == (baked, rows)
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "a.fbx"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.fbx(filepath=str(tmp_path / "a.fbx"))
    assert set(bpy.data.objects.keys()) == {"Floor", "Spawn"}


def test_markers_come_back_to_their_collections_and_a_hidden_one_never_counts(scene):
    plane()
    scene.cursor.location = 5, 5, 0
    bpy.ops.navmesh.marker_add(role="BLOCKER")
    blocker, area = bpy.context.object, 9.4**2
    collection("Mine").objects.link(blocker)
    homes = set(blocker.users_collection)
    blocker.hide_set(True)
    scene.navmesh_baker.display.in_scene = False
    assert (blocker.name in bpy.context.view_layer.objects, bake().area) == (
        False,
        pytest.approx(area, abs=0.02),
    )
    scene.navmesh_baker.display.in_scene = True
    assert (set(blocker.users_collection), blocker.hide_get()) == (homes, True)
    assert "Navmesh Markers" not in bpy.data.collections
