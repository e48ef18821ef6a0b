"""The exact tests of headroom and walls: each plane of ground, less whatever stands on it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from .._arrays import Floats, Ints, Shapes, groups, height_on, label_rows
from .._overlay import close_gaps, grow, merge, subtract
from .._shapes import boxes, edges_of, polygons_of, segments_of
from .._tolerances import COPLANAR, FLUSH, SKIN, SPECK
from .clipping import apart, footprints, slab
from .rules import Rules
from .soup import Soup

_BATCH = 2_000


@dataclass(frozen=True, eq=False)
class Pieces:
    """Planar polygons of free ground. Two that overlap in plan are the agent's height apart."""

    shapes: Shapes  # (n,) polygons in plan
    planes: Floats  # (n, 3) as z = ax + by + c
    leader: Ints  # (n,) a triangle of the soup that has its plane, floor and area type
    fences: Floats  # (m, 2, 2) the feet of walls near a piece: no crack is filled across one
    fenced: Ints  # (m,) each fence's piece

    @cached_property
    def edges(self) -> tuple[Floats, Ints]:
        """(k, 2, 3) edges with the ground on their left, and each one's piece."""
        edges, piece = edges_of(self.shapes)
        return np.dstack([edges, height_on(self.planes[piece, None], edges)]), piece

    def __add__(self, other: "Pieces") -> "Pieces":
        return Pieces(
            np.concatenate([self.shapes, other.shapes]),
            np.concatenate([self.planes, other.planes]),
            np.concatenate([self.leader, other.leader]),
            np.concatenate([self.fences, other.fences]),
            np.concatenate([self.fenced, other.fenced + len(self.shapes)]),
        )


def plane_leaders(soup: Soup, rules: Rules) -> Ints:
    """Per triangle: the largest ground triangle of its kind in the same plane, which stands for all."""
    leader = np.arange(len(soup.up))
    ground = np.flatnonzero(rules.facing)
    ground = ground[np.argsort(-np.abs(soup.normals[ground, 2]), kind="stable")]
    keys = np.column_stack(
        [
            np.round(soup.planes[ground] / COPLANAR),
            soup.floor[ground],
            soup.area_type[ground],
            rules.gentle[ground],
        ]
    )
    label = label_rows(keys)
    largest = ground[np.unique(label, return_index=True)[1]][label]
    corners = soup.corners[ground]
    fits = np.abs(height_on(soup.planes[largest, None], corners) - corners[..., 2]).max(axis=1) <= COPLANAR
    leader[ground[fits]] = largest[fits]
    return leader


def _counter_clockwise(soup: Soup, chosen: Ints) -> Floats:
    corners = soup.corners[chosen]
    return np.where((soup.up[chosen] < 0)[:, None, None], corners[:, ::-1], corners)


def _hard(soup: Soup, rules: Rules, plane: Ints, triangle: Ints) -> tuple[Floats, Ints]:
    """The parts of triangles that are too high to step on and too low to pass under."""
    low = np.where(soup.obstacle[triangle], 2 * FLUSH, rules.step)
    corners = soup.corners[triangle]
    corners[..., 2] -= height_on(soup.planes[plane, None], corners)
    return slab(corners, low, rules.height)


def _soft(soup: Soup, rules: Rules, plane: Ints, triangle: Ints, leader: Ints) -> tuple[Floats, Ints]:
    """The parts of ground triangles that lie on a plane, within a step, and take its place."""

    # Of flush grounds exactly one must win, so each plane gets a height bonus of its own.
    def bonus(leaders: Ints) -> Floats:
        return (rules.gentle[leaders] - leaders / len(leader)) * SPECK

    corners = soup.corners[triangle]
    corners[..., 2] = height_on((soup.planes[leader[triangle]] - soup.planes[plane])[:, None], corners)
    return slab(corners, bonus(plane) - bonus(leader[triangle]), rules.step + FLUSH)


def _intruders(soup: Soup, rules: Rules, ground: Ints, leader: Ints) -> tuple[Ints, Ints]:
    """Rows (leader, triangle) of what blocks each plane of ground, and of what covers it."""
    hard, soft = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    count = len(leader)
    for batch in np.array_split(ground, len(ground) // _BATCH + 1):
        found, other = soup.index.query(boxes(soup.corners[batch], rules.crack))
        own = batch[found]
        near = (
            (leader[own] != leader[other])
            & (soup.heights[other, 1] > soup.heights[own, 0] - FLUSH)
            & (soup.heights[other, 0] < soup.heights[own, 1] + rules.height)
        )
        own, other = own[near], other[near]

        tall = np.flatnonzero(
            soup.obstacle[other] | (soup.heights[other, 1] > soup.heights[own, 0] + rules.step)
        )
        parts, kept = _hard(soup, rules, leader[own[tall]], other[tall])
        kept = tall[kept][~apart(_counter_clockwise(soup, own[tall[kept]]), parts, rules.crack)]
        hard.append(leader[own[kept]] * count + other[kept])

        own, other = own[rules.facing[other]], other[rules.facing[other]]
        below, above = _counter_clockwise(soup, own), _counter_clockwise(soup, other)
        overlap = ~apart(below, above, -SPECK) & ~apart(above, below, -SPECK)
        own, other = own[overlap], other[overlap]
        parts, kept = _soft(soup, rules, leader[own], other, leader)
        kept = kept[~apart(below[overlap][kept], parts, -SPECK)]
        soft.append(leader[own[kept]] * count + other[kept])
    blocks, covers = (
        np.column_stack(np.divmod(np.unique(np.concatenate(keys)), count)) for keys in (hard, soft)
    )
    return blocks, covers


def _by_plane(rows: Ints, parts: Floats, kept: Ints, margin: float) -> dict[int, Shapes]:
    shapes = footprints(parts, margin)
    return {plane: shapes[members] for plane, members in groups(rows[kept, 0])}


def intrusions(
    soup: Soup, rules: Rules, leader: Ints, ground: Ints
) -> tuple[dict[int, Shapes], dict[int, Shapes]]:
    """By each plane's leader: the plans of what blocks some ground, and of what takes its place."""
    blocks, covers = _intruders(soup, rules, np.unique(ground), leader)
    hard = _by_plane(blocks, *_hard(soup, rules, blocks[:, 0], blocks[:, 1]), SKIN / 2)
    return hard, _by_plane(covers, *_soft(soup, rules, covers[:, 0], covers[:, 1], leader), SPECK / 10)


def cut_pieces(
    soup: Soup, rules: Rules, leader: Ints, ground: Ints, shapes: Shapes, report: Callable[[float], None]
) -> Pieces:
    """Cut away whatever blocks or covers ground. Each shape lies in the ground triangle given with it."""
    hard, soft = intrusions(soup, rules, leader, ground)
    planes = list(groups(leader[ground]))
    free, walls = np.full((2, len(planes)), None, object)
    for index, (plane, members) in enumerate(planes):
        report(index / len(planes))
        shape = merge(shapes[members])
        if plane in soft:
            shape = subtract(shape, merge(soft[plane]))
        if plane in hard and not shape.is_empty:
            # Ground seen through a crack in something above it is of no use, and would split that.
            walls[index] = grow(close_gaps(merge(hard[plane]), rules.crack), SKIN)
            shape = subtract(shape, walls[index])
        free[index] = shape

    parts, source = polygons_of(free)
    real = shapely.area(parts) > shapely.length(parts) * SPECK
    parts, source = parts[real], source[real]
    fences, fenced = _fences(parts, source, walls, rules.crack)
    leaders = np.array([plane for plane, _ in planes], np.int64)[source]
    return Pieces(parts, soup.planes[leaders], leaders, fences, fenced)


def _fences(parts: Shapes, source: Ints, walls: Shapes, crack: float) -> tuple[Floats, Ints]:
    """The outlines of each plane's walls, as far as they are within a crack of one of its pieces."""
    outlines, plane = polygons_of(walls)
    piece, outline = shapely.STRtree(outlines).query(shapely.envelope(grow(shapely.envelope(parts), crack)))
    same = source[piece] == plane[outline]
    piece, outline = piece[same], outline[same]
    walled, slot = np.unique(piece, return_inverse=True)
    if not len(walled):
        return np.empty((0, 2, 2)), walled
    rings, pair = shapely.get_rings(outlines[outline], return_index=True)
    feet = shapely.multilinestrings(rings, indices=slot[pair])
    fences, index = segments_of(shapely.intersection(feet, grow(parts[walled], crack)))
    return fences, walled[index]
