"""`navmesh export`."""

from argparse import Namespace

from ...core import load
from ...core.doors.files import FORMATS, check_paths
from .messages import print_written


def export_command(options: Namespace) -> int:
    check_paths(options.outputs, FORMATS)
    print_written(options.outputs, load(options.navmesh).save(*options.outputs))
    return 0
