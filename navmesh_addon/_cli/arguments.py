"""The command's options."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ...core import Settings
from ...core._export import FORMATS
from ...core._settings import BUILDERS
from .._raster_choice import RASTERS
from .._version import VERSION
from .levels import ENDINGS

# The options that are fields of Agent or Settings. Each is None unless it was given.
SETTINGS = (
    "radius",
    "height",
    "max_step",
    "max_slope",
    "builder",
    "min_island",
    "two_sided",
    "max_gap",
    "starts",
    "seed_spacing",
    "seeds",
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later option shares its start.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -1e3 for an option

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"navmesh: error: {message}; see '{self.prog} --help'.\n")


def parse(arguments: Sequence[str], *, in_blender: bool) -> argparse.Namespace:
    default = Settings()
    parser = _Parser(prog="navmesh", description="Turn a level into a navigation mesh.")
    parser.add_argument("--version", action="version", version=f"Navmesh Baker {VERSION}")
    bake = parser.add_subparsers(dest="command", required=True).add_parser(
        "bake",
        help="bake a level",
        description="Bake a level. A .blend's saved settings apply unless an option overrides them.",
        epilog="Exit status: 0 done, 1 cannot bake, 2 bad usage.",
    )
    bake.add_argument(
        "level",
        metavar="LEVEL",
        type=Path,
        nargs="?" if in_blender else None,
        help=", ".join(ENDINGS) + (" (default: the open file)" if in_blender else ""),
    )
    bake.add_argument(
        "-o",
        "--output",
        dest="outputs",
        metavar="OUT",
        type=Path,
        action="append",
        required=True,
        help=f"a file to write, ending in {' or '.join(FORMATS)}; repeatable",
    )

    agent = bake.add_argument_group("agent")
    for flag, unit, meaning, value in (
        ("--radius", "M", "distance kept from walls and drops", default.agent.radius),
        ("--height", "M", "headroom needed", default.agent.height),
        ("--max-step", "M", "highest step", default.agent.max_step),
        ("--max-slope", "DEG", "steepest ground", default.agent.max_slope),
    ):
        agent.add_argument(flag, metavar=unit, type=float, help=f"{meaning} (default: {value:g})")

    level = bake.add_argument_group("level")
    level.add_argument(
        "--up",
        type=str.lower,
        choices=("y", "z"),
        help="the axis that points up (default: y in .obj and glTF, otherwise z)",
    )
    level.add_argument(
        "--scale", metavar="FACTOR", type=float, default=1.0, help="multiply the level; 0.01 for centimetres"
    )
    level.add_argument("--collection", metavar="NAME", help="bake only this collection of a .blend")
    level.add_argument(
        "--two-sided", action=argparse.BooleanOptionalAction, help="walk on faces that point down"
    )
    level.add_argument(
        "--max-gap",
        metavar="M",
        type=float,
        help=f"widest gap that is floor, as between planks (default: {default.max_gap:g})",
    )

    how = bake.add_argument_group("bake")
    how.add_argument(
        "--builder", type=str.lower, choices=BUILDERS, help=f"how to cut cells (default: {default.builder})"
    )
    how.add_argument(
        "--min-island",
        metavar="M2",
        type=float,
        help=f"leave out smaller unconnected patches (default: {default.min_island:g})",
    )
    how.add_argument(
        "--start",
        dest="starts",
        metavar=("X", "Y", "Z"),
        type=float,
        nargs=3,
        action="append",
        help="keep only what can be reached from here, in metres with Z up; repeatable",
    )
    how.add_argument(
        "--seed-spacing", metavar="M", type=float, help="between asfv's seeds (default: to suit the level)"
    )
    how.add_argument(
        "--seed",
        dest="seeds",
        metavar=("X", "Y", "Z"),
        type=float,
        nargs=3,
        action="append",
        help="where asfv grows a region before all others; repeatable",
    )
    how.add_argument(
        "--raster",
        type=str.lower,
        choices=RASTERS,
        help="what renders the level; auto, the default, is the cpu when there is no window",
    )
    return parser.parse_args(arguments)
