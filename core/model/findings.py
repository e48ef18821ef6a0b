"""Warnings and explanations that a program can read."""

from collections.abc import Iterable, Mapping
from typing import Any

from .values import Point


class Finding(str):
    """A line of text about a level, with its facts as attributes. docs/why-not-here.md lists the kinds.

    >>> from navmesh_baker.core import Settings, bake_polygon
    >>> import shapely
    >>> rooms = shapely.box(0, 0, 9, 4).difference(shapely.box(5, 0, 6, 3.5))
    >>> warning = bake_polygon(rooms, Settings(destinations=[(8, 2, 0)])).warnings[0]
    >>> warning.kind, warning.destination, warning.remedy
    ('too_narrow', (8.0, 2.0, 0.0), {'radius': 0.24})
    """

    kind: str
    objects: tuple[str, ...]  # the names of what is to blame
    point: Point | None  # where the trouble is
    remedy: dict[str, Any]  # fields of `Agent` or `Settings`, or "scale" or "up", with values that mend it
    destination: Point | None  # the one that cannot be reached, if that is the trouble
    destination_name: str  # the name of the object that marks that destination, if one does
    brief: str  # the text without its coordinates, for where the place is shown. Empty if it has none.

    def __new__(
        cls,
        text: str,
        kind: str = "",
        objects: Iterable[str] = (),
        point: Iterable[float] | None = None,
        remedy: Mapping[str, Any] | None = None,
        destination: Point | None = None,
        *,
        destination_name: str = "",
        brief: str = "",
    ) -> "Finding":
        finding = super().__new__(cls, text)
        finding.kind, finding.objects, finding.remedy = kind, tuple(objects), dict(remedy or {})
        finding.point, finding.destination = _point(point), _point(destination)
        finding.destination_name, finding.brief = destination_name, brief
        return finding


def _point(values: Iterable[float] | None) -> Point | None:
    if values is None:
        return None
    x, y, z = map(float, values)
    return x, y, z


def reworded(finding: Finding, text: str, **changes: Any) -> Finding:
    """A copy of a finding with a new text, and any changes to its facts. The old brief text is dropped."""
    facts: dict[str, Any] = {**vars(finding), "brief": "", **changes}
    return Finding(text, **facts)


def place(point: Iterable[float]) -> str:
    """A point as text for a message, rounded to centimetres."""
    return "({})".format(", ".join(f"{round(float(value), 2) + 0.0:.10g}" for value in point))
