"""Small courses whose answers follow from their measurements, baked by clipping and by rendering.

    python tests/helpers/courses.py COUNT [FIRST_SEED] [KIND,KIND...]

A course leads from one platform to another over nothing. At most one of its measurements is past the
agent's limit, and none is within 3 cm of one.
"""

import math
import sys
from collections import Counter
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
from levels import Baked, Placement, box, floor, loft, pole, prism, spiral, wall

from navmesh_baker.core import Agent, NavmeshError
from navmesh_baker.core.baking import steps
from navmesh_baker.core.pipeline.surface.shared.raster import rasterise

MARGIN = 0.03
WAYS = ("clipped", "rendered")


@dataclass
class Course:
    level: list
    start: tuple
    goal: tuple


class Designer:
    """Draws an agent and a course's measurements, and notes which one was put past its limit."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.uniform, self.flaw, self.notes = random.uniform, None, {}
        self.agent, self.max_gap = Agent(), 0.05
        if random.random() < 0.75:
            height = random.uniform(1.0, 2.6)
            self.agent = Agent(
                radius=height * random.uniform(0.1, 0.3),
                height=height,
                max_step=height * random.uniform(0.12, 0.28),
                max_slope=random.uniform(30, 52),
                max_stair_slope=random.uniform(52, 65),
            )
            self.max_gap = self.pick(0.05, 0.05, 0.08, 0.12)
        self.width = 2 * self.agent.radius
        self.side = self.width + 1.0  # of a platform

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def test(self, *names):
        """Choose the measurement that is near its limit, and on which side of it."""
        self.tested = self.pick(*names)
        self.flaw = self.tested if self.random.random() < 0.4 else None

    def spare(self, name, most):
        """Metres by which a measurement is within its limit: little if it is tested, negative if flawed."""
        spare = self.uniform(MARGIN, 0.08 if name == self.tested else max(most, MARGIN))
        self.notes[name] = round(spare := -spare if name == self.flaw else spare, 3)
        return spare

    def style(self, *options):
        self.notes.setdefault("style", []).append(chosen := self.pick(*options))
        return chosen

    def between_platforms(self, level, length, rise=0.0, width=0.0):
        """A course that runs along x from 0 to a length, around y = 0."""
        side, half = self.side, max(self.side, width) / 2
        ends = (-side, 0, 0.0), (length, length + side, rise)
        if self.style("slabs", "sheets") == "slabs":
            platforms = [box(x0, -half, x1, half, z - 0.2, z) for x0, x1, z in ends]
        else:
            platforms = [floor(x0, -half, x1, half, z) for x0, x1, z in ends]
        return Course(level + platforms, (-side / 2, 0, 0), (length + side / 2, 0, rise))

    def side_walls(self, x0, x1, half, top):
        if self.style("open", "walled") == "open":
            return []
        return [box(x0, y, x1, y + 0.1, -0.2, top + self.agent.height) for y in (-half - 0.1, half)]


def stairs(design):
    design.test("width", "rise", "run")
    agent, count = design.agent, int(design.random.integers(6, 11))
    rise = max(agent.max_step - design.spare("rise", agent.max_step / 2), 0.6 * agent.max_step)
    rise = min(rise, agent.max_step - MARGIN) if design.flaw != "rise" else rise
    run = rise / math.tan(math.radians(agent.max_stair_slope)) + design.spare("run", 0.3)
    if run < 0.02:
        run, design.flaw = 0.02, "run"
    half = (design.width + design.spare("width", 0.8)) / 2
    depth = {"solid": math.inf, "treads": 0.04}[design.style("solid", "treads")]
    nose = design.pick(0.0, 0.02)
    level = [
        box(k * run - nose, -half, (k + 1) * run, half, max((k + 1) * rise - depth, -0.2), (k + 1) * rise)
        for k in range(count)
    ]
    level += design.side_walls(0, count * run, half, count * rise)
    # The narrow part must be longer than the agent can span from the platforms.
    top = count * rise
    level += [box(count * run, -half, count * run + design.width, half, top - 0.04, top)]
    return design.between_platforms(level, count * run + design.width, top, 2 * half)


def spirals(design):
    design.test("width", "width", "rise")
    agent, clear = design.agent, design.agent.height + 0.05 + MARGIN  # under a tread
    rise = agent.max_step - design.spare("rise", agent.max_step / 2)
    per_turn = max(int(design.random.integers(10, 19)), math.ceil((clear / rise + 1) / 0.75))
    angle = 2 * math.pi / per_turn
    # The agent's centre must keep this far from the axis, or the treads are too steep to be stairs.
    steep = rise / math.tan(math.radians(agent.max_stair_slope)) / math.sin(angle)
    inner, spare = design.pick(0.06, design.uniform(0.05, 0.6)), design.spare("width", 0.5)
    outer = inner + design.width + spare
    if spare > 0:
        outer = (max(inner + agent.radius, steep) + agent.radius + spare) / math.cos(angle / 2)
    # Each landing takes a quarter of a turn, and there is headroom wherever the way passes under itself.
    count = int(design.random.integers(math.ceil(clear / rise), per_turn * 5 // 4))
    level, top = spiral(inner, outer, count, per_turn, rise), count * rise
    if design.style("pole", "well") == "pole":
        level.append(pole(0, 0, inner, 0, top + agent.height, per_turn))

    length = outer + design.side
    leave = Placement(math.degrees(count * angle))
    upper = floor(inner, 0, outer + design.side, length, top)
    if design.style("landing", "floor") == "floor":
        lower = floor(-length, -length, length + design.side, length)
    else:
        lower = floor(inner, -length, length, 0)
    end = length - design.side / 2
    return Course([*level, lower, leave(upper)], (end, -end, 0), tuple(leave((end, end, top))))


def ramps(design):
    design.test("width", "rise")
    agent = design.agent
    limit = math.tan(math.radians(agent.max_slope))
    length = design.uniform(1.0, 2.0) * agent.height
    rise = length * limit - design.spare("rise", length * limit / 2)
    half = (design.width + design.spare("width", 0.8)) / 2
    level = [floor(0, -half, length, half, 0, rise), *design.side_walls(0, length, half, rise)]
    return design.between_platforms(level, length, rise, 2 * half)


def _across(design, level):
    """A course on which something stands across a wide floor, at x = 1."""
    half = design.side / 2
    return design.between_platforms([*level, floor(0, -half, 2.4, half)], 2.4)


def _slab(y0, y1, thickness, z0, z1):
    return box(1, y0, 1 + thickness, y1, z0, z1) if thickness else wall(1, y0, 1, y1, z0, z1)


def doors(design):
    design.test("width", "height")
    half, middle = (design.width + design.spare("width", 0.4)) / 2, design.uniform(-0.2, 0.2)
    head, thickness = design.agent.height + design.spare("height", 0.5), design.style(0, 0.02, 0.1, 0.35)
    posts = (-design.side, middle - half), (middle + half, design.side)
    level = [_slab(y0, y1, thickness, 0, head + 0.5) for y0, y1 in posts]
    return _across(design, [*level, _slab(middle - half, middle + half, thickness, head, head + 0.5)])


def lintels(design):
    design.test("height")
    sill = design.style(0, 0, design.agent.max_step / 2)
    head, thickness = sill + design.agent.height + design.spare("height", 0), design.style(0, 0.01, 0.06, 0.4)
    level = [_slab(-design.side, design.side, thickness, head, head + design.pick(0.01, 0.3))]
    level += [box(0.2, -design.side / 2, 2.2, design.side / 2, 0, sill)] if sill else []
    return _across(design, level)


def rails(design):
    design.test("low", "high", "spacing")
    agent, thickness = design.agent, design.style(0.005, 0.02, 0.05)
    if design.tested == "spacing":
        spacing, first = design.width + design.spare("spacing", 0) + thickness, design.uniform(-0.2, 0.2)
        posts = first + spacing * (np.arange(-8, 8) + 0.5)
        posts = posts[np.abs(posts) < design.side]
        return _across(design, [_slab(y, y + thickness, thickness, 0, agent.height / 2) for y in posts])
    if design.tested == "low":
        bottom = agent.max_step - design.spare("low", 0) - thickness
    else:
        bottom = agent.height + design.spare("high", 0)
    return _across(design, [_slab(-design.side, design.side, thickness, bottom, bottom + thickness)])


def kerbs(design):
    design.test("height")
    height, half = design.agent.max_step - design.spare("height", 0), design.side / 2
    style = design.style("up", "bevelled", "ridge")
    if style == "ridge":
        return _across(design, [box(1, -half, 1 + design.pick(0.03, 0.15, 0.5), half, 0, height)])
    run = design.uniform(0.15, 0.5) * height if style == "bevelled" else 0.0
    bottom, top = (
        [(x, -half, z), (2, -half, z), (2, half, z), (x, half, z)] for x, z in ((1 - run, 0), (1, height))
    )
    return design.between_platforms([floor(0, -half, 1.5, half), loft(bottom, top)], 2, height)


def _bars(length, width, gap):
    """The (low, high) ends of bars that fill a length, with gaps of exactly one size between them."""
    count = max(round((length + gap) / (width + gap)), 2)
    width = (length + gap) / count - gap
    return [(k * (width + gap), k * (width + gap) + width) for k in range(count)]


def _gap(design):
    """A gap that is floor may come nearer to its limit than other measurements do, or all would be hairs."""
    spare = design.spare("gap", design.max_gap)
    return design.max_gap - (spare if spare < 0 else design.uniform(0.005, 0.8 * design.max_gap))


def _ground_below(design, length):
    depth = design.style(0, 0, design.agent.max_step + 0.3, design.agent.height + 1)
    return [floor(0, -design.side, length, design.side, -depth)] if depth else []


def planks(design):
    design.test("width", "width", "gap")
    gap, half = _gap(design), (design.width + design.spare("width", 0.6)) / 2
    length, board = design.width + design.uniform(0.6, 1.5), design.uniform(0.08, 0.3)
    # A board that is wider than the agent would carry it whatever the gaps.
    if design.style("across", "along") == "along" and design.flaw != "gap":
        plans = [(0, y0 - half, length, y1 - half) for y0, y1 in _bars(2 * half, board, gap)]
    else:
        plans = [(x0, -half, x1, half) for x0, x1 in _bars(length, board, gap)]
    uneven = design.style(0, 0.015)
    tops = design.uniform(-uneven, uneven, len(plans))
    level = [box(*plan, z - 0.04, z) for plan, z in zip(plans, tops, strict=True)]
    return design.between_platforms(level + _ground_below(design, length), length, 0, 2 * half)


def _wire(x0, x1, half):
    """A bar with six sides and a level top at z = 0, which runs along y."""
    radius, angles = (x1 - x0) / 2, np.arange(6) * np.pi / 3
    ring = np.column_stack([x0 + radius + radius * np.cos(angles), radius * (np.sin(angles) + 0.75**0.5)])
    return prism(ring, -half, half)[..., [0, 2, 1]] * (1, 1, -1)


def gratings(design):
    design.test("width", "gap")
    gap, half = _gap(design), (design.width + design.spare("width", 0.6)) / 2
    length, bar = design.width + design.uniform(0.4, 0.9), design.uniform(0.005, 0.04)
    style, level = design.style("across", "along", "crossed", "strips", "wires"), []
    if style == "wires":
        # The gap is measured between the tops, whose sides are too steep to stand on.
        bar = min(bar, 0.012)
        bars = _bars(length, bar / 2, max(gap, bar))
        level += [_wire(1.5 * x0 - x1 / 2, 1.5 * x1 - x0 / 2, half) for x0, x1 in bars]
    if style == "strips":
        level += [floor(x0, -half, x1, half) for x0, x1 in _bars(length, bar, gap)]
    if style in ("across", "crossed"):
        level += [box(x0, -half, x1, half, -0.03, 0) for x0, x1 in _bars(length, bar, gap)]
    if style in ("along", "crossed"):
        level += [box(0, y0 - half, length, y1 - half, -0.03, 0) for y0, y1 in _bars(2 * half, bar, gap)]
    return design.between_platforms(level + _ground_below(design, length), length, 0, 2 * half)


KINDS = (stairs, spirals, ramps, doors, lintels, rails, kerbs, planks, gratings)


def make(seed):
    """A seed's designer, its course, and where that is put."""
    design = Designer(seed)
    course = KINDS[seed % len(KINDS)](design)
    degrees = design.pick(0, 45, *design.uniform(0, 360, 6))
    return design, course, Placement(degrees, tuple(design.uniform(-20, 20, 3)))


def fault_in(seed, way, renders=None):
    """What is wrong with one bake of a course, or None. `renders` gets the seed if a render was made."""
    design, course, place = make(seed)

    def rasteriser(triangles, size):
        if renders is not None:
            renders.add(seed)
        return rasterise(triangles, size)

    def choice(soup, rules):
        return np.repeat(rules.must_render, len(soup.up))

    settings = {"agent": design.agent, "max_gap": design.max_gap, "render_all": way == "rendered"}
    try:
        with patch.object(steps, "dense_triangles", choice):
            baked = Baked(course.level, place, rasteriser=rasteriser, **settings)
        if baked.joins(course.start, course.goal) == (design.flaw is None):
            return None
        fault = f"passed despite its {design.flaw}" if design.flaw else "cut"
    except (AssertionError, NavmeshError) as error:
        fault = repr(error)
    return f"{seed} {KINDS[seed % len(KINDS)].__name__}, {way}: {fault}; to spare: {design.notes}"


def main(count, first=0, kinds=""):
    """Bake the courses of some seeds both ways, and print those that come out wrong."""
    seeds = range(int(first), int(first) + int(count))
    seeds = [seed for seed in seeds if not kinds or KINDS[seed % len(KINDS)].__name__ in kinds]
    wrong, handed_over = Counter(), set()
    for seed in seeds:
        for way in WAYS:
            if fault := fault_in(seed, way, handed_over if way == "clipped" else None):
                wrong[way] += 1
                print(fault, flush=True)
    print(f"{len(seeds)} courses. Wrong: {wrong['clipped']} clipped, {wrong['rendered']} rendered.")
    print(f"Clipping handed {len(handed_over)} to the render.")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
