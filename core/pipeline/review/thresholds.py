"""Find thresholds: places where the ground ends at something that a slightly different setting would pass.

This is the quick first test for `near_misses.py` and `flipped_floors.py`. Vertical lines look at what lies
one radius outside the islands' outlines, which is where the obstacle that made the outline begins.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, best_of
from ...geometry.tolerances import FLUSH
from ..check.rays import pierce_between
from .causes import Causes
from .gaps import triangles_near
from .ground import BorderPoints
from .ways import first_walls

NEAR = 0.1  # the share by which a setting may change
# In agent heights past the obstacle's edge: the last of the ground, the obstacle, and beyond any bevel.
_STATIONS = np.array([-1 / 36, 1 / 90, 1 / 12])
_STRIDES = 3  # in which the agent's width is walked beyond those


@dataclass(frozen=True, eq=False)
class Thresholds:
    """The points of a border at which one setting stops the agent."""

    border: BorderPoints
    faces: Ints  # (n,) the triangle to blame at each
    values: Floats  # (n,) the rise or the headroom there in metres, or the slope in degrees

    def __getitem__(self, chosen: Mask | Ints) -> "Thresholds":
        return Thresholds(self.border[chosen], self.faces[chosen], self.values[chosen])


@dataclass(frozen=True, eq=False)
class Footing:
    """What the agent would stand on at some points. Where there is nothing, the rise is NaN."""

    face: Ints  # the highest triangle that is about a step from the point's height, or less
    rise: Floats  # metres from the point up to that
    ceiling: Ints  # the next triangle above it
    headroom: Floats  # metres between the two; infinite if that is plenty
    has_ground: Mask  # whether that face, or one within half a step under it, points up


def footing_at(causes: Causes, points: Floats) -> Footing:
    """The footing at (n, 3) points, which are from the soup's origin."""
    soup, rules, count = causes.soup, causes.rules, len(points)
    reach = (1 + 2 * NEAR) * rules.step
    point, triangle, rise = pierce_between(soup, points, -reach, reach + rules.height)
    order = np.argsort(point, kind="stable")
    point, triangle, rise = point[order], triangle[order], rise[order]
    low, high = np.flatnonzero(rise <= reach), np.flatnonzero(rise > reach)
    top = low[best_of(point[low], rise[low] + FLUSH * rules.facing[triangle[low]])]
    roof = high[best_of(point[high], -rise[high])]
    face, ceiling = np.zeros((2, count), np.int64)
    floor_rise, roof_rise = np64.full(count, np.nan), np64.full(count, np.inf)
    face[point[top]], floor_rise[point[top]] = triangle[top], rise[top]
    ceiling[point[roof]], roof_rise[point[roof]] = triangle[roof], rise[roof]
    is_just_under = rules.facing[triangle[low]] & (rise[low] > floor_rise[point[low]] - rules.step / 2)
    return Footing(
        face=face,
        rise=floor_rise,
        ceiling=ceiling,
        headroom=roof_rise - floor_rise,
        has_ground=np.bincount(point[low[is_just_under]], minlength=count) > 0,
    )


def is_a_little_low(causes: Causes, headroom: Floats) -> Mask:
    """Whether there is too little headroom for the agent, by a near miss."""
    return (headroom < causes.rules.height) & (headroom >= (1 - NEAR) * causes.rules.height)


def find_thresholds(causes: Causes, border: BorderPoints) -> dict[str, Thresholds]:
    """The thresholds on a border, by setting: the max step, the max slope, the headroom's, and two-sided."""
    soup, rules, agent = causes.soup, causes.rules, causes.agent
    before, *past = (border.points + border.ways * (agent.radius + agent.height * at) for at in _STATIONS)
    before[:, 2] += np.nan_to_num(_last_rise(causes, before))
    points = np.concatenate([np.column_stack([station[:, :2], before[:, 2]]) for station in past])
    footing, source = footing_at(causes, points), np.tile(np64.arange(len(before)), len(past))

    face, rise, slope = footing.face, np.abs(footing.rise), _slopes(causes, footing.face)
    is_level, is_clear = rise <= rules.step, (footing.headroom >= rules.height) & np.isfinite(rise)
    is_floor, is_steep = rules.gentle[face], rules.facing[face] & ~rules.gentle[face]
    is_flipped = (soup.up[face] < 0) & ~rules.facing[face] & ~soup.obstacle[face] & (slope <= agent.max_slope)
    is_a_little_high = ~is_level & (rise <= (1 + NEAR) * agent.max_step + 2 * FLUSH)
    is_open = is_floor & is_level & is_clear
    ceiling, headroom = _with_lintels(causes, footing, is_open, border.points[source], points)
    rows = {
        "max_step": (is_floor & is_clear & is_a_little_high, face, footing.rise),
        "max_slope": (is_steep & is_clear & (slope <= (1 + NEAR) * agent.max_slope), face, slope),
        causes.headroom_setting: (is_floor & is_level & is_a_little_low(causes, headroom), ceiling, headroom),
        "two_sided": (is_flipped & is_clear & ~footing.has_ground, face, footing.rise),
    }
    leads_on = np.logical_or.reduce([holds for holds, _, _ in rows.values()])
    feet = points + footing.rise[:, None] * (0, 0, 1)
    leads_on[leads_on] = _lead_on(causes, feet[leads_on], border.ways[source[leads_on]])
    return {
        setting: Thresholds(border[source], faces, values)[holds & leads_on]
        for setting, (holds, faces, values) in rows.items()
    }


def _slopes(causes: Causes, faces: Ints) -> Floats:
    """The slopes of faces in degrees, whichever way they point."""
    return np.degrees(np.arccos(np.minimum(np.abs(causes.soup.up[faces]), 1)))


def _lead_on(causes: Causes, feet: Floats, ways: Floats) -> Mask:
    """Whether an agent that is a little abler in every way could go on for its own width from each point.

    That rules out the many thresholds that are only the edge of something worse, as under a sloping roof.
    """
    agent, walking = causes.agent, np64.arange(len(feet))
    stride = max(2 * agent.radius, agent.height / 3) / _STRIDES
    for _ in range(_STRIDES if len(feet) else 0):
        feet = feet + ways[walking] * stride
        footing = footing_at(causes, feet)
        fits = np.isfinite(footing.rise) & (footing.headroom >= (1 - NEAR) * causes.rules.height)
        fits &= _slopes(causes, footing.face) <= (1 + NEAR) * agent.max_slope
        feet, walking = (feet + footing.rise[:, None] * (0, 0, 1))[fits], walking[fits]
        if not len(walking):
            break
    if len(walking):
        # Back to the outline, at waist height. That finds the walls that vertical lines miss.
        length = _STRIDES * stride + agent.radius + agent.height * _STATIONS[-1]
        back = np.stack([feet, feet - ways[walking] * length], axis=1)
        near = np.unique(triangles_near(causes.soup, back.mean(axis=1), length / 2, causes.settings)[1])
        walking = walking[first_walls(causes.soup[near], back, causes.rules.storey) < 0]
    return np.isin(np64.arange(len(ways)), walking)


def _last_rise(causes: Causes, points: Floats) -> Floats:
    """The rise to the ground at points near the outline. On stairs that may be a tread further on."""
    rules, rise = causes.rules, np64.full(len(points), np.nan)
    reach = rules.step + causes.agent.radius * rules.slope
    point, triangle, hits = pierce_between(causes.soup, points, -reach, reach)
    np.fmax.at(rise, point[rules.gentle[triangle]], hits[rules.gentle[triangle]])
    return rise


def _with_lintels(
    causes: Causes, footing: Footing, is_open: Mask, starts: Floats, ends: Floats
) -> tuple[Ints, Floats]:
    """A footing's ceilings and headroom, with the lintels of no thickness that vertical lines miss.

    is_open: where the floor seems to go on. The lintels are looked for between the starts and ends there.
    """
    soup, agent = causes.soup, causes.agent
    ceiling, headroom, asked = footing.ceiling.copy(), footing.headroom.copy(), np.flatnonzero(is_open)
    # A lintel is upright and wide, and begins a little under head height over one of the floors asked about.
    floors = np.unique(ends[asked, 2].round(3))
    next_floor = np.r_[floors, math.inf][np.searchsorted(floors, soup.heights[:, 0] - causes.rules.height)]
    hung = np.flatnonzero(is_a_little_low(causes, soup.heights[:, 0] - next_floor))
    widths = (soup.bounds[1, :2][:, hung] - soup.bounds[0, :2][:, hung]).max(axis=0, initial=0)
    hung = hung[(np.abs(soup.up[hung]) < FLUSH) & (widths > agent.radius)]
    if not len(hung):
        return ceiling, headroom
    ways = np.stack([starts[asked], ends[asked]], axis=1)
    ways[:, 0, 2] = ways[:, 1, 2]
    lintel = first_walls(soup[hung], ways, causes.rules.height - FLUSH)
    if (hits := lintel >= 0).any():  # it may be the upper part of a whole wall
        near = np.unique(triangles_near(soup, ends[asked[hits]], agent.height / 4, causes.settings)[1])
        hits[hits] = first_walls(soup[near], ways[hits], (1 - NEAR) * causes.rules.height - FLUSH) < 0
    asked, lintel = asked[hits], hung[lintel[hits]]
    ceiling[asked], headroom[asked] = lintel, soup.heights[lintel, 0] - ends[asked, 2]
    return ceiling, headroom
