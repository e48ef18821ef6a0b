"""Build the medial axis of the ground with no obstacles.

Boost gives each layer's Voronoi diagram, with the connections closed as if they were walls. The arcs that
touch a connection are then dropped, and the gaps are traced again with the connections open.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ..geometry.arrays import components, groups
from ..geometry.voronoi import fits, voronoi
from ..model.retries import with_retries
from .bisector import slack
from .boundary import Boundary, uncut
from .ground import BareGround, BoundaryEdge
from .sites import Arc, ArcTable, Site, check_tiling, foot
from .trace import Front, trace


@dataclass(frozen=True)
class _Gap:
    """An arc that is dropped when the connections are opened, and so has to be traced again."""

    ties: list[Hashable]  # its vertices and connections; gaps that share any of these are traced together
    sites: list[Site]
    open_ends: list[Front] = field(default_factory=list)


def _closed_layer(
    ground: BareGround, boundary: Boundary, edges: list[BoundaryEdge], turn: complex
) -> tuple[list[Arc], list[_Gap]]:
    """A layer's axis with its connections as walls: the final arcs, and the gaps at connections."""
    layer = edges[0].layer
    walls = [boundary.parts[edge][0][0] if edge.beyond < 0 else None for edge in edges]
    connection_at = {end: edge for edge in edges if edge.beyond >= 0 for end in (edge.a, edge.b)}
    corners = {site.a: site for wall in walls if wall and (site := boundary.after(wall)).a == site.b}

    diagram = voronoi(np.array([edge[1:3] for edge in edges]) * turn)
    diagram = replace(diagram, vertices=diagram.vertices * turn.conjugate())
    middles = diagram.vertices[diagram.edges].mean(axis=1)
    inside = shapely.contains_xy(ground.shapes[layer], middles.real, middles.imag)
    points = diagram.vertices.tolist()
    rows, lost_vertices = [], set()
    for ends, segments, tips in zip(
        *(a[inside].tolist() for a in (diagram.edges, diagram.segment, diagram.end)), strict=True
    ):
        sites, ties = [], []
        for segment, tip in zip(segments, tips, strict=True):
            edge = edges[segment]
            connection = (
                (edge if edge.beyond >= 0 else None) if tip < 0 else connection_at.get((edge.a, edge.b)[tip])
            )
            ties += [connection] if connection else []
            sites.append(
                None if connection else walls[segment] if tip < 0 else corners.get((edge.a, edge.b)[tip])
            )
        rows.append((ends, sites, ties))
        lost_vertices.update(ends if ties else ())

    arcs, gaps = [], []
    for (start, end), (left, right), ties in rows:
        if start in lost_vertices or end in lost_vertices:
            fronts = [(left, right, start), (right, left, end)]
            open_ends = [(a, b, points[at]) for a, b, at in fronts if a and b and at not in lost_vertices]
            sites = [site for site in (left, right) if site]
            gaps.append(_Gap([(layer, start), (layer, end), *ties], sites, open_ends))
        elif left and right:
            a, b = points[start], points[end]
            if abs(b - a) > slack(abs(foot(left, a) - a)):
                arcs.append(Arc(left, right, a, b))
    return arcs, gaps


def _zones(gaps: list[_Gap]) -> list[list[_Gap]]:
    """Group the gaps that share a vertex or a connection."""
    numbers: dict[Hashable, int] = {}
    pairs = [(numbers.setdefault(tie, n), n) for n, gap in enumerate(gaps) for tie in gap.ties]
    zone = components(len(gaps), *np.array(pairs, np.int64).reshape(-1, 2).T)
    return [[gaps[number] for number in members.tolist()] for _, members in groups(zone)]


def construct(ground: BareGround) -> list[Arc]:
    """Build the arcs of the medial axis of the ground, with no obstacle on it.

    Among walls that are exactly parallel, Boost now and then misplaces a vertex. That depends on the way
    its sweep goes, so the ground is given again after a quarter turn, which keeps its coordinates whole.
    """
    return with_retries(
        "The medial axis",
        lambda turn: _construct(ground, turn),
        (1 + 0j, 1j),
        lambda _: "the ground given a quarter turn",
    )


def _construct(ground: BareGround, turn: complex) -> list[Arc]:
    boundary, arcs, gaps = Boundary(uncut(ground)), [], []
    walls = boundary.walls()
    layers: dict[int, list[BoundaryEdge]] = defaultdict(list)
    for edge in ground.edges:
        layers[edge.layer].append(edge)
    if not all(fits(np.array([edge.a for edge in edges])) for edges in layers.values()):
        sites, nooks = boundary.around(walls)
        arcs = trace(boundary, ground.connections, sites, [], nooks)
    else:
        for edges in layers.values():
            kept, lost = _closed_layer(ground, boundary, edges, turn)
            arcs += kept
            gaps += lost
        arcs += _opened(ground, boundary, gaps)
    check_tiling(ArcTable.of([]), ArcTable.of(arcs), [], walls)
    return arcs


def _opened(ground: BareGround, boundary: Boundary, gaps: list[_Gap]) -> list[Arc]:
    """Open the connections, and trace the arcs that fill the gaps."""
    connections = [edge for edge in ground.edges if edge.beyond >= 0]
    walls_at: dict[tuple[int, complex], list[Site]] = defaultdict(list)
    for wall in boundary.walls() if connections else ():
        walls_at[wall.layer, wall.a].append(wall)
        walls_at[wall.layer, wall.b].append(wall)
    for connection in connections:
        places = [(connection.layer, connection.a), (connection.layer, connection.b)]
        gaps.append(
            _Gap(
                [connection, connection.twin, *places], [wall for place in places for wall in walls_at[place]]
            )
        )

    arcs = []
    for zone in _zones(gaps):
        sites = {site for gap in zone for site in gap.sites}
        places = {tie for gap in zone for tie in gap.ties}
        beside, nooks = boundary.around(dict.fromkeys(s for gap in zone for s in gap.sites if s.a != s.b))
        nooks = [(a, b) for a, b in nooks if (a.layer, a.b) in places]
        arcs += trace(
            boundary, ground.connections, sites | beside, [e for gap in zone for e in gap.open_ends], nooks
        )
    return arcs
