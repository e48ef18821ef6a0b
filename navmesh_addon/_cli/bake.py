"""`navmesh bake`."""

import sys
from argparse import Namespace
from collections.abc import Iterable

from ...core._export import FORMATS, check_paths
from ...core._readers import Level
from .. import _job
from .arguments import given_settings
from .levels import open_level, require_bpy
from .progress import ProgressLine


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"navmesh: warning: {warning}", file=sys.stderr, flush=True)


def bake_command(options: Namespace) -> int:
    check_paths(options.outputs, FORMATS)
    opened = open_level(options.level, up=options.up, scale=options.scale, collection=options.collection)
    settings = _job.make_settings(**opened.settings | given_settings(options))
    raster = options.raster or opened.raster
    if raster == "gpu" and isinstance(opened.level, Level):
        require_bpy("The gpu rasteriser", "use --raster cpu")

    with ProgressLine() as progress:
        mesh, report = _job.run(opened.level, settings, raster, progress)
    mesh.save(*options.outputs)

    print_warnings(report.warnings)
    print(report.summary())
    if report.raster:
        print(f"Rasteriser: {report.raster}")
    for path in options.outputs:
        print(f"Wrote {path}")
    return 0
