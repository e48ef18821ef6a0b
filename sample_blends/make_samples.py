"""Write the sample levels next to this script.

Run it with Blender 4.2, so that every supported version opens them. Name some, or it writes all:

    make .venv-bpy42/installed && .venv-bpy42/bin/python sample_blends/make_samples.py [NAME ...]

They hold no result, and open without the add-on.
"""

import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy

# isort: split
import bmesh
from mathutils import Euler, Matrix

import navmesh_baker

Span = tuple[float, float]

COLOURS = {
    "Ground": (0.30, 0.32, 0.28, 1),
    "Concrete": (0.62, 0.60, 0.56, 1),
    "Plaster": (0.85, 0.80, 0.72, 1),
    "Wood": (0.55, 0.33, 0.16, 1),
    "Mud": (0.16, 0.09, 0.04, 1),
    "Steel": (0.22, 0.23, 0.26, 1),
}
STOREY = 3.0
SLAB = 0.2


class Part:
    """One object made of closed solids."""

    def __init__(self, name: str, material: str, collection: str) -> None:
        self._name, self._material, self._collection = name, material, collection
        self._mesh = bmesh.new()

    def __enter__(self) -> "Part":
        return self

    def __exit__(self, *_: object) -> None:
        bmesh.ops.recalc_face_normals(self._mesh, faces=self._mesh.faces)
        data = bpy.data.meshes.new(self._name)
        self._mesh.to_mesh(data)
        self._mesh.free()
        material = bpy.data.materials.get(self._material) or bpy.data.materials.new(self._material)
        material.diffuse_color = COLOURS[self._material]
        data.materials.append(material)
        if self._collection not in bpy.data.collections:
            bpy.context.scene.collection.children.link(bpy.data.collections.new(self._collection))
        bpy.data.collections[self._collection].objects.link(bpy.data.objects.new(self._name, data))

    def box(self, x: Span, y: Span, z: Span, turn: float = 0) -> None:
        centre = [(low + high) / 2 for low, high in (x, y, z)]
        size = [abs(high - low) for low, high in (x, y, z)]
        matrix = Matrix.LocRotScale(centre, Euler((0, 0, math.radians(turn))), size)
        bmesh.ops.create_cube(self._mesh, size=1, matrix=matrix)

    def cylinder(self, x: float, y: float, radius: float, height: float) -> None:
        matrix = Matrix.Translation((x, y, height / 2))
        bmesh.ops.create_cone(
            self._mesh,
            cap_ends=True,
            segments=10,
            radius1=radius,
            radius2=radius,
            depth=height,
            matrix=matrix,
        )

    def prism(self, profile: Sequence[tuple[float, float]], y: Span) -> None:
        """An outline in X and Z, extruded along Y."""
        near, far = ([self._mesh.verts.new((x, side, z)) for x, z in profile] for side in y)
        self._mesh.faces.new(near)
        self._mesh.faces.new(far)
        for index in range(len(profile)):
            self._mesh.faces.new((near[index - 1], near[index], far[index], far[index - 1]))

    def stairs(self, x: Span, y: Span, z: Span, steps: int) -> None:
        """A flight that climbs from x[0] to x[1], with a sloping underside."""
        run, rise = (x[1] - x[0]) / steps, (z[1] - z[0]) / steps
        profile = [(x[0] + run * step, z[0] + rise * (step + up)) for step in range(steps) for up in (0, 1)]
        self.prism([*profile, (x[1], z[1]), (x[1], z[1] - 2 * rise), (x[0] + 2 * run, z[0])], y)


def yard() -> None:
    with Part("Ground", "Ground", "Yard") as part:
        part.box((-12, 12), (-9, 9), (-SLAB, 0))
    with Part("Walls", "Plaster", "Yard") as part:
        part.box((-12, 12), (8.7, 9), (0, 2.2))
        part.box((-12, -11.7), (-9, 8.7), (0, 2.2))
        # The first doorway is wide enough for the default agent, and the second is not.
        for y in ((1, 3), (3.7, 6), (6.5, 8.7)):
            part.box((-5.3, -5), y, (0, 2.2))
        part.box((-11.7, -5.3), (1, 1.3), (0, 2.2))
    with Part("Dock", "Concrete", "Yard") as part:
        part.box((5, 12), (4, 8.7), (0, 1))
        part.prism([(0, 0), (5, 0), (5, 1)], (6.2, 8.7))
    with Part("Kerb", "Concrete", "Yard") as part:
        part.box((-11.7, -6), (-9, -4), (0, 0.15))
    for number, (x, y, turn) in enumerate([(-2, -3, 20), (0.5, 1.5, 50), (7, -5, 0), (8.3, -4.2, 35)], 1):
        with Part(f"Crate {number}", "Wood", "Obstacles") as part:
            part.box((x - 0.6, x + 0.6), (y - 0.6, y + 0.6), (0, 1.2), turn)
    with Part("Barrels", "Steel", "Obstacles") as part:
        for x, y in ((3, -6), (3.7, -5.4), (-8.5, 6)):
            part.cylinder(x, y, 0.4, 1.1)
    with Part("Lamp Post", "Steel", "Obstacles") as part:
        part.cylinder(-8, -1.5, 0.05, 3.5)
    with Part("Low Pipe", "Steel", "Obstacles") as part:
        part.box((4, 9), (-0.1, 0.1), (1.2, 1.4))
        part.cylinder(4, 0, 0.12, 1.4)
        part.cylinder(9, 0, 0.12, 1.4)


def building() -> None:
    """Three storeys, stepped back and open at the front so that all of them can be seen."""
    with Part("Ground", "Ground", "Storey 1") as part:
        part.box((-14, 14), (-9, 7), (-SLAB, 0))
    for level, front in enumerate((-4.0, -2.0, 1.0)):
        name, z = f"Storey {level + 1}", level * STOREY
        top = z + (STOREY - SLAB if level < 2 else 1.1)
        if level:
            with Part(f"Floor {level + 1}", "Concrete", name) as part:
                part.box((-13, -1), (front, 6), (z - SLAB, z))
        with Part(f"Walls {level + 1}", "Plaster", name) as part:
            part.box((-13, -1), (5.7, 6), (z, top))
            part.box((-13, -12.7), ((-2.0, 1.0, 1.0)[level], 5.7), (z, top))
            if level < 2:
                part.box((-7.1, -6.9), (1, 3), (z, top))
                part.box((-7.1, -6.9), (4.2, 5.7), (z, top))
                part.box((-7.1, -6.9), (3, 4.2), (z + 2.1, top))
                corner = (-2.0, 1.0)[level]
                part.box((-1.4, -1), (corner, corner + 0.4), (z, top))
        if level < 2:
            # Each flight stands in front of the floor that it leads to, and ends on a landing.
            y = ((-3.6, -2.0), (-0.6, 1.0))[level]
            x, landing = (((-3.2, -8.0), (-9.8, -8.0)), ((-6.2, -11.0), (-13.0, -11.0)))[level]
            with Part(f"Stairs {level + 1}", "Wood", name) as part:
                part.stairs(x, y, (z, z + STOREY), 16)
                part.box(landing, y, (z + STOREY - SLAB, z + STOREY))

    with Part("Bridge", "Wood", "Storey 2") as part:
        part.box((-1, 8), (2.5, 5), (STOREY - SLAB, STOREY))
    with Part("Railings", "Steel", "Storey 2") as part:
        for y in (2.55, 4.95):
            part.box((-1, 8), (y - 0.03, y + 0.03), (STOREY + 0.95, STOREY + 1))
            for x in (-0.95, 2, 5, 7.95):
                part.box((x - 0.03, x + 0.03), (y - 0.03, y + 0.03), (STOREY, STOREY + 0.95))
    with Part("Tower", "Concrete", "Storey 2") as part:
        part.box((8, 13), (-3, 6), (0, STOREY))
    with Part("Ramp", "Concrete", "Storey 1") as part:
        part.prism([(0.5, 0), (8, 0), (8, STOREY)], (-3, -0.6))
    for number, (x, y, z, turn) in enumerate([(2, -6.2, 0, 25), (-10.5, -6.3, 0, 0), (-4.5, 3.6, 6, 15)], 1):
        with Part(f"Crate {number}", "Wood", "Storey 3" if z else "Storey 1") as part:
            part.box((x - 0.55, x + 0.55), (y - 0.55, y + 0.55), (z, z + 1.1), turn)


def empty(name: str, at: tuple[float, float, float], role: str = "AUTO", size: float = 0.4) -> Any:
    item: Any = bpy.data.objects.new(name, None)
    item.location, item.empty_display_type, item.empty_display_size = at, "SPHERE", size
    item.show_in_front, item.navmesh_baker.role = True, role
    bpy.context.scene.collection.objects.link(item)
    return item


def dynamic() -> None:
    """Two corridors between two halls, crates to drag, a door that slides, mud, and a jump."""
    with Part("Ground", "Ground", "Level") as part:
        part.box((-12, 12), (-8, 8), (-SLAB, 0))
    with Part("Walls", "Plaster", "Level") as part:
        for y in ((-8, -5.6), (-3.4, 2.6), (4.8, 8)):
            part.box((-3, 3), y, (0, 0.8))
    with Part("Puddle", "Mud", "Level") as part:
        part.box((5, 8), (-3, 2), (0, 0.02), 15)
    with Part("Platform", "Concrete", "Level") as part:
        part.box((-12, -8), (3, 8), (0, 1.5))
        part.prism([(-8, 0), (-4.5, 0), (-8, 1.5)], (6.2, 8))
    for name, material, size, at in (
        ("Crate 1", "Wood", (1.5, 1.5), (-6, -2)),
        ("Crate 2", "Wood", (1.2, 1.2), (8, 5)),
        ("Door", "Steel", (0.2, 2.4), (3.15, 1.4)),
    ):
        with Part(name, material, "Dynamic") as part:
            part.box((-size[0] / 2, size[0] / 2), (-size[1] / 2, size[1] / 2), (0, 1.2))
        bpy.data.objects[name].location = (*at, 0)
        bpy.data.objects[name].lock_location[2] = True  # so that a drag slides it along the floor
    bpy.data.collections["Dynamic"].navmesh_baker.role = "DYNAMIC"
    bpy.data.objects["Walls"].navmesh_baker.role = "OBSTACLE"
    for frame, y in ((1, 1.4), (40, 3.7), (80, 3.7), (120, 1.4)):
        bpy.data.objects["Door"].location.y = y
        bpy.data.objects["Door"].keyframe_insert("location", frame=frame)

    scene: Any = bpy.context.scene
    scene.frame_end, saved = 160, scene.navmesh_baker
    bpy.ops.navmesh.area_type_add(name="Mud")
    saved.area_types["Mud"].cost = 4
    bpy.data.materials["Mud"].navmesh_baker.area_type = "Mud"
    jump = empty("Jump", (-10, 3.6, 1.5), "LINK", 0.2).navmesh_baker.link
    jump.end, jump.two_way = empty("Jump End", (-10, 1.6, 0), size=0.2), False
    saved.probe.start, saved.probe.goal = (
        empty("Probe Start", (-11, 5, 1.5)),
        empty("Probe Goal", (10, -5, 0)),
    )
    saved.probe.goal.lock_location[2] = saved.live = True


def discovery() -> None:
    """A plaza, and two teams that do not know it yet."""
    with Part("Ground", "Ground", "Level") as part:
        part.box((-20, 20), (-14, 14), (-SLAB, 0))
    blocks = [
        (-13, 7, 6, 4, 0),
        (-3, 8, 3, 3, 30),
        (10, 7, 9, 3, 0),
        (-11, -6, 4, 6, 20),
        (1, -3, 5, 2, 0),
        (12, -7, 5, 5, 45),
    ]
    for number, (x, y, width, depth, turn) in enumerate(blocks, 1):
        with Part(f"Block {number}", "Plaster", "Level") as part:
            part.box((x - width / 2, x + width / 2), (y - depth / 2, y + depth / 2), (0, 1), turn)
    for name, at, team, walk in (
        ("Sweeper", (-3, 2, 0), "Red", "SPIRAL"),
        ("Rover 1", (-17, -11, 0), "Yellow", "RANDOM"),
        ("Rover 2", (17, 11, 0), "Yellow", "RANDOM"),
    ):
        explorer = empty(name, at, "EXPLORER").navmesh_baker.explorer
        explorer.team, explorer.walk, explorer.speed, explorer.sight = team, walk, 2.5, 5
    bpy.context.scene.navmesh_baker.builder = "ASFV"


def frame_view(distance: float, tilt: float, turn: float) -> None:
    for screen in bpy.data.screens:
        for space in (area.spaces[0] for area in screen.areas if area.type == "VIEW_3D"):
            space.show_region_ui = True
            space.clip_start = 0.1
            space.overlay.show_cursor = False
            space.overlay.show_floor = space.overlay.show_axis_x = space.overlay.show_axis_y = False
            space.region_3d.view_location = (4, 0.5, 0)
            space.region_3d.view_rotation = Euler((math.radians(tilt), 0, math.radians(turn))).to_quaternion()
            space.region_3d.view_distance = distance


def main() -> None:
    navmesh_baker.register()
    for make, *view in (
        (yard, 36, 55, 18),
        (building, 40, 55, 18),
        (dynamic, 33, 35, 0),
        (discovery, 50, 30, 0),
    ):
        if sys.argv[1:] and make.__name__ not in sys.argv[1:]:
            continue
        bpy.ops.wm.read_factory_settings(use_empty=True)
        bpy.context.preferences.filepaths.save_version = 0
        make()
        frame_view(*view)
        path = Path(__file__).resolve().with_name(f"{make.__name__}.blend")
        bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=True)


if __name__ == "__main__":
    main()
    os._exit(0)  # the bpy module can hang or crash as it shuts down
