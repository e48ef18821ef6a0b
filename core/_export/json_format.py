"""The navmesh JSON format. docs/file-format.md describes it."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from .._answers import MedialAxis
from .._arrays import Floats, Ints
from .._authoring import PLAIN, AreaType, Link
from .._ecm.corridor_map import CorridorMap
from .._ecm.ground import Ground
from .._ecm.masks import Mask
from .._errors import NavmeshError
from .._navmesh import Navmesh, Surface, find_neighbors
from .._settings import Agent
from .._shapes import polygons_of, rings_of
from .._tolerances import GRID, MAX_REACH

VERSION = 1
# What a file means by leaving a key of `agent` out. This is part of the format, whatever `Agent` defaults to.
_IMPLIED_AGENT = {"max_stair_slope": 60.0}


def _arrays(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name).tolist() for field in fields(record)}


def _document(mesh: Navmesh) -> dict[str, Any]:
    document = {
        "builder": mesh.builder,
        "agent": {
            name: float(value)
            for name, value in asdict(mesh.agent).items()
            if value != _IMPLIED_AGENT.get(name)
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
    """One key to a line, so that a file's head can be read and two files compared."""
    rows = (
        f'"{key}":{json.dumps(value, separators=(",", ":"), allow_nan=False)}'
        for key, value in ({"format": "navmesh", "version": VERSION} | _document(mesh)).items()
    )
    return "{\n" + ",\n".join(rows) + "\n}\n"


def _numbers(rows: Any, name: str, shape: tuple[int, ...]) -> Floats:
    numbers = np.array(rows, np.float64)
    if numbers.shape != shape or not np.isfinite(numbers).all():
        raise ValueError(f"{name} has the wrong length, or a number that is not finite")
    return numbers


def _points(rows: Any, name: str) -> Floats:
    points = np.array(rows, np.float64)
    if points.shape[1:] != (3,) or not np.isfinite(points).all():
        raise ValueError(f"{name} are not rows of three finite numbers")
    return points


def _indices(rows: Any, name: str, stop: int, shape: tuple[int, ...]) -> Ints:
    indices = np.array(rows)
    if indices.shape != shape or indices.dtype.kind != "i" or indices.min() < 0 or indices.max() >= stop:
        raise ValueError(f"{name} has the wrong length, or an index that is out of range or no integer")
    return indices


def _texts(items: Any, name: str) -> tuple[str, ...]:
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise ValueError(f"{name} is not text")
    return tuple(items)


def _plan(polygons: Any) -> shapely.MultiPolygon:
    parts = [[np.array(ring, np.float64) for ring in rings] for rings in polygons]
    if not all(ring.shape[1:] == (2,) and np.isfinite(ring).all() for rings in parts for ring in rings):
        raise ValueError("the plan is not rings of two finite numbers")
    return shapely.MultiPolygon([shapely.Polygon(outer, holes) for outer, *holes in parts])


def _axis(axis: dict[str, Any]) -> MedialAxis:
    vertices, count = _points(axis["vertices"], "the axis's vertices"), len(axis["edges"])
    sites = _numbers(axis["sites"], "the axis's sites", (len(axis["sites"]), 2, 2))
    return MedialAxis(
        vertices=vertices,
        clearance=_numbers(axis["clearance"], "the axis's clearance", (len(vertices),)),
        edges=_indices(axis["edges"], "the axis's edges", len(vertices), (count, 2)),
        sites=sites,
        edge_sites=_indices(axis["edge_sites"], "the axis's edge_sites", len(sites), (count, 2)),
        closest=_numbers(axis["closest"], "the axis's closest", (count, 2, 2, 3)),
    )


def _corridors(outline: dict[str, Any], axis: dict[str, Any]) -> CorridorMap:
    mesh, masks = _read(outline["ground"]), []
    origin = _numbers(outline["origin"], "the outline's origin", (3,))
    if np.abs(mesh.vertices - origin).max() > 2 * MAX_REACH:
        raise ValueError("the outline is too far from its origin")
    for number, obstacle in enumerate(outline["obstacles"], 1):
        shape = shapely.from_wkt(_texts([obstacle["shape"]], "an obstacle's shape")[0], on_invalid="ignore")
        points = shapely.get_coordinates(shape)
        whole = len(points) and (np.abs(points) < 4 * MAX_REACH / GRID).all() and not (points % 1).any()
        if not (whole and shape.is_valid and obstacle["layer"] in mesh.layer.tolist()):
            raise ValueError("an obstacle of the outline has no valid shape or layer")
        masks.append(Mask(number, int(obstacle["layer"]), shape))
    return CorridorMap(Ground(mesh, origin), masks, axis=_axis(axis))


def _record(kind: Any, values: dict[str, Any]) -> Any:
    """A dataclass from its fields. Later releases may add keys."""
    return kind(**{field.name: values[field.name] for field in fields(kind)})


def _read(document: dict[str, Any]) -> Navmesh:
    vertices = _points(document["vertices"], "vertices")
    cells, neighbors = (tuple(map(tuple, document[key])) for key in ("cells", "neighbors"))
    if not cells or min(map(len, cells)) < 3:
        raise ValueError("a cell has fewer than three vertices")
    corners = [vertex for cell in cells for vertex in cell]
    _indices(corners, "cells", len(vertices), (len(corners),))
    if neighbors != find_neighbors(cells):
        raise ValueError("neighbors disagree with the cells' shared edges")

    layer = _indices(document["layer"], "layer", 2**20, (len(cells),))
    names = _texts(
        document.get("layer_names", [f"Layer {n + 1}" for n in range(layer.max() + 1)]), "layer_names"
    )
    if len(names) <= layer.max():
        raise ValueError("a layer has no name")
    surface = document["surface"]
    points, count = _points(surface["vertices"], "the surface's vertices"), len(surface["triangles"])
    kinds = tuple(_record(AreaType, kind) for kind in document.get("area_types", [asdict(PLAIN)]))
    kind = document["area_type"] if "area_types" in document else [0] * len(cells)
    return Navmesh(
        builder=_texts([document["builder"]], "builder")[0],
        agent=_record(Agent, _IMPLIED_AGENT | document["agent"]),
        vertices=vertices,
        cells=cells,
        neighbors=neighbors,
        layer=layer,
        layer_names=names,
        surface=Surface(
            vertices=points,
            triangles=_indices(surface["triangles"], "the surface's triangles", len(points), (count, 3)),
            cell=_indices(surface["cell"], "the surface's cell", len(cells), (count,)),
        ),
        warnings=_texts(document.get("warnings", []), "warnings"),
        area_types=kinds,
        area_type=_indices(kind, "area_type", len(kinds), (len(cells),)),
        links=tuple(_record(Link, link) for link in document.get("links", [])),
        _plan=_plan(document["plan"]) if "plan" in document else None,
        _corridors=_corridors(document["outline"], document["medial_axis"])
        if "outline" in document
        else None,
    )


def loads(text: str | bytes, source: str = "The navmesh") -> Navmesh:
    remedy = "bake it again, or restore a copy."
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise NavmeshError(f"{source} is not valid JSON ({error}); {remedy}") from None
    if not isinstance(document, dict) or document.get("format") != "navmesh":
        raise NavmeshError(f'{source} does not have "format": "navmesh"; choose a file that a bake wrote.')
    if type(version := document.get("version")) is not int:
        raise NavmeshError(f"{source} is damaged: its version is {version!r} and no whole number; {remedy}")
    if version != VERSION:
        raise NavmeshError(
            f"{source} has format version {version!r} and this release reads {VERSION}; update Navmesh Baker."
        )
    try:
        return _read(document)
    except KeyError as error:
        raise NavmeshError(f"{source} is damaged: it has no {error}; {remedy}") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise NavmeshError(f"{source} is damaged: {str(error).split(';')[0]}; {remedy}") from None


def load(path: str | os.PathLike[str]) -> Navmesh:
    """Read a navmesh saved as JSON. Raises NavmeshError if it is missing, damaged or too new."""
    name = repr(os.fspath(path))
    try:
        return loads(Path(path).read_bytes(), name)
    except OSError as error:
        raise NavmeshError(f"Cannot read {name}: {error.strerror}; check the path.") from error
