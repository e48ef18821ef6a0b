"""Baking every chunk of a grid, with one reading of the level."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..baking.border_links import Lander, lander, with_border_links
from ..baking.part import part_read
from ..baking.running import Progress, memo_for, pacing
from ..builders.wedges import NotchSearch
from ..geometry.arrays import Floats
from ..geometry.tolerances import DIGITS, MAX_REACH
from ..model.authoring import Link
from ..model.errors import NavmeshError, NothingWalkable, prefixed
from ..model.settings import LEAST_CHUNK, SceneObject, Settings, is_within
from ..model.values import require
from ..navmesh import Navmesh
from ..pipeline.check.plan import read_plan
from ..pipeline.surface.shared.raster import Rasteriser, rasterise
from ..pipeline.surface.shared.rules import make_rules
from ..plan_recipe import bake_plan
from ..recipe import bake_level, read_level
from ..support.memo import BakeCache, Memo
from ..support.progress import share, silent
from .ways_round import with_ways_round

_MOST_CHUNKS = 100_000
_READ = 0.05  # the share of the work that is done once the level is read


@dataclass(frozen=True, kw_only=True)
class Chunk:
    """One square of a grid that starts at the world's origin."""

    index: tuple[int, int]  # its low corner, divided by the size
    bounds: tuple[float, float, float, float]  # as in `Settings`
    mesh: Navmesh | None  # None if nothing in it is walkable
    links: tuple[Link, ...] = ()  # the designer's that start in it and end in another, as they were given

    @property
    def name(self) -> str:
        """Its index as text for a file's name, such as "x-1_y2"."""
        return "x{}_y{}".format(*self.index)


def bake_chunks(
    vertices: ArrayLike,
    triangles: ArrayLike,
    size: float,
    settings: Settings | None = None,
    *,
    objects: Sequence[SceneObject] | None = None,
    rasteriser: Rasteriser | None = None,
    notch_search: NotchSearch | None = None,
    progress: Progress | None = None,
    cache: BakeCache | None = None,
) -> Iterator[Chunk]:
    """Bake a level as square chunks that are `size` metres a side, and yield them column by column.

    The other arguments are those of `bake`, and each mesh has the cells that it gives for the chunk's bounds.
    If the settings have bounds, only the chunks that overlap those are baked.

    Raises NavmeshError, naming the chunk, if one cannot be baked; and at the end if all were empty.

    >>> yard = [(1, 1, 0), (15, 1, 0), (15, 5, 0), (1, 5, 0)]
    >>> [(chunk.name, round(chunk.mesh.area, 1)) for chunk in bake_chunks(yard, [(0, 1, 2), (0, 2, 3)], 8)]
    [('x0_y0', 22.8), ('x1_y0', 22.8)]
    """
    require("chunk size", size, LEAST_CHUNK, MAX_REACH, "m")
    settings, memo, stage = settings or Settings(), memo_for(cache), pacing(progress)
    level = read_level(vertices, triangles, settings, objects, stage, for_grid=True)
    ground = level.soup.bounds[:, :2, make_rules(level.soup, settings).facing]
    columns, rows = _grid(np.hstack(list(ground)).T + level.soup.origin[:2], size, settings)
    column, reached = level, None

    def bake_one(x: int, y: int, own: Settings) -> Navmesh:
        nonlocal column, memo, reached
        if x != reached:
            # Each column is picked out of the level once, and needs no work but that of the one before.
            strip = *_bounds(x, rows[0], size)[:2], *_bounds(x, rows[-1], size)[2:]
            column, reached = part_read(level, replace(settings, bounds=strip)), x
            memo = memo if cache else Memo(memo.results)
        done, count = (x - columns[0]) * len(rows) + y - rows[0], len(columns) * len(rows)
        paced = share(stage, *(_READ + (1 - _READ) * at / count for at in (done, done + 1)))
        return bake_level(column, own, rasteriser or rasterise, notch_search, memo, paced)

    land = lander(
        settings, lambda around: bake_level(level, around, rasteriser or rasterise, None, memo, silent)
    )
    yield from _with_neighbours(_chunks(columns, rows, size, settings, bake_one, land, level.hints))
    if cache:
        cache._results = memo.results
    stage("Done", 1, 1)(0)


def bake_polygon_chunks(
    plan: shapely.Polygon | shapely.MultiPolygon,
    size: float,
    settings: Settings | None = None,
    *,
    notch_search: NotchSearch | None = None,
) -> Iterator[Chunk]:
    """As `bake_chunks`, for a floor plan."""
    require("chunk size", size, LEAST_CHUNK, MAX_REACH, "m")
    settings, (shape, origin) = settings or Settings(), read_plan(plan, in_chunks=True)
    columns, rows = _grid(shapely.get_coordinates(plan), size, settings)
    bake = partial(bake_plan, shape, origin, search=notch_search)
    land = lander(settings, bake)
    yield from _with_neighbours(_chunks(columns, rows, size, settings, lambda x, y, own: bake(own), land, []))


def _bounds(x: int, y: int, size: float) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = (round(float(at * size), DIGITS) for at in (x, y, x + 1, y + 1))
    return x0, y0, x1, y1


def _grid(ground: Floats, size: float, settings: Settings) -> tuple[range, range]:
    """The columns and rows that cover (n, 2) points and the added ground, within any bounds."""
    points = np.vstack([ground, *(outline._ring[:, :2] for outline in settings.added_ground)])
    if not len(points):
        return range(0), range(0)
    low, high = points.min(axis=0), points.max(axis=0)
    if settings.bounds:
        low, high = np.maximum(low, settings.bounds[:2]), np.minimum(high, settings.bounds[2:])
    if (low >= high).any():
        return range(0), range(0)
    columns, rows = (
        range(math.floor(round(first / size, DIGITS)), math.ceil(round(last / size, DIGITS)))
        for first, last in zip(low.tolist(), high.tolist(), strict=True)
    )
    if (count := len(columns) * len(rows)) > _MOST_CHUNKS:
        raise NavmeshError(
            f"Chunks of {size:g} m make a grid of {count:,}, and the limit is {_MOST_CHUNKS:,}; "
            "make them larger, or give bounds."
        )
    return columns, rows


def _with_neighbours(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Hold each chunk back until the eight about it are baked, which may offer a way round its squeezes."""
    waiting: deque[Chunk] = deque()
    meshes: dict[tuple[int, int], Navmesh] = {}

    def release() -> Chunk:
        chunk = waiting.popleft()
        x, y = chunk.index
        about = [meshes[at] for at in product((x - 1, x, x + 1), (y - 1, y, y + 1)) if at in meshes]
        for stale in [at for at in meshes if at[0] < x - 1]:
            del meshes[stale]
        return replace(chunk, mesh=chunk.mesh and with_ways_round(chunk.mesh, about))

    for chunk in chunks:
        waiting.append(chunk)
        if chunk.mesh:
            meshes[chunk.index] = chunk.mesh
        while (waiting[0].index[0] + 1, waiting[0].index[1] + 1) <= chunk.index:
            yield release()
    while waiting:
        yield release()


def _chunks(
    columns: range,
    rows: range,
    size: float,
    settings: Settings,
    bake_one: Callable[[int, int, Settings], Navmesh],
    land: Lander,
    hints: list[str],
) -> Iterator[Chunk]:
    is_empty = True
    for x, y in product(columns, rows):
        own = replace(settings, bounds=(bounds := _bounds(x, y, size)))
        leaving = (link for link in own.links if is_within(own, link.start) and not is_within(own, link.end))
        chunk = Chunk(index=(x, y), bounds=bounds, mesh=None, links=tuple(leaving))
        try:
            chunk, is_empty = (
                replace(chunk, mesh=with_border_links(own, partial(bake_one, x, y), land)),
                False,
            )
        except NothingWalkable:
            pass
        except NavmeshError as error:
            raise prefixed(error, f"Chunk {chunk.name}") from error
        yield chunk
    if is_empty:
        remedy = (
            " ".join(hints) or "Check any bounds, the agent's settings, and the level's scale and normals."
        )
        raise NothingWalkable(f"Nothing is walkable in any chunk. {remedy}")
