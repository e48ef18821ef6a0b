"""GeoJSON floor plans, in metres."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...model.errors import NavmeshError
from .patterns import Patterns
from .text import QUOTED, read_text

_WITHOUT_AREA = ("point", "multipoint", "linestring", "multilinestring")
_DEGREES_SPAN = 0.1  # about 10 km in degrees, and too small to stand on in metres
_STOREY_KEYS = ("level", "level_id", "floor", "storey", "story")  # of a feature's properties
_FLAT = 0.5  # metres; heights that differ by less are one floor
_NO_PATTERNS = Patterns()


@dataclass(frozen=True, kw_only=True)
class FloorPlan:
    """The floor that a GeoJSON file describes, and the warnings from reading it."""

    floor: shapely.Polygon | shapely.MultiPolygon
    warnings: tuple[str, ...] = ()


class _Geometry(NamedTuple):
    """One geometry of the file, with where it was found."""

    where: str  # its JSON path
    rings: list[Any] | None  # None for a point or a line
    properties: dict[str, Any]  # of its feature

    @property
    def name(self) -> str:
        return str(self.properties.get("name") or "")


def read_geojson(path: Path, scale: float = 1.0, patterns: Patterns = _NO_PATTERNS) -> FloorPlan:
    """Read a floor plan: the union of the file's polygons, times `scale`. A third coordinate is dropped.

    patterns: they match the features' property "name". An obstacle is cut out of the floor.
    """
    text, polygons, obstacles, floors = read_text(path), [], [], []
    skipped = degenerate = 0
    try:
        document = json.loads(text)
        if isinstance(document, dict) and document.get("format") == "navmesh":
            raise NavmeshError(f"{path} is a baked navmesh and no level; give it to 'navmesh export'.")
        shapes = list(_geometries(document, "$", {}))
        for shape in (shape for shape in shapes if not patterns.ignores(shape.name)):
            if shape.rings is None:
                skipped += 1
            elif shape.rings:
                outer, *holes = (_ring(ring, shape.where) * scale for ring in shape.rings)
                degenerate += sum(len(ring) < 3 for ring in (outer, *holes))
                if len(outer) >= 3:
                    polygon = _polygon([outer, *(hole for hole in holes if len(hole) >= 3)])
                    (obstacles if patterns.is_obstacle(shape.name) else polygons).append(polygon)
                    floors += [] if patterns.is_obstacle(shape.name) else [shape]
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
    floor = shapely.difference(floor, shapely.union_all(obstacles)) if obstacles else floor
    if degenerate and not polygons:
        raise NavmeshError(f"{path} has only rings of fewer than three points; draw the floor as a Polygon.")
    if not isinstance(floor, shapely.Polygon | shapely.MultiPolygon) or floor.is_empty:
        raise NavmeshError(f"{path} has no polygon with an area; draw the floor as a Polygon.")
    low, high = np.reshape(floor.bounds, (2, 2))
    if scale == 1 and (high - low).max() < _DEGREES_SPAN and (np.abs(low) <= (180, 90)).all():
        raise NavmeshError(f"{path} seems to be in longitude and latitude; project it to metres first.")
    warnings = [*_flattened(floors, scale), *patterns.unused(shape.name for shape in shapes if shape.name)]
    if skipped:
        warnings.append(
            f"Points and lines were left out ({skipped}); draw walls and obstacles as holes in a polygon."
        )
    if degenerate:
        warnings.append(f"Rings of fewer than three points were left out ({degenerate}); delete them.")
    return FloorPlan(floor=floor, warnings=tuple(warnings))


def _flattened(floors: list[_Geometry], scale: float) -> Iterator[str]:
    """A warning if the polygons are of several storeys, by their heights or by their properties."""
    remedy = "were flattened into one floor; bake each storey from a file of its own."
    positions = (position for shape in floors for ring in shape.rings or () for position in ring)
    heights = [
        z for position in positions for z in position[2:3] if isinstance(z, int | float) and abs(z) < 1e300
    ]
    if heights and max(heights) > min(heights) + _FLAT / scale:
        yield f"Polygons at heights from {min(heights):g} to {max(heights):g} {remedy}"
        return
    for key in _STOREY_KEYS:
        storeys = {str(shape.properties[key]) for shape in floors if shape.properties.get(key) is not None}
        if len(storeys) > 1:
            yield f'Polygons with {len(storeys)} values of the property "{key}" {remedy}'
            return


class _MalformedError(Exception):
    """The JSON is not GeoJSON. The message says where."""


def _geometries(node: Any, where: str, properties: dict[str, Any]) -> Iterator[_Geometry]:
    """Each polygon, point and line under a node."""
    if not isinstance(node, dict) or not isinstance(node.get("type"), str):
        raise _MalformedError(f'{where} is not a GeoJSON object with a "type"')
    match node["type"].strip().lower():
        case "featurecollection" | "geometrycollection" as kind:
            key = "features" if kind == "featurecollection" else "geometries"
            for index, member in enumerate(_list(node.get(key), f"{where}.{key}")):
                yield from _geometries(member, f"{where}.{key}[{index}]", properties)
        case "feature":
            if "geometry" not in node:
                raise _MalformedError(f'{where} is a Feature with no "geometry"')
            if node["geometry"] is not None:
                given = node["properties"] if isinstance(node.get("properties"), dict) else {}
                properties = {key.lower(): value for key, value in given.items()}
                yield from _geometries(node["geometry"], f"{where}.geometry", properties)
        case "polygon":
            place = f"{where}.coordinates"
            yield _Geometry(place, _list(node.get("coordinates"), place), properties)
        case "multipolygon":
            for index, rings in enumerate(_list(node.get("coordinates"), f"{where}.coordinates")):
                place = f"{where}.coordinates[{index}]"
                yield _Geometry(place, _list(rings, place), properties)
        case kind if kind in _WITHOUT_AREA:
            yield _Geometry(where, None, properties)
        case _:
            raise _MalformedError(f"{where} has the type {node['type'][:QUOTED]!r}, which is not GeoJSON")


def _list(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise _MalformedError(f"{where} is missing or not a list")
    return value


def _ring(positions: Any, where: str) -> Floats:
    try:
        ring = np.array([(x, y) for x, y, *_ in (_list(p, where) for p in positions)], np.float64)
    except (TypeError, ValueError, OverflowError, _MalformedError):
        raise _MalformedError(f"{where} is not a list of rings of [x, y] numbers") from None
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
