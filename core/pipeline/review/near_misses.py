"""Warn where a max step, max slope, height or radius within a tenth of the agent's would join much ground.

A way that such a setting opens leaves one island at a threshold, and enters another at a threshold too.
So a pair of thresholds on different islands is a lead, and only leads toward much ground get a trial.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import shapely

from ...geometry.arrays import Floats, Ints, Mask, closure, components, dot, label_rows, norm
from ...geometry.shapes import boxes, spots
from ...geometry.tolerances import FLUSH
from ...model.findings import Finding, place
from ...model.settings import headroom_of
from ..check.rays import enclosing
from .causes import Cause, Causes
from .ground import BorderPoints
from .thresholds import NEAR, Thresholds, footing_at, is_a_little_low
from .trials import Gain, Trials
from .ways import WayInspector

_LONGEST_LEAD = 8  # agent heights in plan
_MOST_OPENED = 8  # leads that are confirmed for one setting
# The ground ends in a tip before a passage that is too narrow. At a width of 0.9 diameters the tip has 52
# degrees, and the chords that stand for its two arcs add up to 19.
_BLUNTEST_TIP = math.radians(72)
# Cosines between the way that one end of a lead points and the line to the other end: across a doorway, along
# a passage with a bend, and up a flight that turns back on itself.
_FACING, _ROUGHLY_FACING, _TURNING = 0.85, 0.5, -0.5
_WORDS = {
    "max_step": "max step of {:g} m",
    "max_slope": "max slope of {:g} degrees",
    "height": "height of {:g} m",
    "crouch_height": "crouch height of {:g} m",
    "radius": "radius of {:g} m",
}


@dataclass(frozen=True, eq=False)
class _Leads:
    """The ways that one setting may open, each from one point of a border to another."""

    setting: str
    limit: float  # the farthest that the setting may go
    border: BorderPoints
    pairs: Ints  # (n, 2) indices into the border, the shortest first. Each way is listed in both directions.
    cause: Callable[[int, int], Cause | None]  # what stops the agent on a pair's way, if it is a near miss


def near_misses(causes: Causes, trials: Trials, thresholds: dict[str, Thresholds]) -> Iterator[Finding]:
    """A warning for each setting that just fails to reach much ground."""
    agent, low = causes.agent, causes.headroom_setting
    # A value that is proposed is a whole number of centimetres or degrees.
    limits = {
        "max_step": math.ceil(round(100 * (1 + NEAR) * agent.max_step, 6)) / 100,
        "max_slope": min(math.ceil((1 + NEAR) * agent.max_slope), 85),
        low: math.floor(round(100 * (1 - NEAR) * headroom_of(agent), 6)) / 100,
        "radius": math.floor(round(100 * (1 - NEAR) * agent.radius, 6)) / 100,
    }
    if limits["max_step"] >= limits[low]:  # an agent cannot step over its own head
        del limits["max_step"], limits[low]
    is_much_left = trials.ground.area[~trials.home].sum() >= trials.much_ground
    for setting, limit in limits.items():
        finding = None
        if is_much_left and limit != getattr(agent, setting):
            if setting == "radius":
                leads = _between_tips(causes, trials, limit)
            else:
                leads = _between_thresholds(causes, setting, limit, thresholds[setting])
            finding = _followed(leads, trials)
        if not finding and setting == low:
            finding = _low_room(causes, trials, thresholds[setting])
        if finding:
            yield finding


def _pairs(border: BorderPoints, height: float, steepest: float, facing: float) -> Ints:
    """The (n, 2) pairs of points on different islands that a way may join, the shortest first.

    height: the agent's. steepest: the way's rise over its run, at most.
    facing: the least cosine between the way that each points and the line to the other.
    """
    points, reach = border.points, _LONGEST_LEAD * height
    a, b = shapely.STRtree(spots(points)).query(boxes(points[:, None], reach))
    line = points[b] - points[a]
    run, rise = norm(line), np.abs(line[:, 2])
    # Points that all but touch have no exact line between them.
    is_facing = np.minimum(dot(line, border.ways[a]), -dot(line, border.ways[b])) > facing * run - height / 60
    is_lead = (border.island[a] != border.island[b]) & is_facing & (rise <= run * steepest + height / 4)
    return np.column_stack([a, b])[is_lead][np.argsort((run + rise)[is_lead], kind="stable")]


def _between_thresholds(causes: Causes, setting: str, limit: float, thresholds: Thresholds) -> _Leads:
    cubes = np.floor(thresholds.border.points / causes.agent.height)
    if len(cubes):  # one threshold stands for those near it
        labels = label_rows(np.column_stack([cubes, thresholds.border.island]))
        thresholds = thresholds[np.unique(labels, return_index=True)[1]]

    def cause(one: int, other: int) -> Cause:
        sign = -1 if setting == causes.headroom_setting else 1
        worse = max(one, other, key=lambda at: round(sign * abs(thresholds.values[at]), 3))
        face, value = int(thresholds.faces[worse]), float(thresholds.values[worse])
        if setting == "max_slope":
            return causes.steep_face(face)
        if setting == causes.headroom_setting:
            return causes.low_ceiling(face, value)
        name = causes.soup.name_of(face)
        return replace(causes.high_step(repr(name), value, is_mendable=True), objects=[name])

    border, rules = thresholds.border, causes.rules
    if setting == causes.headroom_setting:
        return _Leads(
            setting, limit, border, _pairs(border, rules.height, rules.slope, _ROUGHLY_FACING), cause
        )
    a, b = (pairs := _pairs(border, rules.height, rules.stair_slope, _TURNING)).T
    # A way that climbs starts uphill and ends downhill. One that ends level crosses a ridge or a ditch.
    uphill = (
        -dot(causes.soup.normals[thresholds.faces], border.ways)
        if setting == "max_slope"
        else thresholds.values
    )
    line = border.points[b] - border.points[a]
    is_straight = np.minimum(dot(line, border.ways[a]), -dot(line, border.ways[b])) > _FACING * norm(line)
    climbs = (uphill[a] * line[:, 2] > 0) & (uphill[b] * line[:, 2] < 0) & (np.abs(line[:, 2]) > rules.step)
    # Gentler ground between the two would be an island, with leads of its own.
    run_per_rise = 1.5 / max(rules.slope, FLUSH) if setting == "max_slope" else 2 * rules.radius / rules.step
    is_direct = norm(line) <= run_per_rise * np.abs(line[:, 2]) + 4 * rules.radius + rules.stature
    return _Leads(setting, limit, border, pairs[(climbs | is_straight) & is_direct], cause)


def _between_tips(causes: Causes, trials: Trials, limit: float) -> _Leads:
    tips, soup = trials.ground.tips(_BLUNTEST_TIP), causes.soup
    pairs = _pairs(tips, causes.rules.height, causes.rules.slope, _FACING)

    def cause(one: int, other: int) -> Cause | None:
        way = tips.points[[one, other]]
        first, last = (np.sort(way, axis=0) + np.array([[-1], [1]]) * causes.agent.height)[..., None]
        near = soup[((soup.bounds[0] <= last) & (soup.bounds[1] >= first)).all(axis=0)]
        inspector = WayInspector(Causes(near, causes.settings))
        way = way - tips.ways[[one, other]] * causes.agent.radius / 10 + soup.origin
        if inspector.first_walls(way[None])[0] >= 0 or not (narrow := inspector.narrow_place(way)):
            return None
        return narrow if (narrow.value or 0.0) >= 2 * limit else None

    return _Leads("radius", limit, tips, pairs, cause)


def _promising(ends: Ints, reached: Mask, area: Floats, wanted: float) -> Ints:
    """Which of (n, 2) leads between islands go from reached ground toward the wanted area or more."""
    onward = ends[~reached[ends].any(axis=1)]
    group = components(len(area), *onward.T)
    beyond = np.bincount(group, area, len(area))[group[ends[:, 1]]]
    return np.flatnonzero(reached[ends[:, 0]] & ~reached[ends[:, 1]] & (beyond >= wanted))


def _followed(leads: _Leads, trials: Trials) -> Finding | None:
    """Try leads outward from the ground that the agent reaches, and warn if they join much."""
    area, reached, much = trials.ground.area, trials.home.copy(), trials.much_ground
    setting, border, pairs = leads.setting, leads.border, leads.pairs
    if not len(_promising(border.island[pairs], reached, area, much / 2)):
        return None
    lifted = border.points + np.array([0, 0, trials.settings.agent.height / 2])
    used = np.unique(pairs)
    pairs = pairs[~np.isin(pairs, used[enclosing(trials.soup, lifted[used]) >= 0]).any(axis=1)]

    opened: list[tuple[Ints, Cause]] = []  # the leads that a trial at the limit has confirmed
    failures: list[Gain] = []
    while trials.may_go_on(failures) and len(opened) < _MOST_OPENED:
        if not len(promising := _promising(border.island[pairs], reached, area, much / 2)):
            break
        lead, pairs = pairs[promising[0]], np.delete(pairs, promising[0], axis=0)
        if not (cause := leads.cause(*lead.tolist())):
            continue
        gain = trials.between(border.points[lead], {setting: leads.limit})
        if border.island[lead[1]] in gain.islands:
            reached[list(gain.islands)] = True
            opened.append((lead, cause))
        else:
            failures.append(gain)
            pairs = pairs[~gain.covers(border.points[pairs]).all(axis=1)]
    if (gained := float(area[reached & ~trials.home].sum())) < much:
        return None

    # What was measured at the leads' ends is enough, unless something worse lies between them.
    values = (cause.remedy.get(setting, leads.limit) for _, cause in opened)
    if (value := min(values, key=lambda value: abs(value - leads.limit))) != leads.limit:
        with_less = _area_joined(trials, [border.points[lead] for lead, _ in opened], {setting: value})
        value, gained = (value, with_less) if with_less >= max(much, gained - much) else (leads.limit, gained)
    (first, _), cause = opened[0]
    point = border.points[first] + trials.soup.origin
    return _warning(replace(cause, remedy={setting: value}), point, f"{gained:,.0f} m2")


def _area_joined(trials: Trials, ways: list[Floats], remedy: dict[str, float]) -> float:
    """The square metres of islands that a remedy joins to the agent's, by trials of some (2, 3) ways."""
    joins = [pair for way in ways for pair in permutations(trials.between(way, remedy).islands, 2)]
    reached = closure(np.flatnonzero(trials.home).tolist(), joins)
    return float(trials.ground.area[list(reached)].sum()) - trials.home_area


def _low_room(causes: Causes, trials: Trials, thresholds: Thresholds) -> Finding | None:
    """A warning of a room that is a little too low all over, and so has no island to lead to."""
    thresholds, much = thresholds[trials.home[thresholds.border.island]], trials.much_ground
    for depth in (0.5, 1.5):  # agent heights into the room
        border = thresholds.border
        if not len(border.points):
            return None
        footing = footing_at(causes, border.points + border.ways * depth * causes.agent.height)
        values = np.minimum(thresholds.values, footing.headroom)
        is_low = is_a_little_low(causes, footing.headroom) & (causes.soup.up[footing.ceiling] < 0)
        thresholds = replace(thresholds, values=values)[is_low]
    failures: list[Gain] = []
    while len(thresholds.values) and trials.may_go_on(failures):
        point = thresholds.border.points[0]
        cause = causes.low_ceiling(int(thresholds.faces[0]), float(thresholds.values[0]))
        gain = trials.outward(point, cause.remedy, much)
        if (gained := trials.area_gained(gain)) >= much:
            area = f"{gained:,.0f} m2 or more"
            return _warning(cause, point + causes.soup.origin, area)
        failures.append(gain)
        thresholds = thresholds[~gain.covers(thresholds.border.points)]
    return None


def _warning(cause: Cause, point: Floats, area: str) -> Finding:
    ((setting, value),) = cause.remedy.items()
    start = f"The agent just fails to reach {area} of ground"
    end = f": {cause.text}. A {_WORDS[setting].format(value)} joins it."
    text = f"{start} at {place(point)}{end}"
    return Finding(text, cause.kind, cause.objects, point, cause.remedy, brief=start + end)
