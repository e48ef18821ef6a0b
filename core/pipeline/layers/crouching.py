"""Where the agent must crouch: the ground that it has when crouching, less the ground that it has standing.

Both are eroded by its radius, so a standing agent keeps clear of a low ceiling's edge as it does of a wall.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Floats, groups
from ...geometry.overlay import grow, intersect, merge, subtract
from ...geometry.shapes import polygons_of, spots
from ...geometry.tolerances import GRID, OVERREACH, PASSAGE, SKIN
from ...support.memo import Memo, digest
from ..regions.regions import Relief, shapes_of
from ..simplify.simplify import DEPTH, simplified
from ..surface.patches.patch import Patch

# Ground that is all this near to standing ground is no more than the two outlines' disagreement.
_NOISE = 2 * PASSAGE
# In radii: low ground that is all this near to standing ground, as along a wall that leans or under a
# cornice, is a fringe. It is of no use and would cost many cells, so it is left out.
_FRINGE = 0.3


class _Split(NamedTuple):
    """A patch that has both standing and crouching ground, with their exact shapes."""

    patch: Patch
    standing: Any
    low: Any  # the rest; it overlaps the standing ground by a hair


def _standing_on(patch: Patch, standing: Sequence[Patch], storey: float) -> Any:
    """The part of a patch that some patches of standing ground cover, on its own storey."""
    parts, (low, high) = [], patch.sheet.span
    for other in standing:
        if max(low, other.sheet.span[0]) - min(high, other.sheet.span[1]) < storey:
            is_same = other.shape == patch.shape  # as most are, and then no overlay is needed
            shared = polygons_of(patch.shape if is_same else intersect(patch.shape, other.shape))[0]
            if len(at := shapely.get_coordinates(shapely.point_on_surface(shared))):
                parts += list(shared[np.abs(patch.sheet.heights(at) - other.sheet.heights(at)) < storey])
    return merge(parts) if parts else shapely.Polygon()


def _is_fringe(part: Any, patch: Patch, standing: Any, near_standing: Any) -> bool:
    """Whether a piece of low ground is a thin strip along standing ground, and leads nowhere else."""
    if not near_standing.covers(part):
        return False
    around = grow(part, 3 * SKIN)
    is_passage = len(polygons_of(intersect(around, standing))[0]) > 1
    may_go_on = not shapely.dwithin(standing, spots(_on_tile(part, patch)), _NOISE).all()  # in the next tile
    return not (is_passage or may_go_on)


def _split(patch: Patch, standing: Any, radius: float) -> list[Patch | _Split]:
    """What is left of a patch without its fringes. A part that has no low ground is a plain patch."""
    if standing == patch.shape:
        return [patch]
    if not len(parts := polygons_of(subtract(patch.shape, grow(standing, SKIN)))[0]):
        return [patch]
    near_standing = grow(standing, max(_FRINGE * radius, _NOISE))
    shapely.prepare(near_standing)
    kept = [part for part in parts if not _is_fringe(part, patch, standing, near_standing)]
    if not kept:
        return [replace(patch, shape=shape) for shape in polygons_of(standing)[0]]
    low = intersect(grow(merge(kept), 3 * SKIN), patch.shape)
    if len(kept) == len(parts):
        return [_Split(patch, standing, low)]
    results: list[Patch | _Split] = []
    for shape in polygons_of(merge([standing, low]))[0]:
        part, its_low = replace(patch, shape=shape), intersect(low, shape)
        its_standing = intersect(standing, shape)
        if its_standing.is_empty:
            results.append(_all_low(part))
        else:
            results.append(part if its_low.is_empty else _Split(part, its_standing, its_low))
    return results


def _on_tile(shape: Any, patch: Patch) -> Floats:
    """The (n, 2) corners of a shape that lie on a side of a patch's tile."""
    corners = shapely.get_coordinates(shape)
    return corners[(np.abs(corners[:, None] - patch.sheet.tile) <= 2 * GRID).any(axis=(1, 2))]


def _mitred(splits: Sequence[_Split], radius: float) -> list[Any]:
    """Each one's standing ground with its arcs turned into mitres, as a bake without crouching has it."""
    if not splits:
        return []
    shapes, owner = polygons_of([split.standing for split in splits])
    pins = [_on_tile(shape, splits[at].patch) for shape, at in zip(shapes, owner.tolist(), strict=True)]
    is_ragged = np.array([Relief((split.patch,)).is_ragged for split in splits])[owner]
    simple = np.asarray(shapely.make_valid(simplified(shapes, pins, is_ragged, radius, SKIN / 2)))
    return [merge(polygons_of(simple[members])[0]) for _, members in groups(owner)]


def _in_tile(shape: Any, patch: Patch) -> Any:
    return intersect(shape, shapely.box(*patch.sheet.tile.ravel()))


def _all_low(patch: Patch) -> Patch:
    return replace(patch, crouching=_in_tile(grow(patch.shape, PASSAGE), patch))


def _marked(split: _Split, mitred: Any, radius: float) -> Patch:
    """A patch with its crouching ground, which is all that its mitred standing ground leaves there."""
    patch, reach = split.patch, DEPTH * radius + PASSAGE
    with_mitres = subtract(intersect(grow(split.low, reach), patch.shape), mitred)
    # Hairs along the walls go, while a duct that the agent only just fits stays.
    surely_low = subtract(split.low, grow(split.standing, _NOISE))
    crouching = merge([grow(grow(with_mitres, -PASSAGE), PASSAGE), surely_low])
    # It reaches beyond the walls, and stops a hair short of standing ground, whose edge may be in line with
    # a wall's. But on the tile's side it ends right at that ground, as the next tile's does.
    crouching = _in_tile(subtract(grow(crouching, PASSAGE), grow(mitred, SKIN / 2)), patch)
    if len(ends := _on_tile(mitred, patch)):
        snapped = shapely.snap(crouching, shapely.multipoints(ends), OVERREACH)
        crouching = shapely.make_valid(snapped, method="structure", keep_collapsed=False)

    # Simplifying sees a wide way past the corners beside low ground, and would shut a standing agent's
    # narrow one.
    corners = shapely.get_coordinates(patch.shape)
    is_near, is_on = (shapely.dwithin(split.low, spots(corners), distance) for distance in (reach, OVERREACH))
    return replace(patch, crouching=crouching, pins=corners[is_near & ~is_on])


def with_crouching(
    patches: Sequence[Patch], standing: Sequence[Patch], radius: float, storey: float, memo: Memo
) -> list[Patch]:
    """A district's patches, each with the part in which the agent must crouch.

    standing: the same district's patches for an agent that cannot crouch.
    """

    def mark() -> list[Patch]:
        tree = shapely.STRtree(shapes_of(standing))
        parts: list[Patch | _Split] = []
        for patch in patches:
            near = [standing[at] for at in sorted(tree.query(patch.shape).tolist())]
            upright = _standing_on(patch, near, storey)
            parts += [_all_low(patch)] if upright.is_empty else _split(patch, upright, radius)
        mitred = iter(_mitred([part for part in parts if isinstance(part, _Split)], radius))
        return [_marked(part, next(mitred), radius) if isinstance(part, _Split) else part for part in parts]

    key = digest(len(patches), *(patch.key for patch in (*patches, *standing)))
    return memo.one(("crouching", radius, storey), key, mark)
