"""What a designer adds to the ground: area types, and links that are no walk."""

import math
from dataclasses import dataclass, field

from ._errors import NavmeshError
from ._values import Point, as_point, require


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


@dataclass(frozen=True)
class Link:
    """A jump, a ladder or the like between two points, in metres with Z up.

    two_way: False allows only the way from start to end.
    cost: taking the link counts as this many times its length in space, 0.001 to 1000000.
    """

    start: Point
    end: Point
    two_way: bool = field(default=True, kw_only=True)
    cost: float = field(default=1.0, kw_only=True)
    name: str = field(default="Link", kw_only=True)

    def __post_init__(self) -> None:
        _require_name(self.name, "A link")
        require(f"cost of {self.name!r}", self.cost, 1e-3, 1e6, "times")
        if not isinstance(self.two_way, bool):
            raise NavmeshError(f"{self.name!r} has two_way={self.two_way!r}; give True or False.")
        for end in ("start", "end"):
            object.__setattr__(self, end, as_point(getattr(self, end), f"The {end} of {self.name!r}"))

    @property
    def length(self) -> float:
        """Metres, in space."""
        return math.dist(self.start, self.end)
