"""Where one part of a mesh comes nearest to another, and what stops the agent between the two."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, best_of, half_edges, norm, spread, twins
from ...geometry.convex import slab
from ...geometry.footprints import footprints
from ...geometry.overlay import close_gaps, merge, subtract
from ...geometry.shapes import boxes, lines
from ...geometry.tolerances import FLUSH, GRID, SKIN
from ...model.findings import Finding
from ...model.settings import Settings
from ...queries.ground import closest_in_space
from ...queries.mesh import QueryMesh
from ..check.rays import pierce
from ..check.soup import Soup
from ..surface.shared.rules import make_rules
from .gaps import closing

_COARSE = 400  # vertices of each side, which bound the distance between the two
_SAMPLES = 1_500  # along each side's outline, where it is near the other
_STATIONS = 400  # along a crossing, where the ground is looked at
_WIDEST_GAP = 0.5  # metres: the highest max gap that `Settings` takes


def _corners(mesh: QueryMesh, islands: Iterable[int]) -> tuple[Floats, Floats]:
    """The (n, 3, 3) surface triangles of some islands, and the (m, 2, 3) edges of their outline."""
    surface = mesh.surface
    triangles = surface.triangles[np.isin(mesh.island[surface.cell], list(islands))]
    ends = half_edges(triangles)
    return surface.vertices[triangles], surface.vertices[np.delete(ends, twins(ends)[0], axis=0)]


def _nearest(edges: Floats, corners: Floats, reach: float, spacing: float) -> Floats:
    """(n, 2, 3): points along the edges that have triangles in reach, each with the nearest point there."""
    tree = shapely.STRtree(boxes(corners))
    edges = edges[np.unique(tree.query(boxes(edges, reach))[0])]
    lengths = norm(edges[:, 1] - edges[:, 0])
    counts = np.ceil((lengths + GRID) / max(spacing, lengths.sum() / _SAMPLES)).astype(np.int64)
    edge, rank = spread(counts)
    points = edges[edge, 0] + (edges[:, 1] - edges[:, 0])[edge] * (rank / counts[edge])[:, None]
    # Far from the other side, the triangle that is nearest in plan is as good as any, and bounds the pairs.
    shapes = shapely.STRtree(np.asarray(shapely.polygons(corners[..., :2])))
    spots = shapely.points(points[:, :2])
    point, triangle = np.hstack(
        [shapes.query_nearest(spots), tree.query(boxes(points[:, None], spacing * 16))]
    )
    order = np.argsort(point, kind="stable")
    point, triangle = point[order], triangle[order]
    offsets = closest_in_space(corners[triangle] - points[point, None], (0.0, 0.0, 0.0))
    best = best_of(point, -np.linalg.norm(offsets, axis=1))
    return np.stack([points[point[best]], points[point[best]] + offsets[best]], axis=1)


def _under(value: float) -> float:
    """The round number of centimetres that is safely under a value."""
    return math.floor((value - 2 * FLUSH) * 100) / 100


class Crossings:
    """Finds the breaks in a level's ways. Points are in world space."""

    def __init__(self, soup: Soup, settings: Settings) -> None:
        self._soup, self._settings, self._agent = soup, settings, settings.agent
        self._rules = make_rules(soup, settings)
        self.authored_links = {link.name for link in settings.links}

    def nearest(self, mesh: QueryMesh, home: set[int], other: QueryMesh, goal: set[int]) -> Floats:
        """The (2, 3) ends of the shortest way from some islands to others, if possible over floor."""
        (near, near_edges), (far, far_edges) = _corners(mesh, home), _corners(other, goal)
        a, b = (edges[:: len(edges) // _COARSE + 1, 0] for edges in (near_edges, far_edges))
        detour = self._agent.height
        reach = float(np.linalg.norm(a[:, None] - b, axis=2).min()) + detour
        spacing = max(self._agent.radius / 2, self._agent.height / 16)
        ways = np.concatenate(
            [_nearest(near_edges, far, reach, spacing), _nearest(far_edges, near, reach, spacing)[:, ::-1]]
        )
        length = np.linalg.norm(ways[:, 1] - ways[:, 0], axis=1)
        close = length <= length.min() + detour
        ways, length = ways[close], length[close]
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
        found = self._blocker(way) or self._wall(way) or self._ground(way) or self.narrowness(way)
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
        return Finding(f"{self._name(wall)!r} is in the way", "wall", [self._name(wall)])

    def _ground(self, way: Floats) -> Finding | None:
        """Follow the highest faces that are between the heights of the two ends."""
        soup, rules, agent = self._soup, self._rules, self._agent
        points = np.linspace(way[0], way[1], _STATIONS) - soup.origin
        stride, ends = float(norm(points[1] - points[0])), points[[0, -1], 2]
        station, triangle, rise = pierce(soup, points, 2)
        z = points[station, 2] + rise
        ground = np.flatnonzero((z >= ends.min() - rules.step) & (z <= ends.max() + rules.step))
        ground = ground[np.argsort(station[ground], kind="stable")]
        ground = ground[best_of(station[ground], z[ground] + FLUSH * rules.facing[triangle[ground]])]
        if not len(ground):
            return None
        faces, at = triangle[ground], np.r_[0, station[ground], _STATIONS - 1]
        heights = np.r_[ends[0], z[ground], ends[1]]
        jumps, holes = np.diff(heights), np.where(np.diff(at) > 1, np.diff(at) * stride, 0.0)

        def blame(kind: str, text: str, face: Any, **remedy: Any) -> Finding:
            return Finding(
                text.replace("{}", repr(self._name(face)), 1), kind, [self._name(face)], None, remedy
            )

        if (barred := faces[soup.obstacle[faces]]).size:
            return blame("obstacle", "{} is marked as an obstacle", barred[0])
        worst = int(np.abs(jumps).argmax())
        if (height := abs(float(jumps[worst]))) > rules.step:
            step = math.ceil((height - FLUSH) * 100) / 100
            text = (
                f"{{}} is {height:.2f} m {'higher' if jumps[worst] > 0 else 'lower'}"
                + (f" and {holes[worst]:.2f} m away" if holes[worst] > rules.crack else "")
                + f", and the max step is {agent.max_step:g} m"
            )
            helps = step <= agent.height / 2 and holes[worst] <= rules.crack
            face = faces[min(worst, len(faces) - 1)]
            return blame("step_too_high", text, face, **({"max_step": step} if helps else {}))
        if (down := faces[~rules.facing[faces] & (soup.up[faces] < 0)]).size * stride > rules.crack:
            return blame("faces_down", "{} faces down", down[0], two_sided=True)
        if (width := float(holes.max())) > rules.crack:  # at the most, and a stride less on average
            text = f"a gap in the ground is {width - stride:.2f} m wide, "
            text += f"and the max gap is {self._settings.max_gap:g} m"
            return Finding(text, "gap", remedy={"max_gap": closing(width)} if width <= _WIDEST_GAP else {})
        steep = ~rules.gentle[faces]
        if abs(jumps[:-1][steep].sum()) > rules.step * (1 - 10 / _STATIONS):
            face = faces[steep][np.abs(soup.up[faces[steep]]).argmin()]
            slope = math.degrees(math.acos(abs(soup.up[face])))
            text = f"{{}} slopes {slope:.0f} degrees, and the max slope is {agent.max_slope:g}"
            return blame("too_steep", text, face, **({"max_slope": math.ceil(slope)} if slope <= 85 else {}))
        risers = np.flatnonzero(np.abs(jumps) > rules.step / 8)
        if len(risers) > 1 and abs(jumps[risers].sum()) > rules.step:
            climb = abs(heights[risers[-1] + 1] - heights[risers[0] + 1])
            slope = math.degrees(math.atan2(climb, (at[risers[-1]] - at[risers[0]]) * stride))
            if slope > (limit := max(agent.max_stair_slope, agent.max_slope)):
                text = f"{{}} climbs at {slope:.0f} degrees overall, and the max stair slope is {limit:g}"
                face = faces[min(risers[0], len(faces) - 1)]
                return blame("too_steep", text, face, max_stair_slope=min(math.ceil(slope) + 1, 90))
        room = z - np.interp(station, at, heights)
        low = np.flatnonzero((room > rules.step) & (room < rules.height))
        if len(low):
            face, headroom = triangle[low[room[low].argmin()]], float(room[low].min())
        elif (face := self.walls(way[None], rules.height - FLUSH)[0]) >= 0:  # a lintel with no thickness
            headroom = float(soup.heights[face, 0] - ends.max())
        else:
            return None
        text = f"{{}} is {headroom:.2f} m up, and the agent needs {agent.height:g} m"
        fits = _under(headroom + 2 * FLUSH + GRID)
        return blame("ceiling_too_low", text, face, **({"height": fits} if fits > agent.max_step else {}))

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
        left, right = (
            subtract(line.buffer(side * 2 * agent.radius, single_sided=True), free) for side in (1, -1)
        )
        across = shapely.shortest_line(left, right)
        if (
            across is None
            or not SKIN < (width := across.length + 2 * SKIN * bool(len(kept))) < 2.1 * agent.radius
        ):
            return None
        beside: Mask = shapely.dwithin(walls, across, 2 * SKIN)
        names = sorted({self._name(each) for each in near[kept[beside]]})
        between = " and ".join(map(repr, names))
        text = f"the way {f'past {between} ' * bool(names)}is {width:.2f} m wide, "
        text += f"and the agent needs over {2 * agent.radius:g} m"
        return Finding(text, "too_narrow", names, None, {"radius": max(_under(width / 2), 0.0)})
