"""The top-down render that decides which ground exists (Oliva and Pelechano, section 3).

Each tile is rendered with every surface under each pixel. Fragments that are gentle and have
headroom are flooded into sheets, across steps and not through walls. Ground that the render shows
to be buried, or sealed in a solid, is dropped here; the triangles decide where the rest ends.

A pixel is as wide as the agent's radius, so every place where the agent stands holds a sample.
The survey drops a triangle only on evidence: one too small to be seen, or in a tile that was not
worth rendering, goes on to the exact tests.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from .._arrays import Floats, Ints, Mask, components, first_rows, height_on, matches, spread
from .._tolerances import FLUSH
from .raster import Rasteriser, rasterise, scan_rows
from .rays import enclosing
from .rules import Rules
from .soup import Soup

_SIZE = 256
# A tile with fewer triangles to cut the ground is quicker to solve exactly than to render.
_BUSY = 8
# The same for numpy's render, which was measured to save nothing on tiles with a few thousand.
_BUSY_FOR_NUMPY = 50_000
# Pixels around a triangle in which a standing fragment saves it.
_HALO = 3


@dataclass(frozen=True, eq=False)
class _Fragments:
    """Sorted by pixel, then upward."""

    pixel: Ints
    triangle: Ints
    points: Floats  # (n, 3) metres

    def __getitem__(self, chosen: Mask) -> "_Fragments":
        return _Fragments(self.pixel[chosen], self.triangle[chosen], self.points[chosen])

    def between(self, pixel: Ints, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """The range of the fragments in each given pixel that lie between two heights."""
        z = self.points[:, 2]
        bottom, span = z.min() - 1, np.ptp(z) + 3
        keys = self.pixel * span + (z - bottom)
        first, stop = (pixel * span + np.clip(limit - bottom, 0, span - 1) for limit in (low, high))
        return np.searchsorted(keys, first), np.searchsorted(keys, stop)


def _wall_spans(walls: Floats) -> tuple[Ints, Floats]:
    """Where walls stand between a pixel and the next in its row: the pixel and the (n, 2) heights."""
    _, row, left, right = scan_rows(walls, _SIZE)
    column = np.floor(left[:, 0] - 0.5).astype(np.int64)
    within = (column == np.floor(right[:, 0] - 0.5)) & (column >= 0) & (column < _SIZE - 1)
    return (row * _SIZE + column)[within], np.sort(np.column_stack([left[:, 2], right[:, 2]])[within])


def _flood(ground: _Fragments, walls: Floats, rules: Rules) -> Ints:
    """Each fragment's sheet. It errs toward joining, so it never splits where the agent can walk."""
    z = ground.points[:, 2]
    reach = rules.step + rules.radius * rules.slope
    here, there = [], []
    for stride, order in ((1, [0, 1, 2]), (_SIZE, [1, 0, 2])):
        row, column = np.divmod(ground.pixel, _SIZE)
        along = ground.pixel if stride == 1 else column * _SIZE + row
        walled, spans = _wall_spans(walls[..., order])
        span, fragment = matches(walled, along)
        hits = (spans[span, 1] > z[fragment] + reach) & (spans[span, 0] < z[fragment] + rules.storey)
        blocked = (np.bincount(fragment[hits], minlength=len(z)) > 0) | (along % _SIZE == _SIZE - 1)
        first, stop = ground.between(ground.pixel + stride, z - reach, z + reach)
        fragment, rank = spread(np.where(blocked, 0, stop - first))
        here.append(fragment)
        there.append(first[fragment] + rank)
    return components(len(z), np.concatenate(here), np.concatenate(there))


def _sealed(soup: Soup, ground: _Fragments, sheet: Ints, rules: Rules) -> Mask:
    """Whether each fragment's sheet ends inside the tile and lies in a solid."""
    row, column = np.divmod(ground.pixel, _SIZE)
    at_border = (np.minimum(row, column) == 0) | (np.maximum(row, column) == _SIZE - 1)
    leaks = np.bincount(sheet[at_border], minlength=len(sheet)) > 0
    for probes in (np.flatnonzero(sheet == np.arange(len(sheet))), np.arange(len(sheet))):
        # One probe a sheet clears nearly all of them; the suspects are then probed all over.
        probes = probes[~leaks[sheet[probes]]]
        leaks[sheet[probes[enclosing(soup, ground.points[probes] + (0, 0, rules.height / 2)) < 0]]] = True
    return ~leaks[sheet]


def _survey_tile(soup: Soup, rules: Rules, corner: Floats, rasteriser: Rasteriser) -> tuple[Ints, Floats]:
    """The triangles that the tile's render shows, and the (n, 3) points where the agent may stand."""
    chosen = np.sort(soup.index.query(shapely.box(*corner, *(corner + _SIZE * rules.radius))))
    scaled = (soup.corners[chosen] - (*corner, 0)) / (rules.radius, rules.radius, 1)
    visible = np.abs(soup.up[chosen]) > 1e-3
    if not rules.gentle[chosen].any():
        return np.empty(0, np.int64), np.empty((0, 3))
    pixel, drawn = rasteriser(scaled[visible], _SIZE)
    triangle = chosen[visible][drawn]
    plan = corner + (np.column_stack([pixel % _SIZE, pixel // _SIZE]) + 0.5) * rules.radius
    z = np.clip(height_on(soup.planes[triangle], plan), *soup.heights[triangle].T)
    order = np.lexsort((z, pixel))
    every = _Fragments(pixel[order], triangle[order], np.column_stack([plan, z])[order])
    if not len(pixel):
        return triangle, every.points

    z = every.points[:, 2]
    first, stop = every.between(every.pixel, z + rules.step + FLUSH, z + rules.height - FLUSH)
    ground = every[rules.facing[every.triangle] & (stop <= first)]
    if len(ground.pixel):
        sheet = _flood(ground, scaled[~rules.facing[chosen]], rules)
        has_footing = np.bincount(sheet[rules.gentle[ground.triangle]], minlength=len(sheet)) > 0
        ground = ground[has_footing[sheet] & ~_sealed(soup, ground, sheet, rules)]
    return np.unique(triangle), ground.points


def _near_any(corners: Floats, points: Floats, corner: Floats, rules: Rules) -> Mask:
    """Whether any of a tile's points is in the halo of each triangle's box, by a summed-volume table."""
    if not len(points):
        return np.zeros(len(corners), bool)
    base = np.array([*corner, points[:, 2].min()])
    cell = np.array([4 * rules.radius, 4 * rules.radius, max(rules.step, np.ptp(points[:, 2]) / 127)])
    voxel = ((points - base) // cell).astype(np.int64)
    shape = voxel.max(axis=0) + 1
    table = np.zeros(shape + 1, np.int32)
    table[tuple(voxel.T + 1)] = 1
    table = table.cumsum(0).cumsum(1).cumsum(2)
    halo = _HALO * rules.radius * np.array([1, 1, rules.slope]) + (0, 0, rules.step)
    low = np.clip((corners.min(axis=1) - halo - base) // cell, 0, shape).astype(np.int64)
    high = np.clip((corners.max(axis=1) + halo - base) // cell + 1, 0, shape).astype(np.int64)
    ends = (high, low)
    total = sum(
        (-1) ** (i + j + k) * table[ends[i][:, 0], ends[j][:, 1], ends[k][:, 2]]
        for i, j, k in np.ndindex(2, 2, 2)
    )
    return np.asarray(total) > 0


def survey(soup: Soup, rules: Rules, rasteriser: Rasteriser, report: Callable[[float], None]) -> Mask:
    """Per triangle: whether it may hold ground that the agent can use."""
    # A needle of an agent would need a render of unbounded size; the exact tests do without it.
    if soup.authored or rules.radius < rules.height / 40:
        return rules.facing
    side = _SIZE * rules.radius
    start = np.full(2, -0.4937 * side)
    homes = ((soup.corners[~rules.gentle, 0, :2] - start) // side).astype(np.int64)
    home, first = first_rows(homes)
    tiles = homes[first[np.bincount(home) >= (_BUSY_FOR_NUMPY if rasteriser is rasterise else _BUSY)]]
    if not len(tiles):
        return rules.facing

    halo = _HALO * rules.radius
    seen, saved = np.zeros((2, len(soup.up)), bool)
    surveyed = np.zeros(len(soup.up), np.int64)
    for done, tile in enumerate(tiles):
        report(done / len(tiles))
        corner = start + tile * side
        shown, standing = _survey_tile(soup, rules, corner, rasteriser)
        near = soup.index.query(shapely.box(*(corner - halo), *(corner + side + halo)))
        seen[shown] = True
        saved[near] |= _near_any(soup.corners[near], standing, corner, rules)
        surveyed[near] += 1
    low, high = soup.corners[..., :2].min(axis=1) - halo, soup.corners[..., :2].max(axis=1) + halo
    touched = ((high - start) // side - (low - start) // side + 1).prod(axis=1)
    return rules.facing & (saved | ~seen | (surveyed < touched))
