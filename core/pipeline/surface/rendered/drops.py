"""Drops: the stretches of the ground's own edges from which no other ground is a step away."""

from collections.abc import Callable, Iterator

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, best_of
from ....geometry.tolerances import FLUSH, SKIN, SPECK
from .barriers import BURIED, DROP, Barriers, Probes, bands_over, binned, in_pixels, is_on_a_floor
from .canvas import keys_of
from .faces import Faces
from .height_bands import HeightBands
from .samples import Samples
from .segments import Segments, TriangleHits

# Where a drop starts along a section is looked for at so many places, and again between two of them.
_TRIES = 8
_CROWD = 16  # edges in one pixel and step of height; more are thinned out
# Pixels: an edge that is shorter is tested at its middle alone.
_SHORT = 0.15


class _Tester:
    """Asks what is beyond some edges."""

    def __init__(self, faces: Faces, edges: Segments, beyond: float = 0.0) -> None:
        """beyond: metres by which it may have to look further than a crack."""
        canvas, middles = faces.canvas, edges.middles
        pixel, reach = (
            canvas.viewport.pixel_at(middles),
            2 * canvas.rules.step + np.abs(edges.b[2] - edges.a[2]),
        )
        order = np.argsort(pixel, kind="stable")
        bands = HeightBands(
            canvas.viewport, pixel[order], (middles[2] - reach)[order], (middles[2] + reach)[order]
        )
        chosen = faces.among(
            faces.facing, bands, max((canvas.rules.crack + beyond) / canvas.viewport.pitch - 1, 0)
        )
        self._rules, self._pitch = faces.canvas.rules, faces.canvas.viewport.pitch
        self._ground, self._gentle = faces.index_of(chosen), faces.gentle[chosen]

    def _rays(
        self, points: Floats, way: Floats, length: float | Floats, reach: float
    ) -> Iterator[TriangleHits]:
        start, end = (points + way * (distance / self._pitch) for distance in (SKIN, length))
        return self._ground.under(Segments(start, end, np64.arange(points.shape[1])), reach)

    def _is_covered(self, points: Floats, inward: Floats) -> Mask:
        """Whether gentle ground lies closely over an edge."""
        depth, found = BURIED * self._rules.step, np.zeros(points.shape[1], bool)
        for each in self._rays(points, inward, 2 * SKIN, depth):
            fits = (each.rises[0] >= FLUSH) & (each.rises[0] <= depth) & self._gentle[each.triangle]
            found[each.segment[fits]] = True
        return found

    def _is_tread(self, points: Floats, way: Floats, hits: TriangleHits) -> Mask:
        """Whether the ground that each ray meets is broad enough for stairs, there or a radius to one side.

        The treads of a spiral stair are mere ledges at their narrow ends.
        """
        rules, (dx, dy) = self._rules, way[:2, hits.segment]
        corners = self._ground.corners[:, :2].take(hits.triangle, axis=2) - points[:2, hits.segment]
        x, y = corners.transpose(1, 0, 2) * self._pitch
        ahead, aside = dx * x + dy * y, np.abs(dx * y - dy * x)
        breadth = (ahead * np.minimum(rules.radius / np.maximum(aside, SPECK), 1)).max(axis=0)
        breadth = np.maximum(breadth, hits.shares[1] * rules.crack)
        return breadth >= np.minimum(-hits.rises.max(axis=0) / rules.stair_slope, rules.crack)

    def _leads_on(self, points: Floats, way: Floats) -> Mask:
        """Whether there is ground within a step across a crack, other than a ledge on the way down a wall."""
        step = self._rules.step
        lands, holds, falls = np.zeros((3, points.shape[1]), bool)
        for each in self._rays(points, way, self._rules.crack, 2 * step):
            low, high = each.rises.min(axis=0), each.rises.max(axis=0)
            fits = (high >= -step) & (low <= step)
            lands[each.segment[fits]] = True
            holds[each.segment[fits & ((high > -step / 8) | (each.shares[1] == 1))]] = True
            ledges = np.flatnonzero(fits & ~holds[each.segment] & self._gentle[each.triangle])
            holds[each.segment[ledges[self._is_tread(points, way, each[ledges])]]] = True
            falls[each.segment[(high < -step) & (high >= -2 * step)]] = True
        return lands & (holds | ~falls)

    def is_drop(self, points: Floats, along: Floats) -> Mask:
        """For (3, n) points on edges that run along level unit vectors, with the ground on their left."""
        outward = along[[1, 0, 2]] * np.array([[1], [-1], [0]])
        drop = ~self._leads_on(points, outward)
        # Where two cracks meet, the way straight across runs down the other one, with ground on both sides.
        at = np.flatnonzero(drop)
        for sign in (1, -1):
            at = at[self._leads_on(points[:, at], outward[:, at] + sign * along[:, at])]
        drop[at] = False
        # An edge that other ground lies on is not the end of anything.
        at = np.flatnonzero(drop)
        drop[at] = ~self._is_covered(points[:, at], -outward[:, at])
        return drop

    def is_bridged(self, points: Floats, to_foot: Floats) -> Mask:
        """For points on top of bevels: whether gentle ground lies over one, or a crack beyond its foot.

        to_foot: (3, n) metres down each bevel.
        """
        step, width = self._rules.step, np.hypot(*to_foot[:2])
        way, found = to_foot / width * np.array([[1], [1], [0]]), np.zeros(len(width), bool)
        length = np.minimum(width, self._rules.widest_riser) + self._rules.crack
        for each in self._rays(points, way, length, step):
            fits = (each.rises[0] >= to_foot[2, each.segment]) & (each.rises[0] <= step)
            found[each.segment[fits & self._gentle[each.triangle]]] = True
        return found


def _thinned(edges: Segments, faces: Faces) -> Segments:
    """Of a crowd of edges in one pixel and one step of height, only the outermost and the longest.

    Each edge is tested against every triangle in its pixel, so this keeps that work linear.
    """
    middles = edges.middles
    place = keys_of(faces.canvas.viewport.pixel_at(middles), np.floor(middles[2] / faces.canvas.rules.step))
    order = np.argsort(place, kind="stable")
    group = np64.cumsum(np.diff(place[order], prepend=-1) != 0)
    kept = np.ones(len(edges), bool)
    is_crowded = np.bincount(group)[group] > _CROWD
    crowd, group = order[is_crowded], group[is_crowded]
    kept[crowd], (x, y, _), run = False, middles[:, crowd], (edges.b - edges.a)[:2, crowd]
    for score in (x, y, x + y, x - y, *run):
        kept[crowd[best_of(group, score)]] = kept[crowd[best_of(group, -score)]] = True
    return edges[kept]


def _stretches(edges: Segments, inset: float, holds: Callable[[Floats, Ints], Mask]) -> tuple[Floats, Floats]:
    """The first and last share of each edge at which a test holds; the last is -1 if it never does.

    holds: takes (3, n) points, and the edge that each is on.
    """
    length = np.maximum(np.hypot(*(edges.b - edges.a)[:2]), inset / 100)
    # Ends are tested a little way in, or the ray from a corner would run along the next edge.
    margin, long = (
        np.where(length > _SHORT, np.minimum(inset / length, 0.5), 0.5),
        np.flatnonzero(length > _SHORT),
    )
    both = holds(
        np.hstack([edges.at(margin), edges.at(1.0 - margin)[:, long]]), np.r_[np64.arange(len(edges)), long]
    )
    starts, ends = both[: len(edges)], both[: len(edges)].copy()
    ends[long] = both[len(edges) :]
    first, last = np.zeros(len(edges)), np.where(starts | ends, 1.0, -1.0)
    if len(mixed := np.flatnonzero(starts != ends)):
        low, high, tried = margin[mixed], 1 - margin[mixed], np.repeat(mixed, _TRIES - 1)
        for _ in range(2):
            width = (high - low) / _TRIES
            shares = (low[:, None] + width[:, None] * np64.arange(1, _TRIES)).ravel()
            same = holds(edges[tried].at(shares), tried) == starts[tried]
            low = low + width * np.cumprod(same.reshape(len(mixed), -1), axis=1).sum(axis=1)
            high = low + width
        first[mixed] = np.where(starts[mixed], 0, high)
        last[mixed] = np.where(starts[mixed], low, 1)
    return first, last


def _drops_among(faces: Faces, edges: Segments) -> Segments:
    """The parts of some edges that are drops. Each lies in one pixel, and so do they."""
    edges, inset = _thinned(edges, faces), 2 * SKIN / faces.canvas.viewport.pitch
    if not len(edges := edges[np.hypot(*(edges.b - edges.a)[:2]) > inset / 100]):
        return edges
    tester, run = _Tester(faces, edges), edges.b - edges.a
    along = run / np.hypot(*run[:2]) * np.array([[1], [1], [0]])
    first, last = _stretches(edges, inset, lambda at, own: tester.is_drop(at, along[:, own]))
    # Outlines keep half a skin from every barrier, and this gives it back.
    outward = along[[1, 0, 2]] * np.array([[1], [-1], [0]]) * inset / 4
    return Segments(edges.a + outward, edges.b + outward, edges.source).between(first, last)


def _unbridged(faces: Faces, tops: Segments, to_foot: Floats) -> Segments:
    """The parts of bevels' upper edges from which no plank or next block leads on. Each lies in one pixel."""
    if not len(tops):
        return tops
    tester, inset = _Tester(faces, tops, np.hypot(*to_foot[:2]).max()), 2 * SKIN / faces.canvas.viewport.pitch
    first, last = _stretches(tops, inset, lambda at, own: ~tester.is_bridged(at, to_foot[:, own]))
    is_cut = (first > 0) | (last < 1)
    return Segments.joined([tops[~is_cut], tops[is_cut].between(first[is_cut], last[is_cut])])


def _bevel_tops(faces: Faces, drops: Segments, feet: HeightBands) -> Segments:
    """The upper edges of steep faces that lead to a drop. Such a bevel is not trodden on."""
    canvas, (heights, _, tails) = faces.canvas, faces.slopes
    drops = drops[~faces.gentle[drops.source]]
    is_over = np.zeros(len(faces), bool)
    is_over[drops.source] = True
    tops = faces.sides(faces.facing & ~faces.gentle & is_over[tails] & faces.across(faces.gentle))
    # On rough ground a steep facet at the edge is chance. A bevel that someone made is long or level.
    run = tops.b - tops.a
    tops = tops[(np.hypot(*run[:2]) > 2) | (np.abs(run[2]) < SPECK / 10)]
    tops, pixel = in_pixels(tops, canvas, feet), canvas.viewport.pixel_at(drops.middles)
    order, uphill = np.argsort(pixel, kind="stable"), canvas.planes[:2, faces.triangle[tops.source]]
    down = -uphill * heights[tops.source] / (uphill * uphill).sum(axis=0)
    z, top = drops.middles[2][order], tops.middles[2]
    over = HeightBands(canvas.viewport, pixel[order], z, z + canvas.rules.step).holds(
        canvas.viewport.pixel_at(tops.middles[:2] + down), top, top
    )
    # A drop near the foot may be no more than the end of a plank, so each top is then tested itself.
    to_foot = np.vstack([down * canvas.viewport.pitch, -heights[tops.source]])
    return _unbridged(faces, tops[over], to_foot[:, over])


def find_drops(faces: Faces, found: Samples, stances: Probes, flights: Floats) -> Barriers:
    """The drops near some stances. `flights` are (3, n) points on steep flights, which count as drops."""
    canvas, step = faces.canvas, faces.canvas.rules.step
    ends = bands_over(canvas, stances[np.flatnonzero(stances.exposed)], -step, step)
    # A blade of grass has edges all round, but only one that leads on from gentle ground can be a drop.
    counts = faces.gentle | faces.across(faces.gentle).any(axis=0)
    counts[faces.among(faces.rims.any(axis=0) & ~counts, ends)] = True
    feet, own = bands_over(canvas, stances, -step, step), np64.arange(len(faces))
    edges = binned(in_pixels(faces.sides(faces.rims & counts), canvas, feet), own, canvas, feet)[0]
    edges = _drops_among(faces, edges[~is_on_a_floor(edges, found, canvas)])
    if not faces.gentle[edges.source].all():
        edges = Segments.joined([edges, _bevel_tops(faces, edges, feet)])
    a, b = np.hstack([edges.a, flights]), np.hstack([edges.b, flights])
    return Barriers(
        canvas, Segments(a, b, np64.full(a.shape[1], DROP)), canvas.viewport.pixel_at((a + b) / 2)
    )
