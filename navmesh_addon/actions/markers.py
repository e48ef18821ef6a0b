"""Adding the things that an artist places: volumes, links, explorers and the probe, and area types."""

from itertools import count
from typing import Any

import bpy
import numpy as np

from ...core import NavmeshError
from ..display import collection, viewports
from ..properties import metres_per_unit, of, results_of
from ..scene import VOLUMES
from ..scene.markers import MARKER
from ..scene.stored import stored_navmesh

_AREA_COLOURS = ((0.55, 0.25, 0.05), (0.15, 0.65, 0.1), (0.6, 0.15, 0.7), (0.85, 0.7, 0.1))
# The probe's ends go on triangles with at least this share of the largest one's area, clear of walls.
_ROOMY = 1 / 8


def _empty(context: Any, name: str, look: str, at: Any, size: float) -> Any:
    """Add a marker's empty. `at` is in the scene's units, and `size` is a share of the agent's height."""
    scene = context.scene
    item: Any = bpy.data.objects.new(name, None)
    item.location, item.empty_display_type, item[MARKER] = at, look, True
    item.empty_display_size = size * of(scene).agent.height / metres_per_unit(scene)
    is_free = (
        context.collection
        and not context.collection.library
        and context.collection != of(scene).marker_store
        and all(
            context.collection != collection.own_collection(scene, result) for result in results_of(scene)
        )
    )
    (context.collection if is_free else scene.collection).objects.link(item)
    viewports.add_to_local_views(scene, [item])
    return item


def choose(context: Any, item: Any) -> Any:
    """Make an object the active one, and the only one that is selected."""
    context.view_layer.update()
    for other in context.selected_objects:
        other.select_set(False)
    item.select_set(True)
    context.view_layer.objects.active = item
    return item


def add_marker(context: Any, role: str, at: Any = None) -> Any:
    """Add a marker with a role. With no place given, it goes to the 3D cursor and is selected."""
    scene = context.scene
    name, look, size = {
        "BLOCKER": ("Blocker", "CUBE", 0.5),
        "AREA": ("Area", "CUBE", 1.0),
        "NO_LINKS": ("No Links", "CUBE", 1.0),
        "BOUNDS": ("Bounds", "CUBE", 1.0),
        "LINK": ("Link", "SPHERE", 0.15),
        "START": ("Start", "SINGLE_ARROW", 1.0),
        "DESTINATION": ("Destination", "CONE", 0.25),
        "EXPLORER": ("Explorer", "SPHERE", 0.3),
    }[role]
    item = _empty(context, name, look, scene.cursor.location if at is None else at, size)
    of(item).role = role
    item.show_name = role in (*VOLUMES, "DESTINATION")
    if role == "BOUNDS":  # its scale is then its half size, which can be typed
        half, item.empty_display_size = of(scene).chunk_size / 2 / metres_per_unit(scene), 1.0
        item.scale = half, half, of(scene).agent.height / metres_per_unit(scene)
    if role == "AREA":
        of(item).area_type = last_area_type(scene)
    if role == "LINK":
        of(item).link.end = end = _empty(context, f"{item.name} End", look, item.location, size)
        end.location.x += 8 * item.empty_display_size
    return choose(context, item) if at is None else item


def add_probe(context: Any) -> None:
    """Add the path probe's two empties, far apart on the largest island, and turn the live preview on."""
    scene, saved, mesh = context.scene, of(context.scene), stored_navmesh(context.scene)
    corners = mesh.surface.vertices[mesh.surface.triangles]
    area = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]
    island = mesh.island[mesh.surface.cell]
    area = np.where(island == np.bincount(island, area).argmax(), area, 0)
    roomy = corners[area >= area.max() * _ROOMY].mean(axis=1) / metres_per_unit(scene)
    start = roomy[roomy.sum(axis=1).argmin()]
    goal = roomy[np.linalg.norm(roomy - start, axis=1).argmax()]
    for key, name, at in (("start", "Probe Start", start), ("goal", "Probe Goal", goal)):
        if (item := getattr(saved.probe, key)) is None or item.name not in scene.objects:
            setattr(saved.probe, key, _empty(context, name, "SPHERE", at.tolist(), 0.25))
            getattr(saved.probe, key).show_in_front = True
    context.view_layer.update()
    saved.probe.radius, saved.live = mesh.agent.radius, True
    if saved.probe.goal.name in context.view_layer.objects:
        choose(context, saved.probe.goal)


def _free_name(taken: Any) -> str:
    return next(f"Area {n}" for n in count(1) if f"Area {n}" not in taken)


def add_area_type(scene: Any, name: str = "") -> Any:
    """Add an area type to a scene's list, with the next colour, and a free name if none is given."""
    kinds = of(scene).area_types
    if name in kinds:
        raise NavmeshError(f"There is an area type {name!r} already; choose another name.")
    name = name or _free_name(kinds)
    kind = kinds.add()
    kind.name, kind.colour = name, _AREA_COLOURS[(len(kinds) - 1) % len(_AREA_COLOURS)]
    return kind


def last_area_type(scene: Any) -> str:
    """The name of a scene's last area type. One is added if there is none."""
    return (of(scene).area_types[-1] if of(scene).area_types else add_area_type(scene)).name


def rename_area_type(kind: Any) -> None:
    """Update everything that uses a renamed area type. An empty or duplicate name is reverted."""
    old, names = kind.known_as, [other.name for other in of(kind.id_data).area_types]
    if not kind.name or names.count(kind.name) > 1:
        kind.name = old or _free_name(names)
    elif old != kind.name:
        kind.known_as = kind.name
        for block in (*bpy.data.materials, *bpy.data.objects, *bpy.data.collections) if old else ():
            for key in ("area_type", "ground_type"):
                if getattr(of(block), key, None) == old and not block.library:
                    setattr(of(block), key, kind.name)
