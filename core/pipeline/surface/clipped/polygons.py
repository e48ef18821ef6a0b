"""The exact tests of headroom and walls: each plane of ground, less whatever stands on it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Shapes, first_rows, height_on
from ....geometry.clipper import Rings, cleaned, closed, less, shapes_from
from ....geometry.convex import beside, join_spans, stretch
from ....geometry.loops import Loops
from ....geometry.shapes import boxes, edges_of, lines, polygons_of
from ....geometry.tolerances import COPLANAR, GRID, SKIN, SPECK
from ...check.soup import Soup
from ..shared.rules import Rules
from .intrusions import intrusions


@dataclass(frozen=True, eq=False)
class WalkablePolygons:
    """Planar polygons of free ground. Two that overlap in plan are the agent's height apart."""

    shapes: Shapes  # (n,) polygons in plan
    planes: Floats  # (n, 3) as z = ax + by + c
    leader: Ints  # (n,) a triangle of the soup that has its plane, floor and area type
    kinds: Ints  # (n, 2) that floor and area type
    fences: Floats  # (m, 2, 2) the feet of walls near a piece: no crack is filled across one
    fenced: Ints  # (m,) each fence's piece
    bars: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))  # lines on the ground that are walls
    barred: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # each bar's piece

    @cached_property
    def edges(self) -> tuple[Floats, Ints]:
        """(k, 2, 3) edges with the ground on their left, and each one's piece."""
        edges, piece = edges_of(self.shapes)
        return np.dstack([edges, height_on(self.planes[piece, None], edges)]), piece

    @cached_property
    def _fence_index(self) -> shapely.STRtree:
        return shapely.STRtree(lines(self.fences))

    def fences_of(self, members: Ints, window: Floats) -> Floats:
        """Those of some pieces, given in rising order, that may be in a (2, 2) box."""
        near = np.sort(self._fence_index.query(shapely.linestrings(window)))
        at = np.minimum(np.searchsorted(members, self.fenced[near]), len(members) - 1)
        return self.fences[near[members[at] == self.fenced[near]]]

    def __add__(self, other: "WalkablePolygons") -> "WalkablePolygons":
        return WalkablePolygons(
            np.concatenate([self.shapes, other.shapes]),
            np.concatenate([self.planes, other.planes]),
            np.concatenate([self.leader, other.leader]),
            np.concatenate([self.kinds, other.kinds]),
            np.concatenate([self.fences, other.fences]),
            np.concatenate([self.fenced, other.fenced + len(self.shapes)]),
        )


def plane_leaders(soup: Soup, rules: Rules) -> Ints:
    """Per triangle: the largest ground triangle of its kind in the same plane, which stands for all."""
    leader = np64.arange(len(soup.up))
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
    label, first = first_rows(keys)
    largest = ground[first[label]]
    corners = soup.corners[ground]
    fits = np.abs(height_on(soup.planes[largest, None], corners) - corners[..., 2]).max(axis=1) <= COPLANAR
    leader[ground[fits]] = largest[fits]
    return leader


def _cut_plane(ground: Rings, hard: Rings, soft: Rings, crack: float) -> tuple[Rings, Rings]:
    """Its free ground and its walls."""
    ground = less(ground, soft)
    if not (hard and ground):
        return ground, []
    walls = less(hard, [])
    if not less(ground, walls):
        return [], []
    # Ground seen through a crack in something above it is of no use, and would split that.
    walls = cleaned(less(walls + closed(walls, crack, SKIN), []), SPECK / 10)
    return less(ground, walls), walls


def cut_pieces(
    soup: Soup,
    rules: Rules,
    leader: Ints,
    ground: Ints,
    shapes: dict[int, Rings],
    report: Callable[[float], None],
) -> WalkablePolygons:
    """Cut away whatever blocks or covers ground. The shapes, by leader, lie in the ground triangles."""
    hard, soft = intrusions(soup, rules, leader, ground)
    planes, cuts = list(shapes), []
    for at in planes:
        report(len(cuts) / len(planes))
        cuts.append(_cut_plane(shapes[at], hard.get(at, []), soft.get(at, []), rules.crack))
    free = shapes_from([free for free, _ in cuts])

    parts, source = polygons_of(free)
    real = shapely.area(parts) > shapely.length(parts) * SPECK
    parts, source = parts[real], source[real]
    fences, fenced = _fences(parts, source, [walls if free else [] for free, walls in cuts], rules.crack)
    leaders = np.array(planes, np.int64)[source]
    kinds = np.column_stack([soup.floor[leaders], soup.area_type[leaders]])
    return WalkablePolygons(parts, soup.planes[leaders], leaders, kinds, fences, fenced)


def _fences(parts: Shapes, source: Ints, walls: list[Rings], crack: float) -> tuple[Floats, Ints]:
    """The edges of each plane's walls, as far as they are near one of its pieces, and those pieces."""
    rings = [(plane, ring) for plane, own in enumerate(walls) for ring in own]
    if not (rings and len(parts)):
        return np.empty((0, 2, 2)), np.empty(0, np.int64)
    points = np.array([point for _, ring in rings for point in ring]) * GRID
    loops = Loops(points, np.array([len(ring) for _, ring in rings], np.int64))
    feet, plane = loops.edges(), np.array([at for at, _ in rings], np.int64)[loops.ring]
    # Side by side, so that planes do not meet in the tree.
    edges, piece = edges_of(parts)
    aside = np.array([np.ptp(np.r_[points[:, 0], edges[:, 0, 0]]) + 1 + 2 * crack, 0])
    edge, foot = shapely.STRtree(boxes(feet + plane[:, None, None] * aside)).query(
        boxes(edges + source[piece, None, None] * aside, crack)
    )
    span = beside(feet[foot], edges[edge], crack)[0]
    near = span[:, 1] > span[:, 0]
    piece, foot, span = piece[edge[near]], foot[near], span[near]
    first, last = join_spans(piece * len(feet) + foot, span)
    return stretch(feet[foot[first]], np.column_stack([span[first, 0], span[last, 1]])), piece[first]
