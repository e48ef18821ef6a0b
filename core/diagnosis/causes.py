"""The bake's tests, made at one spot. Each gives its verdict in words."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats, cross, norm
from ..geometry.convex import slab
from ..geometry.footprints import footprints
from ..geometry.tolerances import FLUSH, SKIN
from ..model.answers import Clearance, Explanation, Spot
from ..model.errors import NavmeshError, NothingWalkable
from ..model.findings import Finding
from ..model.settings import Settings, is_within, stands_on
from ..model.values import Point
from ..navmesh import Navmesh
from ..pipeline.check.rays import enclosing
from ..pipeline.mend.mending import Mended
from ..pipeline.review.crossings import leap_limit
from ..pipeline.review.gaps import UNMESHED, closing, find_gaps, gap_widths, islands_beyond
from ..pipeline.review.islands import home_islands, island_at, islands_on_cut
from ..pipeline.surface.shared.rules import make_rules
from ..queries.ground_index import closest_in_space
from ..queries.linking import reachable
from ..recipe import bake
from .flights import ladder_at
from .probes import column, near, slope_of, touching

_ON = 0.01  # a point this near a face was meant to be on it
_RAYS = 8  # directions in which a gap is looked for
# In heights of the agent: how far away a solid is looked for that encloses most of a floor, nearest first.
_AROUND = np.array([0.25, 0.5, 1, 2, 4, 8, 16])
# A wall this near the outline is what made it: its own skin, with room for rounding and simplifying.
_AT_OUTLINE = 8 * SKIN


class Inquiry:
    """The bake's tests at one point of a level. Each method gives an explanation, if its cause applies."""

    def __init__(self, level: Mended, settings: Settings, mesh: Navmesh | None, point: Point) -> None:
        self.sky, soup = level.sky, level.soup
        self.around = level.is_outer_room
        self.soup, self.settings, self.agent, self.mesh = soup, settings, settings.agent, mesh
        self.rules = make_rules(soup, settings)
        self.at = np.array(point) - soup.origin

    @property
    def point(self) -> Point:
        x, y, z = (self.at + self.soup.origin).tolist()
        return x, y, z

    def name(self, triangle: Any) -> str:
        return self.soup.objects[self.soup.owner[triangle]].name

    def say(
        self, reason: str, message: str, name: str | None = None, *numbers: float, **remedy: Any
    ) -> Explanation:
        """remedy: the settings that would mend it, with their values. One of 0 or False is left out."""
        value, limit = numbers or (None, None)
        remedy = {key: each for key, each in remedy.items() if each}
        message = Finding(message, reason, [name] if name else [], self.point, remedy)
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

    def no_ground(self) -> Explanation:
        """The point is on a sky, over a gap, or over nothing."""
        if len(self.sky.corners):
            found, rise = column(self.sky, self.at)
            found = np.r_[touching(self.sky, self.at, _ON)[0], found[stands_on(self.agent, -rise)]]
            if len(found):
                name = self.sky.objects[self.sky.owner[found[0]]].name
                message = f"There is no ground here: {name!r} surrounds the level, and was left out as a sky."
                return self.say("no_ground", message, name)
        message = "There is no ground here: nothing that was baked lies under this point."
        width = self.gap_at(self.at)
        return self.say("no_ground", message + self.gap_remedy(width), max_gap=width and closing(width))

    def gap_at(self, point: Floats) -> float:
        """The width of the gap under a point, if that is a little over the max gap, or else 0."""
        angles = np64.arange(_RAYS) * np.pi / _RAYS / 4
        ways = np.column_stack([np.cos(angles), np.sin(angles)])
        widths = gap_widths(self.soup, self.settings, np.tile(point, (_RAYS, 1)), ways)
        return float(min(widths[widths > 0], default=0.0))

    def gap_remedy(self, width: float) -> str:
        if not width:
            return ""
        return (
            f" A gap in the ground is {width:.3f} m wide, and the max gap is {self.settings.max_gap:g} m; "
            f"a max gap of {closing(width):g} m closes it."
        )

    def gap_between(self, island: int) -> float:
        """The width of a gap a little over the max gap that parts the spot from the main mesh, or 0.

        island: the spot's, or UNMESHED.
        """
        if (mesh := self.mesh) is None or not (islands := home_islands(mesh, self.settings)):
            return 0.0
        home = np.isin(mesh.island, list(islands))
        if not len((gaps := find_gaps(self.soup, self.settings, mesh, home)).widths):
            return 0.0
        beyond = islands_beyond(self.soup, mesh, gaps)
        if (beyond == island).any() and island != UNMESHED:
            return float(gaps.widths[beyond == island].min())
        # Across planks or other unmeshed ground, only the gap at the main mesh's nearest edge is to blame.
        nearest = closest_in_space(
            mesh.surface.vertices[mesh.surface.triangles[home[mesh.surface.cell]]], self.point
        )
        limit = np.linalg.norm(nearest - self.point, axis=1).min() + self.agent.height
        near_by = (beyond == UNMESHED) & (np.linalg.norm(gaps.points - self.point, axis=1) <= limit)
        near_by &= (
            np.abs(gaps.points[:, 2] - self.point[2])
            <= self.rules.step + norm(gaps.points - self.point) * self.rules.slope / 2
        )
        return float(gaps.widths[near_by].max(initial=0.0))

    def on_mesh(self, mesh: Navmesh, spot: Spot, name: str | None) -> Explanation:
        home = home_islands(mesh, self.settings)
        if mesh.island[spot.cell] in home:
            known = [island_at(mesh, each) for each in self.settings.starts if is_within(self.settings, each)]
            if mesh.bounds and mesh.island[spot.cell] not in reachable(mesh, known) and islands_on_cut(mesh):
                return self.say("walkable", "The agent can walk here, if other chunks lead to it.", name)
            return self.say("walkable", "The agent can walk here.", name)
        where = f"on {name!r}" if name else "here"
        if not home:
            message = f"Not connected: the agent fits {where}, but no start point leads there."
            return self.say("not_connected", message, name)
        surface = mesh.surface
        corners = surface.vertices[surface.triangles[np.isin(mesh.island[surface.cell], list(home))]]
        offsets = closest_in_space(corners, spot.point) - spot.point
        dx, dy, rise = offsets[np.linalg.norm(offsets, axis=1).argmin()].tolist()
        message = f"Not connected: the agent fits {where}, but cannot get there. The main mesh is "
        if width := self.gap_between(int(mesh.island[spot.cell])):
            message += f"{math.hypot(dx, dy):.2f} m away.{self.gap_remedy(width)}"
            return self.say(
                "not_connected", message, name, width, self.settings.max_gap, max_gap=closing(width)
            )
        if abs(rise) > self.rules.step:
            message += f"{abs(rise):.2f} m {'higher' if rise > 0 else 'lower'}, "
            message += f"and the max step is {self.agent.max_step:g} m{leap_limit(self.agent, -rise)}."
            step = abs(rise) <= self.agent.height / 2 and math.ceil((abs(rise) - FLUSH) * 100) / 100
            return self.say("not_connected", message, name, abs(rise), self.agent.max_step, max_step=step)
        message += (
            f"{math.hypot(dx, dy):.2f} m away; look for a gap narrower than {2 * self.agent.radius:g} m."
        )
        return self.say("not_connected", message, name, math.hypot(dx, dy), 0.0)

    def the_face(self, triangle: int) -> Explanation | None:
        soup, name, slope = self.soup, self.name(triangle), slope_of(self.soup, triangle)
        if self.around[triangle] and soup.up[triangle] < 0:
            message = f"There is no ground here: this is the top of {name!r}, which surrounds the level."
            return self.say("no_ground", message, name)
        if soup.obstacle[triangle]:
            return self.say("obstacle", f"{name!r} is marked as an obstacle, so it is never walked on.", name)
        if (
            self.rules.facing[triangle]
            and (ladder := ladder_at(soup, self.rules, self.at))
            and ladder.is_under
        ):
            limit = max(self.agent.max_stair_slope, self.agent.max_slope)
            message = (
                f"Too steep: {name!r} climbs at {ladder.degrees:.0f} degrees overall here, "
                f"and the max stair slope is {limit:g}."
            )
            enough = min(math.ceil(ladder.degrees) + 1, 90)
            return self.say("too_steep", message, name, ladder.degrees, limit, max_stair_slope=enough)
        # A steep face that is only detail, such as a cobble's side, is ground like any other.
        if self.rules.gentle[triangle] or (self.rules.facing[triangle] and self.clearance):
            return None
        if slope > (limit := self.agent.max_slope):
            message = f"Too steep: {name!r} slopes {slope:.1f} degrees here, and the max slope is {limit:g}."
            return self.say(
                "too_steep", message, name, slope, limit, max_slope=slope <= 85 and math.ceil(slope)
            )
        return self.say(
            "faces_down",
            f"{name!r} faces down here. Flip its normals, or turn on two-sided.",
            name,
            two_sided=True,
        )

    def overhead(self) -> Explanation | None:
        soup, rules, (found, rise) = self.soup, self.rules, column(self.soup, self.at)
        above = np.flatnonzero(rise > np.where(soup.obstacle[found], 2 * FLUSH, rules.step))
        room = float(rise[above[0]]) if len(above) else math.inf
        probe = self.at + np.array([0, 0, min(room, rules.height) / 2])
        if not soup.authored and (roof := int(enclosing(soup, probe[None])[0])) >= 0:
            name = self.name(roof)
            message = (
                f"Inside a solid: {name!r} encloses this ground. If it is a room, put a start point in it."
            )
            return self.say("inside_solid", message, name)
        if room < rules.height:
            name, height = self.name(found[above[0]]), self.agent.height
            message = f"Ceiling too low: {name!r} is {room:.2f} m up, and the agent needs {height:g} m."
            fits = math.floor((room + FLUSH / 2) * 100) / 100
            return self.say(
                "ceiling_too_low", message, name, room, height, height=fits > self.agent.max_step and fits
            )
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

    def _bake_near(self, reach: float, radius: float, **changes: Any) -> Navmesh | None:
        """A small bake of the triangles within a distance, for an agent of some radius."""
        soup, found = (
            self.soup,
            near(self.soup, self.at, reach + 2 * self.rules.tile_margin + self.rules.step),
        )
        low, high = soup.heights[found].T
        found = found[
            (high > self.at[2] - 2 * self.agent.height) & (low < self.at[2] + 3 * self.agent.height)
        ]
        found = found[np.argsort(soup.owner[found], kind="stable")]
        objects = [
            replace(soup.objects[n], count=len(list(run)), floor=None)
            for n, run in groupby(soup.owner[found].tolist())
        ]
        # Only the level's own walls and drops erode its ground: neither a cut does, nor added ground.
        settings = replace(
            self.settings,
            agent=replace(self.agent, radius=radius, drop_height=0.0, climb_height=0.0, jump_distance=0.0),
            min_island=0,
            starts=(),
            links=(),
            destinations=(),
            added_ground=(),
            bounds=None,
        )
        vertices = soup.corners[found].reshape(-1, 3) + soup.origin
        triangles = np64.arange(len(vertices)).reshape(-1, 3)
        try:
            return bake(vertices, triangles, replace(settings, **changes), objects=objects)
        except NothingWalkable:
            return None

    @cached_property
    def clearance(self) -> Clearance | None:
        """The nearest wall or drop, found by a small bake of what is near, with no erosion."""
        mesh = self._bake_near(0.0, 0.0, builder="ecm")
        return mesh and mesh.clearance(self.point)

    def buried_island(self) -> Explanation | None:
        """For ground that the agent fits on: its island is large enough, so it was taken for a solid's."""
        (x, y, _), least = self.point, self.settings.min_island
        reach = math.sqrt(least) + self.agent.height
        bounds = x - reach, y - reach, x + reach, y + reach
        if least:
            try:
                mesh = self._bake_near(reach, self.agent.radius, starts=[self.point], bounds=bounds)
            except NavmeshError:  # too little of it is left to start on
                return None
            if not mesh or not (spot := mesh.nearest(self.point)):
                return None
            own = mesh.surface.triangles[mesh.island[mesh.surface.cell] == mesh.island[spot.cell]]
            a, b, c = mesh.surface.vertices[own].transpose(1, 0, 2)
            if cross(b - a, c - a).sum() / 2 < least:
                return None
        angles = np64.arange(_RAYS) * 2 * np.pi / _RAYS
        ways = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        around = (self.agent.height * _AROUND[:, None, None] * ways).reshape(-1, 3)
        roofs = enclosing(self.soup, self.at + around + np.array([0, 0, self.agent.height / 2]))
        if self.soup.authored or not (roofs >= 0).any():
            return None
        name = self.name(roofs[roofs >= 0][0])
        message = (
            f"Inside a solid: {name!r} encloses most of this floor. If it is a room, put a start point in it."
        )
        return self.say("inside_solid", message, name)

    def edge(self, found: Clearance, ground: str) -> Explanation:
        """What ends the ground at the nearest point of its outline."""
        soup, rules, radius = self.soup, self.rules, self.agent.radius
        rim, gap = np.array(found.obstacle) - soup.origin, found.distance
        numbers = f"is {gap:.2f} m away, and the agent's radius is {radius:g} m."
        if gap >= radius:
            numbers = f"is {gap:.2f} m away. A radius of {radius:g} m fits, but the mesh cuts this corner."
        fits = gap < radius and max(math.floor((gap - FLUSH) * 100), 0) / 100
        close = near(soup, rim, max(rules.crack, 2 * rules.pitch))
        parts, kept = slab(
            soup.corners[close],
            rim[2] + np.where(soup.obstacle[close], 2 * FLUSH, rules.step + SKIN),
            rim[2] + rules.height,
        )
        distance = shapely.distance(footprints(parts, SKIN), shapely.Point(rim[:2]))
        beyond = rim + (rim - self.at) * (1, 1, 0) * _AT_OUTLINE / max(gap, SKIN)
        under, rise = column(soup, beyond)
        ladder = ladder_at(soup, rules, rim)
        # Between finely modelled things the outline runs over open floor, from one's corner to the next.
        goes_on = not ladder and (rules.gentle[under] & (np.abs(rise) <= rules.step)).any()
        if len(kept) and distance.min() <= (2 * rules.pitch if goes_on else _AT_OUTLINE):
            name = self.name(close[kept[distance.argmin()]])
            return self.say(
                "too_near_wall", f"Too near a wall: {name!r} {numbers}", name, gap, radius, radius=fits
            )
        if ladder:
            name = self.name(ladder.triangle)
            message = f"Too near steps of {ladder.degrees:.0f} degrees, which are a wall: {name!r} {numbers}"
            return self.say("too_near_wall", message, name, gap, radius, radius=fits)
        level = under[(np.abs(rise) <= rules.step) & ~rules.gentle[under] & (soup.up[under] > 0)]
        if len(level):
            name, slope = self.name(level[-1]), slope_of(soup, level[-1])
            return self.say(
                "too_near_wall",
                f"Too near a slope of {slope:.0f} degrees: {name!r} {numbers}",
                name,
                gap,
                radius,
                radius=fits,
            )
        below = rise[(rise < -rules.step) & rules.facing[under]]
        drop = f"a drop of {-below[-1]:.2f} m" if len(below) else "a drop"
        # The rim may be a corner of a hole, where every chord is short.
        past = rim + (rim - self.at) * (1, 1, 0) * rules.crack / 2 / max(gap, SKIN)
        around = past + rules.crack / 2 * np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)])
        width = max(map(self.gap_at, around))
        message = f"Too near {drop}: the edge of {ground!r} {numbers}{self.gap_remedy(width)}"
        remedy = {"max_gap": closing(width)} if width else {"radius": fits}
        return self.say("too_near_drop", message, ground, gap, radius, **remedy)
