"""What can stop the agent: steps, slopes, ceilings, gaps, walls and blockers, with words and a remedy.

`ways.py` looks for these along a way between two islands, and `core/diagnosis` looks at one spot. Both
get their numbers, their wording and the settings that would get the agent past from here.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import Floats, Ints, Shapes
from ...geometry.convex import slab
from ...geometry.footprints import footprints
from ...geometry.tolerances import FLUSH, SKIN
from ...model.findings import Finding
from ...model.settings import Settings, headroom_of
from ...model.values import Point
from ..check.soup import Soup
from ..surface.shared.rules import make_rules

MITRE_REACH = 1.7  # radii: how far from a corner the mesh may end, where a mitre replaces the arc
# The highest values that the settings take, in degrees.
_HIGHEST_MAX_SLOPE, _HIGHEST_STAIR_SLOPE = 85, 90
# Metres: the values of the max gap that a remedy may propose. The last is the highest that it takes.
_ROUND_GAPS = (0.01, 0.02, 0.03, 0.05, 0.06, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)


@dataclass(frozen=True)
class Cause:
    """A reason why the agent cannot go somewhere. `Causes` words it as a clause, for the caller to finish."""

    kind: str  # docs/why-not-here.md lists them
    text: str
    objects: Sequence[str] = ()
    value: float | None = None  # what was measured
    limit: float | None = None  # the setting that it fails
    remedy: Mapping[str, Any] = field(default_factory=dict)

    def worded(self, before: str = "", after: str = "") -> "Cause":
        """The same cause, with words before and after its text."""
        return replace(self, text=before + self.text + after)

    def at(self, point: Point | Floats) -> Finding:
        """The cause as a finding at a world point."""
        return Finding(self.text, self.kind, self.objects, point, self.remedy)


def _centimetres_down(metres: float) -> float:
    return math.floor(metres * 100) / 100


def _apart_from(metres: float, limit: float) -> str:
    """A length as text, to the centimetre, or to the millimetre if it would otherwise read as a limit."""
    return f"{metres:.{3 if round(metres, 2) == limit != round(metres, 3) else 2}f}"


def max_step_for(rise: float) -> float:
    """The least max step, in whole centimetres, that takes a rise or a fall."""
    return math.ceil((abs(rise) - FLUSH) * 100) / 100


def max_gap_for(width: float) -> float:
    """A round value of the max gap that closes a gap."""
    return next((value for value in _ROUND_GAPS if value + FLUSH / 2 >= width), _ROUND_GAPS[-1])


def radius_for(clearance: float) -> float:
    """The largest radius, in whole centimetres, that fits at some distance from a wall."""
    return max(_centimetres_down(clearance - FLUSH), 0.0)


def remedy_of(setting: str, value: float, helps: bool = True) -> dict[str, float]:
    """A remedy that changes one setting. It is empty if that would not help, or if the value is 0."""
    return {setting: value} if helps and value else {}


def blocked_text(name: str, distance: float, radius: float, *, is_outline: bool = False) -> str:
    """The sentence for a spot in or beside a blocker volume, or an outline that removes ground."""
    subject, verb = ("The outline", "removes") if is_outline else ("The blocker volume", "holds")
    if not distance:
        return f"{subject} {name!r} {verb} this ground."
    return f"{subject} {name!r} {too_near_text(distance, radius)}"


def too_near_text(distance: float, radius: float) -> str:
    """The end of a sentence about something that the agent must keep its radius from."""
    return f"is {distance:.2f} m away, and the agent's radius is {radius:g} m."


def gaps_text(width: float, settings: Settings) -> str:
    """The sentence for a level whose ground is parted by gaps up to some width."""
    return (
        f"Gaps up to {width:.3f} m wide cut ground off, and the max gap is {settings.max_gap:g} m; "
        f"a max gap of {max_gap_for(width):g} m closes them."
    )


class Causes:
    """Measures a level's obstacles against the agent's limits. Triangles are indices into the soup."""

    def __init__(self, soup: Soup, settings: Settings) -> None:
        self.soup, self.settings, self.agent = soup, settings, settings.agent
        self.rules = make_rules(soup, settings)
        self.max_stair_slope = max(self.agent.max_stair_slope, self.agent.max_slope)  # degrees
        self.highest_step = self.agent.height / 2  # that a remedy may propose
        self.headroom_setting = "crouch_height" if self.agent.crouch_height else "height"

    def slope_of(self, triangle: int) -> float:
        """A triangle's slope in degrees, whichever way it faces."""
        return math.degrees(math.acos(min(abs(self.soup.up[triangle]), 1.0)))

    def wall_footprints(self, triangles: Ints, low: float, high: float, step: float) -> tuple[Shapes, Ints]:
        """What blocks an agent on ground between two local heights: shapes in plan, and their triangles.

        The agent steps over whatever is less than `step` high, unless that is marked as an obstacle.
        """
        bottom = np.where(self.soup.obstacle[triangles], low + 2 * FLUSH, high + step)
        parts, kept = slab(self.soup.corners[triangles], bottom, high + self.rules.height)
        return footprints(parts, SKIN), triangles[kept]

    def blocker(self, shape: shapely.Geometry, low: float, high: float, reach: float) -> Cause | None:
        """The first blocker volume within reach of a shape in plan, on ground between two world heights."""
        for volume in self.rules.blockers:
            is_level = volume.bottom - self.rules.step <= high and low <= volume.top + FLUSH
            if is_level and (distance := volume.footprint.distance(shape)) <= reach:
                text = f"the blocker volume {volume.name!r} is in the way"
                return Cause("blocked", text, [volume.name], distance, self.agent.radius)
        return None

    def wall(self, triangle: int) -> Cause:
        return self._blaming(triangle, Cause("wall", "is in the way"))

    def marked_obstacle(self, triangle: int) -> Cause:
        return self._blaming(triangle, Cause("obstacle", "is marked as an obstacle"))

    def faces_down(self, triangle: int) -> Cause:
        return self._blaming(triangle, Cause("faces_down", "faces down", remedy={"two_sided": True}))

    def steep_face(self, triangle: int) -> Cause:
        slope, limit = self.slope_of(triangle), self.agent.max_slope
        text = f"slopes {slope:.1f} degrees, and the max slope is {limit:g}"
        remedy = remedy_of("max_slope", math.ceil(slope), slope <= _HIGHEST_MAX_SLOPE)
        return self._blaming(triangle, Cause("too_steep", text, value=slope, limit=limit, remedy=remedy))

    def steep_flight(self, tread: int, degrees: float) -> Cause:
        limit = self.max_stair_slope
        text = f"climbs at {degrees:.0f} degrees overall, and the max stair slope is {limit:g}"
        remedy = {"max_stair_slope": min(math.ceil(degrees) + 1, _HIGHEST_STAIR_SLOPE)}
        return self._blaming(tread, Cause("too_steep", text, value=degrees, limit=limit, remedy=remedy))

    def low_ceiling(self, triangle: int, headroom: float) -> Cause:
        height, fits = headroom_of(self.agent), _centimetres_down(headroom + FLUSH / 2)
        crouches = bool(self.agent.crouch_height)
        needs = f"{height:g} m{' to crouch' * crouches}"
        text = f"is {_apart_from(headroom, height)} m up, and the agent needs {needs}"
        remedy = remedy_of(self.headroom_setting, fits, fits > self.agent.max_step)
        cause = Cause("ceiling_too_low", text, value=headroom, limit=height, remedy=remedy)
        return self._blaming(triangle, cause)

    def high_step(self, subject: str, rise: float, beside: str = "", *, is_mendable: bool = False) -> Cause:
        """Something that is more than a step higher, or lower. beside: words that follow the height."""
        limit, side = self.agent.max_step, "higher" if rise > 0 else "lower"
        text = (
            f"{subject} is {_apart_from(abs(rise), limit)} m {side}{beside}, and the max step is {limit:g} m"
        )
        remedy = remedy_of("max_step", max_step_for(rise), is_mendable)
        return Cause("step_too_high", text, value=abs(rise), limit=limit, remedy=remedy)

    def wide_gap(self, width: float, doubt: float) -> Cause:
        """A gap in a way. doubt: the metres by which it may be wider than was measured."""
        limit, widest = self.settings.max_gap, width + doubt
        text = f"a gap in the ground is {width:.2f} m wide, and the max gap is {limit:g} m"
        remedy = remedy_of("max_gap", max_gap_for(widest), widest <= _ROUND_GAPS[-1])
        return Cause("gap", text + self.link_note(0.0), value=width, limit=limit, remedy=remedy)

    def with_gap_advice(self, cause: Cause, width: float) -> Cause:
        """Add a sentence about a narrow gap nearby, and make closing it the remedy. A width of 0 is none."""
        if not width:
            return cause
        advice = (
            f" A gap in the ground is {width:.3f} m wide, and the max gap is {self.settings.max_gap:g} m; "
            f"a max gap of {max_gap_for(width):g} m closes it."
        )
        return replace(cause.worded(after=advice), remedy={"max_gap": max_gap_for(width)})

    def narrow_passage(self, walls: Ints, width: float) -> Cause:
        names, needed = sorted({self.soup.name_of(wall) for wall in walls}), 2 * self.agent.radius
        past = f"past {' and '.join(map(repr, names))} " if names else ""
        text = f"the way {past}is {width:.2f} m wide, and the agent needs over {needed:g} m"
        remedy = {"radius": radius_for(width / 2 - FLUSH)}
        return Cause("too_narrow", text, names, value=width, limit=needed, remedy=remedy)

    def link_note(self, rise: float) -> str:
        """Words to say that generated links are on, but none takes a rise, a fall, or with 0 a level gap."""
        agent = self.agent
        if not rise:
            name, limit = "jump distance", agent.jump_distance
        elif rise < 0 and agent.drop_height > agent.climb_height:
            name, limit = "drop height", agent.drop_height
        else:
            name, limit = "climb height", agent.climb_height
        return f" (a {name} of {limit:g} m makes no link here)" if limit else ""

    def _blaming(self, triangle: int, cause: Cause) -> Cause:
        """Make a triangle's object the subject of a cause."""
        name = self.soup.name_of(triangle)
        return replace(cause.worded(f"{name!r} "), objects=[name])
