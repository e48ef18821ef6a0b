"""Warnings and explanations that a program can read."""

from collections.abc import Iterable, Mapping
from typing import Any

from .values import Point


class Finding(str):
    """A line of text about a level, with its facts as attributes. docs/why-not-here.md lists the kinds.

    >>> from navmesh_baker.core import Settings, bake_polygon
    >>> import shapely
    >>> rooms = shapely.box(0, 0, 9, 4).difference(shapely.box(5, 0, 6, 3.5))
    >>> found = bake_polygon(rooms, Settings(destinations=[(8, 2, 0)])).warnings[0]
    >>> found.kind, found.destination, found.remedy
    ('too_narrow', (8.0, 2.0, 0.0), {'radius': 0.24})
    """

    kind: str
    objects: tuple[str, ...]  # the names of what is to blame
    point: Point | None  # where the trouble is
    remedy: dict[str, Any]  # fields of `Agent` or `Settings`, or "scale" or "up", with values that mend it
    destination: Point | None  # the one that cannot be reached, if that is the trouble

    def __new__(
        cls,
        text: str,
        kind: str = "",
        objects: Iterable[str] = (),
        point: Iterable[float] | None = None,
        remedy: Mapping[str, Any] | None = None,
        destination: Point | None = None,
    ) -> "Finding":
        made = super().__new__(cls, text)
        made.kind, made.objects, made.remedy = kind, tuple(objects), dict(remedy or {})
        made.point, made.destination = _point(point), _point(destination)
        return made


def _point(values: Iterable[float] | None) -> Point | None:
    if values is None:
        return None
    x, y, z = map(float, values)
    return x, y, z


def reworded(finding: Finding, text: str, **changes: Any) -> Finding:
    """A finding with another text, and perhaps other facts."""
    return Finding(text, **vars(finding) | changes)


def place(point: Iterable[float]) -> str:
    """A point for a message, to the centimetre."""
    return "({})".format(", ".join(f"{round(float(value), 2) + 0.0:.10g}" for value in point))
