"""Rays along the axes, and the test for being inside a solid."""

import numpy as np
import shapely

from .._arrays import Floats, Ints, Mask, cross
from .._errors import NavmeshError
from .._shapes import boxes, spots
from .._tolerances import FLUSH, MAX_DEPTH
from .soup import Soup

# Moves rays off the round coordinates where artists put edges, so that none is hit twice.
_NUDGE = np.array([1.37e-5, 2.91e-5, 0.73e-5])


def pierce(soup: Soup, points: Floats, axis: int, shell: Ints | None = None) -> tuple[Ints, Ints, Floats]:
    """Where lines along an axis through points meet the level: (point, triangle, signed distance).

    shell: for level lines, the only one that each may meet.
    """
    across = [(axis + 1) % 3, (axis + 2) % 3]
    points = points + _NUDGE
    if axis == 2:
        point, triangle = soup.over(points)
    else:
        levels = np.sort(points[:, 2])
        low, high = np.searchsorted(levels, soup.heights.T)
        met = np.flatnonzero((high > low) & (shell is None or np.isin(soup.shell, shell)))
        sights, faces = points[:, across], soup.corners[met][..., across]
        if shell is not None:  # one above another, so that shells do not meet in the tree
            up = np.equal(across, 2) * (np.ptp(soup.heights) + 1)
            ranks = (np.searchsorted(np.unique(shell), each) for each in (shell, soup.shell[met, None]))
            sights, faces = (
                each + rank[..., None] * up for each, rank in zip((sights, faces), ranks, strict=True)
            )
        found, point = shapely.STRtree(spots(sights)).query(boxes(faces, _NUDGE[0] / 10))
        triangle = met[found]
    offsets = soup.corners[triangle] - points[point, None]
    flat = offsets[..., across]
    weights = cross(np.roll(flat, -1, axis=1), np.roll(flat, -2, axis=1))
    hit = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
    distance = (weights[hit] * offsets[hit, :, axis]).sum(axis=1) / weights[hit].sum(axis=1)
    return point[hit], triangle[hit], distance


def _way_out(count: int, point: Ints, distance: Floats, leaving: Mask) -> Ints:
    """Per ray: the first hit at which it has left more solids than it has entered, or -1."""
    # Where a front and a back coincide the front counts first: a two-sided sheet is no solid.
    order = np.lexsort((distance + FLUSH * leaving, point))
    order = order[distance[order] > 0]
    point, change = point[order], np.where(leaving[order], 1, -1)
    total = np.cumsum(change)
    first = np.searchsorted(point, point)
    out = total - total[first] + change[first] > 0
    rays, earliest = np.unique(point[out], return_index=True)
    hit = np.full(count, -1)
    hit[rays] = order[out][earliest]
    return hit


def enclosing(soup: Soup, points: Floats) -> Ints:
    """Per point: a triangle of the solid that it is in, or -1. Rays up and to four sides must each leave one.

    No ray goes down, since artists delete the bottoms of things that stand on the floor.
    """
    point, triangle, distance = pierce(soup, points, 2)
    roof = _way_out(len(points), point, distance, soup.up[triangle] > 0)
    inside = np.flatnonzero(roof >= 0)
    roof[inside] = triangle[roof[inside]]

    def leave(chosen: Ints, axis: int, shell: Ints | None) -> Mask:
        """(2, n) whether the ray each way does."""
        point, triangle, distance = pierce(soup, points[chosen], axis, shell)
        facing = soup.normals[triangle, axis]
        return np.array(
            [_way_out(len(chosen), point, way * distance, way * facing > 0) >= 0 for way in (1, -1)]
        )

    for axis in (0, 1):
        # An open surface that runs through a solid is entered and never left, so the roof's own
        # shell is asked alone first. That also spares most rays the width of the level.
        out = leave(inside, axis, soup.shell[roof[inside]])
        unsure = ~out.all(axis=0)
        out[:, unsure] |= leave(inside[unsure], axis, None)
        inside = inside[out.all(axis=0)]
    return np.where(np.bincount(inside, minlength=len(points)) > 0, roof, -1)


def check_depth(soup: Soup) -> None:
    """Refuse a pile of surfaces that no level has, by probing under a sample of them."""
    plan_area = np.abs(soup.normals[:, 2])
    probes = np.r_[np.argsort(plan_area)[-32:], np.arange(0, len(plan_area), len(plan_area) // 64 + 1)]
    point, triangle, _ = pierce(soup, soup.corners[probes].mean(axis=1), 2)
    depth = np.bincount(point, minlength=1)
    if depth.max() > MAX_DEPTH:
        culprit = np.bincount(soup.owner[triangle[point == depth.argmax()]]).argmax()
        raise NavmeshError(
            f"{depth.max():,} surfaces lie above one spot and the limit is {MAX_DEPTH:,}; "
            f"thin out or ignore {soup.objects[culprit].name!r}, which has the most there."
        )
