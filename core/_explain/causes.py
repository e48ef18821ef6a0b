"""The bake's tests, made at one spot. Each gives its verdict in words."""

import math
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from .._answers import Clearance, Explanation, Spot
from .._bake import bake
from .._errors import NothingWalkable
from .._navmesh import Navmesh
from .._query.ground import closest_in_space
from .._query.linking import reachable
from .._settings import Settings, stands_on, with_radius
from .._surface.clipping import slab
from .._surface.footprints import footprints
from .._surface.rays import enclosing
from .._surface.rules import make_rules
from .._surface.soup import Soup
from .._tolerances import FLUSH, SKIN
from .._values import Point
from .probes import column, near, slope_of, touching

_ON = 0.01  # a point this near a face was meant to be on it


def home_islands(mesh: Navmesh, settings: Settings) -> set[int]:
    """Those that can be reached from the start points, or with none from the largest island."""
    if settings.starts:
        return set(mesh.island.tolist())
    corners = mesh.surface.vertices[mesh.surface.triangles, :2]
    area = np.bincount(mesh.island[mesh.surface.cell], shapely.area(shapely.polygons(corners)))
    return reachable(mesh, [int(area.argmax())])


class Inquiry:
    def __init__(self, soup: Soup, settings: Settings, mesh: Navmesh | None, point: Point) -> None:
        self.soup, self.settings, self.agent, self.mesh = soup, settings, settings.agent, mesh
        self.rules = make_rules(soup, settings)
        self.at = np.array(point) - soup.origin

    @property
    def point(self) -> Point:
        x, y, z = (self.at + self.soup.origin).tolist()
        return x, y, z

    def name(self, triangle: Any) -> str:
        return self.soup.objects[self.soup.owner[triangle]].name

    def say(self, reason: str, message: str, name: str | None = None, *numbers: float) -> Explanation:
        value, limit = numbers or (None, None)
        return Explanation(
            reason=reason, message=message, point=self.point, object=name, value=value, limit=limit
        )

    def land(self) -> int | None:
        """Move onto the face that the point is on, or else the one that it stands over."""
        soup, (found, points) = self.soup, touching(self.soup, self.at, _ON)
        if len(found):
            best = np.lexsort((-soup.up[found], np.round(np.linalg.norm(points - self.at, axis=1), 3)))[0]
            triangle, self.at = int(found[best]), points[best]
        else:
            found, rise = column(soup, self.at)
            fits = np.flatnonzero(stands_on(self.agent, -rise))
            if not len(fits):
                return None
            best = fits[
                np.lexsort(
                    (-soup.up[found[fits]], np.abs(rise[fits]).round(3), ~self.rules.facing[found[fits]])
                )[0]
            ]
            triangle, self.at = int(found[best]), self.at + np.array([0, 0, rise[best]])
        # Ground with other ground less than a step above it gives way to that.
        found, rise = column(soup, self.at)
        over = np.flatnonzero(self.rules.facing[found] & (rise > FLUSH) & (rise <= self.rules.step))
        if len(over) and self.rules.facing[triangle]:
            triangle, self.at = int(found[over[-1]]), self.at + np.array([0, 0, rise[over[-1]]])
        return triangle

    def on_mesh(self, mesh: Navmesh, spot: Spot, name: str | None) -> Explanation:
        home = home_islands(mesh, self.settings)
        if mesh.island[spot.cell] in home:
            return self.say("walkable", "The agent can walk here.", name)
        surface = mesh.surface
        corners = surface.vertices[surface.triangles[np.isin(mesh.island[surface.cell], list(home))]]
        offsets = closest_in_space(corners, spot.point) - spot.point
        dx, dy, rise = offsets[np.linalg.norm(offsets, axis=1).argmin()].tolist()
        message = f"Not connected: the agent fits on {name!r}, but cannot get there. The main mesh is "
        if abs(rise) > self.rules.step:
            message += f"{abs(rise):.2f} m {'higher' if rise > 0 else 'lower'}, "
            message += f"and the max step is {self.agent.max_step:g} m."
            return self.say("not_connected", message, name, abs(rise), self.agent.max_step)
        message += (
            f"{math.hypot(dx, dy):.2f} m away; look for a gap narrower than {2 * self.agent.radius:g} m."
        )
        return self.say("not_connected", message, name, math.hypot(dx, dy), 0.0)

    def the_face(self, triangle: int) -> Explanation | None:
        soup, name, slope = self.soup, self.name(triangle), slope_of(self.soup, triangle)
        if soup.obstacle[triangle]:
            return self.say("obstacle", f"{name!r} is marked as an obstacle, so it is never walked on.", name)
        if self.rules.gentle[triangle]:
            return None
        if slope > (limit := self.agent.max_slope):
            message = f"Too steep: {name!r} slopes {slope:.1f} degrees here, and the max slope is {limit:g}."
            return self.say("too_steep", message, name, slope, limit)
        return self.say(
            "faces_down", f"{name!r} faces down here. Flip its normals, or turn on two-sided.", name
        )

    def overhead(self) -> Explanation | None:
        soup, rules, (found, rise) = self.soup, self.rules, column(self.soup, self.at)
        above = np.flatnonzero(rise > np.where(soup.obstacle[found], 2 * FLUSH, rules.step))
        room = float(rise[above[0]]) if len(above) else math.inf
        probe = self.at + np.array([0, 0, min(room, rules.height) / 2])
        if not soup.authored and (roof := int(enclosing(soup, probe[None])[0])) >= 0:
            return self.say(
                "inside_solid", f"Inside a solid: {self.name(roof)!r} encloses this ground.", self.name(roof)
            )
        if room < rules.height:
            name, height = self.name(found[above[0]]), self.agent.height
            message = f"Ceiling too low: {name!r} is {room:.2f} m up, and the agent needs {height:g} m."
            return self.say("ceiling_too_low", message, name, room, height)
        return None

    def blocker(self, reach: float) -> Explanation | None:
        for volume in self.rules.blockers:
            gap = volume.footprint.distance(shapely.Point(self.point))
            if volume.bottom - self.rules.step <= self.point[2] <= volume.top + FLUSH and gap <= reach:
                where = (
                    f"is {gap:.2f} m away, and the agent's radius is {self.agent.radius:g} m"
                    if gap
                    else "holds this ground"
                )
                return self.say(
                    "blocked",
                    f"The blocker volume {volume.name!r} {where}.",
                    volume.name,
                    gap,
                    self.agent.radius,
                )
        return None

    def clearance(self) -> Clearance | None:
        """From a small bake of what is near, with no erosion."""
        soup, found = self.soup, near(self.soup, self.at, 2 * self.rules.apron + self.rules.step)
        low, high = soup.heights[found].T
        found = found[
            (high > self.at[2] - 2 * self.agent.height) & (low < self.at[2] + 3 * self.agent.height)
        ]
        found = found[np.argsort(soup.owner[found], kind="stable")]
        objects = [
            replace(soup.objects[n], count=len(list(run)), floor=None)
            for n, run in groupby(soup.owner[found].tolist())
        ]
        settings = replace(with_radius(self.settings, 0.0), builder="ecm", min_island=0, starts=(), links=())
        vertices = soup.corners[found].reshape(-1, 3) + soup.origin
        try:
            return bake(
                vertices, np.arange(len(vertices)).reshape(-1, 3), settings, objects=objects
            ).clearance(self.point)
        except NothingWalkable:
            return None

    def edge(self, found: Clearance, ground: str) -> Explanation:
        """What ends the ground at the nearest point of its outline."""
        soup, rules, radius = self.soup, self.rules, self.agent.radius
        rim, gap = np.array(found.obstacle) - soup.origin, found.distance
        numbers = f"is {gap:.2f} m away, and the agent's radius is {radius:g} m."
        if gap >= radius:
            numbers = f"is {gap:.2f} m away. A radius of {radius:g} m fits, but the mesh cuts this corner."
        close = near(soup, rim, rules.crack)
        parts, kept = slab(
            soup.corners[close],
            rim[2] + np.where(soup.obstacle[close], 2 * FLUSH, rules.step + SKIN),
            rim[2] + rules.height,
        )
        distance = shapely.distance(footprints(parts, SKIN), shapely.Point(rim[:2]))
        if len(kept) and distance.min() <= 8 * SKIN:
            name = self.name(close[kept[distance.argmin()]])
            return self.say("too_near_wall", f"Too near a wall: {name!r} {numbers}", name, gap, radius)
        beyond = rim + (rim - self.at) * (1, 1, 0) * 8 * SKIN / max(gap, SKIN)
        under, rise = column(soup, beyond)
        level = under[(np.abs(rise) <= rules.step) & ~rules.gentle[under] & (soup.up[under] > 0)]
        if len(level):
            name, slope = self.name(level[-1]), slope_of(soup, level[-1])
            return self.say(
                "too_near_wall",
                f"Too near a slope of {slope:.0f} degrees: {name!r} {numbers}",
                name,
                gap,
                radius,
            )
        below = rise[(rise < -rules.step) & rules.facing[under]]
        drop = f"a drop of {-below[-1]:.2f} m" if len(below) else "a drop"
        return self.say(
            "too_near_drop", f"Too near {drop}: the edge of {ground!r} {numbers}", ground, gap, radius
        )
