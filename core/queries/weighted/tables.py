"""The mesh as the weighted search reads it: its portals, and the cells round each vertex."""

from cmath import phase
from collections.abc import Mapping, Sequence
from math import acos, cos, pi, tau
from typing import NamedTuple

from ..views import LazyTable, Portal, Views
from ..walks import ends_of

# Radians or cosines by which a ray may miss a border or the critical angle, and still take it.
NEARLY = 1e-4

Rates = Sequence[float] | Mapping[int, float]  # the cost of a metre, by cell


class Gate(NamedTuple):
    """A portal in one direction. Right and left are as seen on the way through."""

    right: complex  # the part that a ray can pass, which is all of it unless rounding has dented the cell
    left: complex
    right_vertex: int
    right_corner: complex  # where that vertex is
    left_vertex: int
    left_corner: complex
    along: complex  # the unit direction from right to left
    edge: int  # its half-edge in the cell beyond
    cell_before: int
    cell: int
    rate: float  # of the cell beyond


class Sector(NamedTuple):
    """One cell's angle at a vertex. Angles are counter-clockwise, and keep rising round the vertex."""

    cell: int
    rate: float
    first: float
    last: float
    # Beside a cheaper neighbour, a ray within the critical angle loses to a run along the border.
    first_useful: float
    last_useful: float
    gates: tuple[Gate, ...]  # those that do not end at the vertex


class Spoke(NamedTuple):
    """A straight way from a vertex to the next one round a cell that is an end of a portal."""

    angle: float
    vertex: int
    point: complex
    cell: int  # the cheaper one, if it runs between two
    rate: float
    dearer: Gate | None  # if it runs along a border: the gate into the dearer side


class Star(NamedTuple):
    """The ground round a vertex, from wall to wall or all the way."""

    point: complex
    sectors: tuple[Sector, ...]
    spokes: tuple[Spoke, ...]
    is_closed: bool  # no wall ends here

    def shadows(self, cell: int, direction: complex) -> list[tuple[float, float]]:
        """The ranges of angles in which a path that arrives through a cell can go on and be cheapest.

        They are what the rays that just miss the vertex on either side leave uncovered. A range whose ends
        are the wrong way round is how far those overlap.
        """
        sectors = self.sectors
        at = next(number for number, sector in enumerate(sectors) if sector.cell == cell)
        back = _angle_in(sectors[at].first, sectors[at].last, -direction)
        low, high = self._lit(at, back, 1), self._lit(at, back, -1)
        if self.is_closed:
            return [(low, high + tau), (low - tau, high)]
        return [(low, sectors[-1].last), (sectors[0].first, high)]

    def _lit(self, at: int, back: float, sense: int) -> float:
        """The angle at which a ray leaves that passes the vertex counter-clockwise (1) or clockwise (-1)."""
        sectors, leaves, turn = self.sectors, back + sense * pi, 0.0
        for _ in sectors:
            sector, at = sectors[at], at + sense
            border = turn + (sector.last if sense > 0 else sector.first)
            if sense * (leaves - border) <= NEARLY:  # a ray that grazes a border stays on its side
                break
            if not 0 <= at < len(sectors):
                if not self.is_closed:
                    break
                at, turn = at % len(sectors), sense * tau
            if (rate := sectors[at].rate) != sector.rate:
                cosine = cos(leaves - border) * sector.rate / rate
                leaves = border + sense * acos(min(max(cosine, -1.0), 1.0))
        return leaves


def _angle_in(first: float, last: float, direction: complex) -> float:
    """The angle of a direction, moved into a range."""
    middle = (first + last) / 2
    return min(max(middle + (phase(direction) - middle + pi) % tau - pi, first), last)


class Tables:
    """Gates and stars, each made when a search first needs it. A vertex is known by its first half-edge."""

    def __init__(self, views: Views, rates: Rates) -> None:
        self.views, self.rates = views, rates
        self.gate = LazyTable.of(self._gate)  # by its half-edge in the cell beyond
        self.gates_of = LazyTable.of(self._gates_of)  # by cell: those that leave it
        self.gates_after = LazyTable.of(self._gates_after)  # by a gate's edge: those ahead in its cell
        self.star = LazyTable.of(self._star)  # by vertex
        self._fans: dict[int, list[int]] = {}  # by half-edge: all that leave its vertex, counter-clockwise

    def _fan(self, edge: int) -> list[int]:
        """All half-edges that leave the vertex of one, from the wall if there is one."""
        if edge not in self._fans:
            views = self.views
            fan = [edge if (wall := views.wall_from(edge)) is None else wall]
            while (twin := views.twin[views.previous[fan[-1]]]) >= 0 and twin != fan[0]:
                fan.append(twin)
            self._fans.update(dict.fromkeys(fan, fan))
        return self._fans[edge]

    def _gate(self, edge: int) -> Gate:
        views = self.views
        (left, right), twin, cell = ends_of(views, edge), views.twin[edge], views.cell[edge]
        ends = self._fan(twin)[0], right, self._fan(edge)[0], left
        along = (left - right) / abs(left - right)
        return Gate(right, left, *ends, along, edge, views.cell[twin], cell, self.rates[cell])

    def _gates_of(self, cell: int) -> tuple[Gate, ...]:
        twins = (self.views.twin[edge] for edge in self.views.edges[cell])
        return tuple(self.gate[twin] for twin in twins if twin >= 0)

    def _gates_after(self, edge: int) -> tuple[Gate, ...]:
        def clipped(portal: Portal) -> Gate:
            gate, right, left = self.gate[portal[4]], complex(*portal[:2]), complex(*portal[2:4])
            return gate if (right, left) == gate[:2] else gate._replace(right=right, left=left)

        return tuple(map(clipped, self.views.portals_ahead(edge)))

    def _star(self, vertex: int) -> Star:
        views, fan = self.views, self._fans[vertex]
        point, ahead = ends_of(views, vertex)
        sectors, spokes, first = [], {}, phase(ahead - point)
        for edge in fan:
            cell, behind = views.cell[edge], ends_of(views, views.previous[edge])[0]
            rate, gates = self.rates[cell], self.gates_of[cell]
            last = _angle_in(first, first + pi + 1, behind - point)
            leaving = next((gate for gate in gates if gate.right_vertex == vertex), None)
            returning = next((gate for gate in gates if gate.left_vertex == vertex), None)
            critical = [acos(min(gate.rate / rate, 1.0)) if gate else 0.0 for gate in (leaving, returning)]
            far = tuple(gate for gate in gates if gate is not leaving and gate is not returning)
            sectors.append(Sector(cell, rate, first, last, first + critical[0], last - critical[1], far))
            # The ends of the cell's portals, counter-clockwise from this vertex.
            rim = [*range(edge + 1, views.edges[cell].stop), *range(views.edges[cell].start, edge)]
            rim = [other for other in rim if max(views.twin[other], views.twin[views.previous[other]]) >= 0]
            for other, gate in zip(rim[:1] + rim[-1:], (leaving, returning), strict=False):
                there, number = ends_of(views, other)[0], self._fan(other)[0]
                if number not in spokes or rate < spokes[number].rate:
                    dearer = gate if gate and gate.rate > rate else None
                    angle = _angle_in(first, last, there - point)
                    spokes[number] = Spoke(angle, number, there, cell, rate, dearer)
            first = last
        return Star(point, tuple(sectors), tuple(spokes.values()), views.twin[vertex] >= 0)
