"""A scene as a level, its dynamic obstacles and its explorers, all in metres."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...core import AreaType, Explorer, Link, NavmeshError, SceneObject
from ...core.addon_api.arrays import Floats
from ...core.addon_api.baking import MAX_TRIANGLES
from ...core.addon_api.files import Correction, InputLevel, Solid
from ...core.addon_api.levels import Labels, as_meant, engines
from ...core.addon_api.tools import Finding
from ..jobs.marked import MarkedLevel
from ..properties import metres_per_unit, of, typed
from .gather import CUBE, Copies, Gathered, Scope, count, gather, placed
from .markers import world_matrix
from .roles import GEOMETRY, OUTPUT, VOLUMES, Use
from .sources import nothing_to_bake, source_objects, visible_objects

_BAKED = (*GEOMETRY, "START", "LINK", "DESTINATION", "OUTLINE", *VOLUMES)


def read_scene(context: Any, collection: Collection | None = None) -> InputLevel:
    """Read the context's view layer at its current frame as a level. A collection overrides the source."""
    naming_rules = of(context.scene).naming_rules
    return as_meant(read_objects(context, naming_rules, collection), naming_rules)


def read_objects(
    context: Any,
    naming_rules: bool,
    collection: Collection | None = None,
    is_door: Callable[[str], bool] | None = None,
) -> InputLevel:
    """Read a scene for `as_meant`, with those of its hidden meshes that may be collision.

    is_door: tells by its name whether an object is a door, besides those that are marked.
    """
    context.evaluated_depsgraph_get()  # brings the view layer up to date
    scene, visible = context.scene, visible_objects(context.view_layer)
    scope = Scope(*source_objects(scene, context.view_layer, visible, collection), naming_rules)
    gathered = gather(context, visible, scope, _BAKED, is_door)
    warnings = list(_missing_libraries())
    if not any(use.role in GEOMETRY and _counts(labels, naming_rules) for use, labels in _labelled(gathered)):
        raise NavmeshError(warnings[0] if warnings else nothing_to_bake(scene, collection, scope.visible))
    _check_size(gathered)

    kinds = {kind.name: AreaType(kind.name, typed(kind.cost)) for kind in of(scene).area_types}
    vertices, triangles, objects, labels, solids, base = [], [], [], [], [], 0
    volumes = {"BLOCKER": solids, "AREA": solids, "NO_LINKS": [], "BOUNDS": []}
    for (name, use), copies in sorted(gathered.meshes.items(), key=partial(_order, gathered)):
        kind = kinds.get(use.area_type)
        if kind is None and (use.area_type or use.role == "AREA"):
            warnings.append(_no_area_type(name, "it or its material"))
        points, faces = placed(copies)
        if use.role not in VOLUMES:
            vertices.append(points)
            triangles.append(faces + base)
            role = use.role.lower()
            whole = SceneObject(name, len(faces), role=role, floor=use.floor, area_type=kind, links=use.links)
            # Each instance of a door is an object, so that those that stand apart are doors of their own.
            singles = [{shape: [matrix]} for shape in copies for matrix in copies[shape]] if use.door else []
            for run in singles or [copies]:
                objects.append(replace(whole, count=count(run)))
                labels.append(_with_materials(gathered.labels[name, next(iter(run))], run))
            base += len(points)
        elif kind or use.role != "AREA":
            for shape, matrices in copies.items():
                instances = (placed({shape: [matrix]}) for matrix in matrices)
                volumes[use.role] += [Solid(name, points[faces], kind) for points, faces in instances]
    goals = {
        (item.name, tuple(at.translation)) for item, role, at in gathered.points if role == "DESTINATION"
    }
    is_shown = [item in visible for item in scene.objects if item.type == "MESH" and OUTPUT not in item]
    level = MarkedLevel(
        vertices=np.concatenate(vertices),
        triangles=np.concatenate(triangles),
        objects=tuple(objects),
        labels=tuple(labels),
        starts=tuple(sorted({tuple(at.translation) for _, role, at in gathered.points if role == "START"})),
        destinations=tuple(sorted(goals)),
        hidden_meshes=is_shown.count(False),
        shown_meshes=is_shown.count(True),
        solids=tuple(solids),
        no_links=tuple(volumes["NO_LINKS"]),
        boxes=tuple(volumes["BOUNDS"]),
        corrections=tuple(_corrections(scene, gathered, kinds, warnings)),
        links=tuple(_links(context, gathered, warnings)),
        warnings=tuple(dict.fromkeys(warnings)),
    )
    return level.placed(scale=metres_per_unit(scene))


def _labelled(gathered: Gathered) -> Iterator[tuple[Use, Labels]]:
    for (name, use), copies in gathered.meshes.items():
        yield from ((use, gathered.labels[name, shape]) for shape in copies if shape is not CUBE)


def _counts(labels: Labels, naming_rules: bool) -> bool:
    return not labels.is_hidden or (
        naming_rules and engines.godot_hint(labels.name) in engines.GODOT_COLLIDES
    )


def _order(gathered: Gathered, entry: tuple[tuple[str, Use], Copies]) -> tuple[str, str]:
    """A sort key. Scattered plants stay in Blender's order, which fingerprints in .blend files depend on."""
    (name, use), copies = entry
    labels = gathered.labels.get((name, next(iter(copies))))
    return (labels and labels.listed_as) or name, use.area_type


def _with_materials(labels: Labels, copies: Copies) -> Labels:
    """An object's labels, with the material of each triangle in the order of `placed`."""
    names = list(dict.fromkeys(slot.material for shape in copies for slot in shape.slots))
    if not names[1:]:
        return replace(labels, materials=tuple(names))
    material = []
    for shape, matrices in copies.items():
        slot = np.zeros(len(shape.triangles), np.int64) if shape.slot is None else shape.slot
        material.append(
            np.tile(np.array([names.index(one.material) for one in shape.slots])[slot], len(matrices))
        )
    return replace(labels, materials=tuple(names), material=np.concatenate(material))


def _no_area_type(name: str, owner: str) -> Finding:
    text = f"{name!r} has none of this scene's area types; choose one for {owner}."
    return Finding(text, "no_area_type", [name])


def _corrections(
    scene: Any, gathered: Gathered, kinds: dict[str, AreaType], warnings: list[str]
) -> Iterator[Correction]:
    for name, item, points in sorted(gathered.outlines, key=lambda outline: outline[0]):
        mark = of(item)
        kind = None if mark.outline == "REMOVE" else kinds.get(mark.area_type)
        if kind is None and (mark.outline == "AREA" or (mark.outline == "ADD" and mark.area_type)):
            warnings.append(_no_area_type(name, "it"))
        if kind or mark.outline != "AREA":
            yield Correction(name, points, mark.outline == "ADD", kind)
    # Artists hide outlines just to see the level better, so warn that a hidden one has no effect.
    read = {item for _, item, _ in gathered.outlines}
    if hidden := sorted(
        item.name for item in scene.objects if of(item).role == "OUTLINE" and item not in read
    ):
        more = f", like {len(hidden) - 1} more," if hidden[1:] else ""
        text = f"The outline {hidden[0]!r}{more} is hidden and was left out; show it, or mark it Ignored."
        warnings.append(Finding(text, "hidden_outline", hidden))


def _links(context: Any, gathered: Gathered, warnings: list[str]) -> Iterator[Link]:
    for item, _, matrix in sorted((p for p in gathered.points if p[1] == "LINK"), key=lambda p: p[0].name):
        link = of(item).link
        # A deleted object lasts while a link points at it, but in no collection.
        if link.end is None or link.end == item or not link.end.users_collection:
            text = f"The link {item.name!r} leads nowhere and was left out; choose its other end."
            warnings.append(Finding(text, "no_link_end", [item.name]))
            continue
        # An instance of a link has its other end at the same place relative to it.
        start, end = (_world(context, marker) for marker in (item, link.end))
        end = end.translation if matrix == start else matrix @ start.inverted_safe() @ end.translation
        yield Link(
            tuple(matrix.translation), tuple(end), two_way=link.two_way, cost=typed(link.cost), name=item.name
        )


def _world(context: Any, item: Object) -> Any:
    return world_matrix(context.evaluated_depsgraph_get(), item)


def position(context: Any, item: Object) -> Floats:
    """An object's origin in world space, in metres."""
    return np.array(_world(context, item).translation) * metres_per_unit(context.scene)


def _marked(context: Any, role: str) -> Gathered:
    context.evaluated_depsgraph_get()
    return gather(context, visible_objects(context.view_layer), Scope(set(), set()), [role])


def read_dynamic(context: Any) -> dict[tuple[str, int, int], Floats]:
    """The (n, 3, 3) triangles of each dynamic obstacle, by its name and its number among its instances."""
    obstacles, unit = {}, metres_per_unit(context.scene)
    for (name, _), copies in _marked(context, "DYNAMIC").meshes.items():
        for number, (shape, matrices) in enumerate(copies.items()):
            for copy, matrix in enumerate(matrices):
                points, faces = placed({shape: [matrix]})
                obstacles[name, number, copy] = points[faces] * unit
    return obstacles


def read_explorers(context: Any) -> list[tuple[Explorer, float]]:
    """Read the scene's explorers, each with the height that it stands at."""
    explorers, unit = [], metres_per_unit(context.scene)
    for item, _, matrix in sorted(_marked(context, "EXPLORER").points, key=lambda point: point[0].name):
        saved, (x, y, z) = of(item).explorer, matrix.translation * unit
        speed, sight = typed(saved.speed), typed(saved.sight)
        explorers.append(
            (Explorer(start=(x, y), speed=speed, sight=sight, walk=saved.walk.lower(), team=saved.team), z)
        )
    return explorers


def _check_size(gathered: Gathered) -> None:
    """Refuse a level of too many triangles before its instances are copied, which could exhaust memory."""
    counts = [(count(copies), name) for (name, _), copies in gathered.meshes.items()]
    if (total := sum(triangles for triangles, _ in counts)) > MAX_TRIANGLES:
        most, name = max(counts)
        raise NavmeshError(
            f"The level has {total:,} triangles and the limit is {MAX_TRIANGLES:,}; "
            f"ignore or simplify {name!r}, which has {most:,}."
        )


def _missing_libraries() -> Iterator[str]:
    linked = (*bpy.data.objects, *bpy.data.collections, *bpy.data.meshes)
    paths = sorted({block.library.filepath for block in linked if block.library and block.is_missing})
    if paths:
        names = ", ".join(paths[:3]) + f" and {len(paths) - 3} more" * bool(paths[3:])
        which = "those libraries" if paths[1:] else "that library"
        yield f"Parts linked from {names} are missing and were not baked; restore or relocate {which}."
