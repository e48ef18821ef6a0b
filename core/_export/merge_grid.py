"""Godot's merge grid. It joins two edges if their ends lie in the same cubes, whatever their indices."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats, Ints, label_rows, norm
from .._builders.rings import sides_of
from .engines import y_up
from .facets import Facets
from .thinning import dissolve

# The side of a cube is the map's cell size, 0.25 m, times one of these. The first is the default of older
# releases, the second that of newer ones, and the third the least that the engine takes.
SCALES = (1.0, 0.1, 0.01)
_CELL = 0.25
_SETTING = "navigation/3d/merge_rasterizer_cell_scale"

# Shares of a cube's side: how much ground an edit may take, least first, and how far a vertex may move.
_TRIMS = (1 / 32, 1 / 8, 1 / 4, 1 / 2, 1 / 2)
_STRIDES = (0.02, 0.06, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8, 1.05, 1.45)
# Shares of an edge, from its middle outward.
_STOPS = np.array(sorted(np.arange(1, 32) / 32, key=lambda share: abs(share - 0.5)))
_COMPASS = [(math.cos(turn * math.pi / 6), math.sin(turn * math.pi / 6)) for turn in range(12)]


def _cubes(points: Floats, scale: float) -> Ints:
    """In the engine's own arithmetic, since many vertices lie exactly on the grid."""
    return np.floor(y_up(points) / (np.float32(_CELL) * np.float32(scale))).astype(np.int64)


def colliding(points: Floats, rings: Sequence[Sequence[int]], scale: float) -> Ints:
    """The (n, 2) edges that Godot cannot tell from another."""
    edges = np.unique(np.sort([side for ring in rings for side in sides_of(ring)], axis=1), axis=0)
    key = label_rows(np.sort(label_rows(_cubes(points, scale))[edges], axis=1))
    return edges[np.bincount(key)[key] > 1]


def _shift(facets: Facets, vertex: int, taken: Counter[tuple[int, ...]], scale: float, trim: float) -> bool:
    """Move a vertex over the ground, by as little as takes it to an empty cube."""
    here = np.array(facets.points[vertex][:2])
    spokes = np.array([facets.points[other][:2] for other in sorted(facets.around(vertex))]) - here
    spokes /= np.maximum(norm(spokes), 1e-12)[:, None]
    ways = np.vstack([spokes, -spokes, _COMPASS])
    for stride in _STRIDES:
        tried = (here + ways * stride * _CELL * scale).tolist()
        places = [place for x, y in tried if (place := facets.dropped(vertex, x, y))]
        for place, cube in zip(places, _cubes(np.reshape(places, (-1, 3)), scale).tolist(), strict=True):
            if not taken[tuple(cube)] and facets.move(vertex, place, trim):
                taken[tuple(cube)] += 1
                return True
    return False


def separate(facets: Facets, scale: float) -> None:
    """Dissolve or move the vertices that make edges collide, as far as the ground allows."""
    for share in _TRIMS:
        trim, points = share * _CELL * scale, np.array(facets.points)
        cubes = list(map(tuple, _cubes(points, scale).tolist()))
        taken = Counter(cube for cube, fan in zip(cubes, facets.fans, strict=True) if fan)
        for vertex in np.unique(colliding(points, list(facets.faces), scale)).tolist():
            if taken[cubes[vertex]] > 1 and (
                dissolve(facets, vertex, trim) or _shift(facets, vertex, taken, scale, trim)
            ):
                taken[cubes[vertex]] -= 1


def subdivided(points: Floats, rings: list[list[int]], scale: float) -> tuple[Floats, list[list[int]]]:
    """Tell colliding edges apart by a vertex on the way, as for the two sides of a narrow ledge."""
    cubes = list(map(tuple, _cubes(points, scale).tolist()))
    edges = {(min(side), max(side)) for ring in rings for side in sides_of(ring)}
    uses = Counter(frozenset((cubes[a], cubes[b])) for a, b in edges)
    added: list[Floats] = []
    stops: dict[tuple[int, int], list[int]] = {}
    for a, b in colliding(points, rings, scale).tolist():
        whole = frozenset((cubes[a], cubes[b]))
        places = points[a] + _STOPS[:, None] * (points[b] - points[a])
        for place, cube in zip(places, map(tuple, _cubes(places, scale).tolist()), strict=True):
            halves = {frozenset((cubes[a], cube)), frozenset((cube, cubes[b]))}
            if uses[whole] > 1 and len(halves) == 2 and not any(uses[half] for half in halves):
                uses.update(halves)
                uses[whole] -= 1
                stops[a, b] = stops[b, a] = [len(points) + len(added)]
                added.append(place)
                break
    rings = [[at for side in sides_of(ring) for at in (side[0], *stops.get(side, ()))] for ring in rings]
    return np.vstack([points, *added]), rings


def advice(points: Floats, rings: Sequence[Sequence[int]]) -> tuple[str, ...]:
    """The note that names the project setting, unless every release's default will do."""
    clashes = [colliding(points, rings, scale) for scale in SCALES]
    if len(clashes[-1]):
        x, y, z = points[clashes[-1][0, 0]]
        return (
            f"In Godot, set {_SETTING} to {SCALES[-1]:g}. Even then {len(clashes[-1])} edges may join "
            f"wrongly, the first near ({x:.2f}, {y:.2f}, {z:.2f}); simplify the level there.",
        )
    needed = [finer for finer, found in zip(SCALES[1:], clashes, strict=False) if len(found)]
    if not needed:
        return ()
    return (f"In Godot, set the project setting {_SETTING} to {needed[-1]:g}, or short edges will not join.",)
