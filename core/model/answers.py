"""What a navmesh's queries and edits return."""

import math
from dataclasses import dataclass

from ..geometry.arrays import Floats, Ints
from .authoring import Link
from .values import Point


@dataclass(frozen=True, kw_only=True)
class Spot:
    """A point on the mesh, and the cell that it is in."""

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
    """A path between two points."""

    points: Floats  # (n, 3) from start to goal; the lines between them follow the surface
    corners: Floats  # (m, 3) the ends and the turns only
    length: float  # metres, in plan
    cost: float = math.nan  # each metre times its area type's cost, plus the links'; by default the length
    links: tuple[Link, ...] = ()  # those that it takes, in order
    partial: bool = False  # it ends short of the goal, which cannot be reached

    def __post_init__(self) -> None:
        if math.isnan(self.cost):
            object.__setattr__(self, "cost", self.length)


@dataclass(frozen=True, kw_only=True)
class Update:
    """What an edit did to the cells, by their ids."""

    added: tuple[int, ...]
    removed: tuple[int, ...]
    changed: tuple[int, ...]  # the same ground as before, with vertices added or removed along its edges


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why the agent can or cannot walk at a spot. docs/why-not-here.md lists the reasons."""

    reason: str
    message: str  # a sentence or two, with the numbers and the name
    point: Point  # the place on the ground that is explained
    object: str | None = None  # the name of what is to blame
    value: float | None = None  # what was measured, in metres, square metres or degrees
    limit: float | None = None  # the setting that it fails


@dataclass(frozen=True, kw_only=True)
class Clearance:
    """The distance from a point to the nearest wall or drop."""

    point: Point  # on the ground
    obstacle: Point  # the nearest point of a wall or drop on the same floor
    distance: float  # metres between them, in plan


@dataclass(frozen=True, kw_only=True)
class Bottleneck:
    """The narrowest place of a passage. An agent fits if its radius is at most half the width."""

    point: Point  # on the ground
    width: float  # metres, in plan
    ends: tuple[Point, Point]  # the nearest points of the walls


@dataclass(frozen=True, eq=False, kw_only=True)
class Corridor:
    """A chain of empty discs along the medial axis, and a short path through it."""

    route: Route
    centres: Floats  # (n, 3) of the discs, from start to goal
    clearance: Floats  # (n,) their radii
    left: Floats  # (n, 3) where each touches a wall
    right: Floats  # (n, 3)
    bottleneck: Bottleneck  # the smallest disc


@dataclass(frozen=True, eq=False, kw_only=True)
class MedialAxis:
    """The medial axis of the ground before erosion. An edge between a wall and a corner is a parabola."""

    vertices: Floats  # (n, 3) on the ground
    clearance: Floats  # (n,) metres to the nearest wall or drop on foot, in plan
    edges: Ints  # (m, 2) vertices
    sites: Floats  # (k, 2, 2) the ends of a wall in plan; a corner has the same point twice
    edge_sites: Ints  # (m, 2) the site on an edge's left, and the one on its right
    closest: Floats  # (m, 2, 2, 3) per edge, end and side: the nearest point of that site
