"""`navmesh export`, which converts a baked mesh for engines."""

from argparse import Namespace

from ...core import load
from ...core.doors.files import FORMATS, check_paths
from .messages import print_written


def export_command(options: Namespace) -> int:
    """Load a navmesh, write it in the outputs' formats, and return the exit status."""
    check_paths(options.outputs, FORMATS)
    print_written(options.outputs, load(options.navmesh).save(*options.outputs))
    return 0
