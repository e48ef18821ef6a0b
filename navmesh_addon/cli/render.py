"""`navmesh render`, which writes the render from above as PNG files."""

from argparse import Namespace

from ...core.addon_api.files import check_paths, write_all
from ..gpu.choice import choose_raster
from ..jobs import job
from ..jobs.renders import floor_pictures
from .accepting import open_accepted
from .arguments import given_settings
from .levels import as_level, require_bpy
from .messages import print_warnings, print_written
from .progress import ProgressLine


def render_command(options: Namespace) -> int:
    """Write three pictures for each floor, and return the exit status."""
    check_paths([output := options.output], [".png"])
    opened = open_accepted(options)
    level, settings = as_level(opened.level), job.make_settings(**opened.settings | given_settings(options))
    if (raster := options.raster or opened.raster) == "gpu":
        require_bpy("The gpu rasteriser", "use --raster cpu")
    choice = choose_raster(raster)
    with ProgressLine() as progress:
        floors = floor_pictures(level, settings, choice, progress)
    files = {
        output.with_stem(f"{output.stem}_floor{number}_{picture}"): content
        for number, floor in enumerate(floors, 1)
        for picture, content in floor.files.items()
    }
    check_paths(list(files), [".png"])
    write_all(files)
    print_warnings((*level.warnings, *choice.warnings))
    for number, floor in enumerate(floors, 1):
        print(f"Floor {number}: {floor.label}")
    print(f"Rasteriser: {choice.label}")
    print_written(files)
    return 0
