"""Barriers: the level's own edges and faces, by pixel, wherever they may end the ground.

The part of a triangle that is over a pixel and between two heights is a polygon. Its corners lie on the
triangle's edges or on the pixel's borders, so edges and cuts along those borders stand for all of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ... import _np64 as np64
from ..._arrays import Floats, Ints, Mask, batches, spread
from ..._tolerances import FLUSH, SPECK
from ..raster import scan_rows
from .bands import Bands
from .canvas import Canvas, keys_of
from .drops import find_drops
from .faces import Faces
from .footholds import Footholds, gradients
from .segments import Segments, limit

# A barrier's kind says from what height over the ground it blocks. A wall does from a step up. An obstacle
# and the face of a cliff do from the ground up. A brink, the edge of a cliff or a drop, does from a step down.
WALL, OBSTACLE, CLIFF, BRINK, DROP = range(5)
# Metres by which a riser may stand above the tread that was sampled behind it, as in a scan.
_TREAD_NOISE = 0.03
# Long segments are first cut into pieces of this many pixels, most of which are then ruled out.
_BLOCK = 16
# From a pixel's middle to the far corner of its neighbour, in pixels.
_FAR = 1.5


@dataclass(frozen=True, eq=False)
class Stances:
    """Pixels in which barriers are looked for, each with the ground that they are measured from."""

    pixel: Ints
    z: Floats  # at the pixel's middle
    slopes: Floats  # (2, n) metres a pixel
    clear: Floats  # how high a wall must be
    exposed: Mask  # whether the ground ends nearby. Elsewhere steep faces are detail, and only walls block.

    def __getitem__(self, chosen: Ints) -> "Stances":
        slopes = self.slopes.take(chosen, axis=1)
        return Stances(self.pixel[chosen], self.z[chosen], slopes, self.clear[chosen], self.exposed[chosen])

    @property
    def tilt(self) -> Floats:
        """How much the ground's height changes over one pixel, at most."""
        return np.abs(self.slopes[0]) + np.abs(self.slopes[1])


def stances_of(found: Footholds, canvas: Canvas) -> Stances:
    step, slopes = canvas.rules.step, gradients(found, canvas)
    # On steep stairs a pixel holds the riser after next, which is no wall if its tread is linked.
    highest = found.around(np.where(found.steep, -np.inf, found.z), np.maximum) - found.z
    clear = np.where(highest > step / 2, np.maximum(step, highest + _TREAD_NOISE), step)
    ends = found.open.any(axis=0)
    for way in (0, 1):
        high = np.flatnonzero(np.abs(found.z[found.links[way]] - found.z) > step)
        ends[high] = ends[found.links[way, high]] = True
    exposed = ends.copy()
    exposed[found.links.take(np.flatnonzero(ends), axis=1)] = True
    return Stances(found.pixel, found.z, slopes, clear, exposed)


@dataclass(frozen=True, eq=False)
class Barriers:
    canvas: Canvas
    pieces: Segments  # each in one pixel, with its kind as its source
    pixel: Ints

    def hits(self, stances: Stances) -> Iterator[tuple[Ints, Segments, Floats, Floats]]:
        """In batches: a stance, a piece that blocks there, and the shares of it between which it does."""
        rules, frame = self.canvas.rules, self.canvas.frame
        keys = keys_of(stances.pixel, stances.z)
        order = np.argsort(keys, kind="stable")
        keys, is_asked = keys[order], np.zeros(frame.width * frame.height, bool)
        is_asked[stances.pixel] = True
        asked = np.flatnonzero(is_asked[self.pixel])
        pixel, ends = self.pixel[asked], (self.pieces.a[2][asked], self.pieces.b[2][asked])
        spare = stances.tilt.max(initial=0) / 2 + FLUSH
        first = np.searchsorted(keys, keys_of(pixel, np.minimum(*ends) - rules.height - spare))
        counts = np.searchsorted(keys, keys_of(pixel, np.maximum(*ends) + rules.step + spare)) - first
        for batch in batches(counts):
            piece, rank = spread(counts[batch])
            stance, pieces = order[first[batch][piece] + rank], self.pieces[asked[batch][piece]]
            own = stances[stance]
            (x, y), kind = frame.middles(own.pixel), pieces.source
            a, b = (
                end[2] - own.z - own.slopes[0] * (end[0] - x) - own.slopes[1] * (end[1] - y)
                for end in (pieces.a, pieces.b)
            )
            is_wall = (kind == WALL) | (~own.exposed & ((kind == CLIFF) | (kind == BRINK)))
            low = np.where(
                is_wall, own.clear, np.array([0, 2 * FLUSH, -FLUSH, -rules.step, -rules.step])[kind]
            )
            start, end = limit(np.zeros(len(a)), np.ones(len(a)), a, b, low, rules.height)
            some = np.flatnonzero((start <= end) & (low < rules.height))
            yield stance[some], pieces[some], start[some], end[some]

    def blocked(self, stances: Stances) -> Mask:
        """Whether anything blocks in each stance."""
        found = np.zeros(len(stances.z), bool)
        for stance, *_ in self.hits(stances):
            found[stance] = True
        return found

    def points(self, stances: Stances) -> tuple[Ints, Floats]:
        """The corners of what blocks: each one's stance, in rising order, and the (2, n) points."""
        owners, points = [np.empty(0, np.int64)], [np.empty((2, 0))]
        for stance, pieces, start, end in self.hits(stances):
            one, other = pieces.at(start)[:2], pieces.at(end)[:2]
            apart = np.flatnonzero((one[0] != other[0]) | (one[1] != other[1]))
            owners += [stance, stance[apart]]
            points += [one, other.take(apart, axis=1)]
        stance = np.concatenate(owners)
        order = np.argsort(stance, kind="stable")
        return stance[order], np.concatenate(points, axis=1).take(order, axis=1)


def _bands(canvas: Canvas, stances: Stances, low: float, high: float) -> Bands:
    spare = _FAR * stances.tilt + FLUSH
    return Bands(canvas.frame, stances.pixel, stances.z + low - spare, stances.z + high + spare)


def near_faces(canvas: Canvas, stances: Stances) -> tuple[Faces, Bands]:
    """The triangles that may be between a step under some foothold and head height, and that range."""
    near = _bands(canvas, stances, -canvas.rules.step, canvas.rules.height)
    return Faces(canvas, np.flatnonzero(near.meets(*canvas.bounds))), near


def in_pixels(segments: Segments, canvas: Canvas, bands: Bands) -> Segments:
    """Segments cut at the borders of pixels, without most of what is outside the bands."""
    low, high = segments.bounds
    is_long = ((high[:2] - low[:2]) > 2).any(axis=0) | (low[:2] < 0).any(axis=0)
    long = segments[is_long].within(canvas.frame).cut(_BLOCK)
    return Segments.joined([segments[~is_long], long[bands.meets(*long.bounds)]]).cut()


def _cuts(corners: Floats, canvas: Canvas, axis: int) -> Segments:
    """Where triangles cross the borders between rows of pixels (axis 1) or between columns (axis 0)."""
    order = [0, 1, 2] if axis else [1, 0, 2]
    shifted = corners[:, order] + np.array([[0], [0.5], [0]])
    face, line, left, right = scan_rows(shifted, (canvas.frame.width, canvas.frame.height)[axis], (0, 2))
    a, b = (np.stack([end[0], line, end[1]])[order] for end in (left, right))
    return Segments(a, b, face)


def _binned(
    pieces: Segments, kinds: Ints, canvas: Canvas, bands: Bands, shift: int = 0
) -> tuple[Segments, Ints]:
    pixel = np.maximum(canvas.frame.pixel_at(pieces.middles) - shift, 0)
    ends = pieces.a[2], pieces.b[2]
    kept = np.flatnonzero(bands.holds(pixel, np.minimum(*ends), np.maximum(*ends)))
    pieces = pieces[kept]
    return Segments(pieces.a, pieces.b, kinds[pieces.source]), pixel[kept]


def _joined(parts: list[tuple[Segments, Ints]]) -> tuple[Segments, Ints]:
    return Segments.joined([pieces for pieces, _ in parts]), np.concatenate([pixel for _, pixel in parts])


def find_walls(faces: Faces, near: Bands, stances: Stances, overhead: Mask, cliffs: Mask) -> Barriers:
    """overhead, cliffs: per triangle of the canvas, whether the render showed it as a low ceiling or a cliff."""
    canvas, rules = faces.canvas, faces.canvas.rules
    body = _bands(canvas, stances, rules.step, rules.height)
    ends = _bands(canvas, stances[np.flatnonzero(stances.exposed)], -rules.step, rules.height)
    steep = faces.facing & ~faces.gentle
    at_end = steep.copy()
    at_end[steep] = ends.meets(*(each[:, steep] for each in faces.bounds))
    kinds = np.where(canvas.soup.obstacle[faces.triangle], OBSTACLE, WALL)
    if at_end.any():
        kinds[at_end & (cliffs[faces.triangle] | (faces.slopes[0] > rules.step))] = CLIFF
    # Gentle ground that goes on at every side can only block as a ceiling, which the render would show.
    walls = (kinds == WALL) & (~faces.gentle | faces.rims.any(axis=0) | overhead[faces.triangle])
    walls[walls] = body.meets(*(each[:, walls] for each in faces.bounds))

    found = []
    for chosen, bands in ((walls, body), (kinds == CLIFF, near), (kinds == OBSTACLE, near)):
        if not chosen.any():
            continue
        is_repeat = faces.across(chosen) & (faces.twins < np64.arange(len(faces)))
        found.append(
            _binned(in_pixels(faces.sides(chosen & ~is_repeat), canvas, bands), kinds, canvas, bands)
        )
        own = np.flatnonzero(chosen)
        for axis, stride in enumerate(canvas.frame.strides[:2].tolist()):
            cuts = in_pixels(_cuts(faces.corners.take(own, axis=2), canvas, axis), canvas, bands)
            found += [_binned(cuts, kinds[own], canvas, bands, shift) for shift in (0, stride)]
    brinks = faces.sides((kinds == CLIFF) & (faces.across(faces.gentle) | faces.rims))
    found.append(_binned(in_pixels(brinks, canvas, ends), np64.full(len(faces), BRINK), canvas, ends))
    return Barriers(canvas, *_joined(found))


def _bevel_tops(faces: Faces, drops: Segments, feet: Bands) -> Segments:
    """The upper edges of steep faces that lead to a drop. Such a bevel is not trodden on."""
    canvas, (heights, _, tails) = faces.canvas, faces.slopes
    drops = drops[~faces.gentle[drops.source]]
    is_over = np.zeros(len(faces), bool)
    is_over[drops.source] = True
    tops = faces.sides(faces.facing & ~faces.gentle & is_over[tails] & faces.across(faces.gentle))
    # On rough ground a steep facet at the edge is chance. A bevel that someone made is long or level.
    run = tops.b - tops.a
    tops = tops[(np.hypot(*run[:2]) > 2) | (np.abs(run[2]) < SPECK / 10)]
    tops, pixel = in_pixels(tops, canvas, feet), canvas.frame.pixel_at(drops.middles)
    order, uphill = np.argsort(pixel, kind="stable"), canvas.planes[:2, faces.triangle[tops.source]]
    foot = tops.middles[:2] - uphill * heights[tops.source] / (uphill * uphill).sum(axis=0)
    z, top = drops.middles[2][order], tops.middles[2]
    return tops[
        Bands(canvas.frame, pixel[order], z, z + canvas.rules.step).holds(
            canvas.frame.pixel_at(foot), top, top
        )
    ]


def with_drops(barriers: Barriers, faces: Faces, stances: Stances, ladders: Floats) -> tuple[Barriers, Mask]:
    """All the barriers, and which of some stances a drop blocks. The (3, n) points of ladders count as drops."""
    canvas, step = faces.canvas, faces.canvas.rules.step
    ends = _bands(canvas, stances[np.flatnonzero(stances.exposed)], -step, step)
    # A blade of grass has edges all round, but only one that leads on from gentle ground can be a drop.
    counts = faces.gentle | faces.across(faces.gentle).any(axis=0)
    blades = np.flatnonzero(faces.rims.any(axis=0) & ~counts)
    counts[blades] = ends.meets(*(each.take(blades, axis=1) for each in faces.bounds))
    feet, own = _bands(canvas, stances, -step, step), np64.arange(len(faces))
    edges = _binned(in_pixels(faces.sides(faces.rims & counts), canvas, feet), own, canvas, feet)[0]
    edges = find_drops(faces, edges)
    if not faces.gentle[edges.source].all():
        edges = Segments.joined([edges, _bevel_tops(faces, edges, feet)])
    a, b = np.hstack([edges.a, ladders]), np.hstack([edges.b, ladders])
    drops = Barriers(canvas, Segments(a, b, np64.full(a.shape[1], DROP)), canvas.frame.pixel_at((a + b) / 2))
    both = _joined([(each.pieces, each.pixel) for each in (barriers, drops)])
    return Barriers(canvas, *both), drops.blocked(stances)
