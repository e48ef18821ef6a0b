"""The corridor map of a mesh that is being edited."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import shapely
from shapely.errors import GEOSException

from ..corridors.corridor_map import CorridorMap
from ..corridors.cutouts import Cutout
from ..corridors.dynamic import Revision
from ..corridors.ground import Ground
from ..geometry.overlay import square_off
from ..geometry.shapes import lines
from ..geometry.tolerances import DRIFT, GRID
from ..model.errors import Unsound
from ..queries.mesh import QueryMesh
from .baked import Baked, surrounding_layer
from .obstacles import stand
from .scene import Footprint, Scene, failed


def _with_length(shape: Any) -> Any:
    """A point becomes a wall one step long, so that it needs no rules of its own."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    tiny = shapely.length(parts) < 3 * GRID
    if not tiny.any():
        return shape
    points = np.round(shapely.get_coordinates(shapely.centroid(parts[tiny])) / GRID) * GRID
    return shapely.GeometryCollection([*parts[~tiny], *lines(points[:, None] + [(0, 0), (GRID, 0)])])


def _without(shape: Any, area: Any) -> Any:
    return shapely.union_all(shapely.difference(shapely.get_parts(shape), area, grid_size=1), grid_size=1)


class Corridors:
    """Obstacles are known by keys of the caller's choice, and are given around the origin of its scene."""

    def __init__(self, corridors: CorridorMap, scene: Scene) -> None:
        self._map, self._scene = corridors.edit(), scene
        self._shift = (scene.origin - corridors.ground.origin)[:2]
        self._numbers = count(max((cutout.number for cutout in corridors.cutouts), default=0) + 1)
        self._placed: dict[Any, tuple[Footprint, list[Cutout]]] = {}
        self._latest: dict[Any, Revision] = {}  # the insertion after which nothing has changed, if any

    def _local(self, shape: Any) -> Any:
        return shapely.transform(shape, lambda points: points + self._shift)

    def _cutouts(self, footprint: Footprint, nudge: float) -> list[Cutout]:
        ground, shape = self._map.ground, self._local(footprint[0])
        shape = square_off(shape, nudge) if nudge else _with_length(shape)
        number, whole, cutouts = next(self._numbers), ground.to_steps(shape), []
        for layer, spared in stand(ground.base, shape, footprint[1], self._scene.mesh.agent).items():
            own = whole if spared is None else _without(whole, ground.to_steps(spared))
            cutouts += [] if own.is_empty else [Cutout(number, layer, own)]
        return cutouts

    def _insert(self, footprint: Footprint) -> Revision:
        for nudge in (0.0, 1.3 * DRIFT):
            try:
                return self._map.change([], self._cutouts(footprint, nudge))
            except (Unsound, GEOSException):
                continue
        return self._map.change([], self._cutouts(footprint, 3.7 * DRIFT))

    def _clear(self, baked: Baked) -> Revision:
        """The ground's own mesh is repaired like any other. What differs in its outline is then traced."""
        ground, layer = self._map.ground, 0
        scene, shape = Scene(ground.mesh, ground.origin), self._local(baked.shape)
        if self._scene.plan is None:
            scene.plan, rim = None, shapely.get_coordinates(baked.shape)
            rim = np.column_stack([rim + self._shift, self._scene.base.heights(baked.layer, rim)])
            layer = surrounding_layer(ground.base, rim, ground.mesh.agent)
        scene.change({}, [], Baked(shape, layer))
        plan = scene.plan and shapely.transform(scene.plan, lambda points: points + ground.origin[:2])
        # Obstacles that an earlier editor left count as baked.
        area, live = (
            ground.to_steps(shape),
            {cutout for _, cutouts in self._placed.values() for cutout in cutouts},
        )
        old = [
            m for m in self._map.cutouts if m not in live and m.layer == layer and m.shape.intersects(area)
        ]
        rest = [replace(cutout, shape=left) for cutout in old if (left := _without(cutout.shape, area))]
        return self._map.change(old, rest, Ground(replace(scene.navmesh(), _plan=plan), ground.origin))

    def _steps(
        self, new: Mapping[Any, Footprint], gone: list[Any], baked: Baked | None
    ) -> Iterator[Revision]:
        """The insertions come last, in order."""
        if baked:
            yield self._clear(baked)
        for number, key in enumerate(gone):
            if key in self._latest and not (baked or number):
                yield self._map.undo(self._latest[key])  # section 6.4: the map without what is dragged
            else:
                yield self._map.change(self._placed[key][1], [])
        yield from map(self._insert, new.values())

    @contextmanager
    def changing(self, new: Mapping[Any, Footprint], gone: list[Any], baked: Baked | None) -> Iterator[None]:
        """Make a change, and take it back if the body raises."""
        if baked:  # what stood on no ground may now stand on some
            again = {key: at for key, (at, _) in self._placed.items() if at[0].intersects(baked.shape)}
            new, gone = again | dict(new), [*again, *gone]
        revisions: list[Revision] = []
        try:
            try:
                for revision in self._steps(new, gone, baked):
                    revisions.append(revision)
            except (Unsound, GEOSException) as error:
                raise failed(error) from error
            yield
        except BaseException:
            for revision in reversed(revisions):
                self._map.undo(revision)
            raise
        for key in gone:
            del self._placed[key]
        self._latest = {}
        for key, revision in zip(new, revisions[len(revisions) - len(new) :], strict=True):
            self._placed[key], self._latest = (new[key], list(revision[1].cutouts)), {key: revision}

    def onto(self, mesh: QueryMesh) -> QueryMesh:
        """The mesh with the map as it is now."""
        return replace(mesh, _corridors=CorridorMap.of(self._map))
