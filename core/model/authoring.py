"""What a designer adds to the ground: area types, volumes and off-mesh links."""

import math
from dataclasses import dataclass, field, fields

import numpy as np
import shapely

from .errors import NavmeshError
from .values import Point, as_point, require


def _require_name(name: str, kind: str) -> None:
    if not isinstance(name, str) or not name:
        raise NavmeshError(f"{kind} has the name {name!r}; give it some text.")


@dataclass(frozen=True)
class AreaType:
    """A kind of ground. A metre on it counts as `cost` metres, 0.001 to 1000000."""

    name: str
    cost: float = 1.0

    def __post_init__(self) -> None:
        _require_name(self.name, "An area type")
        require(f"cost of {self.name!r}", self.cost, 1e-3, 1e6, "times")


PLAIN = AreaType("Ground")
CROUCH = AreaType("Crouch")  # ground with headroom only for a crouching agent


@dataclass(frozen=True)
class Volume:
    """An upright prism: a shapely polygon in metres, between two heights.

    area_type: what the ground inside becomes. With None it is blocked, and the agent keeps its radius away.
    """

    footprint: shapely.Polygon | shapely.MultiPolygon
    bottom: float = -math.inf
    top: float = math.inf
    area_type: AreaType | None = field(default=None, kw_only=True)
    name: str = field(default="Volume", kw_only=True)

    def __post_init__(self) -> None:
        _require_name(self.name, "A volume")
        shape = self.footprint
        is_area = isinstance(shape, shapely.Polygon | shapely.MultiPolygon) and not shape.is_empty
        if not (is_area and np.isfinite(shapely.get_coordinates(shape)).all() and shape.is_valid):
            raise NavmeshError(
                f"The footprint of {self.name!r} is no valid polygon; give it an area in plan."
            )
        require(f"bottom of {self.name!r}", self.bottom, -math.inf, math.inf, "m")
        require(f"top of {self.name!r}", self.top, self.bottom, math.inf, "m")
        require_area_type(self.area_type, self.name)


def require_area_type(kind: AreaType | None, owner: str) -> None:
    """Raise NavmeshError, naming the owner, unless the kind is an AreaType or None."""
    if not isinstance(kind, AreaType | None):
        raise NavmeshError(f"{owner!r} has the area type {kind!r}; give an AreaType or None.")


# The kind of a designer's own link, and all kinds.
CUSTOM = "custom"
LINK_KINDS = (CUSTOM, "drop", "climb", "jump", "vault")


@dataclass(frozen=True)
class Link:
    """An off-mesh link, such as a jump or a ladder, between two points in metres with Z up.

    two_way: False allows only the way from start to end.
    cost: taking the link counts as this many times its length in space, 0.001 to 1000000.
    kind: "drop", "climb", "jump" or "vault" for a generated link, and "custom" for a designer's own.
    """

    start: Point
    end: Point
    two_way: bool = field(default=True, kw_only=True)
    cost: float = field(default=1.0, kw_only=True)
    name: str = field(default="Link", kw_only=True)
    kind: str = field(default=CUSTOM, kw_only=True)

    def __post_init__(self) -> None:
        _require_name(self.name, "A link")
        require(f"cost of {self.name!r}", self.cost, 1e-3, 1e6, "times")
        if not isinstance(self.two_way, bool):
            raise NavmeshError(f"{self.name!r} has two_way={self.two_way!r}; give True or False.")
        if self.kind not in LINK_KINDS:
            raise NavmeshError(
                f"{self.name!r} has the kind {self.kind!r}; use one of {', '.join(LINK_KINDS)}."
            )
        for end in ("start", "end"):
            object.__setattr__(self, end, as_point(getattr(self, end), f"The {end} of {self.name!r}"))

    def __repr__(self) -> str:
        # A .blend file keeps a digest of this text to tell whether its result is outdated, so the text of a
        # designer's link never changes.
        shown = (member.name for member in fields(self) if member.name != "kind" or self.kind != CUSTOM)
        return f"Link({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    @property
    def length(self) -> float:
        """Metres, in space."""
        return math.dist(self.start, self.end)
