"""A checksum of a bake's input, which tells whether a stored result is out of date."""

import zlib
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from ...core import SceneObject, Settings
from ...core.addon_api.arrays import Floats, np64
from ...core.addon_api.files import InputLevel
from .marked import destinations_of

# Fingerprints in .blend files outlive a release, so this table never changes. It has the fields that the
# first ones were made of. Any other field counts only when it differs from its default.
_FIRST_FIELDS = {
    "Agent": ("radius", "height", "max_step", "max_slope"),
    "Settings": (
        *("agent", "builder", "min_island", "starts", "two_sided", "max_gap"),
        *("seed_spacing", "seeds", "volumes", "links"),
    ),
    "SceneObject": ("name", "count", "role", "floor", "area_type"),
    "AreaType": ("name", "cost"),
    "Link": ("start", "end", "two_way", "cost", "name"),
}


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _text(value: Any) -> str:
    """A value's repr, less the fields that were added to its records since, while they are unchanged."""
    if type(value) is tuple:
        return f"({', '.join(map(_text, value))}{',' * (len(value) == 1)})"
    if not is_dataclass(value) or (first := _FIRST_FIELDS.get(type(value).__name__)) is None:
        return repr(value)
    listed = (
        f"{field.name}={_text(getattr(value, field.name))}"
        for field in fields(value)
        if field.name in first or getattr(value, field.name) != _default(field)
    )
    return f"{type(value).__name__}({', '.join(listed)})"


def _checksum(points: Floats) -> int:
    return zlib.crc32(points.astype(np.float32).tobytes())


def _objects(level: InputLevel) -> list[tuple[int, SceneObject]]:
    """Each object's checksum and marks. Scattered plants are one with their terrain, as they used to."""
    corners = np.ascontiguousarray(level.vertices[level.triangles], np.float32)
    runs = np.split(corners, np64.cumsum([item.count for item in level.objects])[:-1])
    scatters, parts = {labels.listed_as for labels in level.labels}, {}
    for at, (run, (item, labels)) in enumerate(zip(runs, level.labelled(), strict=True)):
        name = labels.listed_as or item.name
        marks = replace(item, name=item.name if item.role == "door" else "", count=0)
        checksum, so_far = parts.get(key := (name if name in scatters else at, marks), (0, marks))
        parts[key] = zlib.crc32(run.tobytes(), checksum), replace(marks, count=so_far.count + item.count)
    return list(parts.values())


def fingerprint(level: InputLevel, settings: Settings) -> int:
    """A checksum of all that a bake's result depends on, which ignores order, and names but for doors'."""
    parts: list[Any] = _objects(level)
    parts += [(_checksum(solid.corners), solid.area_type) for solid in level.solids]
    parts += [("no links", _checksum(solid.corners)) for solid in level.no_links]
    parts += [("bounds", _checksum(solid.corners[..., :2])) for solid in level.boxes]
    parts += [
        ("outline", _checksum(drawn.points), drawn.adds, drawn.area_type) for drawn in level.corrections
    ]
    parts += [("destination", point) for _, point in destinations_of(level)]
    contents = sorted(map(_text, [*parts, *level.links]))
    return zlib.crc32(f"({contents!r}, {level.starts!r}, {_text(settings)})".encode())
