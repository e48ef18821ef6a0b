"""`navmesh bake`."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from ...core import NavmeshError
from ...core.doors.files import FORMATS, Level, check_paths
from ..gpu.choice import gpu_search
from ..jobs import job
from .arguments import given_settings
from .levels import open_level, require_bpy
from .messages import print_warnings, print_written
from .progress import ProgressLine


def _spare_level(level: Path | None, outputs: Iterable[Path]) -> None:
    """A level and a navmesh can have the same ending."""
    for path in outputs:
        if level and path.exists() and path.samefile(level):
            raise NavmeshError(f"{str(path)!r} is the level itself; name another file to write.")


def bake_command(options: Namespace) -> int:
    check_paths(options.outputs, FORMATS)
    opened = open_level(options)
    _spare_level(options.level, options.outputs)
    settings = job.make_settings(**opened.settings | given_settings(options))
    raster = options.raster or opened.raster
    if raster == "gpu" and isinstance(opened.level, Level):
        require_bpy("The gpu rasteriser", "use --raster cpu")
    search = None
    if options.notch_search == "gpu":
        require_bpy("The gpu search", "use --notch-search index")
        search = gpu_search()

    with ProgressLine() as progress:
        mesh, report = job.run(opened.level, settings, job.raster_for(opened.level, raster), progress, search)
    notes = mesh.save(*options.outputs)

    print_warnings(report.warnings)
    print(report.summary())
    if report.raster:
        print(f"Rasteriser: {report.raster}")
    print_written(options.outputs, notes)
    return 0
