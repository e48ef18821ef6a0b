"""Dynamic obstacles and the path probe, through the real handlers."""

import bpy
import numpy as np
import pytest
from blender_scenes import (
    add,
    bake,
    box,
    collection,
    drawn_area,
    instance,
    open_sample,
    plane,
    save,
    world_points,
)

import navmesh_baker
from navmesh_baker.core import Editor
from navmesh_baker.navmesh_addon.display.view import View
from navmesh_baker.navmesh_addon.preview import live
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh

FLOOR = 9.4**2
builders = pytest.mark.parametrize("builder", ["NOTCH", "ASFV", "ECM"])


def crate(name="Crate", size=(1, 1, 1), **where):
    item = box(name, size, **{"at": (4, 4, 0)} | where)
    item.navmesh_baker.role = "DYNAMIC"
    return item


def shown():
    bpy.context.view_layer.update()
    return live.shown_navmesh(bpy.context.scene)


def probe():
    bpy.context.view_layer.update()
    return dict(live.preview_of(bpy.context.scene).probe)


def ours():
    lists = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
    return [
        handler
        for listeners in lists
        if isinstance(listeners, list)
        for handler in listeners
        if "navmesh" in handler.__module__
    ]


@builders
def test_moving_scaling_hiding_and_deleting_repair_the_mesh_and_its_object(scene, builder):
    plane()
    item, scene.navmesh_baker.builder = crate(), builder
    assert bake().area == pytest.approx(FLOOR, abs=0.02)
    scene.navmesh_baker.live = True

    def check(taken):
        assert shown().area == pytest.approx(FLOOR - taken, abs=0.03)
        assert drawn_area() == pytest.approx(FLOOR - taken, abs=0.03)

    check(1.6**2)
    item.location.x = 7
    assert shown().locate((4.5, 4.5, 0))
    assert not shown().locate((7.5, 4.5, 0))
    item.scale.y = 2
    check(1.6 * 2.6)
    item.hide_set(True)
    check(0)
    item.hide_set(False)
    item.name = "Renamed"
    check(1.6 * 2.6)
    bpy.data.objects.remove(item)
    check(0)
    assert stored_navmesh(scene).area == pytest.approx(FLOOR, abs=0.02)


@pytest.mark.parametrize(
    ("z", "height", "blocked"),
    [
        (0, 1, [0]),
        (3, 1, [3]),
        (-1, 2, [0]),
        (1, 1, [0]),
        (1.9, 1, []),
        (0, 5, [0, 3]),
        (6, 1, []),
        (-2, 2, []),
    ],
)
def test_obstacle_blocks_the_floors_that_it_is_in_the_way_on(scene, z, height, blocked):
    plane(), plane("Upper", at=(0, 0, 3)), crate(size=(1, 1, height), at=(4, 4, z))
    bake()
    scene.navmesh_baker.live = True
    assert [floor for floor in (0, 3) if not shown().locate((4.5, 4.5, floor))] == blocked


def test_agent_walks_under_an_arch_and_each_instance_counts(scene):
    plane()
    parts = collection("Arch", linked=False)
    for name, size, at in (
        ("A", (0.2, 0.2, 2), (0, 0, 0)),
        ("B", (0.2, 0.2, 2), (2, 0, 0)),
        ("Top", (2.2, 0.2, 0.2), (0, 0, 2)),
    ):
        box(name, size, at=at, into=parts)
    for y in (3, 6):
        instance(f"Arch {y}", parts, at=(3, y, 0)).navmesh_baker.role = "DYNAMIC"
    bake()
    scene.navmesh_baker.live = True
    assert [bool(shown().locate((x, y + 0.1, 0))) for y in (3, 6) for x in (3.1, 4.1, 5.1)] == [
        False,
        True,
        False,
    ] * 2


@builders
def test_animated_door_and_a_dragged_crate_reroute_the_probe(builder):
    scene = open_sample("dynamic")
    scene.navmesh_baker.builder = builder
    bpy.data.objects["Probe Start"].location = (-5, 3.7, 0)
    bpy.data.objects["Probe Goal"].location = (4.5, 3.7, 0)
    bake()
    assert probe()["Length"] == "9.50 m"
    scene.frame_set(50)
    assert float(probe()["Length"][:-2]) > 20
    assert world_points("Navmesh Path")[:, 1].min() < -3.4
    bpy.data.objects["Crate 1"].location = (0, -4.5, 0)
    assert probe()["Length"] == "No route"
    stop = live.preview_of(scene).stop
    assert (stop.kind, stop.objects) == ("dynamic", ("Door",))
    assert stop.point == pytest.approx((2.75, 3.7, 0), abs=0.12)
    assert world_points("Navmesh Path")[:, 0].max() == pytest.approx(2.75, abs=0.45)
    assert world_points("Navmesh Stop").mean(axis=0) == pytest.approx(stop.point, abs=0.15)
    bpy.data.objects["Probe Goal"].location.z = 50
    assert probe()["Length"] == "Off the mesh"


def test_radius_slider_finds_the_corridor_and_the_bottleneck(scene):
    plane(), box("Wall", (1, 8.5, 3), at=(4.5, 0, 0))
    scene.navmesh_baker.builder = "ECM"
    bake()
    bpy.ops.navmesh.probe_add()
    saved = scene.navmesh_baker.probe
    saved.start.location, saved.goal.location, saved.radius = (2, 2, 0), (8, 2, 0), 0.7
    assert probe()["Bottleneck"] == "1.50 m wide"
    assert world_points("Navmesh Path")[:, 1].max() == pytest.approx(9.2, abs=0.15)
    assert len(world_points("Navmesh Corridor"))
    saved.radius = 0.8
    assert probe() == {"Length": "No route", "Fits": "radius 0.75 m"}
    assert "narrows to 1.50 m" in (stop := live.preview_of(scene).stop)
    assert stop.point[1] == pytest.approx(9.25, abs=0.01)
    assert world_points("Navmesh Path")[:, 1].max() > 8.5
    assert world_points("Navmesh Path")[:, 0].max() < 5


def test_probe_with_no_route_goes_to_the_break_and_its_remedy_opens_it(scene):
    plane(), box("Left", (0.2, 7, 3), at=(5, 0, 0)), box("Right", (0.2, 2.5, 3), at=(5, 7.5, 0))
    bake()
    bpy.ops.navmesh.probe_add()
    saved = scene.navmesh_baker.probe
    saved.start.location, saved.goal.location = (1, 1, 0), (9, 1, 0)
    assert probe()["Length"] == "No route"
    assert "past 'Left' and 'Right' is 0.50 m wide" in live.preview_of(scene).stop
    assert world_points("Navmesh Path").max(axis=0)[:2] == pytest.approx((5, 7.5), abs=0.4)
    bpy.ops.navmesh.remedy(source="PROBE", action="RADIUS")
    assert float(probe()["Length"][:-2]) > 14
    assert bpy.data.objects["Navmesh Stop"].hide_viewport


def test_probe_goes_round_the_mud_with_the_corridor_map_too():
    scene, rows = open_sample("dynamic"), {}
    bpy.data.objects["Probe Start"].location, bpy.data.objects["Probe Goal"].location = (4, 0, 0), (10, 0, 0)
    for builder in ("NOTCH", "ECM"):
        scene.navmesh_baker.builder = builder
        bake()
        rows[builder] = float(probe()["Length"][:-2])
    assert rows["ECM"] == pytest.approx(rows["NOTCH"], abs=0.05)
    assert rows["ECM"] > 7
    scene.navmesh_baker.probe.radius = 0.5
    assert (probe()["Length"], probe()["Ignores"]) == ("6.00 m", "costs and links")


def test_handlers_are_there_only_while_a_preview_is_on(scene):
    plane(), crate()
    bake()
    busy = [*bpy.app.handlers.depsgraph_update_post, *bpy.app.handlers.frame_change_post]
    assert not set(ours()) & set(busy)
    scene.navmesh_baker.live = True
    assert live._on_change in bpy.app.handlers.depsgraph_update_post
    scene.navmesh_baker.live = False
    assert live._on_change not in ours()
    assert drawn_area() == pytest.approx(FLOOR, abs=0.02)


def test_disabling_with_the_preview_on_leaves_no_handler(scene):
    plane(), crate()
    bake()
    scene.navmesh_baker.live = True
    navmesh_baker.unregister()
    try:
        assert ours() == []
    finally:
        navmesh_baker.register()
    assert shown().area < FLOOR - 2


def test_preview_goes_on_after_reopening_and_renaming(scene, tmp_path):
    plane(), crate()
    bake()
    scene.navmesh_baker.live, scene.name = True, "Level One"
    bpy.data.objects["Navmesh Cells"].name = "Mine"
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    bpy.data.objects["Crate"].scale.x = 2
    assert drawn_area("Mine") == pytest.approx(FLOOR - 1.6 * 2.6, abs=0.03)


def test_undo_and_redo_bring_back_the_result_and_the_preview(scene):
    plane(), crate()
    bpy.ops.ed.undo_push(message="start")
    bake()
    scene.navmesh_baker.live = True
    bpy.ops.ed.undo_push(message="baked")
    bpy.data.objects["Crate"].scale.x = 2
    scene.navmesh_baker.agent.radius = 0.5
    bake()
    bpy.ops.ed.undo_push(message="again")
    for step, area in ((bpy.ops.ed.undo, FLOOR - 1.6**2), (bpy.ops.ed.redo, 81 - 6)):
        step()
        assert (shown().area, drawn_area()) == pytest.approx((area, area), abs=0.03)
    bpy.ops.ed.undo(), bpy.ops.ed.undo()
    assert "Navmesh Cells" not in bpy.data.objects
    assert live._on_change not in ours()


@pytest.mark.parametrize("kind", ["LINK_COPY", "FULL_COPY"])
def test_copied_scene_previews_on_objects_of_its_own(scene, kind):
    plane(), crate()
    bake()
    bpy.ops.scene.new(type=kind)
    copy = next(other for other in bpy.data.scenes if other != scene)
    before = np.array([vertex.co for vertex in scene.objects["Navmesh Cells"].data.vertices])
    with bpy.context.temp_override(scene=copy, view_layer=copy.view_layers[0]):
        copy.navmesh_baker.live = True
        cells = next(item for item in copy.objects if item.name.startswith("Navmesh Cells"))
        assert drawn_area(cells.name) == pytest.approx(FLOOR - 1.6**2, abs=0.03)
    assert np.array_equal([vertex.co for vertex in scene.objects["Navmesh Cells"].data.vertices], before)


def test_obstacle_that_covers_everything_is_reported_and_can_be_taken_away(scene):
    plane()
    item = crate(size=(12, 12, 1), at=(-1, -1, 0))
    add("Other")
    bake()
    scene.navmesh_baker.live = True
    assert "cover all" in live.preview_of(scene).problem
    item.location.x = 50
    assert shown().area == pytest.approx(FLOOR, abs=0.02)
    assert not live.preview_of(scene).problem


def faces(name):
    """By middle: each face's colour and cell, of an object as it is shown."""
    data = bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    cells = data.attributes["cell"].data
    return {tuple(np.round(f.center, 3)): (f.material_index, cells[f.index].value) for f in data.polygons}


def face_area(name):
    return sum(face.area for face in bpy.data.objects[name].data.polygons)


@builders
def test_drag_makes_no_pass_over_the_level_keeps_colours_and_draws_what_a_whole_pass_would(
    builder, monkeypatch
):
    scene = open_sample("building")
    saved, item = scene.navmesh_baker, crate(at=(-1, -0.5, 0))
    saved.builder, saved.display.axis = builder, True
    bake()
    before = faces("Navmesh Cells")
    with monkeypatch.context() as patch:
        patch.setattr(Editor, "navmesh", None)
        saved.live = True
        bpy.ops.navmesh.probe_add()
        for x in np.linspace(-1, -9, 9):
            item.location = (x, 3, 0)
            assert probe()["Length"]
    after = faces("Navmesh Cells")
    untouched = [face for face in after if after[face][1] < len(stored_navmesh(scene).cells)]
    assert len(untouched) > 0.5 * len(before)
    assert [after[face] for face in untouched] == [before[face] for face in untouched]
    assert not bpy.data.objects["Navmesh Live Cells"].data.validate()

    whole, every = View(shown(), True), np.ones(len(shown().layer_names), bool)
    assert drawn_area() == pytest.approx(shown().area, abs=0.01)
    for kind in ("portals", "axis")[: 1 + (builder == "ECM")]:
        quads = whole.overlay(kind, every).vertices.reshape(-1, 4, 3)
        area = np.linalg.norm(np.cross(quads[:, 1] - quads[:, 0], quads[:, 3] - quads[:, 0]), axis=1).sum()
        assert face_area(f"Navmesh {kind.title()}") == pytest.approx(area, rel=0.03)


def test_part_that_a_door_cuts_off_gets_an_island_colour_and_a_covered_link_goes(scene):
    plane()
    item = crate(size=(0.2, 12, 1), at=(20, -1, 0))
    bpy.ops.navmesh.marker_add(role="LINK")
    start = bpy.context.view_layer.objects.active
    start.location, start.navmesh_baker.link.end.location = (8, 5, 0), (9, 8, 0)
    bake()
    scene.navmesh_baker.live, scene.navmesh_baker.display.colour = True, "ISLAND"
    assert not bpy.data.objects["Navmesh Links"].hide_viewport
    item.location.x = 7.9
    assert sorted(colour for colour, _ in faces("Navmesh Cells").values()) == [0, 1]
    assert bpy.data.objects["Navmesh Links"].hide_viewport


@pytest.mark.parametrize(("mud_y", "has_corridor"), [(8.5, True), (1.5, False)])
def test_corridor_shows_only_if_the_path_takes_it(scene, mud_y, has_corridor):
    """The two ways round the block are nearly as long, and the corridor map takes the southern one."""
    plane(width=20)
    box("Block", (4, 4, 3), at=(8, 3, 0)).navmesh_baker.role = "OBSTACLE"
    scene.cursor.location, scene.navmesh_baker.builder = (10, mud_y, 0), "ECM"
    bpy.ops.navmesh.marker_add(role="AREA")
    bake()
    bpy.ops.navmesh.probe_add()
    saved = scene.navmesh_baker.probe
    saved.start.location, saved.goal.location = (1, 4.95, 0), (19, 4.95, 0)
    assert ("Bottleneck" in probe(), bpy.data.objects["Navmesh Corridor"].visible_get()) == (
        has_corridor,
    ) * 2
    assert (world_points("Navmesh Path")[:, 1].min() < 3) == has_corridor


def test_probe_takes_the_radius_of_each_profile_and_keeps_its_own_through_a_rebake(scene):
    plane()
    saved = scene.navmesh_baker
    bake()
    bpy.ops.navmesh.probe_add()
    bpy.ops.navmesh.profile_add(name="Vehicle")
    saved.agent.radius = 1.2
    bake()
    assert saved.probe.radius == pytest.approx(1.2)
    saved.probe.radius = 2
    bake()
    assert saved.probe.radius == 2
    saved.active_profile = 0
    assert saved.probe.radius == pytest.approx(0.3)
