"""Show a navmesh as ordinary mesh objects in one collection."""

import numpy as np
from bpy.types import Scene

from ...core import Navmesh, NavmeshError
from ..properties import of
from . import cells, objects
from .objects import Drawing
from .overlays import OVERLAYS

# Each kind floats above those before it, clear of them and of the floor in the depth buffer.
_STACK = ("cells", "rejected", *OVERLAYS, "corridor", "path", "marker")


def lift(kind: str, size: float) -> float:
    """In metres, for an agent of some height."""
    return size * (0.015 + 0.005 * _STACK.index(kind))


def check_replaceable(scene: Scene) -> None:
    for item in objects.own_objects(scene).values():
        if item.mode != "OBJECT":
            raise NavmeshError(f"{item.name!r} is being edited and a bake replaces it; go to Object Mode.")


def has_edits(scene: Scene) -> bool:
    item = objects.own_objects(scene).get("cells")
    return item is not None and (item.mode != "OBJECT" or cells.is_edited(scene, item))


def put(scene: Scene, kind: str, drawing: Drawing | None, size: float) -> None:
    """With no drawing, or an empty one, the object is hidden if there is one."""
    if drawing and len(drawing.sizes):
        objects.put(scene, kind, drawing, lift(kind, size))
    elif item := objects.own_objects(scene).get(kind):
        objects.set_visible(item, False)


def show_new(scene: Scene, mesh: Navmesh) -> None:
    """A new result replaces all that was drawn of the last, with any edits."""
    layers = of(scene).result.layers
    hidden = {layer.name for layer in layers if not layer.show}
    layers.clear()
    for name in mesh.layer_names:
        layer = layers.add()
        layer.name, layer["show"] = name, name not in hidden  # by key, which sets off no update
    objects.remove(
        scene, "rejected", "marker", *(("axis", "spokes", "corridor") if not mesh._corridors else ())
    )
    show(scene, mesh, keep_edits=False)


def show(scene: Scene, mesh: Navmesh, *, keep_edits: bool = True) -> None:
    """As the scene's display settings have it."""
    saved, size = of(scene), mesh.agent.height
    shown = np.ones(len(mesh.layer_names), bool)
    for number, layer in enumerate(saved.result.layers[: len(shown)]):
        shown[number] = layer.show
    if keep_edits and has_edits(scene):
        item = objects.own_objects(scene)["cells"]
    else:
        item = cells.draw(scene, mesh, lift("cells", size))
    if item.mode == "OBJECT":
        cells.dress(scene, item, mesh, shown)
        objects.set_visible(item, saved.display.cells)
    for kind, draw in OVERLAYS.items():
        drawing = draw(mesh, shown) if getattr(saved.display, kind) else None
        if drawing and kind == "portals":  # scripts count on this object, even if there is one cell
            objects.put(scene, kind, drawing, lift(kind, size))
        else:
            put(scene, kind, drawing, size)
