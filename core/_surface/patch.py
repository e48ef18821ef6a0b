"""A patch: where the agent's centre may stand within one tile, and where the ground bends under it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from .._arrays import Floats, groups
from .._memo import digest
from .._shapes import lines
from .._tolerances import OVERREACH, RISER
from .clipping import boxed
from .contacts import Contacts
from .sheet import Sheet


@dataclass(frozen=True, eq=False)
class Patch:
    shape: shapely.Polygon  # on the grid
    sheet: Sheet
    creases: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))  # in plan, where two planes meet
    steps: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))  # the same, across a step or a crack

    @cached_property
    def key(self) -> bytes:
        return digest(self.shape, self.sheet.key, self.creases, self.steps)


def _within(creases: Floats, district: Floats) -> Floats:
    """The next district rounds a crease differently, so the two parts end on a bar along the border."""
    if ((creases > district[0]) & (creases < district[1])).all():
        return creases
    creases, cut = boxed(creases, district)
    ends = creases[cut]
    across = np.abs(ends[:, None] - district).min(axis=1).argmin(axis=1)
    reach = RISER * np.eye(2)[1 - across]
    return np.concatenate([creases, np.stack([ends - reach, ends + reach], axis=1)])


def with_breaks(patches: Sequence[Patch], contacts: Contacts, district: Floats) -> list[Patch]:
    """With the creases and steps that are on each or beside it."""
    bends = {
        sheet: np.unique(contacts.border[sheet.contacts[contacts.bent[sheet.contacts]]])
        for sheet in dict.fromkeys(patch.sheet for patch in patches)
    }
    found = list(patches)
    if not any(map(len, bends.values())):
        return found
    border = np.concatenate([bends[patch.sheet] for patch in patches])
    owner = np.repeat(np.arange(len(patches)), [len(bends[patch.sheet]) for patch in patches])
    shapes, segments = np.array([patch.shape for patch in patches], object), contacts.borders[border]
    bounds, margin = shapely.bounds(shapes)[owner], RISER + OVERREACH
    near = (np.maximum(segments[:, 0], segments[:, 1]) >= bounds[:, :2] - margin).all(axis=1)
    near &= (np.minimum(segments[:, 0], segments[:, 1]) <= bounds[:, 2:] + margin).all(axis=1)
    shapely.prepare(shapes)
    near[near] = shapely.dwithin(shapes[owner[near]], lines(segments[near]), margin)
    shapely.destroy_prepared(shapes)
    segments, shared = segments[near], contacts.shared[border[near]]
    for number, own in groups(owner[near]):
        creases, steps = segments[own[shared[own]]], segments[own[~shared[own]]]
        found[number] = replace(patches[number], creases=_within(creases, district), steps=steps)
    return found
