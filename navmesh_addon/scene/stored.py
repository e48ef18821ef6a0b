"""The last result, kept in the scene so that it can be exported after the file is reopened."""

import base64
import json
import zlib
from dataclasses import asdict, fields
from functools import lru_cache
from typing import Any

from bpy.types import Scene

from ...core import Navmesh, NavmeshError
from ...core.addon_api.files import loads
from ..jobs.job import Report
from ..properties import of

_VERSION = 1  # data: the JSON format, deflated, in Base64. report: a Report as JSON.
_DAMAGED = "The navmesh stored in this scene is damaged; bake again."


def store(scene: Scene, text: str, report: Report) -> None:
    """Keep a mesh, given as JSON, and its report in a scene."""
    result = of(scene).result
    result.data = base64.b64encode(zlib.compress(text.encode())).decode()
    result.version = _VERSION
    store_report(scene, report)


def store_report(scene: Scene, report: Report) -> None:
    """Replace the report of a scene's mesh."""
    of(scene).result.report = json.dumps(asdict(report))


def is_too_new(scene: Scene) -> bool:
    """Whether a later release stored the scene's result, so that this one cannot read it."""
    return of(scene).result.version > _VERSION


def stored_json(scene: Scene, result: Any = None) -> str:
    """The scene's mesh as JSON. Raises NavmeshError if it is missing, damaged or too new."""
    result = result or of(scene).result
    if not result.version:
        raise NavmeshError("This scene has no navmesh yet; bake it first.")
    if result.version > _VERSION:
        raise NavmeshError("A newer Navmesh Baker made this navmesh; update the add-on or bake again.")
    try:
        return zlib.decompress(base64.b64decode(result.data)).decode()
    except (ValueError, zlib.error):
        raise NavmeshError(_DAMAGED) from None


_parsed = lru_cache(maxsize=1)(loads)


def stored_navmesh(scene: Scene) -> Navmesh:
    """The scene's mesh. Raises NavmeshError if it is missing, damaged or too new."""
    text = stored_json(scene)
    try:
        return _parsed(text)
    except ValueError:
        raise NavmeshError(_DAMAGED) from None


def stored_report(scene: Scene, result: Any = None) -> Report | None:
    """The report of the scene's bake, or None if there is no result that this version can read."""
    result = result or of(scene).result
    if result.version != _VERSION:
        return None
    try:
        values = json.loads(result.report)
        known = {field.name: values[field.name] for field in fields(Report) if field.name in values}
        known["warnings"] = tuple(known["warnings"])
        known["facts"] = tuple(known.get("facts", ()))
        if known.get("proposals") is not None:
            known["proposals"] = tuple(known["proposals"])
        # Earlier releases stored no device, and began the rasteriser's label with it.
        known.setdefault("device", (known["raster"] or "")[: len("GPU")])
        return Report(**known)
    except (ValueError, TypeError, KeyError):
        return None
