"""What a builder is given besides its polygon: where to start its cells, or how to search."""

from dataclasses import dataclass

from ..geometry.arrays import Floats
from .wedges import NotchSearch


@dataclass(frozen=True, eq=False)
class Seeding:
    points: Floats  # (n, 2) grown first, in this order
    spacing: float | None = None  # of the grid of further seeds; None leaves it to the builder
    search: NotchSearch | None = None  # None is the index
