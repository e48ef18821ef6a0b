"""Shells around the rest of a level: skies, which are left out, and rooms, which are seen from inside."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask
from ...geometry.tolerances import FLUSH
from ...model.settings import Settings, stands_on
from ..check.rays import enclosing, pierce
from ..check.sampling import SCATTER, drawn, ground_areas, points_on, room_area
from ..check.soup import Soup

_SAMPLES = 96  # points or faces that stand for a shell, or for the ground in it
_CANDIDATES = 4  # the largest shells, as for a sky, its clouds and fog
_NEARLY_ALL = 0.9  # a share that leaves room for a few stray things
_FEWEST_PANELS = 5  # of a sky box whose sides are separate sheets: it may lack its bottom
_SEVERAL = 3  # things that make a scene, however much bare ground lies around their shell
# A face is on the hull if the shell reaches past its plane by no more than this share of its size.
_BULGE = 0.02
# In agent heights: no room's floor is this far under all that is in it, and no bare room is this wide.
_CHASM, _VAST = 3, 20
# One thing that covers this share of a shell's floor is the level's own ground.
_OWN_GROUND = 0.2
# A shell that is not convex is around the level only if it holds this much ground for each m2 of its roof.
_FILLED = 0.25
_COMPASS: Floats = np.array([way for way in product((-1.0, 0.0, 1.0), repeat=3) if way > (0, 0, 0)])


@dataclass(frozen=True, eq=False)
class Enclosure:
    """A shell around all or nearly all of the rest of the level.

    A "sky" is no part of the level. A "room" is convex, and a "building" is a room of any other shape
    that faces out.
    """

    kind: Literal["sky", "room", "building"]
    triangles: Ints
    outward: Mask  # per triangle: it faces away from the shell's middle


def _extremes(points: Floats) -> Floats:
    """The farthest of (n, 3) points in each of 26 directions."""
    along = (points @ way for way in _COMPASS)
    return points[[at for values in along for at in (values.argmin(), values.argmax())]]


def _crossings(shell: Soup, points: Floats, axis: int) -> tuple[Ints, Floats]:
    """(2, n) each way along an axis: how often a ray crosses a shell, and how far off it first does."""
    point, _, distance = pierce(shell, points, axis)
    order = np.lexsort((distance, point))
    point, distance = point[order], distance[order]
    # Faces that lie back to back are one wall.
    fresh = (np.diff(point, prepend=-1) > 0) | (np.diff(distance, prepend=0) > FLUSH)
    at = (distance[fresh] < 0).astype(np.int64), point[fresh]
    count, nearest = np.zeros((2, len(points)), np.int64), np64.full((2, len(points)), np.inf)
    np.add.at(count, at, 1)
    np.minimum.at(nearest, at, np.abs(distance[fresh]))
    return count, nearest


class _Suspect:
    """One large shell, or the sheets of a box, and how the rest of the level lies in it."""

    def __init__(self, soup: Soup, settings: Settings, own: Mask, ground: Floats, others: Mask) -> None:
        """own, others: which shells make it up, and the rest. ground: the area of each face of the rest."""
        self.soup, self.settings, self.agent, self.ground = soup, settings, settings.agent, ground
        self.triangles = np.flatnonzero(own[soup.shell])
        self.low, self.high = (
            soup.shell_bounds[0][:, own].min(axis=1),
            soup.shell_bounds[1][:, own].max(axis=1),
        )
        self.others = soup.shell_bounds[..., others].transpose(0, 2, 1)
        self.lift = np.array([0, 0, self.agent.height / 4])
        self.samples = points_on(soup, drawn(ground, _SAMPLES))

    @cached_property
    def shell(self) -> Soup:
        return self.soup[self.triangles]

    @cached_property
    def walls(self) -> tuple[Floats, Floats]:
        """A point and the unit normal of some faces, drawn by area."""
        faces = self.triangles[drawn(self.soup.areas[self.triangles], _SAMPLES)]
        return self.soup.corners[faces, 0], self.soup.normals[faces] / (2 * self.soup.areas[faces, None])

    @cached_property
    def tips(self) -> Floats:
        """Some corners that span the shell."""
        corners = self.soup.corners[self.triangles[:: len(self.triangles) // _SAMPLES**2 + 1]]
        return _extremes(corners.reshape(-1, 3))

    @cached_property
    def footprint(self) -> float:
        """Square metres, if the shell is convex."""
        return shapely.MultiPoint(self.tips[:, :2]).convex_hull.area

    def heights_over_walls(self, points: Floats) -> Floats:
        """(walls, points) how far each point is in front of each plane."""
        on, normals = self.walls
        return normals @ points.T - (normals * on).sum(axis=1, keepdims=True)

    @cached_property
    def is_convex(self) -> bool:
        heights = self.heights_over_walls(self.tips)
        bulge = np.minimum(heights.max(axis=1), -heights.min(axis=1))
        return bool((bulge <= _BULGE * (self.high - self.low).min()).mean() >= _NEARLY_ALL)

    def boxed(self, points: Floats) -> Mask:
        return ((points >= self.low) & (points <= self.high)).all(axis=1)

    def holds(self, points: Floats) -> Mask:
        """Whether rays up and to four sides all cross the shell an odd number of times."""
        inside = self.boxed(points)
        for axis in (2, 0, 1):
            if inside.any():
                odd = _crossings(self.shell, points[inside], axis)[0] % 2 == 1
                inside[inside] = odd[0] & (odd[1] | (axis == 2))
        return inside

    def contents(self) -> Floats | None:
        """Points on the ground inside the shell, if it is around the rest of the level."""
        low, high = self.others
        middles = (low + high) / 2
        things = np.flatnonzero(self.boxed(middles) & (high - low < self.high - self.low).all(axis=1))
        # The ground that they all stand on need not be among them.
        has_things = len(things) >= max(1, _NEARLY_ALL * (len(low) - 1))
        if not has_things and self.boxed(self.samples + self.lift).mean() < _NEARLY_ALL:
            return None
        if not self.is_convex and not self.may_be_building and not self.is_far:
            return None
        inside = self.holds(self.samples + self.lift)
        if inside.mean() >= _NEARLY_ALL:
            return self.samples[inside]
        if not (has_things and self.is_convex and (inside.mean() >= 0.5 or len(things) >= _SEVERAL)):
            return None
        things = things[:: len(things) // _SAMPLES + 1]
        feet: Floats = np.column_stack([middles[things, :2], low[things, 2]])
        if (held := self.holds(feet + self.lift)).mean() < _NEARLY_ALL:
            return None
        return self.samples[inside] if inside.mean() >= 0.5 else feet[held]

    @cached_property
    def may_be_building(self) -> bool:
        roof = np.maximum(self.soup.normals[self.triangles, 2], 0).sum() / 2
        return bool(self.ground.sum() >= _FILLED * roof)

    @cached_property
    def is_far(self) -> bool:
        """Whether the shell keeps as far from the rest as that is wide."""
        low, high = self.others[0].min(axis=0), self.others[1].max(axis=0)
        size = max((high - low).max(), _VAST * self.agent.height)
        near, far = low - size, high + size
        if (near[:2] < self.low[:2]).any() or (far > self.high).any():
            return False
        on = points_on(self.shell, np64.arange(len(self.triangles)))
        return not ((on > near) & (on < far)).all(axis=1).any()

    def is_clear(self) -> bool:
        """Whether the ground of the rest ends before it comes to the shell's walls."""
        rim = _extremes(self.soup.corners[self.ground > 0].reshape(-1, 3))
        heights = self.heights_over_walls(np.vstack([self.tips.mean(axis=0), rim]))
        is_wall = np.abs(self.walls[1][:, 2]) < np.sqrt(0.5)
        return bool(((heights[:, 1:] * np.sign(heights[:, :1]))[is_wall] > self.agent.radius + FLUSH).all())

    def is_lined(self, points: Floats) -> bool:
        """Whether the shell is the outside of walls that have an inside of their own."""
        margins = self.others[0].min(axis=0) - self.low, self.high - self.others[1].max(axis=0)
        if np.abs(np.array(margins)[:, :2]).max() >= self.agent.height:
            return False
        point, triangle, rise = pierce(self.soup, points + self.lift, 2)
        is_own = np.isin(triangle, self.triangles)
        roof = np64.full(len(points), np.inf)
        np.minimum.at(roof, point[is_own & (rise > 0)], rise[is_own & (rise > 0)])
        is_ceiling = ~is_own & (rise > 0) & (rise < roof[point] + FLUSH) & (self.soup.up[triangle] < 0)
        return len(np.unique(point[is_ceiling])) >= len(points) / 2

    def floor_is_used(self) -> bool:
        """Whether the agent is meant to walk on the shell's own floor."""
        agent, size = self.agent, self.high - self.low
        starts = np.array(self.settings.starts).reshape(-1, 3) - self.soup.origin
        on_rest = np.zeros(len(starts), bool)
        point, triangle, distance = pierce(self.soup, starts, 2)
        under = stands_on(agent, -distance)
        on_rest[point[under & (self.ground[triangle] > 0)]] = True
        if (np.isin(triangle[under], self.triangles) & ~on_rest[point[under]]).any():
            return True
        if self.ground.sum() < (room_area(agent) if size.max() < _VAST * agent.height else agent.height**2):
            return True
        has_ground = np.bincount(self.soup.shell, self.ground).max() >= _OWN_GROUND * self.footprint
        return bool(self.others[0][:, 2].min() <= self.low[2] + agent.max_step and not has_ground)

    def enclosure(self) -> Enclosure | None:
        if (points := self.contents()) is None:
            return None
        agent, shell = self.agent, self.shell
        headroom, drop = _crossings(shell, points + self.lift, 2)[1]
        is_low = np.median(headroom) + self.lift[2] < agent.height
        outward = np.einsum("ij,ij->i", shell.corners[:, 0] - self.tips.mean(axis=0), shell.normals) > 0
        if not self.is_convex and not self.is_far:
            hides = (enclosing(self.soup, points + self.lift) >= 0).mean() >= _NEARLY_ALL
            return Enclosure("building", self.triangles, outward) if hides and not is_low else None
        faces_in = shell.areas[outward].sum() < shell.areas[~outward].sum() / 2
        if not faces_in and self.is_lined(points):
            return None
        has_floor, depth = np.isfinite(drop).mean() >= 0.5, np.median(points[:, 2]) - self.low[2]
        if has_floor and self.floor_is_used():
            is_sky = False
        elif faces_in:  # as modelled it is a room, so it takes more to call it a sky
            covered = self.ground.sum() >= self.footprint / 2
            is_sky = (not has_floor or covered or depth > _CHASM * agent.height) and (
                self.is_far or self.is_clear()
            )
        else:
            is_sky = depth > agent.max_step or self.is_far or self.is_clear()
        if is_low and (faces_in or not is_sky):  # ground fog is low, but no room is
            return None
        if not is_sky and not self.is_convex:
            return None if faces_in else Enclosure("building", self.triangles, outward)
        return Enclosure("sky" if is_sky else "room", self.triangles, outward)


def _panels(soup: Soup) -> Mask:
    """Per shell: whether it is a flat sheet that could be a side of a box around the whole level."""
    low, high = soup.shell_bounds
    first, last = low.min(axis=1, keepdims=True), high.max(axis=1, keepdims=True)
    margin = (1 - _NEARLY_ALL) * (last - first)
    at_low, at_high = low <= first + margin, high >= last - margin
    spans = at_low & at_high
    is_side = spans[2] & (at_low[:2] | at_high[:2]).all(axis=0)
    found = is_side | (spans[0] & spans[1] & (at_low[2] | at_high[2]))
    if found.sum() < _FEWEST_PANELS:
        return np.zeros_like(found)
    # Turned to one side of a skew axis, the normals of a sheet agree, though it be double-sided.
    normals = soup.normals * np.sign(soup.normals @ np.append(SCATTER, 1))[:, None]
    net = np.linalg.norm([np.bincount(soup.shell, each) for each in normals.T], axis=0) / 2
    return found & (net > (1 - _BULGE) * np.bincount(soup.shell, soup.areas))


def find_enclosures(soup: Soup, settings: Settings) -> list[Enclosure]:
    """The shells that are around the rest of the level, from the outermost in."""
    size = soup.shell_bounds[1] - soup.shell_bounds[0]
    others, found = np.ones(size.shape[1], bool), []
    volume = size.prod(axis=0) * (size[2] > settings.agent.height / 2)
    ground = ground_areas(soup, settings.agent)
    if settings.two_sided:
        ground = ground + np.maximum(-soup.normals[:, 2], 0) / 2 * (soup.up < -np.sqrt(0.5))
    largest = np.argsort(-volume, kind="stable")[:_CANDIDATES]
    suspects = [np64.arange(len(volume)) == number for number in largest[volume[largest] > 0]]
    if (panels := _panels(soup)).sum() >= _FEWEST_PANELS:
        suspects.insert(0, panels)
    for own in suspects:
        if not others[own].all() or not (rest := ground * ~own[soup.shell]).any():
            continue
        if enclosure := _Suspect(soup, settings, own, rest, others & ~own).enclosure():
            found.append(enclosure)
            if enclosure.kind == "sky":
                ground, others = rest, others & ~own
    return found
