"""`navmesh export`, which converts a baked mesh for engines."""

from argparse import Namespace
from dataclasses import replace

from ...core import Settings, load
from ...core.addon_api.files import FORMATS, check_paths
from .messages import print_written


def export_command(options: Namespace) -> int:
    """Load a navmesh, write it in the outputs' formats, and return the exit status."""
    check_paths(options.outputs, FORMATS)
    mesh = load(options.navmesh)
    if options.min_passage is not None:
        mesh = replace(mesh, min_passage=Settings(min_passage=options.min_passage).min_passage)
    print_written(options.outputs, mesh.save(*options.outputs))
    return 0
