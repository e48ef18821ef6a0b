"""Show a navmesh as ordinary mesh objects in one collection.

`show` and `put` may make datablocks, so they belong in an undo step. `follow` and `refill` are for timers.
"""

from collections.abc import Iterator

import numpy as np
from bpy.types import Scene

from ...core import Navmesh, NavmeshError
from ...core.doors.arrays import Ints, Mask, np64
from ..properties import of, results_of
from ..scene.stored import stored_report
from . import cells, collection, live_cells, objects, overlays, reach
from .objects import Drawing
from .view import OVERLAYS, View

# Each kind floats above those before it, clear of them and of the floor in the depth buffer.
_STACK = ("cells", "rejected", *OVERLAYS, "corridor", "path", "marker")
# These lie level with another kind.
_LEVEL_WITH = {"steps": "cells", "breaks": "marker", "stop": "marker"}
# In heights of the agent: the lowest drawing's lift, and that from each to the next, so none flickers.
_LOWEST, _APART = 0.015, 0.005


def lift(kind: str, size: float) -> float:
    """How many metres above the ground a kind of drawing floats, for an agent of some height."""
    if kind == live_cells.KIND:  # the cells object lifts it
        return 0.0
    return size * (_LOWEST + _APART * _STACK.index(_LEVEL_WITH.get(kind, kind)))


def check_replaceable(scene: Scene) -> None:
    """Raise NavmeshError if an object that a bake would replace is being edited."""
    for item in objects.own_objects(scene).values():
        if item.mode != "OBJECT":
            raise NavmeshError(f"{item.name!r} is being edited and a bake replaces it; go to Object Mode.")


def has_edits(scene: Scene) -> bool:
    """Whether the artist has changed the cells object, or is editing it now."""
    item = objects.own_objects(scene).get("cells")
    return item is not None and (item.mode != "OBJECT" or cells.is_edited(scene, item))


def put(scene: Scene, kind: str, drawing: Drawing | None, size: float) -> None:
    """Show a drawing as the object of a kind. With none, or an empty one, hide that object."""
    if drawing and len(drawing.sizes):
        objects.reserve(scene, kind, drawing.palette)
    refill(scene, kind, drawing, size)


def refill(scene: Scene, kind: str, drawing: Drawing | None, size: float) -> bool:
    """The same, but only in an object that is there. Returns False if one is needed and is not."""
    item = objects.own_objects(scene).get(kind)
    if not (drawing and len(drawing.sizes)):
        if item:
            objects.set_visible(item, False)
        return True
    if not (item and objects.is_refillable(item)):
        return False
    objects.refill(scene, item, drawing, lift(kind, size), visible=kind != live_cells.KIND)
    return True


def show_new(scene: Scene, mesh: Navmesh) -> None:
    """Draw a new result, in place of all that was drawn of the last one and of any edits to that."""
    collection.output_collection(scene)
    layers = of(scene).result.layers
    hidden = {layer.name for layer in layers if not layer.show}
    layers.clear()
    for name in mesh.layer_names:
        layer = layers.add()
        layer.name, layer["show"] = name, name not in hidden  # by key, which sets off no update
    objects.remove(
        scene, "rejected", "marker", *(("axis", "spokes", "corridor") if not mesh._corridors else ())
    )
    show(scene, baked_view(scene, mesh), keep_edits=False)
    findings = report.findings() if (report := stored_report(scene)) else []
    points = np.array([each.point for each in findings if each.destination]).reshape(-1, 3)
    put(scene, "breaks", overlays.breaks(points, mesh.agent.height), mesh.agent.height)


def floors_of(scene: Scene) -> list[int]:
    """For each layer of the result: the first layer of the same floor."""
    listed = {floor.collection.name for floor in of(scene).floors if floor.collection}
    return reach.floors_of([layer.name for layer in of(scene).result.layers], listed)


def lock(scene: Scene) -> None:
    """Make all of a scene's output unselectable. Earlier releases left the cells selectable."""
    for result in results_of(scene):
        for item in collection.own_objects(scene, result).values():
            item.hide_select = True


def baked_view(scene: Scene, mesh: Navmesh) -> View:
    """The view of a scene's result with no obstacle on it."""
    return View(mesh, is_all_reached(scene))


def is_all_reached(scene: Scene) -> bool:
    """Whether start points chose the result's ground, so that none of it is out of reach."""
    return (report := stored_report(scene)) is None or report.from_starts


def _shown_floors(scene: Scene, count: int) -> tuple[Mask, Ints]:
    """Per layer: whether it is shown, and the first layer of its floor."""
    if len(layers := of(scene).result.layers) != count:
        return np.ones(count, bool), np64.arange(count)
    floors, shown = np.array(floors_of(scene)), np.array([layer.show for layer in layers])
    return shown & shown[floors], floors


def _drawings(scene: Scene, view: View, is_edited: bool) -> Iterator[tuple[str, Drawing | None]]:
    """By kind, the drawings that obstacles can change, less any that is up to date. None is turned off."""
    settings, picture = of(scene).display, view.picture
    shown, floors = _shown_floors(scene, len(view.baked.layer_names))
    coloured = cells.loose(scene, view, shown, floors)
    if picture.is_cut and not is_edited:
        yield live_cells.KIND, coloured(*picture.faces)
    # The cells' own risers lie in the level's, which hide them.
    steps = picture.steps.reshape(-1, 3), np64.full(len(picture.steps), 3), picture.step_cells
    yield "steps", coloured(*steps) if settings.cells and not is_edited else None
    for kind in OVERLAYS:
        if not getattr(settings, kind):
            yield kind, None
        elif not view.is_drawn(kind):
            yield kind, view.overlay(kind, shown)


def _can_appear(kind: str, mesh: Navmesh) -> bool:
    """Whether a drawing that is empty now can get faces, once an obstacle or the probe moves."""
    if kind in ("axis", "spokes", "corridor"):
        return mesh._corridors is not None
    return {"links": bool(mesh.links), "connections": len(mesh.layer_names) > 1}.get(kind, True)


def show(scene: Scene, view: View, *, keep_edits: bool = True) -> None:
    """Draw a mesh as the display settings have it, and make every object that the live preview may need."""
    saved, mesh, size = of(scene), view.baked, view.baked.agent.height
    is_edited = keep_edits and has_edits(scene)
    item = (
        objects.own_objects(scene)["cells"]
        if is_edited
        else cells.draw(scene, view.picture, lift("cells", size))
    )
    if item.mode == "OBJECT":
        cells.dress(scene, item, mesh, *_shown_floors(scene, len(mesh.layer_names)))
        objects.set_visible(item, saved.display.cells)
    if saved.live:
        live_cells.attach(item, objects.reserve(scene, live_cells.KIND, cells.palette(scene, mesh)))
        live_cells.switch(item, view.picture.is_cut and not is_edited)
    else:
        live_cells.remove(scene, item)
    for kind, drawing in _drawings(scene, view, is_edited):
        # Scripts count on the portals' object, even if there is one cell.
        if drawing and (kind == "portals" or (saved.live and _can_appear(kind, mesh))):
            objects.reserve(scene, kind, drawing.palette)
        put(scene, kind, drawing, size)
    for kind, palette in overlays.PROBE.items():
        if not saved.live:
            put(scene, kind, None, size)
        elif _can_appear(kind, mesh):
            objects.reserve(scene, kind, palette)
    for kind, shown in objects.own_objects(scene).items():
        if kind in _STACK:
            objects.set_in_front(shown, saved.display.xray)


def follow(scene: Scene, view: View) -> bool:
    """Bring the objects that `show` made up to date with a view. Returns False if some have been deleted."""
    item, is_edited = objects.own_objects(scene).get("cells"), has_edits(scene)
    size = view.baked.agent.height
    missing = [
        kind for kind, drawing in _drawings(scene, view, is_edited) if not refill(scene, kind, drawing, size)
    ]
    if item:
        live_cells.switch(item, view.picture.is_cut and not is_edited and live_cells.KIND not in missing)
    return item is not None and not missing
