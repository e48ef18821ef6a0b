"""The corridor map of a mesh that is being edited."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import shapely

from ..corridors.corridor_map import CorridorMap
from ..corridors.dynamic import Revision
from ..corridors.footprints import LayerFootprint
from ..corridors.ground import BareGround
from ..corridors.placing import afresh, insert
from ..corridors.queries import MapQueries
from ..geometry.shapes import lines
from ..geometry.tolerances import GRID
from ..model.retries import FAULTS, log_retry
from ..queries.mesh import QueryMesh
from .baked_obstacles import BakedObstacle, surrounding_layer
from .obstacles import Footprint, layers_under
from .scene import Scene, failed

Placements = dict[Any, tuple[Footprint, list[LayerFootprint]]]  # by the obstacles' keys


def _with_length(shape: Any) -> Any:
    """Replace each point of a shape with a wall one grid step long, so that points need no special case."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    tiny = shapely.length(parts) < 3 * GRID
    if not tiny.any():
        return shape
    points = np.round(shapely.get_coordinates(shapely.centroid(parts[tiny])) / GRID) * GRID
    return shapely.GeometryCollection([*parts[~tiny], *lines(points[:, None] + [(0, 0), (GRID, 0)])])


def _without(shape: Any, area: Any) -> Any:
    return shapely.union_all(shapely.difference(shapely.get_parts(shape), area, grid_size=1), grid_size=1)


class Corridors:
    """Keeps a corridor map in step with the obstacles of a `Scene`.

    Obstacles are known by keys of the caller's choice, and are given around the origin of its scene.
    """

    def __init__(self, corridors: CorridorMap, scene: Scene) -> None:
        self.map, self._scene = corridors.edit(), scene
        self._shift = (scene.origin - corridors.ground.origin)[:2]
        self._numbers = count(max((part.number for part in corridors.footprints), default=0) + 1)
        self._placed: Placements = {}
        self._latest: dict[Any, Revision] = {}  # the last change by its key, if it was an insertion

    def _local(self, shape: Any) -> Any:
        return shapely.transform(shape, lambda points: points + self._shift)

    def _layer_footprints(self, ground: BareGround, footprint: Footprint) -> list[LayerFootprint]:
        """An obstacle's footprint on each layer that it stands on, in the map's integer coordinates."""
        shape = _with_length(self._local(footprint.shape))
        number, whole, parts = next(self._numbers), ground.to_steps(shape), []
        layers = layers_under(ground.base, footprint._replace(shape=shape), self._scene.mesh.agent)
        for layer, other_storeys in layers.items():
            part = whole if other_storeys is None else _without(whole, ground.to_steps(other_storeys))
            parts += [] if part.is_empty else [LayerFootprint(number, layer, part)]
        return parts

    def _older(self) -> list[LayerFootprint]:
        """The footprints that an earlier editor left in the map, which count as baked."""
        placed = {part for _, parts in self._placed.values() for part in parts}
        return [part for part in self.map.footprints if part not in placed]

    def _cleared(self, baked: BakedObstacle) -> tuple[list[LayerFootprint], list[LayerFootprint], BareGround]:
        """Work out the removal of a baked obstacle, repairing the bare ground's mesh like any other.

        Returns the older footprints that it overlaps, what is left of those, and the new ground.
        """
        ground, layer = self.map.ground, 0
        scene, shape = Scene(ground.mesh, ground.origin), self._local(baked.shape)
        if self._scene.plan is None:
            scene.plan, rim = None, shapely.get_coordinates(baked.shape)
            rim = np.column_stack([rim + self._shift, self._scene.base.heights(baked.layer, rim)])
            layer = surrounding_layer(ground.base, rim, ground.mesh.agent)
        scene.change({}, [], BakedObstacle(shape, layer))
        plan = scene.plan and shapely.transform(scene.plan, lambda points: points + ground.origin[:2])
        area = ground.to_steps(shape)
        old = [part for part in self._older() if part.layer == layer and part.shape.intersects(area)]
        rest = [replace(part, shape=left) for part in old if (left := _without(part.shape, area))]
        return old, rest, BareGround(replace(scene.navmesh(), _plan=plan), ground.origin)

    def _mend(
        self, new: Mapping[Any, Footprint], gone: list[Any], baked: BakedObstacle | None, done: list[Revision]
    ) -> Placements:
        """Change the map in place, and note each step in `done`. The insertions come last."""
        if baked:
            done.append(self.map.change(*self._cleared(baked)))
        for key in gone:
            if key in self._latest and not done:  # a drag undoes its last insertion (the paper's 6.4)
                done.append(self.map.undo(self._latest[key]))
            else:
                done.append(self.map.change(self._placed[key][1], []))
        placed = {}
        for key, footprint in new.items():
            done.append(insert(self.map, self._layer_footprints(self.map.ground, footprint)))
            placed[key] = footprint, list(done[-1][1].footprints)
        return placed

    def _rebuild(
        self, new: Mapping[Any, Footprint], gone: list[Any], baked: BakedObstacle | None
    ) -> Placements:
        """Replace the map with one that is built from scratch, after a repair in place has failed."""
        old, rest, ground = self._cleared(baked) if baked else ([], [], self.map.ground)
        live, placed = afresh(ground, [*(part for part in self._older() if part not in old), *rest]), {}
        standing = {key: footprint for key, (footprint, _) in self._placed.items() if key not in gone}
        for key, footprint in (standing | dict(new)).items():
            revision = insert(live, self._layer_footprints(ground, footprint))
            placed[key] = footprint, list(revision[1].footprints)
        self.map = live
        return placed

    def _undo(self, done: list[Revision]) -> None:
        while done:
            self.map.undo(done.pop())

    @contextmanager
    def changing(
        self, new: Mapping[Any, Footprint], gone: list[Any], baked: BakedObstacle | None
    ) -> Iterator[None]:
        """Change the map, and undo that if the body of the `with` raises."""
        if baked:  # what stood on no ground may now stand on some
            again = {key: at for key, (at, _) in self._placed.items() if at.shape.intersects(baked.shape)}
            new, gone = again | dict(new), [*again, *gone]
        before, done = self.map, []
        try:
            try:
                placed = self._mend(new, gone, baked, done)
            except FAULTS as fault:
                self._undo(done)
                log_retry("An update of the corridor map", fault, "a whole new map")
                try:
                    placed = self._rebuild(new, gone, baked)
                except FAULTS as error:
                    raise failed(error) from error
            yield
        except BaseException:
            self.map = before
            self._undo(done)
            raise
        for key in gone:
            del self._placed[key]
        self._placed |= placed
        self._latest = {list(new)[-1]: done[-1]} if new and done else {}

    def queries(self) -> MapQueries:
        return self.map.queries()

    def onto(self, mesh: QueryMesh) -> QueryMesh:
        """Give a mesh a copy of the map as it is now."""
        return replace(mesh, _corridors=CorridorMap.of(self.map))
