"""Step 3: flights of stairs that are steeper than the max stair slope become walls.

Short lines are laid across the edges of treads that look too shallow, and `shared/flights.py` judges the
risers that they cross.
"""

from dataclasses import replace

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, cross, dot, norm, spread
from ....geometry.convex import beside, frame, narrow, stretch
from ....geometry.shapes import lines
from ....geometry.tolerances import FLUSH, SPECK
from ..shared.flights import Risers, too_steep
from ..shared.rules import LEAST_RISER_SLOPE, Rules
from .contacts import Contacts, nearby_edges
from .polygons import WalkablePolygons

# In steps: how far apart the lines are along which a flight is measured, and how far each reaches either way.
_SPACING, _REACH = 0.4, 2.5
# A riser's foot is looked for among so many crossings before its nosing.
_LOOK_BACK = 4


def _spacing(rules: Rules) -> float:
    """Metres between the lines. It stays above zero for an agent that cannot step."""
    return _SPACING * rules.step + rules.height / 100


def _suspects(edges: Floats, rules: Rules) -> tuple[Floats, Floats, Floats]:
    """Where to lay lines: places on edges with another edge too steeply behind and above them.

    Returns (n, 3) points, the (n, 2) directions of their edges, and the metres of edge that each stands for.
    """
    gap = rules.step / rules.stair_slope
    a, b = nearby_edges(edges, gap, rules)
    run = edges[:, 1, :2] - edges[:, 0, :2]
    some = (dot(run[a], run[b]) > 0) & (edges[b, :, 2].max(axis=1) > edges[a, :, 2].min(axis=1) + FLUSH)
    a, b = a[some], b[some]
    span, along = beside(edges[a], edges[b], gap)
    rise = edges[b, :1, 2] + np.diff(edges[b, :, 2]) * along / norm(run[b])[:, None] - edges[a, :, 2]
    depth = -frame(edges[b], edges[a])[1]
    for values in (depth + FLUSH, rise - rules.stair_slope * depth):
        span = narrow(span, values, 0.0, np.inf)
    span = narrow(span, rise, FLUSH, rules.step)
    a, span = a[span[:, 1] > span[:, 0]], span[span[:, 1] > span[:, 0]]
    counts = np.ceil(norm(run) / _spacing(rules)).astype(np.int64)
    first, stop = np.floor(span[:, 0] * counts[a]).astype(np.int64), np.ceil(span[:, 1] * counts[a])
    pair, rank = spread(stop.astype(np.int64) - first)
    edge, place = np.divmod(np.unique(a[pair] * counts.max() + first[pair] + rank), counts.max())
    points = stretch(edges[edge], ((place + 0.5) / counts[edge])[:, None])[:, 0]
    return points, run[edge] / norm(run[edge])[:, None], norm(run[edge]) / counts[edge]


def _risers(line: Ints, along: Floats, z: Floats, enters: Mask, rules: Rules) -> tuple[Ints, Ints]:
    """The indices of each riser's foot and nosing, among the places where lines cross edges of treads.

    The crossings are sorted by line and then height. A foot leaves a tread, and a nosing `enters` the next.
    """
    top, foot = np.flatnonzero(enters), np64.full(int(enters.sum()), -1)
    for back in range(1, _LOOK_BACK + 1):
        other = np.maximum(top - back, 0)
        run, rise = along[top] - along[other], z[top] - z[other]
        fits = (
            (foot < 0) & (line[other] == line[top]) & ~enters[other] & (rise > FLUSH) & (rise <= rules.step)
        )
        fits &= (run > -FLUSH) & (run <= rules.crack + rise / max(rules.slope, LEAST_RISER_SLOPE))
        foot[fits] = other[fits]
    return foot[foot >= 0], top[foot >= 0]


def with_steep_flights_walled(
    polygons: WalkablePolygons, contacts: Contacts, rules: Rules
) -> WalkablePolygons:
    """The polygons, with a wall along the foot and the nosing of each riser of too steep a flight."""
    is_gentle, (edges, polygon) = rules.gentle[polygons.leader], polygons.edges
    at_step = ~contacts.shared[contacts.border] | (np.diff(is_gentle[contacts.pairs], axis=1)[:, 0])
    tread_edges = np.unique(contacts.edges[at_step & contacts.bent])
    tread_edges = tread_edges[
        is_gentle[polygon[tread_edges]] & (norm(edges[tread_edges, 1] - edges[tread_edges, 0]) > 10 * SPECK)
    ]
    edges, polygon = edges[tread_edges], polygon[tread_edges]
    if len(edges) < 3 or np.isinf(rules.stair_slope):  # a ready surface has no limit
        return polygons
    points, way, width = _suspects(edges, rules)
    if not len(points):
        return polygons
    uphill = way[:, ::-1] * (-1, 1)
    reach = _REACH * rules.step * np.array([[-1], [1]])
    line, edge = shapely.STRtree(lines(edges)).query(lines(points[:, None, :2] + uphill[:, None] * reach))
    sides = cross(uphill[line, None], edges[edge] - points[line, None])
    met = (sides[:, 0] > 0) != (sides[:, 1] > 0)
    line, edge, sides = line[met], edge[met], sides[met]
    share = sides[:, :1] / (sides[:, :1] - sides[:, 1:])
    at = stretch(edges[edge], share)[:, 0]
    along, enters = dot(uphill[line], at - points[line]), sides[:, 0] > 0
    order = np.lexsort((along, np.round(at[:, 2] / SPECK), line))
    order = order[np.abs(along[order]) <= reach[1]]
    foot, top = (order[end] for end in _risers(line[order], along[order], at[order, 2], enters[order], rules))
    nosing = np.stack([dot(uphill[line[top], None], edges[edge[top]]).T, sides[top].T], axis=1)
    feet, tops = (np.stack([along[end], at[end, 2]]) for end in (foot, top))
    walled = too_steep(Risers(line[top], feet, tops, nosing), rules, _spacing(rules))

    # A line's wall reaches halfway to the next line on both sides.
    walled_ends = np.r_[foot[walled], top[walled]]
    half = (width[line[walled_ends]] / 2 + SPECK) / np.abs(sides[walled_ends, 0] - sides[walled_ends, 1])
    spans = np.clip(share[walled_ends] + half[:, None] * (-1, 1), 0, 1)
    return replace(
        polygons,
        flight_walls=stretch(edges[edge[walled_ends]], spans)[..., :2],
        flight_wall_polygon=polygon[edge[walled_ends]],
    )
