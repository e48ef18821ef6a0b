"""The cells object: drawing, colouring and masking it, and reading back what the artist made of it."""

import zlib
from collections.abc import Callable
from typing import Any

import bmesh
import numpy as np
from bpy.types import Scene

from ...core import Navmesh, NavmeshError
from ...core.addon_api.arrays import Floats, Ints, Mask, np64
from ...core.addon_api.tools import CROUCH, EditedFaces, Faults
from ..properties import metres_per_unit, of
from ..scene.stored import stored_navmesh
from .objects import Drawing, Palette, fade, find_material, paint, put, set_on_faces, set_palette
from .overlays import APART
from .picture import Picture
from .shapes import cell_faces
from .view import View

_DIGEST = "navmesh_baker_digest"  # a custom property of the mesh: how it was when it was drawn
_FLOORS = "Navmesh Shown Floors"  # the vertex group and the modifier
BLUES = ((0.03, 0.42, 0.95), (0.05, 0.72, 0.85), (0.10, 0.25, 0.80), (0.28, 0.62, 1.00), (0.02, 0.52, 0.58))
_GROUPS = (
    (0.03, 0.42, 0.95),
    (0.95, 0.35, 0.03),
    (0.10, 0.70, 0.15),
    (0.80, 0.10, 0.55),
    (0.45, 0.20, 0.90),
    (0.05, 0.75, 0.75),
    (0.75, 0.70, 0.08),
    (0.85, 0.10, 0.08),
)
_CROUCH = (0.5, 0.15, 0.9)
_FAINT = 0.85  # the opacity of cells that are out of reach, as a share of the others'


def _read(items: Any, name: str, kind: Any, width: int = 1) -> Any:
    values = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return values


def _on_faces(data: Any, name: str) -> Ints:
    attribute = data.attributes.get(name)
    if attribute is None or (attribute.domain, attribute.data_type) != ("FACE", "INT"):
        return np.zeros(len(data.polygons), np.int32)
    return _read(attribute.data, "value", np.int32)


def _checksum(*arrays: Any) -> str:
    return str(zlib.crc32(b"".join(array.tobytes() for array in arrays)))


def _digest(data: Any) -> str:
    points, loops = (data.attributes.get(name) for name in ("position", ".corner_vert"))
    arrays = [_read(points.data, "vector", np.float32, 3)] if points else []
    arrays += [_read(loops.data, "value", np.int32)] if loops else []
    return _checksum(*arrays, _on_faces(data, "area_type"))


def is_edited(scene: Scene, item: Any) -> bool:
    """Whether the cells object differs from what was drawn. Changes still in Edit Mode are not seen."""
    if _DIGEST in item.data:
        return item.data[_DIGEST] != _digest(item.data)
    # The first release kept no digest, and drew the detail mesh as it is.
    try:
        surface = stored_navmesh(scene).surface
    except NavmeshError:
        return False
    points, triangles = (surface.vertices / metres_per_unit(scene)).astype(np.float32), surface.triangles
    return _digest(item.data) != _checksum(
        points, triangles.astype(np.int32), np.zeros(len(triangles), np.int32)
    )


def draw(scene: Scene, picture: Picture, lift: float) -> Any:
    """Make or refill the cells object, which is always the whole bake."""
    mesh = picture.baked
    rings, cell = cell_faces(mesh)
    used, loops = np.unique(np.concatenate(rings), return_inverse=True)
    sizes = np.array([len(ring) for ring in rings])
    on_faces = {name: values[cell] for name, values in picture.whole.items()}
    drawing = Drawing(mesh.surface.vertices[used], loops, sizes, palette(scene, mesh), on_faces)
    item = put(scene, "cells", drawing, lift)
    item.data[_DIGEST] = _digest(item.data)
    return item


def face_drawer(
    scene: Scene, view: View, shown: Mask, floors: Ints
) -> Callable[[Floats, Ints, Ints], Drawing]:
    """Make a function that takes faces' corners, sizes and cells, and draws them in the cells' colours."""
    picture, colours = view.picture, palette(scene, view.baked)
    islands = view.islands() if of(scene).display.colour == "ISLAND" else None

    def drawing(corners: Floats, sizes: Ints, cells: Ints) -> Drawing:
        chosen = shown[picture.of(cells)["layer"]]
        attributes, corners = picture.of(cells[chosen]), corners[np.repeat(chosen, sizes)]
        if islands is not None:
            attributes["island"] = islands[np.searchsorted(picture.ids, attributes["cell"])]
        attributes["material_index"] = _colours(scene, view.baked, attributes.__getitem__, floors)
        return Drawing(corners, np64.arange(len(corners)), sizes[chosen], colours, attributes)

    return drawing


def _area_colours(scene: Scene, mesh: Navmesh) -> Palette:
    colours = []
    for number, kind in enumerate(mesh.area_types[1:], 1):
        known = of(scene).area_types.get(kind.name)
        default = _CROUCH if kind.name == CROUCH.name else _GROUPS[number % len(_GROUPS)]
        colours.append((f"Area {kind.name}", tuple(known.colour) if known else default))
    return colours


def palette(scene: Scene, mesh: Navmesh) -> Palette:
    """The cells' materials, as the scene's display settings have them."""
    if of(scene).display.colour in ("LAYER", "ISLAND"):
        return [*((f"Group {number}", colour) for number, colour in enumerate(_GROUPS, 1)), APART]
    blues = [(f"Cell {number}", colour) for number, colour in enumerate(BLUES, 1)]
    return [*blues, *_area_colours(scene, mesh), APART]


def repaint(scene: Scene, mesh: Navmesh) -> None:
    """Give the cells' materials the scene's opacity and its area types' colours. It makes no material."""
    for name, colour in _area_colours(scene, mesh):
        if (material := find_material(name)) and tuple(material.diffuse_color[:3]) != colour:
            paint(material, colour)
    for name, _ in palette(scene, mesh):
        if material := find_material(name):
            fade(material, of(scene).display.opacity * (_FAINT if name == APART[0] else 1))


def _colours(scene: Scene, mesh: Navmesh, values: Callable[[str], Ints], floors: Ints) -> Ints:
    """Each face's place in the palette, from its attributes."""
    mode = of(scene).display.colour
    if mode == "LAYER":
        floor_number = np.unique(floors, return_inverse=True)[1]
        return floor_number[np.clip(values("layer"), 0, len(floors) - 1)] % len(_GROUPS)
    if mode == "ISLAND":  # no other island has the main ground's colour
        return np.where(values("island") > 0, 1 + (values("island") - 1) % (len(_GROUPS) - 1), 0)
    kind = values("area_type")
    shade = np.where(kind > 0, len(BLUES) + kind - 1, values("shade") * (mode == "CELL"))
    return np.where((values("apart") > 0) & (mode != "AREA"), len(BLUES) + len(mesh.area_types) - 1, shade)


def colour_and_mask(scene: Scene, item: Any, mesh: Navmesh, shown: Mask, floors: Ints) -> None:
    """Colour the cells object and hide its floors. The geometry is left alone, so edits by hand stay."""
    data = item.data
    set_palette(data, palette(scene, mesh))
    repaint(scene, mesh)
    set_on_faces(data, "material_index", _colours(scene, mesh, lambda name: _on_faces(data, name), floors))

    if group := item.vertex_groups.get(_FLOORS):
        item.vertex_groups.remove(group)
    if shown.all():
        if modifier := item.modifiers.get(_FLOORS):
            item.modifiers.remove(modifier)
    else:
        visible = shown[np.clip(_on_faces(data, "layer"), 0, len(shown) - 1)]
        loops = _read(data.loops, "vertex_index", np.int32)[
            np.repeat(visible, _read(data.polygons, "loop_total", np.int32))
        ]
        item.vertex_groups.new(name=_FLOORS).add(np.unique(loops).tolist(), 1.0, "REPLACE")
        (item.modifiers.get(_FLOORS) or item.modifiers.new(_FLOORS, "MASK")).vertex_group = _FLOORS
    data.update()


def read_faces(scene: Scene, item: Any, mesh: Navmesh) -> EditedFaces:
    """Read the cells object's faces, in Object Mode. An unmoved vertex gets its exact place back."""
    data, unit = item.data, metres_per_unit(scene)
    rough = _read(data.vertices, "co", np.float32, 3).reshape(-1, 3)
    exact = mesh.surface.vertices
    known = dict(zip(map(tuple, (exact / unit).astype(np.float32).tolist()), exact.tolist(), strict=True))
    points = np.reshape([known.get(tuple(row)) or np.multiply(row, unit) for row in rough.tolist()], (-1, 3))
    matrix = np.array(item.matrix_world)
    shift = (matrix[:3, 3] - np.array(item.delta_location)) * unit
    loops, starts = _read(data.loops, "vertex_index", np.int32), _read(data.polygons, "loop_start", np.int32)
    rings = [ring.tolist() for ring in np.split(loops, starts[1:])] if len(starts) else []
    return EditedFaces(
        points @ matrix[:3, :3].T + shift,
        rings,
        *(_on_faces(data, n) for n in ("cell", "layer", "area_type", "door")),
    )


def select(item: Any, faults: Faults) -> None:
    """Select just the faces and vertices that are at fault. The object must be in Object Mode."""
    work = bmesh.new()
    work.from_mesh(item.data)
    for element in (*work.faces, *work.edges, *work.verts):
        element.hide = element.select = False
    faces, vertices = list(work.faces), list(work.verts)
    for face in (*faults.concave, *faults.flipped, *faults.overlapping):
        faces[face].select = True
    for vertex in faults.t_junctions:
        vertices[vertex].select = True
    work.to_mesh(item.data)
    work.free()
