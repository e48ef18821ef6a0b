"""The faces of a mesh that was edited by hand, and the faults that keep them from being cells."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..builders.rings import sides_of
from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Shapes, cross, first_rows, norm
from ..geometry.convex import frame
from ..geometry.shapes import from_rings, lines
from ..geometry.tolerances import DIGITS, FLUSH, GRID
from ..geometry.triangulate import triangulate

_ALONG = FLUSH / 4  # a vertex this near an edge was meant to be on it


@dataclass(frozen=True, eq=False)
class EditedFaces:
    """The faces of an edited mesh, with the cell, layer, area type and doors that each was drawn with."""

    vertices: Floats  # (n, 3) metres, world space
    rings: Sequence[Sequence[int]]
    cell: Ints  # per face; the faces of one cell are merged again if they are convex together
    layer: Ints  # per face; it is kept unless the face overlaps another on that layer
    area_type: Ints
    door_set: Ints  # per face, in the baked mesh's sets of doors; 0 is none


@dataclass(frozen=True)
class Faults:
    """What keeps edited faces from being cells: indices of faces, and for T-junctions of vertices."""

    concave: tuple[int, ...]
    flipped: tuple[int, ...]  # or upright, or with no area
    overlapping: tuple[int, ...]
    t_junctions: tuple[int, ...]

    def summary(self) -> str:
        """The faults in words, or "" if there are none."""
        names = ("concave face", "flipped or upright face", "overlapping face", "T-junction")
        counts = map(len, (self.concave, self.flipped, self.overlapping, self.t_junctions))
        return ", ".join(f"{n} {name}{'s' * (n > 1)}" for n, name in zip(counts, names, strict=True) if n)


def welded(faces: EditedFaces) -> tuple[Floats, list[list[int]]]:
    """Weld the faces' vertices: those at one place become the first of them."""
    points = np.round(faces.vertices, DIGITS) + 0.0
    label, firsts = first_rows(points)
    first = firsts[label].tolist()
    return points, [list(dict.fromkeys(first[vertex] for vertex in ring)) for ring in faces.rings]


def outline(rings: list[list[int]]) -> list[int] | None:
    """The ring of vertices around some faces, or None if their border is not a single ring."""
    sides = {side for ring in rings for side in sides_of(ring)}
    rim = [side for side in sides if side[::-1] not in sides]
    after = dict(rim)
    ring = [min(after)]
    while (vertex := after[ring[-1]]) != ring[0] and len(ring) < len(rim):
        ring.append(vertex)
    return ring if len(ring) == len(rim) == len(after) and vertex == ring[0] else None


def overlaps(shapes: Shapes) -> tuple[Ints, Ints, Shapes]:
    """The pairs of shapes that overlap in plan, as two arrays of indices, and each pair's overlap."""
    a, b = shapely.STRtree(shapes).query(shapes, "intersects")
    a, b = a[a < b], b[a < b]
    shared = shapely.intersection(shapes[a], shapes[b])
    real = shapely.area(shared) > 10 * GRID * shapely.length(shared)
    return a[real], b[real], shared[real]


def _piled(points: Floats, rings: list[list[int]], step: float) -> Ints:
    """The rings that overlap another one within a step's height."""
    if not rings:
        return np.empty(0, np.int64)
    triangles, face = triangulate(points[:, :2], rings)
    corners = points[triangles]
    a, b, shared = overlaps(np.asarray(shapely.polygons(corners[..., :2])))
    at = shapely.get_coordinates(shapely.point_on_surface(shared))[:, None]

    def height(tops: Floats) -> Floats:
        weights = cross(tops[:, [1, 2, 0], :2] - at, tops[:, [2, 0, 1], :2] - at)
        return (weights * tops[..., 2]).sum(axis=1) / weights.sum(axis=1)

    level = np.abs(height(corners[a]) - height(corners[b])) <= step + FLUSH
    return face[np.r_[a[level], b[level]]]


def _t_junctions(points: Floats, rim: Ints, step: float) -> Ints:
    """The vertices at T-junctions: ends of an open edge that lie on another one, which lacks them."""
    rim = rim[norm(points[rim[:, 1]] - points[rim[:, 0]]) > FLUSH]
    edges = points[rim]
    one, other = shapely.STRtree(lines(edges)).query(lines(edges), "dwithin", _ALONG)
    (along, left), length = frame(edges[one], edges[other]), norm(edges[one, 1] - edges[one, 0])[:, None]
    shared = np.minimum(along[:, 0], length[:, 0]) - np.maximum(along[:, 1], 0) > FLUSH
    rise = edges[one, :1, 2] + np.diff(edges[one, :, 2]) * along / length - edges[other, :, 2]
    lies = (np.abs(left) <= _ALONG) & (along > -_ALONG) & (along < length + _ALONG) & (np.abs(rise) <= step)
    lacked = (rim[other][..., None] != rim[one][:, None]).all(axis=2)
    return rim[other][(shared & (np.abs(left).max(axis=1) <= FLUSH))[:, None] & lies & lacked]


def find_faults(faces: EditedFaces, step: float) -> Faults:
    """Find the faces that are concave, flipped or overlapping, and the vertices at T-junctions."""
    points, rings = welded(faces)
    points = points - np.round(points[:1])
    area = np.array([cross(points[ring], np.roll(points[ring], -1, axis=0)).sum() / 2 for ring in rings])
    real = np.flatnonzero((area > GRID**2 / 2) & np.array([len(ring) > 2 for ring in rings], bool))
    flipped = np.setdiff1d(np64.arange(len(rings)), real)
    shapes = from_rings([points[rings[face], :2] for face in real])
    # A dent under a millimetre is what 32-bit coordinates do to a straight edge.
    bent = ~shapely.is_valid(shapes) | (
        shapely.hausdorff_distance(shapes, shapely.convex_hull(shapes)) > FLUSH
    )

    used = Counter(side for face in real for side in sides_of(rings[face]))
    doubled = [face for face in real if any(used[side] > 1 for side in sides_of(rings[face]))]
    piled = real[~bent][_piled(points, [rings[face] for face in real[~bent]], step)]
    rim = np.array([side for side in used if side[::-1] not in used], np.int64).reshape(-1, 2)
    faulty = real[bent], flipped, np.r_[piled, doubled], _t_junctions(points, rim, step)
    return Faults(*(tuple(np.unique(indices).astype(np.int64).tolist()) for indices in faulty))
