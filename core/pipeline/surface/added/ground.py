"""The steps that turn drawn outlines into patches."""

from collections.abc import Callable, Sequence
from itertools import chain, compress
from typing import Any

import numpy as np
import shapely

from ....geometry.arrays import Floats, Mask
from ....geometry.overlay import dilate, grow, subtract
from ....geometry.shapes import polygons_of
from ....geometry.tolerances import DIGITS, FLUSH, GRID, MAX_REACH, SKIN
from ....model.errors import NavmeshError
from ....model.findings import Finding
from ....model.outline import Outline
from ....model.settings import Settings
from ...check.soup import Soup
from ..patches.patch import Patch
from ..patches.volumes import ground_in
from .approaches import with_approaches
from .joining import give_way, inner_creases, widened
from .sheet import AddedSheet, sheet_of, spread_over
from .stitching import stitched

Districts = list[list[Patch]]

# A retry of a corridor map erodes by a hair, and widens added ground by this many times that.
_RETRY_WIDENING = 50


def reach_of(settings: Settings) -> float:
    """Metres around an outline in which ground can affect it, with room for a corridor map's wider copy."""
    return 2 * (settings.agent.radius + settings.max_gap) + 0.1


class AddedGround:
    """Puts a bake's outlines among its patches. They become mesh as drawn, with no erosion."""

    def __init__(
        self,
        outlines: Sequence[Outline],
        settings: Settings,
        origin: Floats,
        level: Soup | None,
        is_buried: Callable[[Sequence[Patch]], Mask],
    ) -> None:
        """Check that the outlines are within reach of the origin.

        level: None for a floor plan.
        is_buried: tells which patches are inside solids.
        """
        self._outlines, self._settings, self._origin = outlines, settings, origin
        self._level, self._is_buried, self._step = level, is_buried, settings.agent.max_step + 2 * FLUSH
        self._cores: dict[int, Any] = {}  # by outline: where the agent's centre may be on it
        self._lonely: set[int] = set()  # the outlines that joined nothing
        for outline in outlines:
            if np.abs(outline._ring - origin).max() > MAX_REACH:
                raise NavmeshError(
                    f"The added ground {outline.name!r} is over {MAX_REACH / 1000:g} km from the level; "
                    "move it, or check its scale."
                )

    @property
    def corners(self) -> Floats:
        """(n, 2) the points that were drawn, relative to the origin."""
        rings = [np.empty((0, 3)), *(outline._ring - self._origin for outline in self._outlines)]
        return np.round(np.concatenate(rings)[:, :2], DIGITS)

    def warnings(self, bounds: tuple[float, float, float, float] | None) -> list[str]:
        """A warning for each outline, within any bounds, that joined no other ground."""
        advice = f"draw it onto open floor, within {self._settings.agent.max_step:g} m of that floor's height"
        return [
            Finding(f"The added ground {outline.name!r} joins no other ground; {advice}.", "", [outline.name])
            for outline in (self._outlines[number] for number in sorted(self._lonely))
            if bounds is None or outline._footprint.intersects(shapely.box(*bounds))
        ]

    def among(self, districts: Districts, storey: float, eroded: float, *, is_bare: bool) -> Districts:
        """The patches with every outline added, a later one over an earlier.

        eroded: the radius that they were eroded by, which a retry changes by a hair.
        is_bare: they are a corridor map's, with no erosion. The agent's own must have come first.
        """
        for number in range(len(self._outlines)):
            districts = self._add(number, districts, storey, eroded, is_bare)
        return districts

    def _add(
        self, number: int, districts: Districts, storey: float, eroded: float, is_bare: bool
    ) -> Districts:
        outline, radius = self._outlines[number], self._settings.agent.radius
        drawn = shapely.transform(outline._footprint, lambda points: points - self._origin[:2])
        drawn = max(polygons_of(shapely.set_precision(drawn, GRID))[0], key=lambda part: part.area)
        area_name = outline.area_type.name if outline.area_type else ""
        sheet = sheet_of(np.round(outline._triangles - self._origin, DIGITS), area_name)

        # 1. Find the patches around it. Ground in a solid is still among them, and must stay cut off.
        every = list(chain(*districts))
        close = shapely.dwithin(drawn, [patch.shape for patch in every], reach_of(self._settings))
        close = sorted(compress(every, close), key=lambda patch: patch.key)  # alike in every chunk
        baked = [patch for patch in close if not isinstance(patch.sheet, AddedSheet)]
        baked = list(compress(baked, ~self._is_buried(baked))) if baked else []
        near = [patch for patch in close if isinstance(patch.sheet, AddedSheet) or patch in baked]

        # 2. Extend it to the mesh, or for a corridor map widen it by the radius. Subtract blocker volumes.
        if is_bare:
            shape = widened(self._cores[number], sheet, near, radius + _RETRY_WIDENING * eroded, storey)
        else:
            gap = SKIN + (0.0 if self._level is None else self._settings.max_gap)
            shape = with_approaches(drawn, sheet, baked, (eroded, self._step, gap), self._level)
        sheet = spread_over(sheet, drawn, shape)
        for volume in self._settings.volumes:
            if not volume.area_type and (held := ground_in(volume, [sheet], self._origin, self._step, SKIN)):
                shape = subtract(shape, dilate(grow(held, SKIN), eroded))
        if not is_bare:
            self._cores[number] = shape
        if shape.is_empty:
            return districts

        # 3. Cut it out of the patches on its storey. It takes the named floor of one that it joins.
        nudge = abs(eroded - (0.0 if is_bare else radius))
        left, steps, joined = {}, [np.empty((0, 2, 2))], []
        for patch in near:
            left[patch], stepped, joins = give_way(patch, shape, sheet, self._step, storey, nudge)
            steps.append(stepped)
            joined += [patch] * joins
            for part in left[patch] if left[patch] != [patch] else ():
                shape = shapely.snap(shape, part.shape, 2 * GRID)
        sheet = sheet_of(sheet.corners, area_name, _floor_at(joined, shape))
        parts = polygons_of(shapely.set_precision(shape, GRID))[0]
        added = [Patch(part, sheet, inner_creases(sheet, part), np.concatenate(steps)) for part in parts]
        if not is_bare:
            self._note_lonely(number, joined)

        # 4. Only patches of one district may overlap in plan, so the districts that it lies in become one.
        close = set(close)
        is_met = [not close.isdisjoint(district) for district in districts]
        met = [part for patch in chain(*compress(districts, is_met)) for part in left.get(patch, [patch])]
        return [*compress(districts, np.logical_not(is_met)), stitched(met + added) if nudge else met + added]

    def _note_lonely(self, number: int, joined: Sequence[Patch]) -> None:
        """Record whether an outline joined nothing, and clear that for any earlier one that it joins."""
        (self._lonely.discard if joined else self._lonely.add)(number)
        for patch in joined:
            if isinstance(patch.sheet, AddedSheet):
                inside = patch.shape.point_on_surface()
                self._lonely -= {n for n in self._lonely if self._cores[n].intersects(inside)}


def _floor_at(patches: Sequence[Patch], shape: Any) -> int:
    """The named floor of the first patch where it is nearest to a shape, or -1."""
    if not patches:
        return -1
    sheet = patches[0].sheet
    return int(sheet.kinds[np.nanargmin(shapely.distance(sheet.shapes, shape)), 0])
