"""What one team believes the world to be (the paper's Algorithm 2)."""

from collections.abc import Iterable
from typing import Any

import shapely

from ..dynamic.obstacles import Footprint
from ..dynamic.scene import Scene
from ..geometry.overlay import merge
from ..navmesh import Navmesh
from .world import World


class Team:
    """The mesh that some explorers share, and the slices of obstacles that they have seen."""

    def __init__(self, empty: Navmesh, sight: float) -> None:
        """`empty` is the mesh with no obstacles, and `sight` the longest sight of the team's explorers."""
        self._reach = sight - 2 * empty.agent.radius
        self.scene = Scene(empty)
        self.revision = 0  # counts the changes to what is walkable
        self._known: dict[bytes, Any] = {}

    def look(self, world: World, eyes: Iterable[tuple[tuple[float, float], float]]) -> None:
        """Update the mesh with what is seen from some (position, sight) pairs. With no news, merge cells."""
        discovered: dict[bytes, Any] = {}
        stale, gone = [key for key in self._known if key not in world.slices], {}
        for position, sight in eyes:
            place = shapely.Point(position)
            discovered |= {
                key: world.slices[key] for key in world.in_sight(place, sight) if key not in self._known
            }
            gone |= dict.fromkeys(key for key in stale if self._known[key].dwithin(place, sight))
        if not discovered and not gone:
            self.scene.merge()
            return
        height = self.scene.mesh.agent.height
        new = {key: Footprint(self.scene.local(part), 0.0, height) for key, part in discovered.items()}
        self.scene.change(new, gone)
        self._known = {key: part for key, part in self._known.items() if key not in gone} | discovered
        self.revision += 1

    def error(self, world: World) -> float:
        """The area that the team has wrong, in percent of the obstacles' area, and at most 100."""
        true = world.noticeable(self._reach)
        missed = [world.slices[key] for key in true if key not in self._known]
        stale = [part for key, part in self._known.items() if key not in world.slices]
        wrong = sum(part.area for part in (*missed, *stale))
        if missed and stale:  # A slice that has changed a little is in both.
            wrong = merge(missed).symmetric_difference(merge(stale)).area
        return 100 * wrong / max(sum(world.slices[key].area for key in true), wrong) if wrong else 0.0
