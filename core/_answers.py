"""What a navmesh's queries and edits return."""

from dataclasses import dataclass

from ._arrays import Floats
from ._values import Point


@dataclass(frozen=True, kw_only=True)
class Spot:
    """A place on the mesh."""

    point: Point  # on the surface
    cell: int
    distance: float  # metres in a straight line from the point that was asked about


@dataclass(frozen=True, kw_only=True)
class Hit:
    """Where a straight walk ends."""

    point: Point  # on the surface
    cell: int
    distance: float  # metres walked, in plan
    normal: tuple[float, float] | None  # of the wall that stopped it, into the mesh; None if none did


@dataclass(frozen=True, eq=False, kw_only=True)
class Route:
    """The shortest way between two points."""

    points: Floats  # (n, 3) from start to goal; the lines between them follow the surface
    corners: Floats  # (m, 3) the ends and the turns only
    length: float  # metres, in plan


@dataclass(frozen=True, kw_only=True)
class Update:
    """What an edit did to the cells, by their ids."""

    added: tuple[int, ...]
    removed: tuple[int, ...]
    changed: tuple[int, ...]  # the same ground as before, with vertices added or removed along its edges
