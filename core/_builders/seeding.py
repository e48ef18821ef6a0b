"""Where a builder that grows its cells is to start them."""

from dataclasses import dataclass

from .._arrays import Floats


@dataclass(frozen=True, eq=False)
class Seeding:
    points: Floats  # (n, 2) grown first, in this order
    spacing: float | None = None  # of the grid of further seeds; None leaves it to the builder
