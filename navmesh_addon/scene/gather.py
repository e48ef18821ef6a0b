"""What is drawn in a view layer, sorted by how it is used."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from collections.abc import Collection as Among
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object

from ...core.addon_api.arrays import Floats, Ints, np64
from ..properties import of
from .loops import loops_of
from .markers import put_away_markers, world_matrix
from .roles import OUTPUT, POINTS, VOLUMES, Roles, Use

_GEOMETRY = ("AUTO", "OBSTACLE", "SURFACE", "DOOR")
_NO_ID = 2**31 - 1  # pads an instance's persistent_id


@dataclass(frozen=True, eq=False)
class Shape:
    """The triangles of one evaluated mesh, which its instances share."""

    vertices: Floats  # (n, 3) in the object's own space
    triangles: Ints  # (m, 3)


Copies = dict[Shape, list[Any]]  # each shape's world matrices

# An empty that is a volume stands for the cube that it is drawn as.
CUBE = Shape(
    np.array([(x, y, z) for x in (-1.0, 1.0) for y in (-1.0, 1.0) for z in (-1.0, 1.0)]),
    np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])[
        :, [0, 1, 2, 0, 2, 3]
    ].reshape(-1, 3),
)


@dataclass(frozen=True, eq=False)
class Gathered:
    """The contents of a view layer: meshes by name and use, the objects that mark points, and outlines."""

    meshes: dict[tuple[str, Use], Copies] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    points: list[tuple[Object, str, Any]] = field(default_factory=list)  # each with its role and world matrix
    outlines: list[tuple[str, Object, Floats]] = field(default_factory=list)  # name, object, world points


class _Unevaluated(NamedTuple):
    """Stands in for the instance of a marker that is put away, and so is not in the dependency graph."""

    object: Any
    matrix_world: Any
    show_self: bool = False


def gather(
    context: Any,
    visible: set[Object],
    source: set[Object],
    wanted: Among[str],
    is_door: Callable[[str], bool] | None = None,
) -> Gathered:
    """Collect the visible instances with some roles. The level's own geometry must be in the source.

    is_door: as for `Roles`.
    """
    gathered, shapes = Gathered(), {}
    depsgraph, roles = context.evaluated_depsgraph_get(), Roles(context.scene, is_door)
    put_away = (
        (_Unevaluated(item, world_matrix(depsgraph, item)), item, roles.use(item))
        for item in put_away_markers(context.scene) - visible
    )
    for instance, owner, use in chain(_instances(depsgraph, visible, roles), put_away):
        item = instance.object
        if use.role not in wanted or (owner not in source and use.role in _GEOMETRY):
            continue
        matrix = instance.matrix_world.copy()
        name = owner.name if item.original == owner else f"{owner.name} > {item.original.name}"
        name = use.door or name
        if use.role in POINTS:
            gathered.points.append((item.original, use.role, matrix))
        elif use.role == "OUTLINE":
            if item.type == item.original.type:  # a curve may come a second time, as a mesh
                gathered.outlines.extend((name, item.original, loop) for loop in loops_of(item, matrix, name))
        elif use.role in VOLUMES and item.type == "EMPTY" and not item.is_instancer:
            gathered.meshes[name, use][CUBE].append(np.array(matrix) * (*[item.empty_display_size] * 3, 1))
        # Curves, text and metaballs come a second time, as instances of the mesh that they make.
        elif item.type == "MESH" and instance.show_self:
            kinds = _area_types(item) if use.role in ("AUTO", "SURFACE") and not use.area_type else ()
            if (key := (item.data.as_pointer(), kinds)) not in shapes:
                shapes[key] = _shapes(item, kinds)
            if OUTPUT in item.original:  # a copy of baked cells, which are drawn clear of the floor
                matrix.translation -= item.delta_location
            for kind, shape in shapes[key].items():
                gathered.meshes[name, replace(use, area_type=kind) if kind else use][shape].append(matrix)
    return gathered


def _instances(depsgraph: Any, visible: set[Object], roles: Roles) -> Iterator[tuple[Any, Object, Use]]:
    """Each thing that is drawn, the scene's object that it comes from, and its use.

    Blender reuses an instance's memory for the next one, so none may be kept.
    """
    instancers: dict[tuple[Object, tuple[int, ...]], Use] = {}
    for instance in depsgraph.object_instances:
        item = instance.object.original
        owner = instance.parent.original if instance.is_instance else item
        if owner not in visible:
            continue
        use = roles.use(item)
        if instance.is_instance:
            # An instance's id is its own number followed by the id of the instancer that it is in.
            path = tuple(number for number in instance.persistent_id if number != _NO_ID)
            instancer = instancers.get((owner, path[1:])) or roles.use(owner)
            if instancer.role in POINTS or instancer.role == "OUTLINE":  # whatever it is drawn with
                instancer = Use("IGNORE")
            use = use.inside(instancer)
            if use.door and not instancer.door:  # each copy of a house has its own doors
                use = replace(use, door=f"{owner.name} > {use.door}")
            instancers[owner, path] = use
        yield instance, owner, use


def _area_types(item: Any) -> tuple[str, ...]:
    """The area type of each material slot, or () if no material has one."""
    kinds = tuple(
        of(slot.material.original).area_type if slot.material else "" for slot in item.material_slots
    )
    return kinds if any(kinds) else ()


def _shapes(item: Any, kinds: tuple[str, ...]) -> dict[str, Shape]:
    """An evaluated object's triangles, split by their materials' area types."""
    mesh = item.to_mesh()  # unlike its data, this holds the changes made in Edit Mode
    try:
        vertices = np.empty((len(mesh.vertices), 3), np.float32)
        triangles = np.empty((len(mesh.loop_triangles), 3), np.int32)
        slots = np.zeros(len(triangles), np.int32)
        mesh.vertices.foreach_get("co", vertices.ravel())
        mesh.loop_triangles.foreach_get("vertices", triangles.ravel())
        if kinds:
            mesh.loop_triangles.foreach_get("material_index", slots)
    finally:
        item.to_mesh_clear()
    names, of_slot = np.unique(kinds or ("",), return_inverse=True)
    kind, points = of_slot[np.clip(slots, 0, len(of_slot) - 1)], vertices.astype(np.float64)
    return {str(names[n]): Shape(points, triangles[kind == n].astype(np.int64)) for n in np.unique(kind)}


def count(copies: Copies) -> int:
    """The number of triangles in all the copies of some shapes."""
    return sum(len(shape.triangles) * len(matrices) for shape, matrices in copies.items())


def placed(copies: Copies) -> tuple[Floats, Ints]:
    """Join the copies of some shapes into vertices in world space, and triangles."""
    vertices, triangles, base = [], [], 0
    for shape, matrices in copies.items():
        matrix = np.array(matrices, np.float64)
        with np.errstate(invalid="ignore"):  # the bake names the object that has a NaN
            moved = shape.vertices @ matrix[:, :3, :3].transpose(0, 2, 1) + matrix[:, None, :3, 3]
            mirrored = np.linalg.det(matrix[:, :3, :3]) < 0
        # Mirroring reverses the winding, while Blender keeps the same side outward.
        wound = np.where(mirrored[:, None, None], shape.triangles[:, ::-1], shape.triangles)
        first = base + len(shape.vertices) * np64.arange(len(matrix))
        vertices.append(moved.reshape(-1, 3))
        triangles.append((wound + first[:, None, None]).reshape(-1, 3))
        base += len(vertices[-1])
    return np.concatenate(vertices), np.concatenate(triangles)
