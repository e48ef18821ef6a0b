"""Clearance, corridor and bottleneck queries on a corridor map, in world space."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..geometry.tolerances import GRID, SAME_VERTEX
from ..geometry.voronoi import as_plan, as_points
from ..model.answers import Bottleneck, Clearance, Corridor, Spot
from ..model.errors import NavmeshError
from ..model.values import Point
from .funnel import Disc, discs_along, short_path
from .graph import Graph
from .ground import BareGround
from .narrows import narrows
from .roads import Retraction, Roads
from .sites import Arc, foot

# In steps. Even an agent of no width does not pass between things that touch.
_THINNEST = 5 * SAME_VERTEX
# In steps: stands for an infinite range, and is beyond any level.
_ANYWHERE = 1e15
# Metres that ground may be beyond a step in height, and still be the same floor.
_STEP_SLACK = 0.01


def _point(row: Floats) -> Point:
    x, y, z = row.tolist()
    return x, y, z


class MapQueries:
    """Answers for clearance, corridors and bottlenecks on a corridor map."""

    def __init__(self, ground: BareGround, arcs: Sequence[Arc]) -> None:
        self.ground, self._router, self._roads = ground, ground.mesh._router, Roads(ground, arcs)
        self._narrows: list[Disc] | None = None

    def swap(self, old: Iterable[Arc], new: Sequence[Arc]) -> None:
        """Replace some arcs, after an edit that changed the obstacles but not the ground."""
        self._roads.swap(old, new)
        self._narrows = None

    def _lift(self, retraction: Retraction, point: complex) -> Point:
        return _point(self.ground.lift([retraction.site], np.array([point]))[0])

    def _retract_near(self, spot: Spot, within: float) -> Retraction | None:
        """Retract the free point nearest to a spot, on the same floor and within a distance."""
        where = shapely.Point((np.array(spot.point) - self.ground.origin)[:2] / GRID)
        reach = min(within / GRID, _ANYWHERE) + SAME_VERTEX
        arcs, hexagons = self._roads.hexagons(complex(where.x, where.y), reach)
        ways = shapely.shortest_line(hexagons, where)
        points, gaps = as_points(shapely.get_coordinates(ways)[::2]).tolist(), shapely.length(ways) * GRID
        for number in np.argsort(gaps, kind="stable").tolist():
            retraction = self._roads.retract(arcs[number], points[number])
            rise = abs(self._lift(retraction, retraction.point)[2] - spot.point[2])
            if rise <= min(
                self.ground.mesh.agent.max_step + _STEP_SLACK + gaps[number],
                self.ground.mesh.agent.height / 2,
            ):
                return retraction
        return None

    def _end(self, point: Point, snap: float, name: str) -> Retraction:
        """Retract the start or goal of a query. Raises NavmeshError if it is inside an obstacle."""
        spot = self._router.ground.snap(point, snap, name)[0]
        if retraction := self._retract_near(spot, 0.0) or self._retract_near(spot, snap):
            return retraction
        place = "({:g}, {:g}, {:g})".format(*point)
        raise NavmeshError(f"The {name} {place} is inside an obstacle; move it, or raise the snap distance.")

    def _clearance(self, retraction: Retraction) -> Clearance:
        point, obstacle = (
            self._lift(retraction, at) for at in (retraction.point, foot(retraction.site, retraction.point))
        )
        return Clearance(point=point, obstacle=obstacle, distance=retraction.clearance * GRID)

    def clearance(self, point: Point) -> Clearance | None:
        spots = self._router.ground.locate(point)
        retraction = self._retract_near(spots[0], 0.0) if spots else None
        return retraction and self._clearance(retraction)

    def _placed(self, discs: Sequence[Disc]) -> tuple[Floats, Floats, Floats]:
        """In world space: the centres of discs, and their closest points on the left and on the right."""
        ground, points = self.ground, np.array([disc[1:] for disc in discs], complex).reshape(-1, 3)
        layers = np.array([(disc.arc.left.layer, disc.arc.right.layer) for disc in discs], np.int64)
        sides = ground.on_ground(layers.ravel(), points[:, 1:].ravel())
        return ground.lift([disc.arc.right for disc in discs], points[:, 0]), sides[::2], sides[1::2]

    def _bottlenecks(self, discs: Sequence[Disc]) -> tuple[Bottleneck, ...]:
        return tuple(
            Bottleneck(point=_point(centre), width=2 * disc.radius * GRID, ends=(_point(left), _point(right)))
            for disc, centre, left, right in zip(discs, *self._placed(discs), strict=True)
        )

    def corridor(
        self, start: Point, goal: Point, radius: float, margin: float, snap: float
    ) -> Corridor | None:
        radius, margin, roads = max(radius / GRID, _THINNEST), margin / GRID, self._roads
        ends = self._end(start, snap, "start"), self._end(goal, snap, "goal")
        fit = radius - SAME_VERTEX / 2  # a passage made exactly to the agent's width lets it through
        first, last = (roads.clear(end, fit, snap / GRID + _THINNEST) for end in ends)
        if not (first and last and (arcs := roads.shortest(first, last, fit))):
            return None
        discs = discs_along(arcs, radius, margin)
        plan = as_plan(np.array(short_path(discs, first, last, radius + margin)[1:])) * GRID
        spot = self._router.ground.snap(self._lift(first, first.point), np.inf, "start")[0]
        centres, left, right = self._placed(discs)
        return Corridor(
            route=self._router.follow(spot, plan + self.ground.origin[:2]),
            centres=centres,
            clearance=np.array([disc.radius * GRID for disc in discs]),
            left=left,
            right=right,
            bottleneck=self._bottlenecks([min(discs, key=lambda disc: disc.radius)])[0],
        )

    def widest(self, start: Point, goal: Point, snap: float) -> Bottleneck | None:
        ends = self._end(start, snap, "start"), self._end(goal, snap, "goal")
        if (arcs := self._roads.widest(*ends)) is None:
            return None
        disc = min((Disc.at(arc, centre) for arc in arcs for centre in arc[2:]), key=lambda disc: disc.radius)
        tightest = min(ends, key=lambda end: end.clearance)
        if disc.radius <= tightest.clearance:
            return self._bottlenecks([disc])[0]
        at = self._clearance(tightest)
        return Bottleneck(point=at.point, width=2 * at.distance, ends=(at.obstacle, at.obstacle))

    def bottlenecks(self, width: float) -> tuple[Bottleneck, ...]:
        if self._narrows is None:
            places = narrows(Graph(self.ground, list(self._roads.arcs.values())))
            self._narrows = sorted(
                (Disc.at(arc, centre) for arc, centre in places), key=lambda disc: disc.radius
            )
        return self._bottlenecks(
            [disc for disc in self._narrows if 2 * disc.radius + SAME_VERTEX < width / GRID]
        )
