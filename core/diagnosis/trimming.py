"""Rejected ground, trimmed to a chunk's bounds and around added ground."""

import numpy as np
import shapely

from ..geometry.arrays import Floats, Ints, cross, height_on, planes_through
from ..geometry.overlay import grow, intersect, merge, subtract
from ..geometry.shapes import polygons_of, triangles_of
from ..geometry.tolerances import GRID, PASSAGE, SKIN
from ..model.settings import Settings
from ..navmesh import Navmesh
from ..pipeline.surface.added.ground import reach_of


def triangles_near_added_ground(mesh: Navmesh, settings: Settings) -> Ints:
    """The triangles of the detail mesh on added ground, or near enough to lead onto it."""
    if not settings.added_ground:
        return np.empty(0, np.int64)
    tree = shapely.STRtree(np.asarray(shapely.polygons(mesh.surface.vertices[mesh.surface.triangles, :2])))
    footprints = [outline._footprint for outline in settings.added_ground]
    return np.unique(tree.query(footprints, "dwithin", reach_of(settings))[1]).astype(np.int64)


def _planes(corners: Floats) -> Floats:
    a, b, c = corners.swapaxes(0, 1)
    return planes_through(a, np.cross(b - a, c - a), np.abs(cross(b - a, c - a)) <= GRID**2)


def _lifted(shapes: np.ndarray, corners: Floats) -> Floats:
    """(m, 3, 3) triangles that fill shapes, each in the plane of its (n, 3, 3) triangle, less any slivers."""
    parts, source = polygons_of(shapes)
    real = shapely.area(parts) > SKIN * shapely.length(parts) / 2
    if not real.any():
        return corners[:0]
    points, part = triangles_of(parts[real])
    return np.dstack([points, height_on(_planes(corners)[source[real][part], None], points)])


def within(corners: Floats, box: Floats) -> Floats:
    """The parts of (n, 3, 3) triangles that are in a (2, 2) box in plan."""
    low, high = corners[..., :2].min(axis=1), corners[..., :2].max(axis=1)
    inside = ((low >= box[0]) & (high <= box[1])).all(axis=1)
    cut = corners[~inside & ((low < box[1]) & (high > box[0])).all(axis=1)]
    parts = shapely.intersection(shapely.polygons(cut[..., :2]), shapely.box(*box.ravel()))
    return np.concatenate([corners[inside], _lifted(parts, cut)])


def uncovered(corners: Floats, covers: Floats, storey: float) -> Floats:
    """Cut out of (n, 3, 3) triangles whatever has one of `covers` within a storey above or below it."""
    if not (len(corners) and len(covers)):
        return corners
    shapes, others = (np.asarray(shapely.polygons(triangles[..., :2])) for triangles in (corners, covers))
    face, other = shapely.STRtree(others).query(shapes, "intersects")
    shared = intersect(shapes[face], others[other])
    face, other, shared = (values[shapely.area(shared) > 0] for values in (face, other, shared))
    at = shapely.get_coordinates(shapely.centroid(shared))
    near = np.abs(height_on(_planes(corners[face]), at) - height_on(_planes(covers[other]), at)) < storey
    if not len(met := np.unique(face[near])):
        return corners
    taken = np.array([merge(others[other[near & (face == number)]]) for number in met], object)
    rest = subtract(shapes[met], grow(taken, PASSAGE / 8))
    return np.concatenate([np.delete(corners, met, axis=0), _lifted(rest, corners[met])])
