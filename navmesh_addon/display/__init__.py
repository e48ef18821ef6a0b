"""Show a navmesh as ordinary mesh objects in one collection.

`show` and `put` may make datablocks, so they belong in an undo step. `follow` and `refill` are for timers.
"""

from collections.abc import Iterator

import numpy as np
from bpy.types import Scene

from ...core import Navmesh, NavmeshError
from ...core.addon_api.arrays import Ints, Mask, np64
from ..properties import of, results_of, typed
from ..scene.stored import stored_navmesh, stored_report
from . import cells, collection, doors, grid, live_cells, objects, overlays, reach, viewports
from .objects import Drawing
from .shades import choose_shades
from .view import OVERLAYS, View

# Each kind floats above those before it, clear of them and of the floor in the depth buffer.
_STACK = ("cells", "rejected", *OVERLAYS, "grid", "corridor", "path", "marker")
# These kinds float at the same height as another kind.
_LEVEL_WITH = {"steps": "cells", "doors": "rejected", "breaks": "marker", "stop": "marker"}
# In heights of the agent: the lowest drawing's gap to the floor, and the gap between two kinds.
_LOWEST, _APART = 0.016, 0.003
# The portals lie under the cells, unless those are too opaque. On top, solid shading outlines them in black.
_UNDER_CELLS, _MOST_SEEN_THROUGH = 0.005, 0.85


def lift(scene: Scene, kind: str, size: float) -> float:
    """How many metres above the mesh a kind of drawing floats, for an agent of some height.

    Rough ground stands a little above the mesh in places, and would show through.
    """
    if kind == live_cells.KIND:  # the cells object lifts it
        return 0.0
    rough = report.ground_above if (report := stored_report(scene)) else 0.0
    if kind == "portals" and of(scene).display.opacity <= _MOST_SEEN_THROUGH:
        return rough + size * _UNDER_CELLS
    return rough + size * (_LOWEST + _APART * _STACK.index(_LEVEL_WITH.get(kind, kind)))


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
    """`put` for timers, which makes no object. Returns False if the object is needed and missing."""
    item = objects.own_objects(scene).get(kind)
    if not (drawing and len(drawing.sizes)):
        if item:
            objects.set_visible(item, False)
        return True
    if not (item and objects.is_refillable(item)):
        return False
    objects.refill(scene, item, drawing, lift(scene, kind, size), visible=kind != live_cells.KIND)
    return True


def stored_shades(scene: Scene, mesh: Navmesh) -> Ints | None:
    """The shades of the cells of a scene's result. None if an earlier release stored it."""
    digits = of(scene).result.shades
    return np.array(list(digits), np.int64) if len(digits) == len(mesh.cells) else None


def last_shades(scene: Scene) -> tuple[Navmesh, Ints] | None:
    """A scene's result and its cells' shades, so that the next result can keep the same shades."""
    try:
        mesh = stored_navmesh(scene)
    except NavmeshError:
        return None
    shades = stored_shades(scene, mesh)
    return mesh, choose_shades(mesh) if shades is None else shades


def show_new(scene: Scene, mesh: Navmesh, last: tuple[Navmesh, Ints] | None) -> None:
    """Draw a new result. It replaces all drawings of the last one, and any edits by hand."""
    of(scene).result.shades = "".join(map(str, choose_shades(mesh, last).tolist()))
    viewports.sharpen_depth(scene, mesh, lift(scene, "cells", mesh.agent.height))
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
    points = np.array([finding.point for finding in findings if finding.destination]).reshape(-1, 3)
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
    return View(mesh, is_all_reached(scene), stored_shades(scene, mesh))


def is_all_reached(scene: Scene) -> bool:
    """Whether the bake kept only what start points reach, so that no cell is out of reach."""
    return (report := stored_report(scene)) is None or report.from_starts


def _shown_floors(scene: Scene, count: int) -> tuple[Mask, Ints]:
    """Per layer: whether it is shown, and the first layer of its floor."""
    if len(layers := of(scene).result.layers) != count:
        return np.ones(count, bool), np64.arange(count)
    floors, shown = np.array(floors_of(scene)), np.array([layer.show for layer in layers])
    return shown & shown[floors], floors


def repaint(scene: Scene, mesh: Navmesh) -> None:
    """Follow a change of the cells' opacity or of an area type's colour. It makes no datablock."""
    cells.repaint(scene, mesh)
    if portals := objects.own_objects(scene).get("portals"):
        objects.set_lift(scene, portals, lift(scene, "portals", mesh.agent.height))


def chunk_grid(scene: Scene, mesh: Navmesh) -> Drawing | None:
    """The drawing of the chunks' grid, or None if that is turned off."""
    if not of(scene).display.grid:
        return None
    return grid.draw(mesh, _shown_floors(scene, len(mesh.layer_names))[0], typed(of(scene).chunk_size))


def _drawings(scene: Scene, view: View, is_edited: bool) -> Iterator[tuple[str, Drawing | None]]:
    """Yield (kind, drawing) for each drawing that obstacles can change, unless it is up to date.

    The drawing is None if that kind is turned off.
    """
    settings, picture = of(scene).display, view.picture
    shown, floors = _shown_floors(scene, len(view.baked.layer_names))
    coloured = cells.face_drawer(scene, view, shown, floors)
    if picture.is_cut and not is_edited:
        yield live_cells.KIND, coloured(*picture.faces)
    # The level's steps would hide the cells' upright faces, so ramps are drawn in front of them.
    steps = picture.steps.reshape(-1, 3), np64.full(len(picture.steps), 3), picture.step_cells
    yield "steps", coloured(*steps) if settings.cells and not is_edited else None
    has_doors = view.baked.doors and settings.doors and not is_edited
    yield "doors", doors.draw(picture, shown, doors.shut_doors(scene, view.baked)) if has_doors else None
    for kind in OVERLAYS:
        if not (settings.cells and not is_edited if kind == "border" else getattr(settings, kind)):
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
    doors.list_doors(scene, mesh)
    item = (
        objects.own_objects(scene)["cells"]
        if is_edited
        else cells.draw(scene, view.picture, lift(scene, "cells", size))
    )
    if item.mode == "OBJECT":
        cells.colour_and_mask(scene, item, mesh, *_shown_floors(scene, len(mesh.layer_names)))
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
    put(scene, "grid", chunk_grid(scene, mesh), size)
    for kind, palette in overlays.PROBE.items():
        if not saved.live:
            put(scene, kind, None, size)
        elif _can_appear(kind, mesh):
            objects.reserve(scene, kind, palette)
    for kind, shown in objects.own_objects(scene).items():
        if kind in (*_STACK, "doors"):
            objects.set_in_front(shown, saved.display.xray)
    viewports.add_to_local_views(scene, objects.own_objects(scene).values())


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
