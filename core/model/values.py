"""Checks of the numbers and points that users pass in."""

import math
from numbers import Real
from typing import Any

from .errors import NavmeshError

Point = tuple[float, float, float]
PlanPoint = tuple[float, float]


def require(name: str, value: float, low: float, high: float, unit: str) -> None:
    """Raise NavmeshError unless a value is a number from low to high."""
    if not isinstance(value, Real) or not low <= value <= high:
        allowed = f"of {low:g} {unit} or more" if high == math.inf else f"from {low:g} to {high:g} {unit}"
        raise NavmeshError(f"The {name} is {value}; give a number {allowed}.")


def as_point(point: Any, name: str) -> Point:
    """Three finite floats from what a user gave, or a NavmeshError that starts with the name."""
    try:
        x, y, z = map(float, point)
    except (TypeError, ValueError):
        x = y = z = math.nan
    if not math.isfinite(x + y + z):
        raise NavmeshError(f"{name} is not three finite numbers; give it as (x, y, z).")
    return x, y, z
