"""One tile's bytes, as dtNavMesh::addTile reads them: version 7, little-endian, 32-bit references."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints
from ....model.authoring import Link
from ....queries.mesh import QueryMesh
from ....shaping.tolerances import HEIGHT
from ..engines import y_up
from .polygons import MAX_CORNERS
from .tiling import SIDES, Tiled, climb_of, ends_of

_MAGIC, _VERSION = int.from_bytes(b"DNAV"), 7
_WALK, _DOOR, _JUMP = 0x01, 0x04, 0x08  # RecastDemo's flags
# A generated link also has the flag of its kind. These are the first that RecastDemo leaves free.
_KINDS = {"drop": 0x20, "climb": 0x40, "jump": 0x80, "vault": 0x100}
_EXTERNAL, _OFF_MESH, _SAME_TILE = 0x8000, 0x40, 0xFF
_LINK_BYTES = 12
# The sides at x0, y0, x1 and y1 of a chunk, and how many polygons Detour joins to one edge on them.
_CUT_SIDES, _LINKS_AN_EDGE = (4, 2, 0, 6), 4
# The units across a tile for its tree's 16-bit boxes, with some to spare for rounding outward.
_TREE_UNITS = 65_000


def _polygon(corners: Sequence[int], beyond: Sequence[int], flags: int, area: int) -> bytes:
    rest = [0] * (MAX_CORNERS - len(corners))
    return struct.pack("<I6H6HHBB", 0, *corners, *rest, *beyond, *rest, flags, len(corners), area)


def _tree(boxes: Ints, members: Ints) -> list[bytes]:
    """Bounding volumes in depth-first order. A leaf names its polygon, a branch how many nodes to skip."""
    low, high = boxes[members, 0].min(axis=0), boxes[members, 1].max(axis=0)
    below = []
    if len(members) > 1:
        order = members[boxes[members, :, (high - low).argmax()].sum(axis=1).argsort(kind="stable")]
        below = _tree(boxes, order[: len(order) // 2]) + _tree(boxes, order[len(order) // 2 :])
    return [struct.pack("<6Hi", *low, *high, -len(below) - 1 if below else members[0]), *below]


def _bounds(tiled: Tiled, members: Ints) -> tuple[Floats, Floats, float, list[bytes]]:
    """The tile's box, the tree's units to a metre, and the tree. Without it a query misses hills."""
    boxes = np.array(
        [
            (points.min(axis=0), points.max(axis=0))
            for points in (y_up(np.array(tiled.polygons[at].points)) for at in members)
        ],
        float,
    )
    x, z = tiled.grid.origin + tiled.tile[members[0]] * tiled.grid.size
    low = np.array([x, boxes[:, 0, 1].min() - HEIGHT, z], np.float32).astype(float)
    high = np.array([x + tiled.grid.size, boxes[:, 1, 1].max() + HEIGHT, z + tiled.grid.size])
    units = float(np.float32(_TREE_UNITS / (high - low).max()))
    scaled = np.clip(np.floor((boxes - low) * units) + np.array([[-1], [2]]), 0, 0xFFFF).astype(np.int64)
    return low, high, units, _tree(scaled, np64.arange(len(members)))


@dataclass(frozen=True, eq=False)
class TiledLinks:
    """The links that start or end in a file's tiles. A link's number here is its user id."""

    links: Sequence[Link]
    tiles: Ints  # (n, 2, 2) the tiles of each one's start and end
    areas: Sequence[int]


def tile_bytes(mesh: QueryMesh, tiled: Tiled, members: Ints, links: TiledLinks) -> tuple[bytes, int]:
    """Encode some polygons as a tile. Also returns how many it has, with its links."""
    here = tiled.tile[members[0]]
    local = {at: index for index, at in enumerate(members.tolist())}
    vertex: dict[int, int] = {}
    points, polygons, details, detail_points, triangles = [], [], [], [], []
    slots = 0
    for at in local:
        polygon, count = tiled.polygons[at], len(tiled.across[at])
        for corner, point in zip(polygon.ring, polygon.points, strict=False):
            if vertex.setdefault(corner, len(points)) == len(points):
                points.append(point)
        beyond = []
        for other in tiled.across[at]:
            if other < 0 or other in local:
                beyond.append(local.get(other, -1) + 1)
            else:
                beyond.append(_EXTERNAL | SIDES[tuple((tiled.tile[other] - here).tolist())])
        if tiled.is_chunk:
            on = mesh._on_cut(np.array(polygon.points[:count]))
            for edge, side in np.argwhere(on & np.roll(on, -1, axis=0)).tolist():
                beyond[edge], slots = _EXTERNAL | _CUT_SIDES[side], slots + _LINKS_AN_EDGE - 1
        slots += np.count_nonzero(beyond)
        corners = [vertex[corner] for corner in polygon.ring]
        door_set, area = divmod(polygon.label, len(mesh.area_types))
        polygons.append(_polygon(corners, beyond, _WALK | _DOOR * bool(door_set), area))
        counts = len(polygon.points) - count, len(polygon.triangles)
        details.append(struct.pack("<IIBB2x", len(detail_points), len(triangles), *counts))
        detail_points += polygon.points[count:]
        triangles += polygon.triangles

    connections = []
    steps = links.tiles - here
    for number in np.flatnonzero((steps == 0).all(axis=2).any(axis=1)).tolist():
        link = links.links[number]
        start, end = map(tuple, steps[number].tolist())
        slots += 3 * (start == (0, 0)) + (end == (0, 0))
        if start == (0, 0):
            reach, side = max(mesh.agent.radius, 2 * HEIGHT), SIDES.get(end, _SAME_TILE)
            record = *y_up(ends_of([link])).ravel(), reach, len(polygons), link.two_way, side, number
            connections.append(struct.pack("<7fHBBI", *record))
            flags, area = _JUMP | _KINDS.get(link.kind, 0), _OFF_MESH | links.areas[number]
            polygons.append(_polygon([len(points), len(points) + 1], [0, 0], flags, area))
            points += [link.start, link.end]

    low, high, units, tree = _bounds(tiled, members)
    slots = max(slots, 1)  # the loader writes to the last one
    header = struct.pack(
        "<15i10f",
        *(_MAGIC, _VERSION, *here, 0, 0),
        *(len(polygons), len(points), slots, len(details), len(detail_points), len(triangles)),
        *(len(tree), len(connections), len(members)),
        *(mesh.agent.height, mesh.agent.radius, climb_of(mesh), *low, *high, units),
    )
    parts = [
        header,
        y_up(np.array(points)).tobytes(),
        *polygons,
        bytes(_LINK_BYTES * slots),
        *details,
        y_up(np.reshape(detail_points, (-1, 3))).tobytes(),
        np.array(triangles, np.uint8).tobytes(),
        *tree,
        *connections,
    ]
    return b"".join(parts), len(polygons)
