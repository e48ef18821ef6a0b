"""The public queries about points, paths and moves, which a `Navmesh` and an `Editor` share."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..model.answers import Hit, Route, Spot
from ..model.errors import NavmeshError
from ..model.values import as_point, require
from .priced import BaseRouter


class PathQueries:
    """Checks a query's arguments, and passes it to a router."""

    @property
    def _router(self) -> BaseRouter:
        raise NotImplementedError

    def locate(self, point: Sequence[float], hint: int | None = None) -> Spot | None:
        """The ground that a point stands on, or None. The point may be anywhere up the agent's body.

        hint: a cell to try first, with its neighbours, such as the last one known. A wrong one does no harm.
        """
        spots = self._router.ground.locate(as_point(point, "The point"), hint)
        return spots[0] if spots else None

    def nearest(
        self, point: Sequence[float], within: float = math.inf, *, costs: Mapping[str, float] | None = None
    ) -> Spot | None:
        """The nearest place on the mesh in a straight line, or None if there is none within a distance.

        costs: as in `find_path`. Ground that they shut is left out.
        """
        require("distance", within, 0, math.inf, "m")
        return self._router.priced(costs).nearest(as_point(point, "The point"), within)

    def find_path(
        self,
        start: Sequence[float],
        goal: Sequence[float],
        *,
        snap: float = 1.0,
        partial: bool = False,
        costs: Mapping[str, float] | None = None,
    ) -> Route | None:
        """The cheapest path, which on plain ground is the shortest in plan. None if there is no route.

        An end goes to the ground that it stands on, as in `locate`. One that is off the mesh is moved onto
        it by up to `snap` metres; farther is a NavmeshError.
        partial: if the goal has no route or is off the mesh, go to the nearest place to it that has one.
        The route's `partial` then says so.
        costs: the costs of area types, doors, links and kinds of link for this call, by name. `math.inf`
        shuts one. A goal on shut ground has no route, and a start steps off it by up to `snap` metres.

        >>> import shapely
        >>> from navmesh_baker.core import Agent, Settings, bake_polygon
        >>> room = shapely.box(0, 0, 8, 6).difference(shapely.box(3.5, 0, 4.5, 4))
        >>> mesh = bake_polygon(room, Settings(agent=Agent(radius=0)))
        >>> mesh.find_path((0.5, 0, 0), (7.5, 0, 0)).length
        11.0
        """
        require("snap distance", snap, 0, math.inf, "m")
        router = self._router.priced(costs)
        find = router.path_toward if partial else router.path
        return find(as_point(start, "The start"), as_point(goal, "The goal"), snap)

    def raycast(
        self,
        start: Sequence[float],
        end: Sequence[float],
        *,
        snap: float = 1.0,
        costs: Mapping[str, float] | None = None,
    ) -> Hit:
        """Walk straight toward a point, up and down with the ground, until there or at a wall.

        The end's height is ignored. The start snaps as in `find_path`. Ground that `costs` shut is a wall.
        """
        require("snap distance", snap, 0, math.inf, "m")
        return self._router.priced(costs).walk(as_point(start, "The start"), as_point(end, "The end"), snap)

    def slide(
        self,
        start: Sequence[float],
        end: Sequence[float],
        *,
        snap: float = 1.0,
        costs: Mapping[str, float] | None = None,
    ) -> Spot:
        """Where a move toward a point ends, if it slides along the walls in its way.

        It walks no farther than the straight line is long, and never away from the end, whose height is
        ignored. The spot's `distance` is what is left, in plan. The start snaps as in `find_path`.
        Ground that `costs` shut is a wall.

        >>> import shapely
        >>> from navmesh_baker.core import Agent, Settings, bake_polygon
        >>> mesh = bake_polygon(shapely.box(0, 0, 8, 4), Settings(agent=Agent(radius=0)))
        >>> mesh.slide((1, 3, 0), (5, 7, 0)).point
        (5.0, 4.0, 0.0)
        """
        require("snap distance", snap, 0, math.inf, "m")
        return self._router.priced(costs).slide(as_point(start, "The start"), as_point(end, "The end"), snap)

    def random_point(
        self,
        rng: np.random.Generator,
        reachable_from: Sequence[float] | None = None,
        within: float = math.inf,
        *,
        snap: float = 1.0,
        costs: Mapping[str, float] | None = None,
    ) -> Spot:
        """A random place on the mesh, even by area in plan.

        reachable_from: keep to where walks and links lead from this point, which snaps as in `find_path`.
        within: metres in a straight line from the ground at that point. The way there may be longer.
        costs: as in `find_path`. What they shut is neither drawn from nor passed.
        """
        if not isinstance(rng, np.random.Generator):
            raise NavmeshError(f"The rng is a {type(rng).__name__}; give one from numpy.random.default_rng.")
        require("distance", within, 0, math.inf, "m")
        require("snap distance", snap, 0, math.inf, "m")
        if reachable_from is None and within < math.inf:
            raise NavmeshError("There is no point to be within a distance of; give reachable_from too.")
        start = None if reachable_from is None else as_point(reachable_from, "The start")
        return self._router.priced(costs).random_point(rng, start, within, snap)
