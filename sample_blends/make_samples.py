"""Write the sample levels next to this script.

Run it with Blender 4.2, so that every supported version opens them. Name some, or it writes all:

    make .venv-bpy42/installed && .venv-bpy42/bin/python sample_blends/make_samples.py [NAME ...]

They hold no result, and open without the add-on.
"""

import math
import os
import random
import sys
from collections.abc import Sequence
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import bpy

# isort: split
import bmesh
from mathutils import Euler, Matrix, Vector

import navmesh_baker
from navmesh_baker.navmesh_addon.scene.markers import MARKER

Span = tuple[float, float]
Point = tuple[float, float, float]

COLOURS = {
    "Ground": (0.30, 0.32, 0.28, 1),
    "Concrete": (0.62, 0.60, 0.56, 1),
    "Plaster": (0.85, 0.80, 0.72, 1),
    "Wood": (0.55, 0.33, 0.16, 1),
    "Mud": (0.16, 0.09, 0.04, 1),
    "Steel": (0.22, 0.23, 0.26, 1),
    "Meadow": (0.22, 0.30, 0.11, 1),
    "Leaf": (0.20, 0.48, 0.12, 1),
    "Needles": (0.05, 0.20, 0.09, 1),
    "Clay": (0.60, 0.24, 0.13, 1),
}
STOREY = 3.0
SLAB = 0.2


class Part:
    """One object made of closed solids, or else of sheets."""

    def __init__(self, name: str, material: str, collection: str) -> None:
        self._name, self._material, self._collection = name, material, collection
        self._mesh = bmesh.new()

    def __enter__(self) -> "Part":
        return self

    def __exit__(self, *_: object) -> None:
        if not any(edge.is_boundary for edge in self._mesh.edges):  # a sheet faces the way it was made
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

    def lathe(self, at: Point, profile: Sequence[tuple[float, float]], sides: int, ribs: float = 0) -> None:
        """Radii and heights turned about Z. Every other side is drawn in by the share `ribs`."""
        spokes = [
            Matrix.Rotation(math.tau * side / sides, 3, "Z") @ Vector((1 - ribs * (side % 2), 0, 0))
            for side in range(sides)
        ]
        rings = [
            [self._mesh.verts.new(Vector(at) + radius * spoke + Vector((0, 0, z))) for spoke in spokes]
            for radius, z in profile
        ]
        self._mesh.faces.new(rings[0])
        self._mesh.faces.new(rings[-1])
        self._quads([[*ring, ring[0]] for ring in rings])

    def sheet(self, rows: Sequence[Sequence[Point]]) -> None:
        """A grid of points. It faces up if each row runs along X and the rows follow along Y."""
        self._quads([[self._mesh.verts.new(point) for point in row] for row in rows])

    def _quads(self, rows: Sequence[Sequence[Any]]) -> None:
        for near, far in pairwise(rows):
            for index in range(len(near) - 1):
                self._mesh.faces.new((near[index], near[index + 1], far[index + 1], far[index]))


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
    item.show_in_front, item.navmesh_baker.role, item[MARKER] = True, role, True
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


def doors() -> None:
    """A hall and a store, joined by a door, by a double door further along, and by a duct to crouch in."""
    with Part("Ground", "Ground", "Level") as part:
        part.box((-3, 11), (-5, 6), (-SLAB, 0))
    with Part("Walls", "Plaster", "Level") as part:
        for y in ((-5, -4.4), (-3.2, -0.6), (0.6, 3), (5, 6)):
            part.box((3.85, 4.15), y, (0, 2.2))
    with Part("Duct", "Concrete", "Level") as part:
        for y in ((-4.5, -4.4), (-3.2, -3.1)):
            part.box((2.5, 5.5), y, (0, 1.2))
        part.box((2.5, 5.5), (-4.5, -3.1), (1.2, 1.25))
    for name in ("Walls", "Duct"):
        bpy.data.objects[name].navmesh_baker.role = "OBSTACLE"
    for name, y in (("Door", (-0.6, 0.6)), ("Left Gate", (4, 5)), ("Right Gate", (3, 4))):
        with Part(name, "Wood", "Doors") as part:
            part.box((3.97, 4.03), (y[0] + 0.005, y[1] - 0.005), (0.01, 2.1))
        bpy.data.objects[name].navmesh_baker.role = "DOOR"
    with Part("Handle", "Steel", "Doors") as part:
        part.box((3.91, 4.09), (0.38, 0.52), (1, 1.04))
    bpy.data.objects["Handle"].parent = bpy.data.objects["Door"]

    scene: Any = bpy.context.scene
    saved = scene.navmesh_baker
    saved.agent.crouch_height = 1
    saved.probe.start, saved.probe.goal = empty("Probe Start", (-1, 0.5, 0)), empty("Probe Goal", (9, 0.5, 0))
    saved.probe.start.lock_location[2] = saved.probe.goal.lock_location[2] = saved.live = True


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


def ease(value: float, start: float, end: float) -> float:
    """From 0 at the start to 1 at the end, level at both."""
    share = min(max((value - start) / (end - start), 0), 1)
    return share * share * (3 - 2 * share)


def bank_x(y: float) -> float:
    return -9 + 0.8 * math.sin(y / 2.5)


def path_x(y: float) -> float:
    return 8 - 5 * ease(y, -1, -12)


def from_cottage(x: float, y: float) -> float:
    return math.hypot(max(abs(x - 8) - 4, 0), max(abs(y - 4.5) - 3.5, 0))


def land(x: float, y: float) -> float:
    """The terrain's height without its bumps: swells that die out at the cottage, and a bank in the west."""
    swell = 0.45 * math.sin(x / 2.7) * math.cos(y / 3.1) + 0.15 * math.sin(0.9 * y + 0.5 * x)
    return swell * ease(from_cottage(x, y), 0.5, 5) + 2.6 * ease(x - bank_x(y), 0.4, -0.4)


def scatter(name: str, prototype: str, points: Sequence[Point], sizes: Span) -> None:
    """An object whose geometry nodes put the prototype on each point, turned and scaled at random."""
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = ["NodeGroupInput", "GeometryNodeObjectInfo", *["FunctionNodeRandomValue"] * 2]
    source, shape, turn, size = nodes = [tree.nodes.new(kind) for kind in kinds]
    place, output = tree.nodes.new("GeometryNodeInstanceOnPoints"), tree.nodes.new("NodeGroupOutput")
    for row, node in enumerate(nodes):
        node.location = -250, 200 - 220 * row
    output.location.x = 250
    shape.inputs["Object"].default_value = bpy.data.objects[prototype]
    shape.inputs["As Instance"].default_value = True
    turn.data_type, turn.inputs[1].default_value = "FLOAT_VECTOR", (0, 0, math.tau)
    size.inputs[2].default_value, size.inputs[3].default_value = sizes
    size.inputs["Seed"].default_value = 1
    tree.links.new(source.outputs[0], place.inputs["Points"])
    tree.links.new(shape.outputs["Geometry"], place.inputs["Instance"])
    tree.links.new(turn.outputs[0], place.inputs["Rotation"])
    tree.links.new(size.outputs[1], place.inputs["Scale"])
    tree.links.new(place.outputs[0], output.inputs[0])
    data = bpy.data.meshes.new(name)
    data.from_pydata(points, [], [])
    item: Any = bpy.data.objects.new(name, data)
    item.modifiers.new("Scatter", "NODES").node_group = tree
    bpy.data.collections["Outdoors"].objects.link(item)


def prototypes() -> None:
    """What is scattered, in a collection that is excluded so that only the instances are baked."""
    with Part("Tuft", "Leaf", "Prototypes") as part:
        for turn in (0, math.tau / 6, math.tau / 3):
            x, y = 0.14 * math.cos(turn), 0.14 * math.sin(turn)
            part.sheet([[(-x / 2, -y / 2, -0.05), (x / 2, y / 2, -0.05)], [(-x, -y, 0.2), (x, y, 0.2)]])
    with Part("Fern", "Leaf", "Prototypes") as part:
        for frond in range(14):
            turn, reach = Matrix.Rotation(2.4 * frond, 3, "Z"), 0.65 - 0.03 * frond
            spine = [(t / 7, 0.01 + 0.07 * math.sin(math.pi * t / 7)) for t in range(8)]
            rise = 0.5 + 0.04 * frond
            part.sheet(
                [
                    [
                        turn @ Vector((reach * t, side * half, rise * math.sin(2 * t) - 0.05))
                        for t, half in spine
                    ]
                    for side in (-1, 1)
                ]
            )
    with Part("Fir", "Needles", "Prototypes") as part:
        part.lathe((0, 0, 0), [(0.26, -0.3), (0.18, 0.3), (0.14, 2.8)], 12)
        for tier in range(5):
            radius = 1.4 - 0.22 * tier
            profile = [(0.8 * radius, 0), (radius, 0.05), (0.45 * radius, radius), (0.02, 2.1 * radius)]
            part.lathe((0, 0, 2.6 + 0.75 * tier), profile, 28, 0.2)
    with Part("Cobble", "Concrete", "Prototypes") as part:
        part.lathe((0, 0, 0), [(0.12, -0.04), (0.115, 0.025), (0.07, 0.055)], 7)
    bpy.context.view_layer.layer_collection.children["Prototypes"].exclude = True


def outdoors() -> None:
    chance = random.Random(0)

    def bumpy(x: float, y: float) -> Point:
        return x, y, round(land(x, y) + chance.uniform(-0.03, 0.03), 2)

    def sown(count: int, clear: float) -> list[Point]:
        """Random spots that keep this far from the cottage, the path and the bank."""
        spots = [(chance.uniform(-14.5, 14.5), chance.uniform(-11.5, 11.5)) for _ in range(count)]
        return [
            (x, y, land(x, y))
            for x, y in spots
            if min(from_cottage(x, y), abs(x - bank_x(y)) - 0.6) > clear
            and (y > 1 or abs(x - path_x(y)) > 1 + clear)
        ]

    with Part("Terrain", "Meadow", "Outdoors") as part:
        part.sheet([[bumpy(0.3 * i, 0.3 * j) for i in range(-50, 51)] for j in range(-40, 41)])
    prototypes()
    scatter("Grass", "Tuft", sown(2200, 0.1), (0.7, 1.2))
    # Nothing tall grows in the middle of the meadow or of the upland.
    ferns = [at for at in sown(90, 1) if min(math.dist(at[:2], (-3, -3)), math.dist(at[:2], (-12.5, 0))) > 2]
    scatter("Ferns", "Fern", ferns, (0.8, 1.3))
    firs = [(-13, 8), (-12, -7), (-5, 9), (-5.5, 3.5), (0, 9.5), (-5, -9), (13, -8)]
    scatter("Firs", "Fir", [(x, y, land(x, y)) for x, y in firs], (0.85, 1.15))
    rows = [(row, 0.85 - 0.22 * row) for row in range(58)]
    stones = [(path_x(y) + 0.24 * (n + row % 2 / 2 - 3.25), y) for row, y in rows for n in range(7)]
    scatter("Cobbles", "Cobble", [(x, y, land(x, y)) for x, y in stones], (0.9, 1.1))


def turned(radius: float, height: float) -> list[tuple[float, float]]:
    """The profile of a leg or a spindle with three beads."""
    return [(radius * (0.8 + 0.2 * math.cos(math.tau * n / 4)), height * n / 12) for n in range(13)]


def room() -> None:
    """It has no roof, so that it can be seen into."""
    floor, top = 0.1, 2.6
    with Part("Floor", "Concrete", "Cottage") as part:
        part.box((4, 12), (1, 8), (-SLAB, floor))
    with Part("Walls", "Plaster", "Cottage") as part:
        for x in ((4, 4.25), (11.75, 12)):
            part.box(x, (1, 8), (floor, top))
        part.box((4.25, 11.75), (7.75, 8), (floor, top))
        for x, bottom in (((4.25, 7.4), floor), ((7.4, 8.6), 2.2), ((8.6, 11.75), floor)):
            part.box(x, (1, 1.25), (bottom, top))
    with Part("Table", "Wood", "Cottage") as part:
        part.box((-1.1, 1.1), (-0.5, 0.5), (0.72, 0.77))
        for x, y in product((-1, 1), (-0.4, 0.4)):
            part.lathe((x, y, 0), turned(0.05, 0.72), 16)
    bpy.data.objects["Table"].location = 7.5, 5.2, floor
    with Part("Chair", "Wood", "Cottage") as part:
        part.lathe((0, 0, 0.43), [(0.22, 0), (0.25, 0.02), (0.23, 0.04)], 24)
        for x, y in product((-0.15, 0.15), repeat=2):
            part.lathe((x, y, 0), turned(0.025, 0.43), 8)
        for x in (-0.12, -0.04, 0.04, 0.12):
            part.lathe((x, 0.18, 0.47), turned(0.015, 0.45), 8)
        part.box((-0.2, 0.2), (0.16, 0.2), (0.92, 1))
    with Part("Bowl", "Clay", "Cottage") as part:
        part.lathe((0, 0, 0), [(0.05, 0), (0.11, 0.03), (0.14, 0.08), (0.13, 0.08), (0.04, 0.015)], 24)
    for name, away, z in (("Chair", 0.8, floor), ("Bowl", 0.28, floor + 0.77)):
        first = bpy.data.objects[name]
        for number, (x, side) in enumerate(product((6.8, 7.5, 8.2), (1, -1))):
            item = first.copy() if number else first
            item.location, item.rotation_euler.z = (
                (x, 5.2 + side * away, z),
                math.pi * (side < 0) + 0.3 * (x - 7.4),
            )
            if number:
                bpy.data.collections["Cottage"].objects.link(item)
    with Part("Shelves", "Wood", "Cottage") as part:
        for x in (9.6, 11.36):
            part.box((x, x + 0.04), (7.35, 7.75), (floor, 2))
        for z in (0.2, 0.7, 1.2, 1.7):
            part.box((9.64, 11.36), (7.35, 7.75), (z - 0.03, z))
    with Part("Jars", "Clay", "Cottage") as part:
        for n, z in product(range(5), (0.7, 1.2, 1.7)):
            jar = [(0.06, 0), (0.1, 0.06), (0.11, 0.14), (0.05, 0.22), (0.07, 0.26)]
            part.lathe((9.9 + 0.3 * n, 7.55, z), jar, 12)
    with Part("Stove", "Steel", "Cottage") as part:
        belly = [(0.3, 0), (0.24, 0.12), (0.36, 0.35), (0.38, 0.55), (0.3, 0.85), (0.09, 0.95), (0.09, 2.8)]
        part.lathe((4.75, 7.25, floor), belly, 40, 0.05)
    with Part("Planter", "Clay", "Cottage") as part:
        part.lathe((5, 2, floor), [(0.18, 0), (0.26, 0.4), (0.29, 0.42), (0.29, 0.5)], 24)
    plant = bpy.data.objects.new("Pot Plant", bpy.data.meshes["Fern"])
    plant.location = 5, 2, floor + 0.5
    bpy.data.collections["Cottage"].objects.link(plant)


def cottage() -> None:
    """Dense art with nothing marked: bumpy land with a bank, plants, a cobbled path and a furnished room."""
    outdoors()
    room()


def frame_view(distance: float, tilt: float, turn: float) -> None:
    for screen in bpy.data.screens:
        for space in (area.spaces[0] for area in screen.areas if area.type == "VIEW_3D"):
            space.show_region_ui = True
            space.clip_start = 0.1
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
        (doors, 24, 38, -25),
        (discovery, 50, 30, 0),
        (cottage, 46, 48, 18),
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
