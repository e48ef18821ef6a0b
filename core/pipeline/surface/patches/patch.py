"""Patches, which are what this stage gives: eroded polygons with their heights and breaklines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, groups
from ....geometry.convex import boxed
from ....geometry.shapes import lines
from ....geometry.tolerances import OVERREACH, RISER
from ....support.memo import digest
from ..clipped.sheet import Sheet
from ..rendered.sheet import RenderedSheet

AnySheet = Sheet | RenderedSheet


@dataclass(frozen=True, eq=False)
class Patch:
    """A polygon in which the agent's centre may stand, with the sheet that gives its heights."""

    shape: shapely.Polygon  # in plan, rounded to the micrometre grid
    sheet: AnySheet
    creases: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))  # (n, 2, 2) where two planes meet
    steps: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))  # (m, 2, 2) at a step or a crack
    crouching: Any = None  # where on it the agent must crouch, if anywhere; this shape reaches beyond it
    pins: Floats = field(default_factory=lambda: np.empty((0, 2)))  # (k, 2) corners that simplifying keeps

    @cached_property
    def key(self) -> bytes:
        """A digest of all that it is, for the cache."""
        low = () if self.crouching is None else (self.crouching, self.pins)
        return digest(self.shape, self.sheet.key, self.creases, self.steps, *low)


def _within(creases: Floats, district: Floats) -> Floats:
    """Cut (n, 2, 2) creases to a district's box.

    The next district rounds a cut end differently, so each gets a short crossbar that both parts reach.
    """
    if ((creases > district[0]) & (creases < district[1])).all():
        return creases
    creases, cut = boxed(creases, district)
    ends = creases[cut]
    across = np.abs(ends[:, None] - district).min(axis=1).argmin(axis=1)
    reach = RISER * np.eye(2)[1 - across]
    return np.concatenate([creases, np.stack([ends - reach, ends + reach], axis=1)])


def with_breaklines(
    patches: Sequence[Patch],
    by_sheet: Mapping[Any, Ints],
    breaklines: Floats,
    is_crease: Mask,
    district: Floats,
) -> list[Patch]:
    """The patches, each with the creases and steps that are on it or beside it.

    by_sheet: the indices of each sheet's breaklines, among the (n, 2, 2) given.
    """
    result = list(patches)
    if not any(len(by_sheet[patch.sheet]) for patch in patches):
        return result
    line = np.concatenate([by_sheet[patch.sheet] for patch in patches])
    owner = np.repeat(np64.arange(len(patches)), [len(by_sheet[patch.sheet]) for patch in patches])
    shapes, segments = np.array([patch.shape for patch in patches], object), breaklines[line]
    bounds, margin = shapely.bounds(shapes)[owner], RISER + OVERREACH
    near = (np.maximum(segments[:, 0], segments[:, 1]) >= bounds[:, :2] - margin).all(axis=1)
    near &= (np.minimum(segments[:, 0], segments[:, 1]) <= bounds[:, 2:] + margin).all(axis=1)
    shapely.prepare(shapes)
    near[near] = shapely.dwithin(shapes[owner[near]], lines(segments[near]), margin)
    shapely.destroy_prepared(shapes)
    segments, shared = segments[near], is_crease[line[near]]
    for number, rows in groups(owner[near]):
        creases, steps = segments[rows[shared[rows]]], segments[rows[~shared[rows]]]
        result[number] = replace(patches[number], creases=_within(creases, district), steps=steps)
    return result
