"""Link candidates: pairs of points on the mesh that a link might join."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask, norm


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each runs from its upper end to its lower end. Points are relative to the level's origin."""

    upper: Floats  # (n, 3)
    lower: Floats  # (n, 3) no higher than the upper end
    cells: Ints  # (n, 2) of the upper end and of the lower one
    slopes: Floats  # (n, 2, 2) the mesh's gradient at each end
    off_centre: Floats  # (n,) metres from the middle of the boundary edge that it leaves; inf from a corner

    def __len__(self) -> int:
        return len(self.upper)

    def __getitem__(self, chosen: Mask | Ints | slice) -> "Candidates":
        return Candidates(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __add__(self, other: "Candidates") -> "Candidates":
        return Candidates.joined([self, other])

    @staticmethod
    def joined(parts: Sequence["Candidates"]) -> "Candidates":
        names = (field.name for field in fields(Candidates))
        return Candidates(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @property
    def run(self) -> Floats:
        """(n,) the length in plan."""
        return norm(self.lower - self.upper)

    @property
    def direction(self) -> Floats:
        """(n, 2) unit vectors in plan, from the upper end to the lower one."""
        return (self.lower - self.upper)[:, :2] / self.run[:, None]
