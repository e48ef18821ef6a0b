"""The part of a level that a chunk reads."""

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Ints
from ..model.settings import Settings
from ..pipeline.check.soup import Soup
from ..pipeline.mend.level import Level
from ..pipeline.regions.cut import Cut
from ..pipeline.surface.shared.chunk_districts import read_for, side_for, triangles_in
from ..pipeline.surface.shared.districts import margin_of
from ..pipeline.surface.shared.rules import make_rules

_FIRST = np.zeros(1, np.int64)  # picks one triangle


def triangles_read(soup: Soup, settings: Settings) -> Ints | None:
    """The triangles that can change what is within the settings' bounds, or None with no bounds."""
    if not (cut := Cut.of(settings, soup.origin)):
        return None
    rules = make_rules(soup[_FIRST], settings)
    box = cut.with_outlines(settings, soup.origin, side_for(margin_of(rules)))[0]
    return triangles_in(soup, read_for(box, rules))


def part_read(level: Level, settings: Settings) -> Level:
    """The part of a level that can change what is within the settings' bounds."""
    if (chosen := triangles_read(level.soup, settings)) is None:
        return level
    return level[chosen] if len(chosen) else placeholder_level(level)


def placeholder_level(level: Level) -> Level:
    """A level of one triangle, for a chunk that reads none. It may still have added ground to bake."""
    return replace(level, soup=level.whole[_FIRST], dense=np.zeros(1, bool))
