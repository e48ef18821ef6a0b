"""`navmesh explain`, which says why the agent cannot walk at a spot."""

import json
from argparse import Namespace
from dataclasses import asdict

import numpy as np

from ...core import SceneObject
from ...core.doors.arrays import np64, triangles_of
from ...core.doors.files import FloorPlan, Level
from ..jobs import job
from ..jobs.explaining import explain_level
from .arguments import given_settings
from .levels import open_level
from .messages import print_warnings

_NOT_WALKABLE = 3


def _as_level(plan: FloorPlan) -> Level:
    triangles = triangles_of(plan.floor)[0]
    points = triangles.reshape(-1, 2)
    return Level(
        vertices=np.pad(points, [(0, 0), (0, 1)]),
        triangles=np64.arange(len(points)).reshape(-1, 3),
        objects=(SceneObject("the plan", len(triangles), role="surface"),),
        warnings=plan.warnings,
    )


def explain_command(options: Namespace) -> int:
    """Print the explanation, and return an exit status that says whether the spot is walkable."""
    opened = open_level(options)
    level = _as_level(opened.level) if isinstance(opened.level, FloorPlan) else opened.level
    settings = job.make_settings(**opened.settings | given_settings(options))
    found = explain_level(level, settings, options.at)
    print_warnings(level.warnings)
    print(json.dumps(asdict(found)) if options.json else found.message)
    return 0 if found.reason == "walkable" else _NOT_WALKABLE
