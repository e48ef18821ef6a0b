"""Convex cells from the medial axis.

The two closest points of a place on the axis span a chord of an empty disc. The chords at the
axis's vertices and narrowest places never cross, and the faces between them are convex. They are
taken away, longest first, while the faces stay convex, so the portals that remain are bottlenecks.
"""

import cmath
import math
from collections import defaultdict

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats
from ..geometry.overlay import faces_of
from ..geometry.shapes import segments_of
from ..geometry.tolerances import GRID, SKIN, STRAIGHT
from ..geometry.voronoi import ComplexPoints, as_plan, as_points, feet, fits, voronoi
from . import delaunay

Chord = tuple[complex, complex]


def _chords(walls: ComplexPoints, polygon: shapely.Polygon) -> list[Chord]:
    """The chords that start at a corner. A chord from wall to wall is never needed."""
    diagram = voronoi(walls)
    centres = diagram.vertices[diagram.edges]
    middle = centres.mean(axis=1) * GRID
    usable = (diagram.end >= 0).any(axis=1) & shapely.contains_xy(polygon, middle.real, middle.imag)
    centres, segment, end = centres[usable], diagram.segment[usable], diagram.end[usable]
    rows, first = np64.arange(len(end)), (end >= 0).argmax(axis=1)
    corner = walls[segment[rows, first], end[rows, first]][:, None]
    segment, end = segment[rows, 1 - first], end[rows, 1 - first]
    a, b = (walls[segment, np.where(end < 0, side, end)][:, None] for side in (0, 1))

    far, apex = feet(a, b, centres), feet(a, b, corner)
    far = np.hstack([far, feet(far[:, :1], far[:, 1:], apex)])
    for tip in (a, b):
        far = np.where(np.abs(far - tip) < SKIN / GRID, tip, far)
    pairs = zip(np.repeat(corner, 3).tolist(), np.round(far).ravel().tolist(), strict=True)
    return list({frozenset(pair): pair for pair in pairs if pair[0] != pair[1]}.values())


def _needed(walls: ComplexPoints, chords: list[Chord]) -> list[Chord]:
    """Drop chords, longest first, wherever the faces stay convex without them."""
    around: dict[complex, set[complex]] = defaultdict(set)
    for a, b in walls.tolist():
        around[a].add(b)
        around[b].add(a)
    chords = [(a, b) for a, b in chords if b not in around[a]]
    for a, b in chords:
        around[a].add(b)
        if b in around:  # a corner, and no foot on a wall
            around[b].add(a)

    def spare(at: complex, to: complex) -> bool:
        """Whether the angle at a point stays convex without its chord to another."""
        turns = [
            cmath.phase((other - at) / (to - at)) % math.tau for other in around.get(at, ()) if other != to
        ]
        return not turns or min(turns) + math.tau - max(turns) <= math.pi + STRAIGHT / 2

    kept = []
    for a, b in sorted(chords, key=lambda chord: -abs(chord[0] - chord[1])):
        if spare(a, b) and spare(b, a):
            around[a].discard(b)
            around.get(b, set()).discard(a)
        else:
            kept.append((a, b))
    return kept


def decompose(polygon: shapely.Polygon) -> list[Floats]:
    """Cut a polygon into convex cells, with portals between the closest points of its medial axis."""
    edges = segments_of(shapely.union_all([polygon.boundary], grid_size=GRID))[0]
    walls = as_points(np.round(edges / GRID))
    if not len(walls) or not fits(walls):
        return delaunay.decompose(polygon)
    shapely.prepare(polygon)
    portals = as_plan(np.array(_needed(walls, _chords(walls, polygon))).reshape(-1, 2)) * GRID
    faces = faces_of(np.concatenate([edges, portals]))
    faces = shapely.orient_polygons(faces[shapely.intersects(polygon, shapely.point_on_surface(faces))])
    whole = shapely.get_num_interior_rings(faces) == 0
    cells = [shapely.get_coordinates(face)[:-1] for face in faces[whole]]
    return cells + [cell for face in faces[~whole] for cell in delaunay.decompose(face)]
