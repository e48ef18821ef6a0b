"""GeoJSON floor plans, in metres."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from .._arrays import Floats
from .._errors import NavmeshError
from .text import read_text

_WITHOUT_AREA = ("point", "multipoint", "linestring", "multilinestring")
_DEGREES_SPAN = 0.1  # about 10 km in degrees, and too small to stand on in metres


@dataclass(frozen=True, kw_only=True)
class FloorPlan:
    floor: shapely.Polygon | shapely.MultiPolygon
    warnings: tuple[str, ...] = ()


def read_geojson(path: Path, scale: float = 1.0) -> FloorPlan:
    """The union of the file's polygons, times `scale`. A third coordinate is dropped."""
    text, polygons, skipped = read_text(path), [], 0
    try:
        for where, rings in _geometries(json.loads(text), "$"):
            if rings is None:
                skipped += 1
            elif rings:
                polygons.append(_polygon([_ring(ring, where) * scale for ring in rings]))
    except json.JSONDecodeError as error:
        # In Shift JIS, the second byte of a letter can be a backslash.
        remedy = "save it as UTF-8" if "\ufffd" in text else "correct it or export the plan again"
        raise NavmeshError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}); {remedy}."
        ) from None
    except RecursionError:
        raise NavmeshError(f"{path} is nested too deeply; export the plan again.") from None
    except _MalformedError as error:
        raise NavmeshError(f"{path}: {error}; correct it or export the plan again.") from None

    floor = polygons[0] if len(polygons) == 1 else shapely.union_all(polygons)
    if not isinstance(floor, shapely.Polygon | shapely.MultiPolygon) or floor.is_empty:
        raise NavmeshError(f"{path} has no polygon with an area; draw the floor as a Polygon.")
    low, high = np.reshape(floor.bounds, (2, 2))
    if scale == 1 and (high - low).max() < _DEGREES_SPAN and (np.abs(low) <= (180, 90)).all():
        raise NavmeshError(f"{path} seems to be in longitude and latitude; project it to metres first.")
    warning = f"Points and lines were left out ({skipped}); draw walls and obstacles as holes in a polygon."
    return FloorPlan(floor=floor, warnings=(warning,) if skipped else ())


class _MalformedError(Exception):
    pass


def _geometries(node: Any, where: str) -> Iterator[tuple[str, list[Any] | None]]:
    """Each polygon's JSON path and rings. A point or line has None for its rings."""
    if not isinstance(node, dict) or not isinstance(node.get("type"), str):
        raise _MalformedError(f'{where} is not a GeoJSON object with a "type"')
    match node["type"].strip().lower():
        case "featurecollection" | "geometrycollection" as kind:
            key = "features" if kind == "featurecollection" else "geometries"
            for index, member in enumerate(_list(node.get(key), f"{where}.{key}")):
                yield from _geometries(member, f"{where}.{key}[{index}]")
        case "feature":
            if "geometry" not in node:
                raise _MalformedError(f'{where} is a Feature with no "geometry"')
            if node["geometry"] is not None:
                yield from _geometries(node["geometry"], f"{where}.geometry")
        case "polygon":
            yield f"{where}.coordinates", _list(node.get("coordinates"), f"{where}.coordinates")
        case "multipolygon":
            for index, rings in enumerate(_list(node.get("coordinates"), f"{where}.coordinates")):
                yield f"{where}.coordinates[{index}]", _list(rings, f"{where}.coordinates[{index}]")
        case kind if kind in _WITHOUT_AREA:
            yield where, None
        case _:
            raise _MalformedError(f"{where} has the type {node['type'][:40]!r}, which is not GeoJSON")


def _list(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise _MalformedError(f"{where} is missing or not a list")
    return value


def _ring(positions: Any, where: str) -> Floats:
    try:
        ring = np.array([(x, y) for x, y, *_ in (_list(p, where) for p in positions)], np.float64)
    except (TypeError, ValueError, OverflowError, _MalformedError):
        raise _MalformedError(f"{where} is not a list of rings of [x, y] numbers") from None
    if len(ring) < 3:
        raise _MalformedError(f"{where} has a ring of fewer than three points")
    if not np.isfinite(ring).all():
        raise _MalformedError(f"{where} has a coordinate that is not a finite number")
    return ring


def _polygon(rings: list[Floats]) -> shapely.Geometry:
    polygon = shapely.Polygon(rings[0], rings[1:])
    if polygon.is_valid:
        return polygon
    # Drawn plans have holes that overlap each other or the outline. A hole is never floor, whereas
    # repairing the polygon as a whole would turn one that lies outside into an island.
    filled = shapely.make_valid(list(map(shapely.Polygon, rings)), method="structure", keep_collapsed=False)
    return shapely.difference(filled[0], shapely.union_all(filled[1:]))
