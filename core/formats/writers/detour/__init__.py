"""A Detour navmesh set: the .bin of RecastDemo and of the npm package recast-navigation."""

import struct
from collections.abc import Sequence

import numpy as np

from ....geometry.arrays import groups, label_rows
from ....geometry.tolerances import DIGITS
from ....model.authoring import Link
from ....model.errors import NavmeshError
from ....queries.mesh import QueryMesh
from ..engines import Written, admit
from .doors import door_table
from .tile import TiledLinks, tile_bytes
from .tiling import TILE_CELLS, Tiled, ends_of, tiles_of

_MAGIC, _VERSION = int.from_bytes(b"MSET"), 1
_MAX_AREAS = 64
# A reference has 32 bits, and Detour keeps at least 10 for its salt.
_INDEX_BITS = 22


def _areas(mesh: QueryMesh, links: Sequence[Link]) -> tuple[list[int], tuple[str, ...]]:
    """Each link's area, and the note that gives their costs. Links of one cost share an area."""
    costs = list(dict.fromkeys([*mesh._link_costs, *(link.cost for link in links)]))
    areas = [(repr(kind.name), kind.cost) for kind in mesh.area_types] + [("links", cost) for cost in costs]
    if len(areas) > _MAX_AREAS:
        raise NavmeshError(
            f"Detour has {_MAX_AREAS} areas, and the mesh needs {len(areas)}: one for each area type and "
            "for each cost of link; use fewer."
        )
    dear = [f"area {at} ({name}) {cost:g}" for at, (name, cost) in enumerate(areas) if cost != 1]
    note = f"Left out the costs, which Detour takes from a filter's setAreaCost: {', '.join(dear)}."
    return [len(mesh.area_types) + costs.index(link.cost) for link in links], (note,) if dear else ()


def _links(mesh: QueryMesh, tiled: Tiled) -> tuple[TiledLinks, tuple[str, ...]]:
    """The links with their tiles, and notes. A chunk's include those to and from the chunks around it."""
    links, notes = list(mesh.links), []
    tiles = tiled.grid.tile_of(ends_of(links)).reshape(-1, 2, 2)
    if tiled.is_chunk and mesh.bounds:
        # Its own links are in its tile even if they end right on the border.
        tiles[:] = tiled.tile[0]
        for link in mesh._border_links:
            steps = (ends_of([link])[:, :2] - mesh.bounds[:2]).round(DIGITS) // tiled.grid.size * (1, -1)
            if np.abs(steps).max() <= 1:
                links.append(link)
                tiles = np.concatenate([tiles, tiled.tile[:1, None] + steps.astype(np.int64)])
            elif not steps[0].any():
                notes.append(
                    f"Left out the link {link.name!r}, since Detour's links reach only the eight chunks "
                    "around their start; split it, or make the chunks larger."
                )
    areas, costs = _areas(mesh, links)
    return TiledLinks(links, tiles, areas), (*notes, *costs)


def write(mesh: QueryMesh, tile_cells: int = TILE_CELLS) -> Written:
    """Encode a mesh as a Detour navmesh set. One with more than `tile_cells` cells is cut into tiles."""
    notes = admit(mesh)
    tiled = tiles_of(mesh, tile_cells)
    if mesh.bounds and not tiled.is_chunk:
        notes += (
            "Detour will not join this chunk to others, by edges or by links. For that it must be square and "
            "fit one tile.",
        )
    links, link_notes = _links(mesh, tiled)
    tiles = [tile_bytes(mesh, tiled, members, links) for _, members in groups(label_rows(tiled.tile))]
    # At least one bit each: Detour shifts by 32 where the salt has them all.
    tile_bits = max(len(tiles) - 1, 1).bit_length()
    polygon_bits = max(max(count for _, count in tiles) - 1, 1).bit_length()
    if tile_bits + polygon_bits > _INDEX_BITS:
        raise NavmeshError("The mesh has too many cells for Detour's references; bake the level in parts.")
    (x, z), size = tiled.grid.origin, tiled.grid.size
    origin = x, mesh.vertices[:, 2].min(), z
    limits = 1 << tile_bits, 1 << polygon_bits
    parts = [struct.pack("<3i5f2i", _MAGIC, _VERSION, len(tiles), *origin, size, size, *limits)]
    for number, (content, _) in enumerate(tiles):
        parts += [struct.pack("<Ii", (1 << tile_bits | number) << polygon_bits, len(content)), content]
    return Written(b"".join(parts) + door_table(mesh, tiled), notes + link_notes)
