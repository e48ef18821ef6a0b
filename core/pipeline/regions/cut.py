"""The box that a chunk is cut to, and how far beyond it the bake looks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Mask
from ...geometry.overlay import intersect
from ...geometry.shapes import polygons_of
from ...geometry.tolerances import DIGITS, GRID, LINK_SNAP, MAX_REACH, SPECK
from ...model.outline import Outline
from ...model.settings import Settings
from ..surface.added.ground import reach_of
from ..surface.patches.patch import Patch
from ..surface.shared.chunk_districts import aligned
from ..surface.shared.districts import grown

# Metres of ground that are found beyond the cut: at least, and at most for the sake of the min island area.
_LEAST_SIGHT, _MOST_SIGHT = 4.0, 32.0
# An island of the min island area is seen whole if it is up to this many times as long as a square one.
_OBLONG = 3


@dataclass(frozen=True, eq=False)
class Cut:
    """The box that a chunk is cut to, relative to the local origin."""

    box: Floats  # (2, 2) low and high corner, on the grid
    sight: float  # metres beyond the box in which the ground is found too
    is_wide: bool = False  # whether the ground is kept out to there, as for a corridor map

    @staticmethod
    def of(settings: Settings, origin: Floats) -> "Cut | None":
        """The cut at the settings' bounds, if they have any."""
        if settings.bounds is None:
            return None
        box = np.clip(np.reshape(settings.bounds, (2, 2)) - origin[:2], -2 * MAX_REACH, 2 * MAX_REACH)
        agent, island = settings.agent, min(_OBLONG * math.sqrt(settings.min_island), _MOST_SIGHT)
        longest_link = agent.jump_distance + 4 * agent.radius + LINK_SNAP
        return Cut(np.round(box, DIGITS) + 0.0, max(_LEAST_SIGHT, island, longest_link))

    @property
    def window(self) -> Floats:
        """(2, 2) the box, grown by the sight."""
        return np.round(grown(self.box, self.sight), DIGITS)

    def with_outlines(self, settings: Settings, origin: Floats, side: float) -> tuple[Floats, list[Outline]]:
        """The (2, 2) box whose ground must be found, and the added ground in it.

        An outline is fitted to all the patches that it meets, and changes them. A patch may fill a chunk
        district, so any outline in a district that is read is taken whole, with the districts that it meets
        in turn.
        side: that of the chunk districts, in metres.
        """
        outlines, reach = settings.added_ground, reach_of(settings)
        boxes = np.reshape([outline._footprint.bounds for outline in outlines], (-1, 2, 2)) - origin[:2]
        boxes = np.concatenate([self.window[None], grown(boxes, reach)])
        low, high = grown(aligned(boxes, side), -side / 4).transpose(1, 0, 2)
        seen = np64.arange(len(boxes)) == 0
        while True:
            meet = ((low[:, None] <= high[seen]) & (high[:, None] >= low[seen])).all(axis=2).any(axis=1)
            if (meet == seen).all():
                whole = np.array([boxes[seen, 0].min(axis=0), boxes[seen, 1].max(axis=0)])
                return whole, list(compress(outlines, seen[1:]))
            seen = meet

    def is_on(self, points: Floats) -> Mask:
        """Whether each of (n, 2) points in the box is on one of its sides."""
        return np.asarray((np.abs(points[:, None] - self.box) <= 2 * GRID).any(axis=(1, 2)))

    def seen(self, patches: Sequence[Patch]) -> list[Patch]:
        """The patches that meet the window."""
        window = shapely.box(*self.window.ravel())
        return [patch for patch in patches if window.intersects(patch.shape)]

    def inside(self, patches: Sequence[Patch]) -> list[Patch]:
        """The parts of patches that the chunk keeps."""
        return parts_in(patches, self.window if self.is_wide else self.box, self.box)


def parts_in(patches: Sequence[Patch], box: Floats, cuts: Floats) -> list[Patch]:
    """Patches cut to a (2, 2) box. A vertex within a speck of a side of `cuts` first moves onto that."""

    def onto_cuts(points: Floats) -> Floats:
        for corner in cuts:
            points = np.where(np.abs(points - corner) <= SPECK, corner, points)
        return points

    kept = []
    for patch in patches:
        low, high = np.reshape(patch.shape.bounds, (2, 2))
        if (low > box[0] + SPECK).all() and (high < box[1] - SPECK).all():
            kept.append(patch)
        elif (low < box[1]).all() and (high > box[0]).all():
            shape = shapely.transform(patch.shape, onto_cuts)
            if not shape.is_valid:
                shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            parts = polygons_of(intersect(shape, shapely.box(*box.ravel())))[0]
            kept += [replace(patch, shape=part) for part in parts]
    return kept
