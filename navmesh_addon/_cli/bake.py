"""`navmesh bake`."""

import sys
from argparse import Namespace

from ...core._export import check_paths
from ...core._readers import Level
from .. import _job
from .arguments import SETTINGS
from .levels import open_level, require_bpy
from .progress import ProgressLine


def bake_command(options: Namespace) -> None:
    check_paths(options.outputs)
    opened = open_level(options.level, up=options.up, scale=options.scale, collection=options.collection)
    given = {name: value for name in SETTINGS if (value := getattr(options, name)) is not None}
    settings = _job.make_settings(**opened.settings | given)
    raster = options.raster or opened.raster
    if raster == "gpu" and isinstance(opened.level, Level):
        require_bpy("The gpu rasteriser", "use --raster cpu")

    with ProgressLine() as progress:
        mesh, report = _job.run(opened.level, settings, raster, progress)
    mesh.save(*options.outputs)

    for warning in report.warnings:
        print(f"navmesh: warning: {warning}", file=sys.stderr, flush=True)
    print(report.summary())
    if report.raster:
        print(f"Rasteriser: {report.raster}")
    for path in options.outputs:
        print(f"Wrote {path}")
