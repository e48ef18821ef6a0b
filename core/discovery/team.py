"""What one team believes the world to be (the paper's Algorithm 2)."""

from collections.abc import Iterable
from typing import Any

import shapely

from ..dynamic.scene import Scene
from ..geometry.overlay import merge
from ..navmesh import Navmesh
from .world import World


class Team:
    def __init__(self, empty: Navmesh, sight: float) -> None:
        """`sight` is the longest of its explorers'."""
        self._reach = sight - 2 * empty.agent.radius
        self.scene = Scene(empty)
        self.revision = 0  # counts the changes to what is walkable
        self._known: dict[bytes, Any] = {}

    def look(self, world: World, eyes: Iterable[tuple[tuple[float, float], float]]) -> None:
        """Learn what is in sight of some places, in one repair. With nothing to learn, merge regions."""
        found: dict[bytes, Any] = {}
        stale, gone = [key for key in self._known if key not in world.slices], {}
        for position, sight in eyes:
            place = shapely.Point(position)
            found |= {
                key: world.slices[key] for key in world.in_sight(place, sight) if key not in self._known
            }
            gone |= dict.fromkeys(key for key in stale if self._known[key].dwithin(place, sight))
        if not found and not gone:
            self.scene.merge()
            return
        self.scene.change({key: (self.scene.local(part), 0.0) for key, part in found.items()}, gone)
        self._known = {key: part for key, part in self._known.items() if key not in gone} | found
        self.revision += 1

    def error(self, world: World) -> float:
        """The area believed wrongly, in percent of the obstacles' area, or of itself if that is more."""
        true = world.noticeable(self._reach)
        missed = [world.slices[key] for key in true if key not in self._known]
        stale = [part for key, part in self._known.items() if key not in world.slices]
        wrong = sum(part.area for part in (*missed, *stale))
        if missed and stale:  # A slice that has changed a little is in both.
            wrong = merge(missed).symmetric_difference(merge(stale)).area
        return 100 * wrong / max(sum(world.slices[key].area for key in true), wrong) if wrong else 0.0
