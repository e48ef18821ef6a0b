"""A level that is ready for the surface stage, or the part of it that some chunks read."""

from dataclasses import dataclass, replace

from ...geometry.arrays import Ints, Mask
from ..check.soup import Soup


@dataclass(frozen=True, eq=False)
class Level:
    """Mended triangles, with all that had to be decided on the whole level."""

    soup: Soup
    whole: Soup  # which tells what is inside a solid, since one may reach far beyond a chunk
    dense: Mask  # per triangle of the soup: it is one of a crowd
    hints: list[str]

    def __getitem__(self, chosen: Ints) -> "Level":
        if len(chosen) == len(self.dense):
            return self
        return replace(self, soup=self.soup[chosen], dense=self.dense[chosen])
