"""Step 3: drops, the stretches of rims from which no other ground is within a step.

Each rim is tested with short horizontal rays, against the triangles and not the samples. A bevel is a steep
slope between gentle ground and a rim. If that rim is a drop, so is the bevel's top.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, best_of
from ....geometry.tolerances import FLUSH, SKIN, SPECK
from .barriers import BURIED, DROP, Barriers, Probes, bands_over, by_pixel, cut_at_pixels, is_on_a_floor
from .canvas import keys_of
from .faces import Faces
from .height_bands import HeightBands
from .samples import Samples
from .segments import Segments, TriangleHits

# To find where a drop starts, a section is divided into so many parts, and one of those again.
_DIVISIONS = 8
_CROWD = 16  # edges in one pixel and step of height; more are thinned out
# Pixels: an edge that is shorter is tested at its middle alone.
_SHORT = 0.15
# In steps: ground that is less far below an edge can be stepped onto, however narrow it is.
_NEARLY_LEVEL = 1 / 8
# Pixels: a bevel with a longer upper edge is taken as modelled, not as a chance facet of rough ground.
_LONG_BEVEL = 2


class _EdgeRays:
    """Casts short horizontal rays from points on some edges, to find the ground beyond them."""

    def __init__(self, faces: Faces, edges: Segments, beyond: float = 0.0) -> None:
        """Index the ground near the edges. Rays may reach `beyond` metres further than a crack."""
        canvas, middles = faces.canvas, edges.middles
        pixel = canvas.viewport.pixel_at(middles)
        reach = 2 * canvas.rules.step + np.abs(edges.b[2] - edges.a[2])
        order = np.argsort(pixel, kind="stable")
        bands = HeightBands(
            canvas.viewport, pixel[order], (middles[2] - reach)[order], (middles[2] + reach)[order]
        )
        chosen = faces.among(
            faces.facing, bands, max((canvas.rules.crack + beyond) / canvas.viewport.pitch - 1, 0)
        )
        self._rules, self._pitch = faces.canvas.rules, faces.canvas.viewport.pitch
        self._ground, self._gentle = faces.index_of(chosen), faces.gentle[chosen]

    def _cast(
        self, points: Floats, way: Floats, length: float | Floats, reach: float
    ) -> Iterator[TriangleHits]:
        """The ground within `reach` metres in height of rays that are `length` metres long."""
        start, end = (points + way * (distance / self._pitch) for distance in (SKIN, length))
        return self._ground.under(Segments(start, end, np64.arange(points.shape[1])), reach)

    def _is_buried(self, points: Floats, inward: Floats) -> Mask:
        """Whether gentle ground lies over each point, by at most `BURIED` steps."""
        depth, is_buried = BURIED * self._rules.step, np.zeros(points.shape[1], bool)
        for hits in self._cast(points, inward, 2 * SKIN, depth):
            fits = (hits.rises[0] >= FLUSH) & (hits.rises[0] <= depth) & self._gentle[hits.triangle]
            is_buried[hits.segment[fits]] = True
        return is_buried

    def _is_tread(self, points: Floats, way: Floats, hits: TriangleHits) -> Mask:
        """Whether the ground that each ray meets is broad enough for stairs, there or a radius to one side.

        The treads of a spiral stair are mere ledges at their narrow ends.
        """
        rules, (dx, dy) = self._rules, way[:2, hits.segment]
        corners = self._ground.corners[:, :2].take(hits.triangle, axis=2) - points[:2, hits.segment]
        x, y = corners.transpose(1, 0, 2) * self._pitch
        ahead, aside = dx * x + dy * y, np.abs(dx * y - dy * x)
        # From where the ray leaves the triangle, go toward each corner until a radius to the side.
        on_ray = hits.shares[1] * rules.crack
        widening = (ahead - on_ray) * np.minimum(rules.radius / np.maximum(aside, SPECK), 1)
        breadth = on_ray + widening.max(axis=0).clip(0)
        return breadth >= np.minimum(-hits.rises.max(axis=0) / rules.stair_slope, rules.crack)

    def _leads_on(self, points: Floats, way: Floats) -> Mask:
        """Whether each ray finds ground within a step, across at most a crack.

        A narrow ledge does not count if the ground falls away by more than a step right behind it.
        """
        step = self._rules.step
        lands, has_footing, falls = np.zeros((3, points.shape[1]), bool)
        for hits in self._cast(points, way, self._rules.crack, 2 * step):
            low, high = hits.rises.min(axis=0), hits.rises.max(axis=0)
            fits = (high >= -step) & (low <= step)
            lands[hits.segment[fits]] = True
            has_footing[hits.segment[fits & ((high > -step * _NEARLY_LEVEL) | (hits.shares[1] == 1))]] = True
            ledges = np.flatnonzero(fits & ~has_footing[hits.segment] & self._gentle[hits.triangle])
            has_footing[hits.segment[ledges[self._is_tread(points, way, hits[ledges])]]] = True
            falls[hits.segment[(high < -step) & (high >= -2 * step)]] = True
        return lands & (has_footing | ~falls)

    def is_drop(self, points: Floats, along: Floats) -> Mask:
        """Whether the ground drops away at each of (3, n) points on its edges.

        along: (3, n) the edges' horizontal unit vectors, with the ground on their left.
        """
        outward = along[[1, 0, 2]] * np.array([[1], [-1], [0]])
        drop = ~self._leads_on(points, outward)
        # At a crossing of cracks the ray runs down the other crack. It is no drop if both diagonals lead on.
        at = np.flatnonzero(drop)
        for sign in (1, -1):
            at = at[self._leads_on(points[:, at], outward[:, at] + sign * along[:, at])]
        drop[at] = False
        at = np.flatnonzero(drop)
        drop[at] = ~self._is_buried(points[:, at], -outward[:, at])
        return drop

    def is_bridged(self, points: Floats, to_foot: Floats) -> Mask:
        """For points on top of bevels: whether gentle ground lies over one, or within a crack of its foot.

        to_foot: (3, n) metres from each point down to its bevel's foot.
        """
        step, width = self._rules.step, np.hypot(*to_foot[:2])
        way, is_bridged = to_foot / width * np.array([[1], [1], [0]]), np.zeros(len(width), bool)
        length = np.minimum(width, self._rules.widest_riser) + self._rules.crack
        for hits in self._cast(points, way, length, step):
            fits = (hits.rises[0] >= to_foot[2, hits.segment]) & (hits.rises[0] <= step)
            is_bridged[hits.segment[fits & self._gentle[hits.triangle]]] = True
        return is_bridged


def _thinned(edges: Segments, faces: Faces) -> Segments:
    """The edges, keeping only the outermost and longest where many crowd into a pixel and a step of height.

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


def _where_true(edges: Segments, inset: float, test: Callable[[Floats, Ints], Mask]) -> tuple[Floats, Floats]:
    """The shares of each edge between which a test holds. The second is -1 if it holds at neither end.

    inset: pixels from each end at which that end is tested.
    test: takes (3, n) points, and the index of the edge that each is on.
    """
    length = np.maximum(np.hypot(*(edges.b - edges.a)[:2]), inset / 100)
    # Ends are tested a little way in, or the ray from a corner would run along the next edge.
    margin = np.where(length > _SHORT, np.minimum(inset / length, 0.5), 0.5)
    long = np.flatnonzero(length > _SHORT)
    both = test(
        np.hstack([edges.at(margin), edges.at(1.0 - margin)[:, long]]), np.r_[np64.arange(len(edges)), long]
    )
    at_start, at_end = both[: len(edges)], both[: len(edges)].copy()
    at_end[long] = both[len(edges) :]
    first, last = np.zeros(len(edges)), np.where(at_start | at_end, 1.0, -1.0)
    # Where the two ends disagree, search between them for the change.
    if len(mixed := np.flatnonzero(at_start != at_end)):
        low, high, tried = margin[mixed], 1 - margin[mixed], np.repeat(mixed, _DIVISIONS - 1)
        for _ in range(2):
            width = (high - low) / _DIVISIONS
            shares = (low[:, None] + width[:, None] * np64.arange(1, _DIVISIONS)).ravel()
            same = test(edges[tried].at(shares), tried) == at_start[tried]
            low = low + width * np.cumprod(same.reshape(len(mixed), -1), axis=1).sum(axis=1)
            high = low + width
        first[mixed] = np.where(at_start[mixed], 0, high)
        last[mixed] = np.where(at_start[mixed], low, 1)
    return first, last


def _drops_among(faces: Faces, edges: Segments) -> Segments:
    """The parts of some edges that are drops. Each edge must lie in one pixel."""
    edges, inset = _thinned(edges, faces), 2 * SKIN / faces.canvas.viewport.pitch
    if not len(edges := edges[np.hypot(*(edges.b - edges.a)[:2]) > inset / 100]):
        return edges
    rays, run = _EdgeRays(faces, edges), edges.b - edges.a
    along = run / np.hypot(*run[:2]) * np.array([[1], [1], [0]])
    first, last = _where_true(edges, inset, lambda at, edge: rays.is_drop(at, along[:, edge]))
    # Contours are later moved in by half a skin. Moving drops out by as much keeps the ground's true edge.
    outward = along[[1, 0, 2]] * np.array([[1], [-1], [0]]) * inset / 4
    return Segments(edges.a + outward, edges.b + outward, edges.source).between(first, last)


def _unbridged(faces: Faces, tops: Segments, to_foot: Floats) -> Segments:
    """The parts of bevels' upper edges that no gentle ground bridges, as a plank or a paving stone may."""
    if not len(tops):
        return tops
    rays, inset = _EdgeRays(faces, tops, np.hypot(*to_foot[:2]).max()), 2 * SKIN / faces.canvas.viewport.pitch
    first, last = _where_true(tops, inset, lambda at, edge: ~rays.is_bridged(at, to_foot[:, edge]))
    is_cut = (first > 0) | (last < 1)
    return Segments.joined([tops[~is_cut], tops[is_cut].between(first[is_cut], last[is_cut])])


def _bevel_tops(faces: Faces, drops: Segments, underfoot: HeightBands) -> Segments:
    """The upper edges of the bevels that end in drops. The ground ends there, since a bevel is steep."""
    canvas, (heights, _, lowest_face) = faces.canvas, faces.steep_slopes
    drops = drops[~faces.gentle[drops.source]]
    has_drop = np.zeros(len(faces), bool)
    has_drop[drops.source] = True
    tops = faces.sides(faces.facing & ~faces.gentle & has_drop[lowest_face] & faces.across(faces.gentle))
    # On rough ground a steep facet at the edge is chance. A bevel that someone made is long or level.
    run = tops.b - tops.a
    tops = tops[(np.hypot(*run[:2]) > _LONG_BEVEL) | (np.abs(run[2]) < SPECK / 10)]
    tops, pixel = cut_at_pixels(tops, canvas, underfoot), canvas.viewport.pixel_at(drops.middles)
    order, uphill = np.argsort(pixel, kind="stable"), canvas.planes[:2, faces.triangle[tops.source]]
    down = -uphill * heights[tops.source] / (uphill * uphill).sum(axis=0)
    z, top = drops.middles[2][order], tops.middles[2]
    is_over_drop = HeightBands(canvas.viewport, pixel[order], z, z + canvas.rules.step).holds(
        canvas.viewport.pixel_at(tops.middles[:2] + down), top, top
    )
    # A drop near the foot may be no more than the end of a plank, so each top is then tested itself.
    to_foot = np.vstack([down * canvas.viewport.pitch, -heights[tops.source]])
    return _unbridged(faces, tops[is_over_drop], to_foot[:, is_over_drop])


def find_drops(faces: Faces, samples: Samples, probes: Probes, flights: Floats) -> Barriers:
    """The drops near some probes.

    flights: (3, n) points on flights of stairs that are too steep. They block as drops do.
    """
    canvas, step = faces.canvas, faces.canvas.rules.step
    near_ends = bands_over(canvas, probes[np.flatnonzero(probes.exposed)], -step, step)
    # A blade of grass has rims all round. So a steep face counts only if it is attached to gentle ground, or
    # is near the end of the ground.
    may_drop = faces.gentle | faces.across(faces.gentle).any(axis=0)
    may_drop[faces.among(faces.rims.any(axis=0) & ~may_drop, near_ends)] = True
    underfoot, face = bands_over(canvas, probes, -step, step), np64.arange(len(faces))
    edges = by_pixel(
        cut_at_pixels(faces.sides(faces.rims & may_drop), canvas, underfoot), face, canvas, underfoot
    )[0]
    edges = _drops_among(faces, edges[~is_on_a_floor(edges, samples, canvas)])
    if not faces.gentle[edges.source].all():
        edges = Segments.joined([edges, _bevel_tops(faces, edges, underfoot)])
    a, b = np.hstack([edges.a, flights]), np.hstack([edges.b, flights])
    return Barriers(
        canvas, Segments(a, b, np64.full(a.shape[1], DROP)), canvas.viewport.pixel_at((a + b) / 2)
    )
