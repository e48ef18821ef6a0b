"""Find what stops the agent on a way: a straight line from one island to another, given by its two ends."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Shapes, best_of, norm
from ...geometry.convex import slab
from ...geometry.footprints import footprints
from ...geometry.overlay import close_gaps, grow, merge, subtract
from ...geometry.shapes import boxes, lines, polygons_of
from ...geometry.tolerances import FLUSH, GRID, PASSAGE, SKIN
from ..check.rays import pierce
from ..check.soup import Soup
from ..surface.shared.flights import flight_degrees
from .added_ground import added_ground_at
from .causes import Cause, Causes, max_step_for

_STATIONS = 400  # points along a way at which the ground is sampled
_STEEPEST_BANK = math.cos(math.radians(70))  # a face in the way that is less steep is a slope, and no wall
_LEAST_RISER = 1 / 8  # of the max step: a smaller rise between two stations is a slope or a bump
# In agent heights: how much longer a way counts if it goes through a wall, and if it goes over a hole.
_WALL_PENALTY, _HOLE_PENALTY = 2, 1 / 8


@dataclass(frozen=True, eq=False)
class _GroundProfile:
    """The ground along a way, as the moves from each station that has ground to the next."""

    way: Floats  # (2, 3) its ends
    stride: float  # metres between stations, in plan
    runs: Floats  # (n,) metres in plan; more than a stride across a hole
    rises: Floats  # (n,) metres
    faces: Ints  # (n,) the triangle that each move ends on
    crossed: Ints  # (m,) all triangles over or under a station
    headroom: Floats  # (m,) metres from the ground up to each of those


def first_walls(soup: Soup, ways: Floats, lift: float) -> Ints:
    """`WayInspector.first_walls`, for ways that are given from the soup's origin."""
    walls, z = np64.full(len(ways), -1), ways[..., 2].max(axis=1) + lift
    among = np.flatnonzero((soup.heights[:, 0] <= z.max()) & (soup.heights[:, 1] >= z.min()))
    way, triangle = shapely.STRtree(boxes(soup.corners[among])).query(boxes(ways))
    triangle = among[triangle]
    start, run = np.column_stack([ways[:, 0, :2], z])[way], ((ways[:, 1] - ways[:, 0]) * (1, 1, 0))[way]
    corners, normals = soup.corners[triangle] - start[:, None], soup.normals[triangle]
    # A line goes through a triangle if it passes all three edges on the same side.
    sides = (np.cross(corners, np.roll(corners, -1, axis=1)) * run[:, None]).sum(axis=2)
    goes_through = (sides >= 0).all(axis=1) | (sides <= 0).all(axis=1)
    toward = (normals * run).sum(axis=1)
    share = (normals * corners[:, 0]).sum(axis=1) / np.where(toward, toward, np.nan)
    hits = np.flatnonzero(goes_through & (share >= 0) & (share <= 1))
    hits = hits[np.argsort(-share[hits])]  # the nearest is written last
    walls[way[hits]] = triangle[hits]
    return walls


class WayInspector:
    """Inspects ways through one level. Their ends are in world space."""

    def __init__(self, causes: Causes) -> None:
        self._causes, self._soup, self._rules = causes, causes.soup, causes.rules
        self.settings, self._agent = causes.settings, causes.agent

    def likeliest(self, ways: Floats) -> Floats:
        """Of (n, 2, 3) ways, the shortest that goes through no wall, and if possible over floor."""
        way, _, rise = pierce(self._soup, ways.mean(axis=1) - self._soup.origin, 2)
        is_level = np.abs(rise) <= self._rules.step + np.ptp(ways[way, :, 2], axis=1) / 2
        over_hole = np.bincount(way[is_level], minlength=len(ways)) == 0
        penalty = _WALL_PENALTY * (self.first_walls(ways) >= 0) + _HOLE_PENALTY * over_hole
        cost = np.linalg.norm(ways[:, 1] - ways[:, 0], axis=1) + self._agent.height * penalty
        # Along a kerb or a trench many ways are as good, and the middle one is clear of its ends.
        ways = ways[cost <= cost.min() + FLUSH]
        return ways[np.linalg.norm(ways[:, 0] - ways[:, 0].mean(axis=0), axis=1).argmin()]

    def first_walls(self, ways: Floats, lift: float | None = None) -> Ints:
        """For (n, 2, 3) ways: the first triangle that a level line along each hits, or -1.

        lift: the line's height over the way's higher end; by default just over a step.
        """
        lift = self._rules.step + FLUSH if lift is None else lift
        return first_walls(self._soup, ways - self._soup.origin, lift)

    def cause(self, way: Floats) -> Cause:
        """What stops the agent on a (2, 3) way that starts on the mesh."""
        line, (low, high) = lines(way[None])[0].convex_hull, sorted(way[:, 2])
        cause = (
            self._causes.blocker(line, low, high, self._agent.radius - SKIN + GRID)
            or self._wall(way)
            or self._at_added_ground(way)
        )
        if not cause and (profile := self._profile(way)):
            cause = (
                self._step(profile)
                or self._no_floor(profile)
                or self._slope(profile, self._rules.step)
                or self._flight(profile)
                or self._ceiling(profile)
                or self.narrow_place(way)
                or self._slope(profile, 0.0)  # a low ridge or furrow that is too wide to step over
            )
        return cause or Cause("no_room", "the agent has no room to go on")

    def _wall(self, way: Floats) -> Cause | None:
        if (wall := self.first_walls(way[None])[0]) < 0:
            return None
        is_steep = self._rules.facing[wall] and not self._rules.gentle[wall]
        is_bank = is_steep and abs(self._soup.up[wall]) > _STEEPEST_BANK
        return self._causes.steep_face(wall) if is_bank else self._causes.wall(wall)

    def _added_ground_name(self, point: Floats) -> str | None:
        outlines = added_ground_at(self.settings, point, 2 * PASSAGE)
        return next((name for name, z in outlines if abs(z - point[2]) <= self._rules.step), None)

    def _at_added_ground(self, way: Floats) -> Cause | None:
        """The cause if a way starts or ends on added ground, which has no triangles to follow."""
        here, there = map(self._added_ground_name, way)
        if not (name := there or here):
            return None
        subject, rise, run = f"the added ground {name!r}", way[1, 2] - way[0, 2], norm(way[1] - way[0])
        if abs(rise) > self._rules.step + max(run - 2 * PASSAGE, 0) * self._rules.slope:
            step = self._causes.high_step(subject, rise if there else -rise, " than the ground beside it")
            return replace(step, objects=[name])
        if here and there:
            return Cause("gap", f"{subject} ends {run:.2f} m short of {here!r}", [name])
        if run > 2 * self._agent.radius + self._agent.height / 4 and self._profile(way):
            return None  # something else lies between
        return Cause("gap", f"{subject} ends {run:.2f} m short of the mesh", [name])

    def _profile(self, way: Floats) -> _GroundProfile | None:
        """Follow the highest faces that are between the heights of a way's two ends, or a step beyond."""
        soup, rules = self._soup, self._rules
        points = np.linspace(way[0], way[1], _STATIONS) - soup.origin
        ends, (station, triangle, rise) = points[[0, -1], 2], pierce(soup, points, 2)
        z = points[station, 2] + rise
        ground = np.flatnonzero((z >= ends.min() - rules.step) & (z <= ends.max() + rules.step))
        ground = ground[np.argsort(station[ground], kind="stable")]
        ground = ground[best_of(station[ground], z[ground] + FLUSH * rules.facing[triangle[ground]])]
        if not len(ground):
            return None
        stations, heights = np.r_[0, station[ground], _STATIONS - 1], np.r_[ends[0], z[ground], ends[1]]
        stride = float(norm(points[1] - points[0]))
        return _GroundProfile(
            way=way,
            stride=stride,
            runs=np.diff(stations) * stride,
            rises=np.diff(heights),
            faces=triangle[np.r_[ground, ground[-1]]],
            crossed=triangle,
            headroom=z - np.interp(station, stations, heights),
        )

    def _step(self, profile: _GroundProfile) -> Cause | None:
        causes, worst = self._causes, np.abs(profile.rises).argmax()
        if abs(rise := float(profile.rises[worst])) <= self._rules.step:
            return None
        name, gap = self._soup.name_of(profile.faces[worst]), profile.runs[worst] - profile.stride
        if gap > self._rules.crack:
            step = causes.high_step(repr(name), rise, f" and {gap:.2f} m away")
        else:
            step = causes.high_step(repr(name), rise, is_mendable=max_step_for(rise) <= causes.highest_step)
        return replace(step.worded(after=causes.link_note(rise)), objects=[name])

    def _no_floor(self, profile: _GroundProfile) -> Cause | None:
        soup, rules, faces = self._soup, self._rules, profile.faces
        if len(obstacles := faces[soup.obstacle[faces]]):
            return self._causes.marked_obstacle(obstacles[0])
        flipped = faces[~rules.facing[faces] & (soup.up[faces] < 0)]
        if len(flipped) * profile.stride > rules.crack:
            return self._causes.faces_down(flipped[0])
        width = float(profile.runs.max()) - profile.stride
        return self._causes.wide_gap(width, profile.stride) if width > rules.crack else None

    def _slope(self, profile: _GroundProfile, least_rise: float) -> Cause | None:
        """Faces that are too steep, if they are wider than a crack and climb some height."""
        is_steep = ~self._rules.gentle[profile.faces]
        longest = np.bincount(np64.cumsum(~is_steep), profile.runs * is_steep).max()
        if longest <= self._rules.crack or abs(profile.rises[is_steep].sum()) < least_rise:
            return None
        faces = profile.faces[is_steep]
        return self._causes.steep_face(faces[np.abs(self._soup.up[faces]).argmin()])

    def _flight(self, profile: _GroundProfile) -> Cause | None:
        risers = np.flatnonzero(np.abs(profile.rises) > _LEAST_RISER * self._rules.step)
        if len(risers) < 2 or abs(profile.rises[risers].sum()) <= self._rules.step:
            return None
        between_nosings = slice(risers[0] + 1, risers[-1] + 1)
        degrees = flight_degrees(profile.rises[between_nosings].sum(), profile.runs[between_nosings].sum())
        if degrees <= self._causes.max_stair_slope:
            return None
        return self._causes.steep_flight(int(profile.faces[risers[0]]), degrees)

    def _ceiling(self, profile: _GroundProfile) -> Cause | None:
        soup, rules, headroom = self._soup, self._rules, profile.headroom
        if (is_low := (headroom > rules.step) & (headroom < rules.height)).any():
            lowest = np.where(is_low, headroom, np.inf).argmin()
            return self._causes.low_ceiling(profile.crossed[lowest], float(headroom[lowest]))
        # Vertical lines miss a lintel with no thickness, but a level one at head height hits it.
        if (lintel := self.first_walls(profile.way[None], rules.height - FLUSH)[0]) < 0:
            return None
        underside = soup.heights[lintel, 0] + soup.origin[2]
        return self._causes.low_ceiling(lintel, float(underside - profile.way[:, 2].max()))

    def narrow_place(self, points: Floats) -> Cause | None:
        """The narrowest place along a line through (n, 3) points, if the agent is too wide for it."""
        points, needed = points - self._soup.origin, 2 * self._agent.radius
        line, low, high = shapely.LineString(points[:, :2]), points[:, 2].min(), points[:, 2].max()
        if not (line.length and needed):
            return None
        near = self._soup.index.query(line.buffer(needed))
        walls, wall_triangles = self._causes.wall_footprints(near, low, high, self._rules.step)
        free = self._free_ground(near, walls, low, high)
        left, right = (subtract(line.buffer(side * needed, single_sided=True), free) for side in (1, -1))
        if (across := shapely.shortest_line(left, right)) is None:
            return None
        width = across.length + 2 * SKIN * bool(len(walls))  # the walls were grown by a skin
        if not SKIN < width < needed + 2 * FLUSH:
            return None
        return self._causes.narrow_passage(wall_triangles[shapely.dwithin(walls, across, 2 * SKIN)], width)

    def _free_ground(self, triangles: Ints, walls: Shapes, low: float, high: float) -> shapely.Geometry:
        """In plan: the ground of some triangles within a step of two local heights, less the walls on it."""
        soup, rules = self._soup, self._rules
        low, high = low - rules.step, high + rules.step
        floors = slab(soup.corners[triangles[rules.facing[triangles]]], low, high)[0]
        free = subtract(close_gaps(merge(footprints(floors, SKIN)), rules.crack), merge(walls))
        # The agent's centre may be anywhere on added ground, so it has room for a radius around that.
        for outline in self.settings.added_ground:
            z = outline._ring[:, 2] - soup.origin[2]
            if z.min() <= high and z.max() >= low:
                added = shapely.transform(outline._footprint, lambda xy: xy - soup.origin[:2])
                free = merge(polygons_of([free, grow(added, self._agent.radius + PASSAGE)])[0])
        return free
