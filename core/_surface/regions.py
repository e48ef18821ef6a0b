"""Regions: patches welded across their seams for as long as they do not overlap in plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import compress

import numpy as np
import shapely

from .._arrays import Floats, Ints, Shapes, components, groups, norm
from .._overlay import merge
from .._settings import Settings
from .._shapes import edges_of, lines, polygons_of, spots
from .islands import choose_islands
from .outlines import Patch
from .seams import Seams, find_seams, heights_of
from .soup import Soup


@dataclass(frozen=True, eq=False)
class Region:
    """A connected polygon with holes that has one height over each point."""

    shape: shapely.Polygon
    patches: tuple[Patch, ...]  # none for a flat plan at height zero
    floor: int = -1  # index into the floor names
    area_type: int = 0

    @cached_property
    def _outlines(self) -> tuple[Shapes, shapely.STRtree, Ints]:
        shapes = np.array([patch.shape for patch in self.patches], object)
        edges, owner = edges_of(shapes)
        return shapes, shapely.STRtree(lines(edges)), owner

    def heights(self, points: Floats) -> Floats:
        """The ground's height under (n, 2) points."""
        if not self.patches:
            return np.zeros(len(points))
        patch = np.zeros(len(points), np.int64)
        if len(self.patches) > 1:
            shapes, edges, owner = self._outlines
            at, patch = spots(points), patch - 1
            found, point = shapely.STRtree(at).query(shapes, "intersects")
            patch[point] = found
            patch[patch < 0] = owner[edges.query_nearest(at[patch < 0], all_matches=False)[1]]
        return heights_of([each.sheet.heights for each in self.patches], patch, points)


def overlaps(shapes: Shapes, kind: Ints) -> Ints:
    """The (n, 2) pairs of polygons of one kind whose insides meet."""
    a, b = shapely.STRtree(shapes).query(shapes)
    alike = (a < b) & (kind[a] == kind[b])
    a, b = a[alike], b[alike]
    # Stacked floors mostly hold a point of each other, which is much the quicker test.
    inner = shapely.get_coordinates(shapely.point_on_surface(shapes))
    meet = shapely.contains_xy(shapes[a], *inner[b].T) | shapely.contains_xy(shapes[b], *inner[a].T)
    meet[~meet] = shapely.relate_pattern(shapes[a[~meet]], shapes[b[~meet]], "T********")
    return np.column_stack([a, b])[meet]


def _cluster(count: int, seams: Seams, clashes: Ints) -> Ints:
    """Weld the longest seams first, so that those left over are few and short."""
    shared: list[dict[int, float]] = [defaultdict(float) for _ in range(count)]
    rivals: list[set[int]] = [set() for _ in range(count)]
    lengths = norm(seams.segments[:, 1] - seams.segments[:, 0])
    for (a, b), length in zip(seams.pairs.tolist(), lengths.tolist(), strict=True):
        shared[a][b] = shared[b][a] = shared[a][b] + length
    for a, b in clashes.tolist():
        rivals[a].add(b)
        rivals[b].add(a)
    queue = [(-length, a, b) for a in range(count) for b, length in shared[a].items() if a < b]
    heapify(queue)
    welds = []
    while queue:
        _, a, b = heappop(queue)
        if b not in shared[a] or b in rivals[a]:
            continue
        welds.append((a, b))
        for other in rivals[b]:
            rivals[other].add(a)
        rivals[a] |= rivals[b]
        for other, length in shared[b].items():
            del shared[other][b]
            if other != a:
                shared[a][other] = shared[other][a] = shared[a][other] + length
                heappush(queue, (-shared[a][other], min(a, other), max(a, other)))
        shared[b].clear()
    return components(count, *np.array(welds, np.int64).reshape(-1, 2).T)


def form_regions(patches: Sequence[Patch], soup: Soup, storey: float, settings: Settings) -> list[Region]:
    """Weld the patches of the islands that are kept."""
    if not patches:
        return []
    shapes = np.array([patch.shape for patch in patches], object)
    grounds = [patch.sheet.heights for patch in patches]
    seams, abutting = find_seams(shapes, grounds, storey)
    keep = choose_islands(
        shapes, grounds, seams.pairs, settings, soup.origin, None if soup.authored else soup
    )
    if not keep.any():
        return []
    renumbered, seams = np.cumsum(keep) - 1, seams[keep[seams.pairs[:, 0]]]
    seams = Seams(renumbered[seams.pairs], seams.segments)
    return _weld(
        list(compress(patches, keep)), shapes[keep], seams, renumbered[abutting[keep[abutting].all(axis=1)]]
    )


def _weld(patches: Sequence[Patch], shapes: Shapes, seams: Seams, abutting: Ints) -> list[Region]:
    """`abutting` lists the pairs that touch in plan on different storeys; a union would join them."""
    clashes = np.concatenate([overlaps(shapes, components(len(shapes), *seams.pairs.T)), abutting])
    regions = []
    for _, members in groups(_cluster(len(shapes), seams, clashes)):
        whole = merge(shapes[members])
        own = tuple(patches[index] for index in members)
        regions += [Region(shape, own) for shape in polygons_of(whole)[0]]
    return regions
