"""One spot of a level that is being asked about, and small trial bakes of what is near it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats
from ..model.answers import Clearance
from ..model.errors import NavmeshError, NothingWalkable
from ..model.settings import Settings
from ..model.values import Point
from ..navmesh import Navmesh
from ..pipeline.review.causes import Cause, Causes, blocked_text
from ..pipeline.review.gaps import gap_widths
from ..recipe import bake
from .probes import near

_GAP_DIRECTIONS = 8  # tried within 45 degrees, since `gap_widths` turns each by multiples of that


class TrialFailed(Exception):
    """A trial bake around a spot failed its check, which says nothing about the level."""


@dataclass(frozen=True, eq=False)
class Inquiry:
    """A spot, with the level and the mesh that it is judged in."""

    causes: Causes  # has the level's soup, the settings and the rules
    mesh: Navmesh | None  # None if nothing is walkable
    at: Floats  # (3,) the spot, from the soup's origin
    bake_level: Callable[[Settings], Navmesh]  # bakes the whole level with other settings

    @property
    def point(self) -> Point:
        """The spot in world space."""
        x, y, z = (self.at + self.causes.soup.origin).tolist()
        return x, y, z

    def blocker(self, reach: float) -> Cause | None:
        """The blocker volume that is within reach of the spot, if any."""
        z = self.point[2]
        if not (cause := self.causes.blocker(shapely.Point(self.point), z, z, reach)):
            return None
        text = blocked_text(cause.objects[0], cause.value or 0.0, self.causes.agent.radius)
        return replace(cause, text=text)

    def gap_width(self, at: Floats) -> float:
        """The width of the narrow gap under a local point, or 0 if there is none."""
        angles = np64.arange(_GAP_DIRECTIONS) * np.pi / _GAP_DIRECTIONS / 4
        ways = np.column_stack([np.cos(angles), np.sin(angles)])
        widths = gap_widths(self.causes.soup, self.causes.settings, np.tile(at, (len(ways), 1)), ways)
        return float(min(widths[widths > 0], default=0.0))

    @cached_property
    def whole_mesh(self) -> Navmesh | None:
        """The mesh with the islands that start points leave out. None if that cannot be baked."""
        settings = self.causes.settings
        if not settings.starts:
            return self.mesh
        with suppress(NavmeshError):
            return self.bake_level(replace(settings, starts=(), min_island=0.0))
        return None

    @cached_property
    def clearance(self) -> Clearance | None:
        """The nearest wall or drop, from a trial bake with no erosion. None if the spot is not on that.

        Raises TrialFailed if that bake fails its check.
        """
        try:
            mesh = self.trial_bake(0.0, 0.0, builder="ecm")
        except NavmeshError as error:
            raise TrialFailed from error
        return mesh and mesh.clearance(self.point)

    def trial_bake(self, reach: float, radius: float, **changes: Any) -> Navmesh | None:
        """Bake the triangles within reach of the spot, for another radius and other settings."""
        soup, rules, agent, z = self.causes.soup, self.causes.rules, self.causes.agent, self.at[2]
        faces = near(soup, self.at, reach + 2 * rules.tile_margin + rules.step)
        low, high = soup.heights[faces].T
        faces = faces[(high > z - 2 * agent.height) & (low < z + 3 * agent.height)]
        faces = faces[np.argsort(soup.owner[faces], kind="stable")]
        objects = [
            replace(soup.objects[owner], count=len(list(run)), floor=None)
            for owner, run in groupby(soup.owner[faces].tolist())
        ]
        # Only the level's own walls and drops are of interest, so leave out all else that shapes the mesh.
        settings = replace(
            self.causes.settings,
            agent=replace(agent, radius=radius, drop_height=0.0, climb_height=0.0, jump_distance=0.0),
            min_island=0,
            starts=(),
            links=(),
            destinations=(),
            added_ground=(),
            bounds=None,
        )
        vertices = soup.corners[faces].reshape(-1, 3) + soup.origin
        triangles = np64.arange(len(vertices)).reshape(-1, 3)
        try:
            return bake(vertices, triangles, replace(settings, **changes), objects=objects)
        except NothingWalkable:
            return None
