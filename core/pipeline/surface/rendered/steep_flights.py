"""Flights of steps that the render joined, but that are too steep to be stairs."""

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, best_of, components, matches, spread
from ..shared.flights import Risers, nosings_of, riser_feet, too_steep
from .faces import Faces
from .samples import Samples
from .segments import Segments

# A flight is measured along this many joins, around a place where the next few climb steeply.
_JOINS, _FEW = 11, 3
# The ground is looked at so many times along each join, at both ends too.
_LOOKS = 9
_APART = 1 / (_LOOKS - 1)
_CORNER = 3  # pixels


def _walks(found: Samples, faces: Faces) -> Ints:
    """(n, _JOINS + 1) footholds in a straight line, going uphill through each place that climbs steeply."""
    rules, pitch, z = faces.canvas.rules, faces.canvas.viewport.pitch, found.z
    # Gentle ground never climbs that fast, so it starts only where one join does.
    rises = np.abs(z[found.joins] - z).max(axis=0)
    starts = np.flatnonzero(rises > pitch * (rules.slope + rules.stair_slope) / 2)
    walks: list[Ints] = [np.empty((0, _JOINS + 1), np.int64)]
    for ways, length in (((0,), pitch), ((1,), pitch), ((0, 1), pitch * 2**0.5), ((2, 1), pitch * 2**0.5)):

        def move(at: Ints, turn: int, ways: tuple[int, ...] = ways) -> Ints:
            there, stuck = at, np.zeros(len(at), bool)
            for way in ways:
                there, before = found.joins[(way + turn) % 4, there], there
                stuck |= there == before
            return np.where(stuck, at, there)

        for turn in (0, 2):
            at, steep = starts, np.zeros(len(starts), bool)
            for count in range(_FEW):
                at = move(at, turn)
                steep |= z[at] - z[starts] > max(rules.step, rules.stair_slope * length * count)
            walk: list[Ints] = [starts[steep]]
            for _ in range(_JOINS // 2 - 1):
                walk.insert(0, move(walk[0], turn + 2))
            while len(walk) <= _JOINS:
                walk.append(move(walk[-1], turn))
            walks.append(np.column_stack(walk))
    return np.concatenate(walks)


def _profiles(joins: Segments, faces: Faces) -> tuple[Floats, Floats, Floats, Ints]:
    """The uppermost gentle ground at even places along joins, each as (n, _LOOKS).

    Returns its height or minus infinity, the shares at which its face starts and ends, and that face.
    """
    spare = faces.canvas.rules.step / 4
    z, (start, end) = np64.full(len(joins) * _LOOKS, -np.inf), np.zeros((2, len(joins) * _LOOKS))
    (low, high), climb = joins.bounds, joins.b[2] - joins.a[2]
    gentle, face = np.flatnonzero(faces.gentle), np.zeros(len(z), np.int64)
    for each in faces.index_of(gentle).under(joins, spare):
        first = np.ceil(each.shares[0] / _APART).astype(np.int64)
        own, rank = spread(np.floor(each.shares[1] / _APART).astype(np.int64) + 1 - first)
        join, look, shares, rises = (
            each.segment[own],
            first[own] + rank,
            each.shares[:, own],
            each.rises[:, own],
        )
        at = look * _APART
        height = rises[0] + (rises[1] - rises[0]) * (at - shares[0]) / (shares[1] - shares[0] + 1e-12)
        height += joins.a[2][join] + climb[join] * at
        place = join * _LOOKS + look
        order = np.flatnonzero(
            (height >= low[2][join] - spare) & (height <= high[2][join] + spare) & (height > z[place])
        )
        order = order[np.argsort(place[order], kind="stable")]
        best = order[best_of(place[order], height[order])]
        z[place[best]], (start[place[best]], end[place[best]]) = height[best], shares[:, best]
        face[place[best]] = gentle[each.triangle[own[best]]]
    return z.reshape(-1, _LOOKS), start.reshape(-1, _LOOKS), end.reshape(-1, _LOOKS), face.reshape(-1, _LOOKS)


def _is_broad(pixel: Ints, width: int) -> Mask:
    """Whether each pixel is in a broad group. A small one is where lines cut over the side of stairs."""
    used, own = np.unique(pixel, return_inverse=True)
    one, other = matches((used + np.array([[1], [width - 1], [width], [width + 1]])).ravel(), used)
    group = components(len(used), one % max(len(used), 1), other)
    broad = np.zeros(len(used), bool)
    for place in np.divmod(used, width):
        broad[group[np.abs(place - place[group]) > _CORNER]] = True
    return broad[group][own]


def find_steep_flights(found: Samples, faces: Faces) -> Floats:
    """(3, n) points on the feet and nosings of flights that are too steep, about one a pixel."""
    rules, viewport = faces.canvas.rules, faces.canvas.viewport
    walks = _walks(found, faces)
    walk, hop = np.nonzero(np.diff(walks, axis=1))
    if not len(walk):
        return np.empty((3, 0))
    pairs, join = np.unique(walks[walk, hop] * len(found) + walks[walk, hop + 1], return_inverse=True)
    a, b = (
        np.vstack([viewport.middles(found.pixel[end]), found.z[end]]) for end in np.divmod(pairs, len(found))
    )
    joins = Segments(a, b, np64.arange(len(pairs)))
    *looks, face = _profiles(joins, faces)
    (z, start, end), face = (values[join].ravel() for values in looks), face[join].ravel()

    seen = np.flatnonzero(np.isfinite(z))
    row, share = seen // _LOOKS, seen % _LOOKS * _APART
    walk, hop, join, z, start, end = walk[row], hop[row], join[row], z[seen], start[seen], end[seen]
    length = viewport.pitch * np.hypot(*(b - a)[:2])[join]
    at = hop + share
    foot = riser_feet(walk, z, np.diff(at) * length[1:], rules)
    top = foot + 1
    # The triangles' own edges place each riser more closely than the looks do.
    nosing = np.maximum(hop[top] + start[top], at[foot])
    heel = np.minimum(np.minimum(hop[foot] + end[foot], at[foot] + _APART), nosing)
    ends = np.stack([heel * length[foot], z[foot]]), np.stack([nosing * length[top], z[top]])
    treads = faces.corners[:, :2].take(face[seen[top]], axis=2) - a[:2, join[top]]
    edges = nosings_of(treads * viewport.pitch, (b - a)[:2, join[top]] * viewport.pitch / length[top])
    walled = too_steep(
        Risers(walk[top], *ends, edges), rules, viewport.pitch, _APART * viewport.pitch * 2**0.5
    )
    own = np.r_[foot[walled], top[walled]]
    points = joins[join[own]].at(np.r_[heel[walled], nosing[walled]] - hop[own])
    points[2] = z[own]
    return points[:, _is_broad(viewport.pixel_at(points), viewport.width)]
