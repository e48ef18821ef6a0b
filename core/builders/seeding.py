"""The options that a builder gets besides its polygon."""

from dataclasses import dataclass

from ..geometry.arrays import Floats
from .wedges import NotchSearch


@dataclass(frozen=True, eq=False)
class Seeding:
    """A builder's options: the seeds for "asfv", and the search for "notch"."""

    points: Floats  # (n, 2) grown first, in this order
    spacing: float | None = None  # of the grid of further seeds; None leaves it to the builder
    search: NotchSearch | None = None  # None uses the spatial index
