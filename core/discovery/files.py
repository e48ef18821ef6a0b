"""A discovery's files: the error curve, and the steps for playback. docs/file-format.md describes them."""

import json
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import NamedTuple

from ..formats.writers.engines import Written
from ..formats.writers.svg import HUE_STEP, text
from .record import Step
from .walker import Explorer

_WIDTH, _HEIGHT = 800, 420
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 640, 24, 368
_LINE_HEIGHT = 20  # pixels, of the legend
_MOST_TICKS = 8


class History(NamedTuple):
    """What a discovery has to write."""

    explorers: Sequence[Explorer]
    steps: Sequence[Step]
    time: float  # seconds since it began


def _heading(team: str) -> str:
    """A team's CSV column heading. The prefix keeps a spreadsheet from taking the name for a formula."""
    heading = f"error {team}"
    return '"' + heading.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', team) else heading


def _csv(history: History) -> Written:
    steps = history.steps
    rows = [["seconds", *map(_heading, steps[0].teams)]]
    rows += [[step.time, *(round(team.error, 4) for team in step.teams.values())] for step in steps]
    return Written("".join(",".join(map(str, row)) + "\n" for row in rows))


def _svg(history: History) -> Written:
    steps, span = history.steps, history.time or 1.0
    decade = 10 ** math.floor(math.log10(span / 2))
    tick = next(decade * factor for factor in (0.5, 1, 2, 5) if span / (decade * factor) <= _MOST_TICKS)

    def x(time: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * time / span:.1f}"

    def y(error: float) -> str:
        return f"{_BOTTOM + (_TOP - _BOTTOM) * error / 100:.1f}"

    height = max(_HEIGHT, _TOP + _LINE_HEIGHT * len(steps[0].teams))
    rows = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'font-family="sans-serif" font-size="14" viewBox="0 0 {_WIDTH} {height}">',
        '<rect width="100%" height="100%" fill="#fafafa"/>',
        f'<text x="{x(span / 2)}" y="{_BOTTOM + 42}" text-anchor="middle">Seconds</text>',
        f'<text transform="translate(20 {y(50)}) rotate(-90)" text-anchor="middle">Error, %</text>',
    ]
    for error in range(0, 101, 25):
        rows.append(f'<path d="M{_LEFT} {y(error)}H{_RIGHT}" stroke="#ccc"/>')
        rows.append(f'<text x="{_LEFT - 8}" y="{y(error)}" dy="5" text-anchor="end">{error}</text>')
    for time in (tick * n for n in range(int(span / tick) + 1)):
        rows.append(f'<text x="{x(time)}" y="{_BOTTOM + 20}" text-anchor="middle">{time:g}</text>')
    for number, name in enumerate(steps[0].teams):
        colour = f"hsl({(210 + number * HUE_STEP) % 360},70%,40%)"
        points = " ".join(f"{x(step.time)},{y(step.teams[name].error)}" for step in steps)
        rows.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        row = _TOP + 5 + _LINE_HEIGHT * number
        rows.append(f'<text x="{_RIGHT + 12}" y="{row}" fill="{colour}">{text(name)}</text>')
    return Written("\n".join([*rows, "</svg>\n"]))


def _json(history: History) -> Written:
    document = {
        "format": "navmesh-discovery",
        "version": 1,
        "explorers": [asdict(explorer) for explorer in history.explorers],
        "steps": [asdict(step) for step in history.steps],
    }
    return Written(json.dumps(document, separators=(",", ":"), default=float) + "\n")


FORMATS: dict[str, Callable[[History], Written]] = {".csv": _csv, ".svg": _svg, ".json": _json}
