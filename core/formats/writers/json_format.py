"""The navmesh JSON format. docs/file-format.md describes it."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import shapely

from ...geometry.shapes import polygons_of, rings_of
from ...model.authoring import PLAIN
from ...model.errors import NavmeshError
from ...navmesh import Navmesh
from .agreement import Damage
from .json_reading import IMPLIED_AGENT, read_document

VERSION = 1


def _arrays(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name).tolist() for field in fields(record)}


def _document(mesh: Navmesh) -> dict[str, Any]:
    document = {
        "builder": mesh.builder,
        "agent": {
            name: float(value)
            for name, value in asdict(mesh.agent).items()
            if value != IMPLIED_AGENT.get(name)
        },
        "layer_names": mesh.layer_names,
        "warnings": mesh.warnings,
        "vertices": mesh.vertices.tolist(),
        "cells": mesh.cells,
        "neighbors": mesh.neighbors,
        "layer": mesh.layer.tolist(),
        "surface": _arrays(mesh.surface),
    }
    if mesh.area_types != (PLAIN,):
        document["area_types"] = [{"name": kind.name, "cost": float(kind.cost)} for kind in mesh.area_types]
        document["area_type"] = mesh.area_type.tolist()
    if mesh.links:
        document["links"] = [asdict(link) | {"cost": float(link.cost)} for link in mesh.links]
    if mesh._plan is not None:
        document["plan"] = [[ring.tolist() for ring in rings_of(part)] for part in polygons_of(mesh._plan)[0]]
    if corridors := mesh._corridors:
        document["medial_axis"] = _arrays(corridors.axis)
        document["outline"] = {
            "ground": _document(corridors.ground.mesh),
            "origin": corridors.ground.origin.tolist(),
            "obstacles": [
                {"layer": mask.layer, "shape": shapely.to_wkt(mask.shape, 0, trim=False)}
                for mask in corridors.masks
            ],
        }
    return document


def dumps(mesh: Navmesh) -> str:
    """Encode a mesh as JSON, a key to a line, so that a file's head can be read and two files compared."""
    rows = (
        f'"{key}":{json.dumps(value, separators=(",", ":"), allow_nan=False)}'
        for key, value in ({"format": "navmesh", "version": VERSION} | _document(mesh)).items()
    )
    return "{\n" + ",\n".join(rows) + "\n}\n"


def loads(text: str | bytes, source: str = "The navmesh") -> Navmesh:
    remedy = "bake it again, or restore a copy."
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise NavmeshError(f"{source} is not valid JSON at {place}; {remedy}") from None
    except (ValueError, RecursionError):
        raise NavmeshError(f"{source} is not valid JSON text; {remedy}") from None
    if not isinstance(document, dict) or document.get("format") != "navmesh":
        raise NavmeshError(f'{source} does not have "format": "navmesh"; choose a file that a bake wrote.')
    if type(version := document.get("version")) is not int:
        raise NavmeshError(f'{source} is damaged: "version" is no whole number; {remedy}')
    if version != VERSION:
        raise NavmeshError(
            f"{source} has format version {version!r} and this release reads {VERSION}; update Navmesh Baker."
        )
    try:
        return read_document(document)
    except Damage as error:
        subject = "" if str(error).startswith('"') else "it "
        raise NavmeshError(f"{source} is damaged: {subject}{error}; {remedy}") from None


def load(path: str | os.PathLike[str]) -> Navmesh:
    """Read a navmesh saved as JSON. Raises NavmeshError if it is missing, damaged or too new."""
    name = repr(os.fspath(path))
    try:
        return loads(Path(path).read_bytes(), name)
    except OSError as error:
        raise NavmeshError(f"Cannot read {name}: {error.strerror}; check the path.") from error
