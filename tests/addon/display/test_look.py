"""How a result looks, and what the viewports need in order to show it."""

import bpy
import numpy as np
import pytest
import shapely
from blender_scenes import bake, box, mesh, open_sample, plane, save, world_points
from mathutils import Vector

from navmesh_baker.navmesh_addon.preview import live
from navmesh_baker.navmesh_addon.scene.stored import stored_report


def colours():
    """By its middle, each face's material."""
    data = bpy.data.objects["Navmesh Cells"].data
    return {
        tuple(np.round(face.center, 3)): data.materials[face.material_index].name for face in data.polygons
    }


def middle_lines(name):
    """The (n, 2, 3) segments that an object's ribbons are drawn along."""
    quads = world_points(name).reshape(-1, 4, 3)
    return (quads[:, :2] + quads[:, :1:-1]) / 2


def viewport():
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    return area, area.spaces.active


def test_reachable_ground_has_one_tint_and_the_rest_another():
    plane(), box(size=(3, 3, 1), at=(4, 4, 0))
    assert len(bake().cells) > 2
    assert set(colours().values()) == {"Navmesh Cell 1", "Navmesh Out of Reach"}


@pytest.mark.parametrize("is_live", [False, True])
def test_border_runs_where_the_ground_ends_and_nowhere_else(scene, is_live):
    mesh(
        "Roof",
        [(x, y, 1 - abs(x - 5) / 5) for x in (0, 5, 10) for y in (0, 10)],
        [(0, 2, 3, 1), (2, 4, 5, 3)],
    )
    box(size=(2, 1, 4), at=(4, 4, 0)).navmesh_baker.role = "DYNAMIC" if is_live else "OBSTACLE"
    bake()
    scene.navmesh_baker.live = is_live
    shown = live.shown_navmesh(scene)
    ground = shapely.union_all([shapely.Polygon(shown.vertices[list(cell), :2]) for cell in shown.cells])
    lines = middle_lines("Navmesh Border")
    assert len(ground.interiors) == 1
    assert shapely.multilinestrings(lines[..., :2]).hausdorff_distance(ground.boundary) < 0.05
    assert lines[..., 2] == pytest.approx(1.04 - abs(lines[..., 0] - 5) / 5, abs=0.04)


def test_rough_ground_does_not_poke_through_the_cells(scene):
    random, side = np.random.default_rng(0), 30
    points = [(0.3 * x, 0.3 * y, random.uniform(-0.05, 0.05)) for x in range(side) for y in range(side)]
    firsts = [side * x + y for x in range(side - 1) for y in range(side - 1)]
    mesh("Bumps", points, [(at, at + side, at + side + 1, at + 1) for at in firsts])
    scene.navmesh_baker.height_error = 0.1
    bake()
    depsgraph, inner = (
        bpy.context.evaluated_depsgraph_get(),
        [p for p in points if 1 < min(p[:2]) < max(p[:2]) < 8],
    )
    met = {scene.ray_cast(depsgraph, Vector((x, y, 1)), Vector((0, 0, -1)))[4].name for x, y, _ in inner}
    assert "Bumps" not in met


@pytest.mark.parametrize(
    ("width", "chosen", "least", "most"),
    [(10, 0.01, 0.01, 0.01), (200, 0.01, 0.3, 0.5), (200, 0.02, 0.02, 0.02)],
)
def test_clip_start_is_raised_for_a_large_level_unless_the_artist_chose_it(width, chosen, least, most):
    plane(width=width)
    viewport()[1].clip_start = chosen
    bake()
    assert least <= round(viewport()[1].clip_start, 4) <= most


def test_cells_keep_their_colours_across_bakes_and_reopening(tmp_path):
    open_sample("yard").navmesh_baker.display.colour = "CELL"
    bake()
    before = colours()
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    box("Post", (0.5, 0.5, 3), at=(-10, -7, 0))
    bake()
    kept = before.keys() & colours().keys()
    assert (len(kept) > len(before) / 2, len(set(before.values())) > 4) == (True, True)
    assert {face: colours()[face] for face in kept} == {face: before[face] for face in kept}


def test_material_that_is_no_longer_used_goes_unless_it_was_recoloured(scene):
    plane()
    bake()
    bpy.data.materials["Navmesh Cell 1"].diffuse_color = 1, 0, 0, 0.7
    scene.navmesh_baker.display.colour = "ISLAND"
    assert "Navmesh Cell 2" not in bpy.data.materials
    scene.navmesh_baker.display.colour = "PLAIN"
    assert bpy.data.materials["Navmesh Cell 1"].diffuse_color[:3] == (1, 0, 0)


def test_chunk_grid_appears_with_its_size_and_crosses_every_floor(scene):
    plane(width=20), plane("Upper", at=(0, 0, 3))
    bake()
    for size, cuts in ((8, [8]), (4, [4, 8])):
        scene.navmesh_baker.chunk_size = size
        lines = middle_lines("Navmesh Grid")
        upper = shapely.multilinestrings(lines[lines[:, 0, 2] > 2][..., :2])
        wanted = [[(at, 0.3), (at, 9.7)] for at in cuts] + [[(0.3, at), (9.7, at)] for at in cuts]
        assert upper.hausdorff_distance(shapely.multilinestrings(wanted)) < 0.01
    assert lines[..., :2].max(axis=(0, 1)) == pytest.approx((20, 12), abs=0.01)
    scene.navmesh_baker.display.grid = False
    assert bpy.data.objects["Navmesh Grid"].hide_viewport


@pytest.mark.parametrize(("width", "cut_by"), [(10, ""), (40, "Bounds")])
def test_result_says_when_a_bounds_box_cut_it(scene, width, cut_by):
    plane(width=width)
    bpy.ops.navmesh.marker_add(role="BOUNDS")
    bake()
    report = stored_report(scene)
    assert (report.cut_by, "bounds box" in report.summary()) == (cut_by, bool(cut_by))


def test_bake_and_markers_show_in_local_view():
    plane().select_set(True)
    area, space = viewport()
    with bpy.context.temp_override(area=area, region=area.regions[-1]):
        bpy.ops.view3d.localview(frame_selected=False)
    bake()
    bpy.ops.navmesh.probe_add()
    for name in ("Navmesh Cells", "Navmesh Border", "Navmesh Path", "Probe Goal"):
        assert bpy.data.objects[name].visible_get(viewport=space), name
