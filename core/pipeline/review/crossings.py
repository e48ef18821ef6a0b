"""What stops the agent on a way between two parts of a mesh."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, best_of, norm
from ...geometry.convex import slab
from ...geometry.footprints import footprints
from ...geometry.overlay import close_gaps, grow, merge, subtract
from ...geometry.shapes import boxes, lines, polygons_of
from ...geometry.tolerances import FLUSH, GRID, PASSAGE, SKIN
from ...model.findings import Finding
from ...model.settings import Agent, Settings
from ..check.rays import pierce
from ..check.soup import Soup
from ..surface.shared.rules import make_rules
from .drawn import outlines_over
from .gaps import closing

_STATIONS = 400  # along a crossing, where the ground is looked at
_WIDEST_GAP, _STEEPEST = 0.5, 85  # the highest max gap and max slope that the settings take
_BANK = math.cos(math.radians(70))  # a face in the way that is less steep is a slope, and no wall
_RISER = 1 / 8  # of the max step: a smaller rise between two stations is a slope or a bump


def _under(metres: float) -> float:
    """A length rounded down to centimetres."""
    return math.floor(metres * 100) / 100


def leap_limit(agent: Agent, rise: float) -> str:
    """Words for the limit of the generated link that a rise, or a level gap, would need, if it is set."""
    options = [("jump distance", agent.jump_distance)]
    if rise:
        options = [("climb height", agent.climb_height), *[("drop height", agent.drop_height)] * (rise < 0)]
    name, limit = max(options, key=lambda option: option[1])
    return f" (a {name} of {limit:g} m makes no link here)" if limit else ""


@dataclass(frozen=True, eq=False)
class _Profile:
    """The ground along a straight way, as the moves from each station that has some to the next."""

    way: Floats  # (2, 3) its ends
    stride: float  # metres between stations, in plan
    runs: Floats  # (n,) metres in plan; more than a stride across a hole
    rises: Floats  # (n,) metres
    faces: Ints  # (n,) the triangle that each move ends on
    met: Ints  # (m,) all triangles over or under a station
    room: Floats  # (m,) metres from the ground up to each


class Crossings:
    """Finds the breaks in a level's ways. Points are in world space."""

    def __init__(self, soup: Soup, settings: Settings) -> None:
        self._soup, self._settings, self._agent = soup, settings, settings.agent
        self._rules = make_rules(soup, settings)
        self.authored_links = {link.name for link in settings.links}

    def likeliest(self, ways: Floats) -> Floats:
        """Of (n, 2, 3) ways, the shortest that goes through no wall, and if possible over floor."""
        length, detour = np.linalg.norm(ways[:, 1] - ways[:, 0], axis=1), self._agent.height
        way, _, rise = pierce(self._soup, ways.mean(axis=1) - self._soup.origin, 2)
        is_level = np.abs(rise) <= self._rules.step + np.ptp(ways[way, :, 2], axis=1) / 2
        over_hole = np.bincount(way[is_level], minlength=len(ways)) == 0
        cost = length + detour * (2 * (self.walls(ways) >= 0) + over_hole / 8)
        # Along a kerb or a trench many ways are as good, and the middle one is clear of its ends.
        ways = ways[cost <= cost.min() + FLUSH]
        return ways[np.linalg.norm(ways[:, 0] - ways[:, 0].mean(axis=0), axis=1).argmin()]

    def walls(self, ways: Floats, lift: float | None = None) -> Ints:
        """Per (n, 2, 3) way: the first triangle that a level line meets, or -1.

        lift: of the line over the way's higher end; by default just over a step.
        """
        soup, ways, found = self._soup, ways - self._soup.origin, np64.full(len(ways), -1)
        z = ways[..., 2].max(axis=1) + (self._rules.step + FLUSH if lift is None else lift)
        among = np.flatnonzero((soup.heights[:, 0] <= z.max()) & (soup.heights[:, 1] >= z.min()))
        way, triangle = shapely.STRtree(boxes(soup.corners[among])).query(boxes(ways))
        triangle = among[triangle]
        start, run = np.column_stack([ways[:, 0, :2], z])[way], ((ways[:, 1] - ways[:, 0]) * (1, 1, 0))[way]
        corners, normals = soup.corners[triangle] - start[:, None], soup.normals[triangle]
        sides = (np.cross(corners, np.roll(corners, -1, axis=1)) * run[:, None]).sum(axis=2)
        toward = (normals * run).sum(axis=1)
        share = (normals * corners[:, 0]).sum(axis=1) / np.where(toward, toward, np.nan)
        hits = np.flatnonzero(
            ((sides >= 0).all(axis=1) | (sides <= 0).all(axis=1)) & (share >= 0) & (share <= 1)
        )
        hits = hits[np.argsort(-share[hits])]
        found[way[hits]] = triangle[hits]
        return found

    def _name(self, triangle: Any) -> str:
        return self._soup.objects[self._soup.owner[triangle]].name

    def cause(self, way: Floats) -> Finding:
        """What stops the agent on a straight (2, 3) way that starts on the mesh. The text is a clause."""
        found = self._blocker(way) or self._wall(way)
        found = found or self._beside_added(way)
        if not found and (along := self._profile(way)):
            found = (
                self._step(along)
                or self._no_floor(along)
                or self._slope(along, self._rules.step)
                or self._flight(along)
                or self._ceiling(along)
                or self.narrowness(way)
                or self._slope(along, 0.0)  # a low ridge or furrow that is too wide to step over
            )
        found = found or Finding("the agent has no room to go on", "no_room")
        return Finding(found, found.kind, found.objects, way[0], found.remedy)

    def _blocker(self, way: Floats) -> Finding | None:
        line, (low, high) = lines(way[None])[0].convex_hull, sorted(way[:, 2])
        for volume in self._rules.blockers:
            is_level = volume.bottom - self._rules.step <= high and low <= volume.top + FLUSH
            if is_level and volume.footprint.distance(line) < self._agent.radius - SKIN + GRID:
                return Finding(f"the blocker volume {volume.name!r} is in the way", "blocked", [volume.name])
        return None

    def _wall(self, way: Floats) -> Finding | None:
        if (wall := self.walls(way[None])[0]) < 0:
            return None
        if self._rules.facing[wall] and not self._rules.gentle[wall] and abs(self._soup.up[wall]) > _BANK:
            return self._too_steep(wall)
        return self._blame("wall", wall, "is in the way")

    def _added_at(self, point: Floats) -> str | None:
        """The name of the added ground that a point is on."""
        found = outlines_over(self._settings, point, 2 * PASSAGE)
        return next((each.name for each, z in found if abs(z - point[2]) <= self._rules.step), None)

    def _beside_added(self, way: Floats) -> Finding | None:
        """Added ground has no triangles to follow, and no setting closes the way to it."""
        here, there = map(self._added_at, way)
        if not (name := there or here):
            return None
        rise, run, step = float(way[1, 2] - way[0, 2]), float(norm(way[1] - way[0])), self._agent.max_step
        if abs(rise) > self._rules.step + max(run - 2 * PASSAGE, 0) * self._rules.slope:
            side = "higher" if (rise > 0) == bool(there) else "lower"
            text = f"the added ground {name!r} is {abs(rise):.2f} m {side} than the ground beside it"
            return Finding(f"{text}, and the max step is {step:g} m", "step_too_high", [name])
        if here and there:
            text = f"the added ground {there!r} ends {run:.2f} m short of {here!r}"
        elif run > 2 * self._agent.radius + self._agent.height / 4 and self._profile(way):
            return None  # something else lies between
        else:
            text = f"the added ground {name!r} ends {run:.2f} m short of the mesh"
        return Finding(text, "gap", [name])

    def _profile(self, way: Floats) -> _Profile | None:
        """Follow the highest faces that are between the heights of a way's two ends."""
        soup, rules = self._soup, self._rules
        points = np.linspace(way[0], way[1], _STATIONS) - soup.origin
        ends, (station, triangle, rise) = points[[0, -1], 2], pierce(soup, points, 2)
        z = points[station, 2] + rise
        ground = np.flatnonzero((z >= ends.min() - rules.step) & (z <= ends.max() + rules.step))
        ground = ground[np.argsort(station[ground], kind="stable")]
        ground = ground[best_of(station[ground], z[ground] + FLUSH * rules.facing[triangle[ground]])]
        if not len(ground):
            return None
        at, heights = np.r_[0, station[ground], _STATIONS - 1], np.r_[ends[0], z[ground], ends[1]]
        faces, stride = triangle[np.r_[ground, ground[-1]]], float(norm(points[1] - points[0]))
        return _Profile(
            way,
            stride,
            np.diff(at) * stride,
            np.diff(heights),
            faces,
            triangle,
            z - np.interp(station, at, heights),
        )

    def _blame(self, kind: str, face: Any, text: str, **remedy: Any) -> Finding:
        """A clause about a face's object. A remedy of False is left out."""
        name, helpful = self._name(face), {key: value for key, value in remedy.items() if value}
        return Finding(f"{name!r} {text}", kind, [name], None, helpful)

    def _step(self, along: _Profile) -> Finding | None:
        agent, worst = self._agent, int(np.abs(along.rises).argmax())
        if (height := abs(float(along.rises[worst]))) <= self._rules.step:
            return None
        is_apart = along.runs[worst] - along.stride > self._rules.crack
        text = f"is {height:.2f} m {'higher' if along.rises[worst] > 0 else 'lower'}"
        text += f" and {along.runs[worst] - along.stride:.2f} m away" if is_apart else ""
        step = math.ceil((height - FLUSH) * 100) / 100
        text, helps = (
            f"{text}, and the max step is {agent.max_step:g} m{leap_limit(agent, float(along.rises[worst]))}",
            step <= agent.height / 2 and not is_apart,
        )
        return self._blame("step_too_high", along.faces[worst], text, max_step=helps and step)

    def _no_floor(self, along: _Profile) -> Finding | None:
        soup, rules, faces = self._soup, self._rules, along.faces
        if (barred := faces[soup.obstacle[faces]]).size:
            return self._blame("obstacle", barred[0], "is marked as an obstacle")
        if (down := faces[~rules.facing[faces] & (soup.up[faces] < 0)]).size * along.stride > rules.crack:
            return self._blame("faces_down", down[0], "faces down", two_sided=True)
        most = float(along.runs.max())
        if (width := most - along.stride) <= rules.crack:
            return None
        text = f"a gap in the ground is {width:.2f} m wide, and the max gap is {self._settings.max_gap:g} m"
        text += leap_limit(self._agent, 0.0)
        return Finding(text, "gap", remedy={"max_gap": closing(most)} if most <= _WIDEST_GAP else {})

    def _slope(self, along: _Profile, least_rise: float) -> Finding | None:
        """Faces that are too steep, if they are wider than a crack and climb some height."""
        steep = ~self._rules.gentle[along.faces]
        longest = np.bincount(np64.cumsum(~steep), along.runs * steep).max()
        if longest <= self._rules.crack or abs(along.rises[steep].sum()) < least_rise:
            return None
        return self._too_steep(along.faces[steep][np.abs(self._soup.up[along.faces[steep]]).argmin()])

    def _too_steep(self, face: Any) -> Finding:
        slope = math.degrees(math.acos(abs(self._soup.up[face])))
        text = f"slopes {slope:.0f} degrees, and the max slope is {self._agent.max_slope:g}"
        return self._blame("too_steep", face, text, max_slope=slope <= _STEEPEST and math.ceil(slope))

    def _flight(self, along: _Profile) -> Finding | None:
        risers = np.flatnonzero(np.abs(along.rises) > _RISER * self._rules.step)
        if len(risers) < 2 or abs(along.rises[risers].sum()) <= self._rules.step:
            return None
        nosings = slice(risers[0] + 1, risers[-1] + 1)
        slope = math.degrees(math.atan2(abs(along.rises[nosings].sum()), along.runs[nosings].sum()))
        if slope <= (limit := max(self._agent.max_stair_slope, self._agent.max_slope)):
            return None
        text = f"climbs at {slope:.0f} degrees overall, and the max stair slope is {limit:g}"
        return self._blame(
            "too_steep", along.faces[risers[0]], text, max_stair_slope=min(math.ceil(slope) + 1, 90)
        )

    def _ceiling(self, along: _Profile) -> Finding | None:
        soup, rules, agent = self._soup, self._rules, self._agent
        if (low := np.flatnonzero((along.room > rules.step) & (along.room < rules.height))).size:
            face, room = along.met[low[along.room[low].argmin()]], float(along.room[low].min())
        elif (
            face := self.walls(along.way[None], rules.height - FLUSH)[0]
        ) >= 0:  # a lintel with no thickness
            room = float(soup.heights[face, 0] + soup.origin[2] - along.way[:, 2].max())
        else:
            return None
        text, fits = f"is {room:.2f} m up, and the agent needs {agent.height:g} m", _under(room + FLUSH / 2)
        return self._blame("ceiling_too_low", face, text, height=fits > agent.max_step and fits)

    def narrowness(self, points: Floats) -> Finding | None:
        """The narrowest place beside a line through (n, 3) points, if the agent is too wide for it."""
        soup, rules, agent = self._soup, self._rules, self._agent
        points = points - soup.origin
        line, low, high = shapely.LineString(points[:, :2]), points[:, 2].min(), points[:, 2].max()
        if not (line.length and agent.radius):
            return None
        near = soup.index.query(line.buffer(2 * agent.radius))
        parts = slab(soup.corners[near[rules.facing[near]]], low - rules.step, high + rules.step)[0]
        bottom = np.where(soup.obstacle[near], low + 2 * FLUSH, high + rules.step)
        standing, kept = slab(soup.corners[near], bottom, high + rules.height)
        walls = footprints(standing, SKIN)
        free = subtract(close_gaps(merge(footprints(parts, SKIN)), rules.crack), merge(walls))
        # The agent's centre may be anywhere on added ground, so it has room for a radius around that.
        for outline in self._settings.added_ground:
            z = outline._ring[:, 2] - soup.origin[2]
            if z.min() <= high + rules.step and z.max() >= low - rules.step:
                drawn = shapely.transform(outline._footprint, lambda each: each - soup.origin[:2])
                free = merge(polygons_of([free, grow(drawn, agent.radius + PASSAGE)])[0])
        left, right = (
            subtract(line.buffer(side * 2 * agent.radius, single_sided=True), free) for side in (1, -1)
        )
        across = shapely.shortest_line(left, right)
        if (
            across is None
            or not SKIN < (width := across.length + 2 * SKIN * bool(len(kept))) < 2 * agent.radius + 2 * FLUSH
        ):
            return None
        beside: Mask = shapely.dwithin(walls, across, 2 * SKIN)
        names = sorted({self._name(each) for each in near[kept[beside]]})
        between = " and ".join(map(repr, names))
        text = f"the way {f'past {between} ' * bool(names)}is {width:.2f} m wide, "
        text += f"and the agent needs over {2 * agent.radius:g} m"
        return Finding(text, "too_narrow", names, None, {"radius": max(_under(width / 2 - 2 * FLUSH), 0.0)})
