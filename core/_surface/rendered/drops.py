"""Drops: the stretches of the ground's own edges from which no other ground is a step away."""

import numpy as np

from ..._arrays import Floats, Mask, best_of
from ..._tolerances import FLUSH, SKIN
from .canvas import keys_of
from .faces import Faces
from .segments import Segments

# Where a drop starts along a piece of an edge is looked for at so many places, and again between two of them.
_TRIES = 8
_CROWD = 32  # edges


class _Tester:
    def __init__(self, faces: Faces) -> None:
        chosen = np.flatnonzero(faces.facing)
        self._rules, self._pitch = faces.canvas.rules, faces.canvas.frame.pitch
        self._ground, self._gentle = faces.surfaces(chosen), faces.gentle[chosen]

    def _finds(self, points: Floats, way: Floats, length: float, low: float, *, gentle: bool = False) -> Mask:
        """Whether a level ray from each point passes ground that is between a rise and a step above it."""
        step, found = self._rules.step, np.zeros(points.shape[1], bool)
        if not len(found):
            return found
        start, end = (points + way * (distance / self._pitch) for distance in (SKIN, length))
        for each in self._ground.under(Segments(start, end, np.arange(len(found))), step):
            fits = (each.rises.max(axis=0) >= low) & (each.rises.min(axis=0) <= step)
            found[each.segment[fits & self._gentle[each.triangle] if gentle else fits]] = True
        return found

    def is_drop(self, points: Floats, along: Floats) -> Mask:
        """For (3, n) points on edges that run along level unit vectors, with the ground on their left."""
        step, crack = self._rules.step, self._rules.crack
        outward = along[[1, 0, 2]] * np.array([[1], [-1], [0]])
        drop = ~self._finds(points, outward, crack, -step)
        # Where two cracks meet, the way straight across runs down the other one, with ground on both sides.
        at = np.flatnonzero(drop)
        for sign in (1, -1):
            at = at[self._finds(points[:, at], outward[:, at] + sign * along[:, at], crack, -step)]
        drop[at] = False
        # An edge that other ground lies on is not the end of anything.
        at = np.flatnonzero(drop)
        drop[at] = ~self._finds(points[:, at], -outward[:, at], 2 * SKIN, FLUSH, gentle=True)
        return drop


def _thinned(edges: Segments, faces: Faces) -> Segments:
    """Of a crowd of edges in one pixel and one step of height, only the outermost and the longest.

    Each edge is tested against every triangle in its pixel, so this keeps that work linear.
    """
    middles = edges.middles
    place = keys_of(faces.canvas.frame.pixel_at(middles), np.floor(middles[2] / faces.canvas.rules.step))
    order = np.argsort(place, kind="stable")
    group = np.cumsum(np.diff(place[order], prepend=-1) != 0)
    kept = np.ones(len(edges), bool)
    is_crowded = np.bincount(group)[group] > _CROWD
    crowd, group = order[is_crowded], group[is_crowded]
    kept[crowd], (x, y, _), run = False, middles[:, crowd], (edges.b - edges.a)[:2, crowd]
    for score in (x, y, x + y, x - y, *run):
        kept[crowd[best_of(group, score)]] = kept[crowd[best_of(group, -score)]] = True
    return edges[kept]


def find_drops(faces: Faces, edges: Segments) -> Segments:
    """The parts of some edges that are drops. Each lies in one pixel, and so do they."""
    edges = _thinned(edges, faces)
    inset = 2 * SKIN / faces.canvas.frame.pitch
    length = np.hypot(*(edges.b - edges.a)[:2])
    edges, length = edges[length > inset / 100], length[length > inset / 100]
    if not len(edges):
        return edges
    tester, along = _Tester(faces), (edges.b - edges.a) / length * np.array([[1], [1], [0]])
    # Ends are tested a little way in, or the ray from a corner would run along the next edge.
    margin = np.minimum(inset / length, 0.5)
    both = tester.is_drop(np.hstack([edges.at(margin), edges.at(1 - margin)]), np.hstack([along, along]))
    starts, ends = both.reshape(2, -1)
    first, last = np.zeros(len(edges)), np.where(starts | ends, 1.0, -1.0)
    if len(mixed := np.flatnonzero(starts != ends)):
        low, high, tried = margin[mixed], 1 - margin[mixed], np.repeat(mixed, _TRIES - 1)
        for _ in range(2):
            width = (high - low) / _TRIES
            shares = (low[:, None] + width[:, None] * np.arange(1, _TRIES)).ravel()
            same = tester.is_drop(edges[tried].at(shares), along[:, tried]) == starts[tried]
            low = low + width * np.cumprod(same.reshape(len(mixed), -1), axis=1).sum(axis=1)
            high = low + width
        first[mixed] = np.where(starts[mixed], 0, high)
        last[mixed] = np.where(starts[mixed], low, 1)
    # Outlines keep half a skin from every barrier, and this gives it back.
    outward = along[[1, 0, 2]] * np.array([[1], [-1], [0]]) * inset / 4
    return Segments(edges.a + outward, edges.b + outward, edges.source).between(first, last)
