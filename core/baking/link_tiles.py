"""A chunk's generated links. They are found on a fixed grid of tiles, which knows nothing of chunks.

Each tile is surveyed with a margin, and gives the links whose upper ends are in it. A chunk takes those of
all tiles nearby that have an end in it. So two chunks get the very same links across their border, whatever
their bounds, and whether or not they are baked together.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from ..geometry.arrays import Floats
from ..links.generate import Bounds
from ..links.limits import Limits
from ..links.survey import SurveyedLinks, survey_links, survey_settings
from ..model.errors import NothingWalkable
from ..model.settings import Settings, generates_links
from ..navmesh import Navmesh
from ..pipeline.mend.level import Level
from ..pipeline.surface.shared.districts import grown
from ..pipeline.surface.shared.limits import blaming_size
from ..support.progress import Report
from .part import part_read

# A tile's side in metres. For long links it is doubled until it is at least so many margins.
_SIDE, _MARGINS = 32.0, 3
# The grid's offset in sides. A survey then reads two districts each way, and a round 32 m chunk two tiles.
_PHASE = 0.7093
# In longest links: a tile's margin. It holds a link that leaves the tile, and a short walk round that link.
_MARGIN = 2

BakePart = Callable[[Level, Settings], Navmesh]  # steps 3 to 8 within the settings' bounds


def _bounds(box: Floats) -> Bounds:
    x0, y0, x1, y1 = box.ravel().round(4).tolist()
    return x0, y0, x1, y1


class LinkTiles:
    """The generated links of a whole level. Each tile is surveyed when a chunk first needs it."""

    def __init__(self, level: Level, settings: Settings, bake: BakePart) -> None:
        self._level, self._settings, self._bake = level, settings, bake
        self._margin = _MARGIN * Limits(settings.agent).max_run
        self._side = _SIDE * 2 ** max(math.ceil(math.log2(_MARGINS * self._margin / _SIDE)), 0)
        low, high = level.soup.bounds[:, :2]
        self._extent = np.array([low.min(axis=1), high.max(axis=1)]) + level.soup.origin[:2]
        self._surveyed: dict[tuple[int, ...], SurveyedLinks] = {}

    def _survey(self, index: tuple[int, ...], report: Report) -> SurveyedLinks:
        tile = (np.add(index, [[0], [1]]) + _PHASE) * self._side
        settings = replace(self._settings, bounds=_bounds(grown(tile, self._margin)))
        walker = replace(settings.agent, drop_height=0.0, climb_height=0.0, jump_distance=0.0)
        part = part_read(self._level, settings)
        try:
            mesh = self._bake(part, replace(survey_settings(settings), agent=walker, builder="notch"))
        except NothingWalkable:
            return SurveyedLinks()
        with blaming_size(part.soup):
            return survey_links(
                replace(mesh, agent=settings.agent), part.soup, settings, report, _bounds(tile)
            )

    def near(self, bounds: Bounds, report: Report) -> SurveyedLinks:
        """The links of all tiles that may have one in a chunk. There are none if the agent only walks."""
        if not generates_links(self._settings.agent) or self._level.whole.authored:
            return SurveyedLinks()
        box = np.clip(grown(np.reshape(bounds, (2, 2)), self._margin), *self._extent)
        first, last = np.floor(box / self._side - _PHASE).astype(np.int64).tolist()
        indices = list(product(*(range(a, b + 1) for a, b in zip(first, last, strict=True))))
        for done, index in enumerate(indices):
            if index not in self._surveyed:
                self._surveyed[index] = self._survey(
                    index, lambda share, done=done: report((done + share) / len(indices))
                )
        tiles = [self._surveyed[index] for index in indices]
        links = dict.fromkeys(link for tile in tiles for link in tile.links)
        return SurveyedLinks(tuple(links), tuple(anchor for tile in tiles for anchor in tile.anchors))
