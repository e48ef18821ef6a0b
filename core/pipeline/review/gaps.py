"""Find and measure narrow gaps: those a little wider than the max gap, which raising it would close."""

import math
from dataclasses import dataclass, fields

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, norm, spread
from ...geometry.pairing import points_in_boxes
from ...geometry.tolerances import FLUSH, HAIRLINE
from ...model.settings import Settings, headroom_of
from ...queries.mesh import QueryMesh
from ..check.rays import pierce_between
from ..check.sampling import ground_areas, pick_by_weight, points_on
from ..check.soup import Soup

# Metres. A gap is narrow up to three times the max gap, but that bound is kept between these two.
_WIDEST = (0.2, 0.5)
_PROBES = 1_000  # points along the mesh's outline that get a quick test
_MEASURED = 96  # points at which a gap is measured. Beside a mesh, four times as many may be.
# A gap's width is the shortest of its chords at these angles to the way across it.
_TURNS: Floats = np.radians([0.0, 45.0, 90.0, 135.0])
# In radii past a gap: where to look for the ground that it cuts off. Uneven, since planks are evenly spaced.
_FAR_SIDE: Floats = np.array([1.1, 1.45, 1.9, 2.2])
UNMESHED, NOTHING = -1, -2  # what `islands_beyond` gives in place of an island
# In shares of the widest gap: where to look for the ground on its other side.
_ACROSS: Floats = np.array([0.3, 0.5, 0.75, 1.0])


@dataclass(frozen=True, eq=False)
class Gaps:
    """Places where a narrow gap lies beside the mesh."""

    points: Floats  # (n, 3) in world space, each over a gap
    starts: Floats  # (n, 3) in world space, the point of the mesh's outline beside each
    widths: Floats  # (n,) metres
    lengths: Floats  # (n,) metres of the mesh's outline that each stands for
    cells: Ints  # (n,) the cell beside each
    ways: Floats  # (n, 3) level unit vectors that point away from that cell

    def __getitem__(self, chosen: Mask | Ints) -> "Gaps":
        return Gaps(*(getattr(self, field.name)[chosen] for field in fields(self)))


def _limits(settings: Settings) -> tuple[float, float]:
    """The widest gap that counts as floor, and the widest that counts as narrow."""
    return max(settings.max_gap + FLUSH, HAIRLINE), float(np.clip(3 * settings.max_gap, *_WIDEST)) + FLUSH / 2


def triangles_near(soup: Soup, points: Floats, reach: float, settings: Settings) -> tuple[Ints, Ints]:
    """Pairs of a point and a triangle that may be within reach in plan, from a step under to head height."""
    (low, high), agent, pairs = soup.bounds, settings.agent, []
    boxes = (low[0] - reach, low[1] - reach), (high[0] + reach, high[1] + reach)
    for point, triangle in points_in_boxes(points[:, 0], points[:, 1], *boxes):
        z = points[point, 2]
        level = (high[2][triangle] >= z - agent.max_step) & (low[2][triangle] < z + headroom_of(agent))
        pairs.append((point[level], triangle[level]))
    point, triangle = map(np.concatenate, zip(*pairs, strict=True))
    return point, triangle


def _chords(
    soup: Soup, offsets: Floats, pairs: tuple[Ints, Ints], ways: Floats, settings: Settings
) -> Floats:
    """Per point: the length of the gap along a line through it; infinite if a wall or nothing ends it.

    pairs: points and the triangles near them.
    offsets: (m, 3, 3) the corners of each pair's triangle, from its point. ways: (n, 2) unit vectors.
    """
    (point, triangle), agent = pairs, settings.agent
    # Cut each triangle with the line's vertical plane, which gives a segment in (along, z).
    dx, dy = ways[point].T[..., None]
    aside = offsets[..., 1] * dx - offsets[..., 0] * dy
    crosses = (aside < 0) != (np.roll(aside, -1, axis=1) < 0)
    pair, side = np.nonzero(crosses)  # two sides of each triangle that is cut
    after = (side + 1) % 3
    share = aside[pair, side] / (aside[pair, side] - aside[pair, after])
    ends = offsets[pair, side] + (offsets[pair, after] - offsets[pair, side]) * share[:, None]
    along, z = (ends[:, :2] * ways[point[pair]]).sum(axis=1).reshape(-1, 2), ends[:, 2].reshape(-1, 2)
    point, triangle = point[pair[::2]], triangle[pair[::2]]

    # The gap reaches to the nearest segment of ground in each direction.
    up = np.abs(soup.up[triangle]) if settings.two_sided or soup.authored else soup.up[triangle]
    nearest = np.take_along_axis(z, np.abs(along).argmin(axis=1)[:, None], 1)[:, 0]
    is_ground = (up >= math.cos(math.radians(agent.max_slope))) & (np.abs(nearest) <= agent.max_step)
    is_ground &= ~soup.obstacle[triangle]
    first, last, reach = along.min(axis=1), along.max(axis=1), np64.full((2, len(ways)), np.inf)
    for row, near, far in ((reach[0], first, last), (reach[1], -last, -first)):
        ahead = is_ground & (far > 0)
        np.minimum.at(row, point[ahead], np.maximum(near[ahead], 0))
    is_wall = ~is_ground & (z.max(axis=1) > agent.max_step) & (z.min(axis=1) < headroom_of(agent))
    is_wall &= (first <= reach[0, point] + FLUSH) & (last >= -reach[1, point] - FLUSH)
    return np.where(np.bincount(point[is_wall], minlength=len(ways)) > 0, np.inf, reach.sum(axis=0))


def gap_widths(soup: Soup, settings: Settings, points: Floats, ways: Floats) -> Floats:
    """The width of the narrow gap under each point, or 0 if there is none.

    points: (n, 3) from the soup's origin, level with the ground. ways: (n, 2) unit vectors across each gap.
    """
    crack, widest = _limits(settings)
    if not len(points):
        return np.empty(0)
    point, triangle = triangles_near(soup, points, widest, settings)
    offsets, width = soup.corners[triangle] - points[point, None], np64.full(len(points), np.inf)
    for turn in _TURNS:
        turned = ways * math.cos(turn) + ways[:, ::-1] * (-1, 1) * math.sin(turn)
        width = np.minimum(width, _chords(soup, offsets, (point, triangle), turned, settings))
    return np.where((width > crack) & (width <= widest), width, 0.0)


def _outline(mesh: QueryMesh, cells: Mask | None) -> tuple[Floats, Floats, Floats, Ints]:
    """Sample the outline of some cells: points, outward normals, the length that each stands for, cells."""
    rows = [
        (cell[side], cell[(side + 1) % len(cell)], index)
        for index, (cell, around) in enumerate(zip(mesh.cells, mesh.neighbors, strict=True))
        for side, other in enumerate(around)
        if other < 0 and (cells is None or cells[index])
    ]
    a, b, cell = np.array(rows, np.int64).reshape(-1, 3).T
    start, run = mesh.vertices[a], mesh.vertices[b] - mesh.vertices[a]
    length = np.maximum(norm(run), FLUSH)
    count = np.ceil(length / max(mesh.agent.height / 4, length.sum() / _PROBES)).astype(np.int64)
    stride = count.sum() // (2 * _PROBES) + 1  # an outline of very many short edges
    edge, rank = (values[::stride] for values in spread(count))
    points = start[edge] + run[edge] * ((rank + 0.5) / count[edge])[:, None]
    normals = run[:, 1::-1] * (1, -1) / length[:, None]
    return points, normals[edge], (stride * length / count)[edge], cell[edge]


def _ground_edges(soup: Soup, settings: Settings) -> tuple[Floats, Floats]:
    """Points on the edges of ground triangles that are sampled by area, with their outward normals."""
    faces = pick_by_weight(ground_areas(soup, settings.agent), _MEASURED)
    side = np64.arange(len(faces)) % 3
    start, end = soup.corners[faces, side], soup.corners[faces, (side + 1) % 3]
    run = end - start
    share = np.clip(((points_on(soup, faces) - start) * run).sum(axis=1) / (run * run).sum(axis=1), 0, 1)
    return start + run * share[:, None], run[:, 1::-1] * (1, -1) / norm(run)[:, None]


def widest_gap(soup: Soup, settings: Settings) -> float:
    """The widest narrow gap beside a sample of a level's ground, or 0. It needs no mesh."""
    if not ground_areas(soup, settings.agent).any():
        return 0.0
    points, ways = _ground_edges(soup, settings)
    points[:, :2] += ways * _limits(settings)[0] / 2
    return float(gap_widths(soup, settings, points, ways).max())


def find_gaps(soup: Soup, settings: Settings, mesh: QueryMesh, cells: Mask | None = None) -> Gaps:
    """The narrow gaps that lie one radius outside the mesh, or outside some of its cells."""
    agent, (crack, widest) = settings.agent, _limits(settings)
    starts, ways, lengths, cell = _outline(mesh, cells)
    out = np.column_stack([ways, np.zeros(len(ways))])
    points = starts - soup.origin + out * (agent.radius + max(crack / 2, 2 * HAIRLINE))

    def meets(at: Floats, top: float) -> Mask:
        return np.bincount(pierce_between(soup, at, -agent.max_step, top)[0], minlength=len(at)) > 0

    # Vertical lines rule out most of the outline: there must be nothing here, and ground soon after.
    chosen = np.flatnonzero(~meets(points, headroom_of(agent)))
    beyond = points[chosen, None] + out[chosen, None] * _ACROSS[:, None] * widest
    chosen = chosen[meets(beyond.reshape(-1, 3), agent.max_step).reshape(-1, len(_ACROSS)).any(axis=1)]
    stride = len(chosen) // (4 * _MEASURED) + 1
    chosen = chosen[::stride]
    widths = gap_widths(soup, settings, points[chosen], ways[chosen])
    gaps = Gaps(
        points=points[chosen] + soup.origin,
        starts=starts[chosen],
        widths=widths,
        lengths=lengths[chosen] * stride,
        cells=cell[chosen],
        ways=out[chosen],
    )
    return gaps[widths > 0]


def islands_beyond(soup: Soup, mesh: QueryMesh, gaps: Gaps) -> Ints:
    """Per gap: the island on its far side, or else UNMESHED if there is ground to stand on, or NOTHING."""
    agent, surface = mesh.agent, mesh.surface
    reach = gaps.widths[:, None] + agent.radius * _FAR_SIDE + 2 * HAIRLINE
    points = (gaps.points[:, None] + gaps.ways[:, None] * reach[..., None]).reshape(-1, 3) - soup.origin
    beyond = np64.full(len(gaps.widths), NOTHING)
    point, triangle, rise = pierce_between(soup, points, -agent.max_step, headroom_of(agent))
    level = np.abs(rise) <= agent.max_step
    stands = np.bincount(point[level], minlength=len(points)) > 0
    stands[point[(rise > agent.max_step) & (rise < headroom_of(agent))]] = False
    beyond[stands.reshape(reach.shape).sum(axis=1) >= len(_FAR_SIDE) / 2] = UNMESHED
    corners = surface.vertices[surface.triangles] - soup.origin
    meshed = Soup(corners, surface.triangles, soup.origin, surface.cell, ())
    point, triangle, _ = pierce_between(meshed, points, -agent.max_step, agent.max_step)
    np.maximum.at(beyond, point // len(_FAR_SIDE), mesh.island[surface.cell[triangle]])
    return beyond
