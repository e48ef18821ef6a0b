"""A mesh with obstacles on it. A change is worked out in full before any of it takes effect."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..builders.rings import joined
from ..geometry.arrays import Floats
from ..geometry.box_index import BoxIndex
from ..geometry.tolerances import DIGITS, GOLDEN, SPECK
from ..model.answers import Update
from ..model.authoring import Link
from ..model.errors import NavmeshError
from ..model.retries import FAULTS, NUDGES, with_retries
from ..queries.baked_ground import BakedGround, baked_ground
from ..queries.mesh import QueryMesh
from .baked_obstacles import BakedObstacle, clear_from_level, clear_from_plan
from .border import BakedBorder
from .cells import Cells, Ring
from .link_ways import LinkWays
from .obstacles import Footprint, PlacedObstacle, place
from .regrow import Change, regrow
from .snapshot import DetailMeshBuilder, snapshot


class _Nudge(NamedTuple):
    """How one attempt at a repair differs from the plain one."""

    rings: int  # how many rings of neighbouring cells are rebuilt as well
    margin: float  # metres that new obstacles are grown by
    is_for_all: bool = False  # the obstacles nearby are grown too, each by a slightly different margin

    def __str__(self) -> str:
        which = "all obstacles nearby" if self.is_for_all else "obstacles"
        return f"neighbours rebuilt {self.rings} deep and {which} {1000 * self.margin:.2f} mm wider"


# A wider repair changes no ground, so it comes first. Taking an obstacle away can uncover a coincidence
# between those that stay, so they are widened last.
_NUDGES = (
    _Nudge(0, 0.0),
    _Nudge(1, 0.0),
    _Nudge(1, NUDGES[1] * SPECK),
    _Nudge(2, NUDGES[2] * SPECK),
    _Nudge(4, 0.0),
    _Nudge(2, NUDGES[1] * SPECK, is_for_all=True),
    _Nudge(4, NUDGES[2] * SPECK, is_for_all=True),
)


def failed(fault: Exception) -> NavmeshError:
    """Make the error for an update whose every attempt failed its check."""
    return NavmeshError(
        f"The update failed its own check ({fault}) and was not made. Moving the obstacle by a "
        "millimetre may get round it; please report the case."
    )


def _add_changes(changes: dict[int, Change], taken: Mapping[int, Any], given: Mapping[int, Any]) -> None:
    for layer, shape in taken.items():
        changes[layer].taken.append(shape)
    for layer, shape in given.items():
        changes[layer].given.append(shape)


class Scene:
    """A mesh's cells with the live obstacles on them, which are known by keys of the caller's choice."""

    def __init__(self, mesh: QueryMesh, origin: Floats | None = None) -> None:
        self.mesh = mesh
        self.origin = mesh._origin if origin is None else origin
        self.base = baked_ground(mesh, self.origin)
        self._border = BakedBorder(mesh, self.origin)
        self.plan = None if mesh._plan is None or mesh.area_type.any() else self.local(mesh._plan)
        points = [(x, y, z) for x, y, z in (np.round(mesh.vertices - self.origin, DIGITS) + 0.0).tolist()]
        rings = ([points[vertex] for vertex in cell] for cell in mesh.cells)
        self.cells = Cells(zip(mesh._typed_layer.tolist(), rings, strict=True))
        self._placed: dict[int, PlacedObstacle] = {}  # by their numbers in the index
        self._number: dict[Any, int] = {}  # by the caller's keys
        self._index = BoxIndex()
        self._closing: dict[Any, set[Link]] = {}  # by the keys of the obstacles that are in any link's way
        self.closed_links: frozenset[Link] = frozenset()  # all of those links
        self._unmerged: set[int] = set()  # the cells made since the last `merge`
        self._current: QueryMesh | None = mesh
        self._detail_builder: DetailMeshBuilder | None = None

    def navmesh(self) -> QueryMesh:
        """The cells as they are now, as a navmesh."""
        if self._current is None:
            if self._detail_builder is None or self._detail_builder.base is not self.base:
                self._detail_builder = DetailMeshBuilder(self.base, self._border)
            self._current = snapshot(
                self.mesh, self.cells, self.origin, self._detail_builder, self.closed_links
            )
        return self._current

    @cached_property
    def link_ways(self) -> LinkWays:
        return LinkWays(self.mesh.links + self.mesh._border_links, self.mesh.agent, self.origin)

    def _close_links(self, new: Mapping[Any, Footprint], gone: list[Any]) -> None:
        """Close the links that new obstacles are in the way of, and open those that others have left."""
        for key in gone:
            self._closing.pop(key, None)
        for key, footprint in new.items():
            if links := self.link_ways.closed_by(footprint):
                self._closing[key] = links
        if (closed := frozenset().union(*self._closing.values())) != self.closed_links:
            self.closed_links, self._current = closed, None

    def _replace(
        self, dropped: Iterable[int], grown: list[tuple[int, Ring]], relinked: dict[int, Ring]
    ) -> Update:
        update = self.cells.replace(dropped, grown, relinked)
        if update.added or update.removed:
            self._current = None
        return update

    def local(self, shape: Any) -> Any:
        """Move a shape from world space to the local origin."""
        return shapely.transform(shape, lambda points: points - self.origin[:2])

    def _near(self, box: Any, without: Iterable[int]) -> dict[int, PlacedObstacle]:
        return {
            number: self._placed[number]
            for number in sorted(set(self._index.meeting(box)).difference(without))
        }

    def _arrange(
        self, base: BakedGround, new: list[PlacedObstacle], gone: list[int], cleared: Any, nudge: _Nudge
    ) -> tuple[list[PlacedObstacle], dict[int, PlacedObstacle]]:
        """Shape the new obstacles and those nearby. Returns the new ones, and the others that changed."""
        boxes = [placed.surroundings for placed in (*new, *(self._placed[number] for number in gone))]
        nearby = {number: placed for box in boxes for number, placed in self._near(box, gone).items()}
        if cleared is not None:
            for number, old in self._near(cleared.bounds, gone).items():
                nearby[number] = place(base, old.footprint, self.mesh.agent, 0.0)
        for number, old in nearby.items() if nudge.is_for_all else ():
            margin = nudge.margin * (1 + number * GOLDEN % 1 / 2)
            nearby[number] = place(base, old.footprint, self.mesh.agent, margin)

        def shaped(placed: PlacedObstacle, number: int | None = None) -> PlacedObstacle:
            standing = self._near(placed.surroundings, [*gone, number] if number is not None else gone)
            others = [*(nearby.get(number, other) for number, other in standing.items()), *new]
            return placed.shaped(
                len(placed.tips) > 0 and any(other is not placed and placed.crowds(other) for other in others)
            )

        reshaped = {number: shaped(placed, number) for number, placed in nearby.items()}
        changed = {number: now for number, now in reshaped.items() if now is not self._placed[number]}
        return [shaped(placed) for placed in new], changed

    def change(
        self, new: Mapping[Any, Footprint], gone: Iterable[Any], baked: BakedObstacle | None = None
    ) -> Update:
        """Add obstacles, remove others by key, and take away a baked one, all in one repair."""
        keys = list(gone)
        try:
            return with_retries(
                "A repair of the cells", lambda nudge: self._attempt(new, keys, baked, nudge), _NUDGES, str
            )
        except FAULTS as fault:
            raise failed(fault) from fault

    def _attempt(
        self, new: Mapping[Any, Footprint], keys: list[Any], baked: BakedObstacle | None, nudge: _Nudge
    ) -> Update:
        """Work out one repair, and apply it only if it passes its checks."""
        base, plan, cleared, agent = self.base, self.plan, None, self.mesh.agent
        changes: dict[int, Change] = defaultdict(Change)
        if baked and plan is not None:
            base, plan, cleared = clear_from_plan(base, plan, baked, agent.radius)
            changes[baked.layer].given.append(cleared)
        elif baked:
            base, cleared = clear_from_level(base, baked), baked.shape
            changes[baked.layer] = Change([cleared], [cleared])

        gone = [self._number[key] for key in keys]
        placed = [place(base, footprint, agent, nudge.margin) for footprint in new.values()]
        placed, reshaped = self._arrange(base, placed, gone, cleared, nudge)
        coming, going = [*placed, *reshaped.values()], [*gone, *reshaped]
        for obstacle in coming:
            _add_changes(changes, obstacle.blocked, obstacle.restored)
        for obstacle in map(self._placed.__getitem__, going):
            _add_changes(changes, obstacle.restored, obstacle.blocked)
            _add_changes(changes, {}, obstacle.restored)  # less what was ground before it came

        if nudge.is_for_all:
            # Take the ground around anew from the bake, with no rounding from earlier edits.
            involved = *coming, *(self._placed[number] for number in going)
            boxes = [shapely.box(*obstacle.surroundings) for obstacle in involved]
            windows = dict.fromkeys(changes, shapely.GeometryCollection(boxes).envelope) if boxes else {}
            _add_changes(changes, windows, windows)

        def standing(shape: Any) -> list[PlacedObstacle]:
            near: dict[int, PlacedObstacle] = {}
            for part in shapely.get_parts(shape):
                near |= self._near(part.bounds, going)
            return [*near.values(), *coming]

        repair = regrow(
            self.cells,
            base,
            self._border,
            self.mesh.builder,
            changes,
            standing,
            widen=nudge.rings,
            step=agent.max_step,
        )
        update = self._replace(*repair)
        self.base, self.plan = base, plan
        for key in keys:
            self._index.remove(self._number[key])
            del self._placed[self._number.pop(key)]
        self._placed.update(reshaped)
        for key, obstacle in zip(new, placed, strict=True):
            self._number[key] = self._index.add(obstacle.surroundings)
            self._placed[self._number[key]] = obstacle
        self._close_links(new, keys)
        self._unmerged = self._unmerged.difference(update.removed).union(update.added)
        return update

    def merge(self) -> Update:
        """Join each cell that repairs have made to a neighbour, wherever the two are convex together."""
        cells, added, removed = self.cells, set(), set()
        waiting = sorted(self._unmerged)
        self._unmerged = set()
        while waiting:
            if (cell := waiting.pop()) not in cells.rings:
                continue
            layer = cells.layer[cell]
            for other in cells.neighbours(cell):
                if cells.layer[other] == layer and (ring := joined(cells.rings[cell], cells.rings[other])):
                    waiting += self._replace([cell, other], [(layer, ring)], {}).added
                    added.add(waiting[-1])
                    removed |= {cell, other}
                    break
        return Update(
            added=tuple(sorted(added - removed)), removed=tuple(sorted(removed - added)), changed=()
        )
