"""`navmesh explain`, which says why the agent cannot walk at a spot."""

import json
from argparse import Namespace
from dataclasses import asdict

from ..jobs import job
from ..jobs.explaining import explain_level
from .accepting import open_accepted
from .arguments import given_settings
from .levels import as_level
from .messages import print_warnings

_NOT_WALKABLE = 3


def explain_command(options: Namespace) -> int:
    """Print the explanation, and return an exit status that says whether the spot is walkable."""
    opened = open_accepted(options)
    level = as_level(opened.level)
    settings = job.make_settings(**opened.settings | given_settings(options))
    answer = explain_level(level, settings, options.at)
    print_warnings(level.warnings)
    print(json.dumps(asdict(answer)) if options.json else answer.message)
    return 0 if answer.reason == "walkable" else _NOT_WALKABLE
