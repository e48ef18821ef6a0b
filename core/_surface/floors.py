"""Regions divided among the floors that the user named.

The division comes after the ground is known and only draws lines on it, so it cannot change
where the agent can go.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from .._arrays import Ints, Shapes, components, groups, label_rows, norm, twins
from .._overlay import close_gaps, faces_of, grow, intersect, merge, subtract
from .._shapes import edges_of, polygons_of, spots
from .._tolerances import CRACK, GRID, PASSAGE, SKIN
from .regions import Region


def _grounds(region: Region, floor_of_piece: Ints) -> dict[int, shapely.Geometry]:
    """Each floor's ground in a region and a little around it."""
    found = defaultdict(list)
    for patch in region.patches:
        near = intersect(patch.sheet.shapes, grow(patch.shape, CRACK))
        for floor, members in groups(floor_of_piece[patch.sheet.members]):
            found[floor] += list(polygons_of(near[members])[0])
    return {floor: close_gaps(merge(shapes), CRACK) for floor, shapes in found.items() if shapes}


def _absorb_slivers(faces: Shapes, floor: Ints) -> Ints:
    """A face too thin to stand for anything goes to the floor that it borders most."""
    edges, face = edges_of(faces)
    ends = label_rows(edges.reshape(-1, 2)).reshape(-1, 2)
    own, twin = twins(ends)
    length = norm(edges[own, 1] - edges[own, 0])
    settled = ~shapely.is_empty(shapely.buffer(faces, -PASSAGE))
    settled[shapely.area(faces).argmax()] = True
    floor = floor.copy()
    while (front := np.flatnonzero(~settled[face[own]] & settled[face[twin]])).size:
        for sliver, members in groups(face[own[front]]):
            longest = front[members[length[front[members]].argmax()]]
            floor[sliver], settled[sliver] = floor[face[twin[longest]]], True
    return floor


def _collapse(shapes: Shapes, outline: shapely.Polygon) -> Shapes:
    """Two claims draw nearly the same line where both end. Make one vertex of each such pair."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapes), return_index=True)
    # The first vertex of a pair stays: one of the outline's own, or else one that lies on it.
    added = np.isin(points @ (1, 1j), shapely.get_coordinates(outline) @ (1, 1j), invert=True)
    inner = ~shapely.dwithin(outline.boundary, spots(points), 2 * GRID)
    vertex = label_rows(np.column_stack([added, inner, points]))
    short = (np.diff(ring) == 0) & (norm(np.diff(points, axis=0)) < SKIN) & (added[:-1] | added[1:])
    first = np.unique(vertex, return_index=True)[1]
    target = first[components(len(first), vertex[:-1][short], vertex[1:][short])[vertex]]
    moved = shapely.set_coordinates(shapes.copy(), np.where(added[:, None], points[target], points))
    return np.asarray(shapely.make_valid(moved, method="structure", keep_collapsed=False))


def split_floors(region: Region, floor_of_piece: Ints) -> list[Region]:
    present = np.unique(np.concatenate([floor_of_piece[patch.sheet.members] for patch in region.patches]))
    if len(present) == 1:
        return [replace(region, floor=int(present[0]))]
    grounds = _grounds(region, floor_of_piece)
    last, *others = sorted(grounds)
    claims = []
    for number in others:
        # Reaching out keeps the claim's edge off the region's own, and takes in the cracks.
        claim = subtract(grow(grounds[number], CRACK), merge([grounds[n] for n in grounds if n < number]))
        # It also ends a hair beyond the ground's own edge, where the height surface has a crease.
        claims.append(shapely.simplify(grow(grow(claim, -PASSAGE), PASSAGE + 3 * SKIN), 2 * SKIN))

    faces = faces_of(shapely.boundary([region.shape, *claims]))
    middles = shapely.point_on_surface(faces)
    inside = shapely.intersects(region.shape, middles)
    faces, middles = faces[inside], middles[inside]
    floor = np.full(len(faces), last)
    for number, claim in zip(others, claims, strict=True):
        floor[shapely.intersects(claim, middles)] = number
    floor = _absorb_slivers(faces, floor)
    shapes, share = polygons_of([shapely.union_all(faces[members]) for _, members in groups(floor)])
    parts, shape = polygons_of(_collapse(shapes, region.shape))
    numbers = np.unique(floor)[share[shape]].tolist()
    return [replace(region, shape=part, floor=number) for part, number in zip(parts, numbers, strict=True)]
