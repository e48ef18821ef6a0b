"""What stages 1 and 2 hand to the rest of the bake."""

from dataclasses import dataclass, replace

from ...geometry.arrays import Ints, Mask
from ...model.findings import Finding
from ..check.soup import Soup


@dataclass(frozen=True, eq=False)
class Level:
    """A mended level, or the part of it that a chunk needs, with what was decided on the whole level."""

    soup: Soup  # the triangles to bake
    whole: Soup  # all of the level, for inside tests: a solid may reach far beyond a chunk
    dense: Mask  # per triangle of the soup: it is finely modelled, so the ground near it is rendered
    hints: list[Finding]  # the warnings so far

    def __getitem__(self, chosen: Ints) -> "Level":
        if len(chosen) == len(self.dense):
            return self
        return replace(self, soup=self.soup[chosen], dense=self.dense[chosen])
