"""Evaluated objects and instances, as triangles in metres."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object, Scene, ViewLayer

from ...core import NavmeshError, SceneObject
from ...core._arrays import Floats, Ints
from ...core._readers import Level
from ...core._tolerances import MAX_TRIANGLES
from .roles import OUTPUT, Roles, Use
from .sources import source_objects, visible_objects

_NO_ID = 2**31 - 1  # pads an instance's persistent_id


@dataclass(frozen=True, eq=False)
class _Shape:
    vertices: Floats  # (n, 3) in the object's own space
    triangles: Ints  # (m, 3)


_Copies = dict[_Shape, list[Any]]  # each shape's world matrices
_Placements = dict[tuple[str, Use], _Copies]  # by object name


def metres_per_unit(scene: Scene) -> float:
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else float(f"{units.scale_length:.7g}")


def read_scene(context: Any, collection: Collection | None = None) -> Level:
    """The context's view layer at its current frame. A collection overrides the saved source."""
    depsgraph = context.evaluated_depsgraph_get()
    scene: Scene = context.scene
    view_layer: ViewLayer = context.view_layer
    visible = visible_objects(view_layer)
    source = source_objects(scene, view_layer, visible, collection)

    shapes: dict[int, _Shape] = {}
    placements: _Placements = defaultdict(lambda: defaultdict(list))
    starts = set()
    for instance, owner, use in _instances(depsgraph, visible, Roles(scene)):
        item = instance.object
        if use.role == "START":
            starts.add(tuple(instance.matrix_world.translation))
        # Curves, text and metaballs come a second time, as instances of the mesh that they make.
        elif use.role != "IGNORE" and owner in source and item.type == "MESH" and instance.show_self:
            key = item.data.as_pointer()
            if key not in shapes:
                shapes[key] = _shape(item)
            if len(shapes[key].triangles):
                name = owner.name if item.original == owner else f"{owner.name} > {item.original.name}"
                matrix = instance.matrix_world.copy()
                if OUTPUT in item.original:  # baked cells, now input, that are drawn clear of the floor
                    matrix.translation -= item.delta_location
                placements[name, use][shapes[key]].append(matrix)

    warnings = tuple(_warnings())
    if not placements:
        cause = "There is no visible mesh to bake; add or show one, and check that it is not ignored."
        raise NavmeshError(warnings[0] if warnings else cause)
    _check_size(placements)
    vertices, triangles, objects = _assemble(placements)
    level = Level(
        vertices=vertices,
        triangles=triangles,
        objects=objects,
        starts=tuple(sorted(starts)),
        warnings=warnings,
    )
    return level.placed(scale=metres_per_unit(scene))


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
            if instancer.role == "START":  # a marker is one point, whatever it is drawn with
                instancer = Use("IGNORE")
            use = use.inside(instancer)
            instancers[owner, path] = use
        yield instance, owner, use


def _shape(item: Any) -> _Shape:
    mesh = item.to_mesh()  # unlike its data, this holds the changes made in Edit Mode
    try:
        vertices = np.empty((len(mesh.vertices), 3), np.float32)
        triangles = np.empty((len(mesh.loop_triangles), 3), np.int32)
        mesh.vertices.foreach_get("co", vertices.ravel())
        mesh.loop_triangles.foreach_get("vertices", triangles.ravel())
    finally:
        item.to_mesh_clear()
    return _Shape(vertices.astype(np.float64), triangles.astype(np.int64))


def _count(copies: _Copies) -> int:
    return sum(len(shape.triangles) * len(matrices) for shape, matrices in copies.items())


def _check_size(placements: _Placements) -> None:
    """Instances cost Blender almost nothing, so making them real could take all the memory."""
    counts = [(_count(copies), name) for (name, _), copies in placements.items()]
    if (total := sum(count for count, _ in counts)) > MAX_TRIANGLES:
        count, name = max(counts)
        raise NavmeshError(
            f"The level has {total:,} triangles and the limit is {MAX_TRIANGLES:,}; "
            f"ignore or simplify {name!r}, which has {count:,}."
        )


def _assemble(placements: _Placements) -> tuple[Floats, Ints, tuple[SceneObject, ...]]:
    vertices, triangles, objects, base = [], [], [], 0
    for (name, use), copies in sorted(placements.items(), key=lambda entry: entry[0][0]):
        for shape, matrices in copies.items():
            matrix = np.array(matrices, np.float64)
            with np.errstate(invalid="ignore"):  # the bake names the object that has a NaN
                moved = shape.vertices @ matrix[:, :3, :3].transpose(0, 2, 1) + matrix[:, None, :3, 3]
                mirrored = np.linalg.det(matrix[:, :3, :3]) < 0
            # Mirroring reverses the winding, while Blender keeps the same side outward.
            wound = np.where(mirrored[:, None, None], shape.triangles[:, ::-1], shape.triangles)
            first = base + len(shape.vertices) * np.arange(len(matrix))
            vertices.append(moved.reshape(-1, 3))
            triangles.append((wound + first[:, None, None]).reshape(-1, 3))
            base += len(vertices[-1])
        objects.append(SceneObject(name, _count(copies), role=use.role.lower(), floor=use.floor))
    return np.concatenate(vertices), np.concatenate(triangles), tuple(objects)


def _warnings() -> Iterator[str]:
    linked = (*bpy.data.objects, *bpy.data.collections, *bpy.data.meshes)
    for path in sorted({block.library.filepath for block in linked if block.library and block.is_missing}):
        yield f"Parts linked from {path} are missing and were not baked; restore or relocate that library."
