"""Rays along the axes, and the test for being inside a solid."""

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, groups
from ...geometry.pairing import points_in_boxes
from ...geometry.tolerances import FLUSH, MAX_DEPTH
from ...model.errors import NavmeshError
from .soup import Soup

# Moves rays off the round coordinates where artists put edges, so that none is hit twice.
_NUDGE = np.array([1.37e-5, 2.91e-5, 0.73e-5])
# Metres: the bands of height in which a tall level is probed. No storey is as high.
_BAND = 32.0
# How many triangles are probed for depth: the largest, and others from all over the level.
_LARGEST, _SCATTERED = 32, 64


def _hits(
    soup: Soup,
    points: Floats,
    axis: int,
    among: Ints | None,
    sides: tuple[Ints, Ints] | None = None,
    span: tuple[float, float] | None = None,
) -> tuple[Ints, Ints, Floats]:
    """Cast the lines of `pierce` at only some of the triangles.

    sides: a number for each line and for each of those triangles; only equal ones meet.
    span: the distances outside which hits may be left out.
    """
    u, v, (x, y, z) = (axis + 1) % 3, (axis + 2) % 3, np.roll(points + _NUDGE, -axis - 1, axis=1).T
    left, bottom, right, top = (
        row if among is None else row[among] for end in soup.bounds for row in (end[u], end[v])
    )
    placed = x
    if sides is not None and len(left):
        # Each number's triangles get a stretch of their own, so that they meet no other's lines.
        count = max(sides[0].max(), sides[1].max()) + 1
        low, high = np64.full(count, np.inf), np64.full(count, -np.inf)
        np.minimum.at(low, sides[0], x)
        np.maximum.at(high, sides[0], x)
        low, high = low - FLUSH, high + FLUSH
        shift = np64.cumsum(high - low + FLUSH) - high
        placed = x + shift[sides[0]]
        left, right = (np.clip(e, low[sides[1]], high[sides[1]]) + shift[sides[1]] for e in (left, right))
    found = []
    for point, triangle in points_in_boxes(placed, y, (left, bottom), (right, top)):
        triangle = triangle if among is None else among[triangle]
        if span:
            first, last = soup.bounds[:, axis].take(triangle, axis=1) - z[point]
            near = (last >= span[0]) & (first <= span[1])
            point, triangle = point[near], triangle[near]
        corners = soup.corners.take(triangle, axis=0).T
        (ax, bx, cx), (ay, by, cy) = corners[u] - x[point], corners[v] - y[point]
        a, b, c = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
        hit = np.flatnonzero((a * b > 0) & (a * c > 0))
        (az, bz, cz), a, b, c = corners[axis][:, hit] - z[point[hit]], a[hit], b[hit], c[hit]
        found.append((point[hit], triangle[hit], (a * az + b * bz + c * cz) / (a + b + c)))
    point, triangle, distance = map(np.concatenate, zip(*found, strict=True))
    return point, triangle, distance


def pierce(soup: Soup, points: Floats, axis: int, shell: Ints | None = None) -> tuple[Ints, Ints, Floats]:
    """Where lines along an axis through points meet the level: (point, triangle, signed distance).

    shell: per line, the only one that it may meet.
    """
    if not len(points):
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    if shell is None:
        return _hits(soup, points, axis, None)
    shells, own = np.unique(shell, return_inverse=True)
    number = np64.full(soup.shell.max() + 1, -1)
    number[shells] = np64.arange(len(shells))
    among = np.flatnonzero((number >= 0)[soup.shell])
    return _hits(soup, points, axis, among, (own, number[soup.shell[among]]))


def _way_out(count: int, point: Ints, distance: Floats, leaving: Mask) -> Ints:
    """Per ray: the first hit at which it has left more solids than it has entered, or -1."""
    # Where a front and a back coincide the front counts first: a two-sided sheet is no solid.
    order = np.lexsort((distance + FLUSH * leaving, point))
    order = order[distance[order] > 0]
    point, change = point[order], np.where(leaving[order], 1, -1)
    total = np64.cumsum(change)
    first = np.searchsorted(point, point)
    out = total - total[first] + change[first] > 0
    rays, earliest = np.unique(point[out], return_index=True)
    hit = np64.full(count, -1)
    hit[rays] = order[out][earliest]
    return hit


def is_tall(soup: Soup) -> bool:
    """Whether the level is such a tower that `pierce_near` may leave hits out."""
    return bool(soup.bounds[1, 2].max() - soup.bounds[0, 2].min() > 2 * _BAND)


def pierce_near(
    soup: Soup, points: Floats, span: tuple[float, float] | None = None
) -> tuple[Ints, Ints, Floats]:
    """Where upright lines meet the level, as in `pierce`, leaving out the far floors of a tower.

    They meet at least what is less than a band below their point, and shells that begin within one above it.
    """
    if not len(points) or not is_tall(soup):
        return _hits(soup, points, 2, None, span=span)
    base, high, found = soup.shell_bounds[0, 2][soup.shell], soup.bounds[1, 2], []
    for band, own in groups((points[:, 2] // _BAND).astype(np.int64)):
        among = np.flatnonzero((high >= (band - 1) * _BAND) & (base < (band + 2) * _BAND))
        point, triangle, distance = _hits(soup, points[own], 2, among, span=span)
        found.append((own[point], triangle, distance))
    point, triangle, distance = map(np.concatenate, zip(*found, strict=True))
    return point, triangle, distance


def pierce_between(soup: Soup, points: Floats, low: float, high: float) -> tuple[Ints, Ints, Floats]:
    """Where upright lines meet the level, as in `pierce`, between two signed distances."""
    point, triangle, rise = pierce_near(soup, points, (low, high))
    within = (rise >= low) & (rise <= high)
    return point[within], triangle[within], rise[within]


def _roofs_over(soup: Soup, points: Floats) -> Ints:
    """Per point: the triangle at which a ray up has left more solids than it has entered, or -1."""
    point, triangle, distance = pierce_near(soup, points)
    roof = _way_out(len(points), point, distance, soup.normals[triangle, 2] > 0)
    roof[roof >= 0] = triangle[roof[roof >= 0]]
    return roof


def enclosing(soup: Soup, points: Floats) -> Ints:
    """Per point: a triangle of the solid that it is in, or -1. Rays up and to four sides must each leave one.

    No ray goes down, since artists delete the bottoms of things that stand on the floor.
    """
    roof = _roofs_over(soup, points)
    inside = np.flatnonzero(roof >= 0)

    def leave(chosen: Ints, axis: int, shell: Ints | None) -> Mask:
        """(2, n) whether the ray each way does."""
        point, triangle, distance = pierce(soup, points[chosen], axis, shell)
        facing = soup.normals[triangle, axis]
        return np.array(
            [_way_out(len(chosen), point, way * distance, way * facing > 0) >= 0 for way in (1, -1)]
        )

    for axis in (0, 1):
        if not len(inside):
            break
        # An open surface that runs through a solid is entered and never left, so the roof's own
        # shell is asked alone first. That also spares most rays the width of the level.
        out = leave(inside, axis, soup.shell[roof[inside]])
        unsure = ~out.all(axis=0)
        out[:, unsure] |= leave(inside[unsure], axis, None)
        inside = inside[out.all(axis=0)]
    return np.where(np.bincount(inside, minlength=len(points)) > 0, roof, -1)


def in_solids(part: Soup, whole: Soup, points: Floats) -> Mask:
    """Whether each point over a part of a level is in a solid. Only one under a roof needs the whole."""
    asked = np.ones(len(points), bool) if part is whole else _roofs_over(part, points) >= 0
    if asked.any():
        asked[asked] = enclosing(whole, points[asked]) >= 0
    return asked


def check_depth(soup: Soup) -> None:
    """Refuse a pile of surfaces that no level has, by probing under a sample of them."""
    plan_area = np.abs(soup.normals[:, 2])
    if len(plan_area) <= MAX_DEPTH:
        return
    largest = np.argpartition(plan_area, -_LARGEST)[-_LARGEST:]
    probes = np.r_[largest, np64.arange(0, len(plan_area), len(plan_area) // _SCATTERED + 1)]
    point, triangle, _ = pierce(soup, soup.corners[probes].mean(axis=1), 2)
    depth = np.bincount(point, minlength=1)
    if depth.max() > MAX_DEPTH:
        culprit = np.bincount(soup.owner[triangle[point == depth.argmax()]]).argmax()
        raise NavmeshError(
            f"{depth.max():,} surfaces lie above one spot and the limit is {MAX_DEPTH:,}; "
            f"thin out or ignore {soup.objects[culprit].name!r}, which has the most there."
        )
