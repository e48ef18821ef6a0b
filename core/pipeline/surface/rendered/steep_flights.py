"""Step 3: flights of stairs whose samples are connected, but which are steeper than the max stair slope.

Short straight walks over the samples give profiles, whose risers `shared/flights.py` judges.
"""

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, best_of, components, matches, spread
from ..shared.flights import Risers, nosings_of, riser_feet, too_steep
from .faces import Faces
from .samples import Samples
from .segments import Segments

# Moves from sample to sample: in a whole walk, and in the trial of whether a place climbs steeply.
_MOVES, _TRIAL_MOVES = 11, 3
# A move's profile has this many evenly spaced points, with one at each end.
_POINTS = 9
_SPACING = 1 / (_POINTS - 1)  # as a share of the move
# The most triangles of a tread that are looked for before the first point of a profile on it.
_SLIVERS = 2
# In steps: how far over or under a move's two ends its profile may be.
_LEEWAY = 0.25
# Pixels: a smaller group of steep places comes from walks that cut over the side of walkable stairs.
_NARROWEST = 3


def _walks(samples: Samples, faces: Faces) -> Ints:
    """(n, _MOVES + 1) samples in straight lines, going uphill through each place that climbs steeply.

    The lines follow the axes and the diagonals. One that meets the end of the ground repeats its last sample.
    """
    rules, pitch, z = faces.canvas.rules, faces.canvas.viewport.pitch, samples.z
    # Gentle ground never climbs this fast, so a flight can only start where one move does.
    rises = np.abs(z[samples.neighbours] - z).max(axis=0)
    starts = np.flatnonzero(rises > pitch * (rules.slope + rules.stair_slope) / 2)
    walks: list[Ints] = [np.empty((0, _MOVES + 1), np.int64)]
    for directions, length in (
        ((0,), pitch),
        ((1,), pitch),
        ((0, 1), pitch * 2**0.5),
        ((2, 1), pitch * 2**0.5),
    ):

        def moved(at: Ints, turn: int, directions: tuple[int, ...] = directions) -> Ints:
            there, stuck = at, np.zeros(len(at), bool)
            for direction in directions:
                there, before = samples.neighbours[(direction + turn) % 4, there], there
                stuck |= there == before
            return np.where(stuck, at, there)

        for turn in (0, 2):
            at, steep = starts, np.zeros(len(starts), bool)
            for count in range(_TRIAL_MOVES):
                at = moved(at, turn)
                steep |= z[at] - z[starts] > max(rules.step, rules.stair_slope * length * count)
            walk: list[Ints] = [starts[steep]]
            for _ in range(_MOVES // 2 - 1):
                walk.insert(0, moved(walk[0], turn + 2))
            while len(walk) <= _MOVES:
                walk.append(moved(walk[-1], turn))
            walks.append(np.column_stack(walk))
    return np.concatenate(walks)


def _profiles(moves: Segments, faces: Faces) -> tuple[Floats, Floats, Floats, Ints]:
    """The uppermost gentle ground at the points along some moves, as four (n, _POINTS) arrays.

    Returns its height (-inf if none), the shares at which the move enters and leaves its face, and that face.
    """
    spare = _LEEWAY * faces.canvas.rules.step
    z, (start, end) = np64.full(len(moves) * _POINTS, -np.inf), np.zeros((2, len(moves) * _POINTS))
    (low, high), climb = moves.bounds, moves.b[2] - moves.a[2]
    gentle, face = np.flatnonzero(faces.gentle), np.zeros(len(z), np.int64)
    for hits in faces.index_of(gentle).under(moves, spare):
        first = np.ceil(hits.shares[0] / _SPACING).astype(np.int64)
        hit, rank = spread(np.floor(hits.shares[1] / _SPACING).astype(np.int64) + 1 - first)
        move = hits.segment[hit]
        point = first[hit] + rank
        shares = hits.shares[:, hit]
        rises = hits.rises[:, hit]
        at = point * _SPACING
        height = rises[0] + (rises[1] - rises[0]) * (at - shares[0]) / (shares[1] - shares[0] + 1e-12)
        height += moves.a[2][move] + climb[move] * at
        place = move * _POINTS + point
        order = np.flatnonzero(
            (height >= low[2][move] - spare) & (height <= high[2][move] + spare) & (height > z[place])
        )
        order = order[np.argsort(place[order], kind="stable")]
        best = order[best_of(place[order], height[order])]
        z[place[best]], (start[place[best]], end[place[best]]) = height[best], shares[:, best]
        face[place[best]] = gentle[hits.triangle[hit[best]]]
    shape = -1, _POINTS
    return z.reshape(shape), start.reshape(shape), end.reshape(shape), face.reshape(shape)


def _is_broad(pixel: Ints, width: int) -> Mask:
    """Whether each pixel's connected group reaches over `_NARROWEST` pixels from the one that labels it."""
    used, position = np.unique(pixel, return_inverse=True)
    one, other = matches((used + np.array([[1], [width - 1], [width], [width + 1]])).ravel(), used)
    group = components(len(used), one % max(len(used), 1), other)
    broad = np.zeros(len(used), bool)
    for place in np.divmod(used, width):
        broad[group[np.abs(place - place[group]) > _NARROWEST]] = True
    return broad[group][position]


def _nosings(moves: Segments, face: Ints, faces: Faces) -> Floats:
    """`Risers.nosing` for some moves, given the face on which each one's profile first meets a tread."""
    run, pitch = (moves.b - moves.a)[:2], faces.canvas.viewport.pitch

    def entries(face: Ints) -> tuple[Floats, Ints]:
        treads = faces.corners[:, :2].take(face, axis=2) - moves.a[:2]
        return nosings_of(treads * pitch, run / np.hypot(*run))

    # The profile may miss the thin end of a tread's first triangle, and a seam in the tread is no nosing.
    for _ in range(_SLIVERS):
        side = entries(face)[1]
        face = np.where(faces.across(faces.gentle)[side, face], faces.twins[side, face], face)
    return entries(face)[0]


def find_steep_flights(samples: Samples, faces: Faces) -> Floats:
    """(3, n) points on the feet and nosings of flights that are too steep, about one a pixel."""
    rules, viewport = faces.canvas.rules, faces.canvas.viewport
    # 1. Take the profile of each move once, however many walks share it.
    walks = _walks(samples, faces)
    walk, nth = np.nonzero(np.diff(walks, axis=1))
    if not len(walk):
        return np.empty((3, 0))
    pairs, move = np.unique(walks[walk, nth] * len(samples) + walks[walk, nth + 1], return_inverse=True)
    a, b = (
        np.vstack([viewport.middles(samples.pixel[end]), samples.z[end]])
        for end in np.divmod(pairs, len(samples))
    )
    moves = Segments(a, b, np64.arange(len(pairs)))
    *profiles, face = _profiles(moves, faces)
    (z, start, end), face = (values[move].ravel() for values in profiles), face[move].ravel()

    # 2. Find the risers along each walk. Distances are in moves here, and `length` turns them into metres.
    seen = np.flatnonzero(np.isfinite(z))
    row, share = seen // _POINTS, seen % _POINTS * _SPACING
    walk, nth, move = walk[row], nth[row], move[row]
    z, start, end = z[seen], start[seen], end[seen]
    length = viewport.pitch * np.hypot(*(b - a)[:2])[move]
    at = nth + share
    foot = riser_feet(walk, z, np.diff(at) * length[1:], rules)
    top = foot + 1
    # The triangles' edges place each riser more exactly than the profile's points do.
    nosing = np.maximum(nth[top] + start[top], at[foot])
    heel = np.minimum(np.minimum(nth[foot] + end[foot], at[foot] + _SPACING), nosing)
    ends = np.stack([heel * length[foot], z[foot]]), np.stack([nosing * length[top], z[top]])
    # 3. Find those that are too steep. A distance may be short by the points' spacing, at most a diagonal's.
    edges = _nosings(moves[move[top]], face[seen[top]], faces)
    doubt = _SPACING * viewport.pitch * 2**0.5
    steep = too_steep(Risers(walk[top], *ends, edges), rules, spacing=viewport.pitch, doubt=doubt)
    steep_ends = np.r_[foot[steep], top[steep]]
    points = moves[move[steep_ends]].at(np.r_[heel[steep], nosing[steep]] - nth[steep_ends])
    points[2] = z[steep_ends]
    return points[:, _is_broad(viewport.pixel_at(points), viewport.width)]
