"""Tell whether a level is in a unit smaller than metres, by the size of its walls and rooms."""

import math
from dataclasses import dataclass

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, best_of, least
from ...geometry.tolerances import FLUSH
from ...model.findings import Finding
from ...model.settings import Agent
from ..check.rays import pierce
from ..check.sampling import ground_areas, pick_by_weight, points_on
from ..check.soup import Soup

_SAMPLES = 1_000  # faces that stand for the whole level
_PROBES = 128  # points of the ground at which the headroom is measured
_WALL_COSINE = 0.1  # a face is a wall if the cosine of its slope is under this
# The share of the area that must be walls, and of the ground that must be under a ceiling, to go by those.
_SOME_WALLS, _SOME_CEILING = 0.025, 0.1
# Tenths of a metre are near enough for the Cube engines, whose unit is 8 to 12.5 cm.
_METRES_PER_UNIT = {"millimetres": 0.001, "centimetres": 0.01, "inches": 0.0254, "tenths of a metre": 0.1}
_METRIC = ("millimetres", "centimetres")
_BRUSH_GRID = 16  # units. Quake's and Cube's editors snap to powers of two, and neither is metric.
_SMALLEST_SUSPECT = 40  # agent heights: a smaller level meets no row of `is_too_large`, and is not measured
# In agent heights: the usual sizes, with which a level's are compared to guess its unit.
_USUAL_LEVEL, _USUAL_WALL, _USUAL_ROOM = 15, 1.6, 2.5


@dataclass(frozen=True)
class _Sizes:
    """A level's lengths in agent heights. One that the level has too little of to tell is 0."""

    level: float  # its longest side, without stray objects
    small_face: float  # a tenth of the faces have a shorter side
    wall: float  # the median height of its walls, by area
    low_wall: float  # a tenth of its walls are lower, by length: kerbs, risers and trims
    room: float  # three quarters of the ground that is under a ceiling has less headroom
    is_on_brush_grid: bool  # most of its walls are a multiple of that grid high, and no round number

    @property
    def is_too_large(self) -> bool:
        """Whether the level is unlikely to be in metres. The larger it is, the less else must be odd."""
        has_no_detail, has_no_steps = self.small_face > 2.5, self.low_wall > 0.4
        rows = (
            has_no_detail and self.wall > 40,
            has_no_detail and self.level > (150 if self.wall else 600),  # a bare field may well be large
            has_no_steps and self.level > 100 and self.room > 15,
            self.level > 100 and self.room > 40,
            self.level > 250 and self.wall > 40,
        )
        return any(rows)

    @property
    def likely_scale(self) -> float:
        """The factor that would give its walls and rooms, or failing those the whole, a usual size."""
        # Low walls may be kerbs or the sides of slabs, which say nothing about a storey's height.
        storeys = (_USUAL_WALL, self.wall), (_USUAL_ROOM, self.room)
        factors = [usual / size for usual, size in storeys if size > 3 * usual]
        return math.prod(factors) ** (1 / len(factors)) if factors else _USUAL_LEVEL / self.level


def _headrooms(soup: Soup, agent: Agent) -> Floats:
    """The metres up to the ceiling, for those of `_PROBES` points of the ground that are under one."""
    if not (areas := ground_areas(soup, agent)).any():
        return np.empty(0)
    point, triangle, rise = pierce(soup, points_on(soup, pick_by_weight(areas, _PROBES)), 2)
    above = np.flatnonzero(rise > FLUSH)
    above = above[np.argsort(point[above], kind="stable")]
    first = above[best_of(point[above], -rise[above])]
    return rise[first[soup.up[triangle[first]] < 0]]


def _measure(soup: Soup, agent: Agent) -> _Sizes:
    corners = soup.corners[:: len(soup.corners) // (10 * _SAMPLES) + 1]
    sides = corners - np.roll(corners, 1, axis=1)
    shortest_sides = np.sqrt(least(np.einsum("ijk,ijk->ij", sides, sides)))
    low, high = np.percentile(points_on(soup, pick_by_weight(soup.areas, _SAMPLES)), [1, 99], axis=0)
    walls = np.flatnonzero(np.abs(soup.up) < _WALL_COSINE)
    areas, heights = soup.areas[walls], np.diff(soup.heights[walls])[:, 0]
    by_area = by_length = np64.full(1, 0.0)
    if areas.sum() > _SOME_WALLS * soup.areas.sum():
        by_area, by_length = (
            heights[pick_by_weight(weights, _SAMPLES)] for weights in (areas, areas / heights)
        )
    headrooms, units = _headrooms(soup, agent), by_area.round(1)
    return _Sizes(
        level=float((high - low).max()) / agent.height,
        small_face=float(np.percentile(shortest_sides, 10)) / agent.height,
        wall=float(np.median(by_area)) / agent.height,
        low_wall=float(np.percentile(by_length, 10)) / agent.height,
        room=float(np.percentile(headrooms, 75)) / agent.height
        if len(headrooms) > _SOME_CEILING * _PROBES
        else 0.0,
        is_on_brush_grid=bool(((units % _BRUSH_GRID == 0) & (units % 10 != 0)).mean() > 0.5),
    )


def _extent(soup: Soup) -> Floats:
    return soup.bounds[1].max(axis=1) - soup.bounds[0].min(axis=1)


def size_text(soup: Soup) -> str:
    """A sentence with a level's size, from which a wrong unit or up axis is easily seen."""
    x, y, z = (f"{length:,.0f}" if length >= 100 else f"{length:.3g}" for length in _extent(soup).round(4))
    return f"The level is {x} by {y} m, and {z} m high."


def wrong_scale(soup: Soup, agent: Agent) -> Finding | None:
    """A warning if an upright level seems to be in a unit smaller than metres."""
    across = float(_extent(soup).max())
    if across <= _SMALLEST_SUSPECT * agent.height or not (sizes := _measure(soup, agent)).is_too_large:
        return None
    units = [unit for unit in _METRES_PER_UNIT if not (sizes.is_on_brush_grid and unit in _METRIC)]
    unit = min(units, key=lambda unit: abs(math.log(_METRES_PER_UNIT[unit] / sizes.likely_scale)))
    if sizes.room > _USUAL_ROOM:
        detail = f", with ceilings {sizes.room * agent.height:,.0f} m up"
    elif sizes.wall > _USUAL_WALL:
        detail = f", with walls {sizes.wall * agent.height:,.0f} m high"
    else:
        detail = " with no small detail"
    scale = _METRES_PER_UNIT[unit]
    text = f"The level is {across:,.0f} m across{detail}; if it is in {unit}, scale it by {scale:g}."
    return Finding(text, "wrong_scale", remedy={"scale": scale})
