"""Where the agent must crouch: the ground that it has when crouching, less the ground that it has standing.

Both are eroded by its radius, so a standing agent keeps clear of a low ceiling's edge as it does of a wall.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.overlay import grow, intersect, merge, subtract
from ...geometry.shapes import polygons_of, spots
from ...geometry.tolerances import GRID, OVERREACH, PASSAGE, SKIN
from ...support.memo import Memo, digest
from ..regions.regions import Relief, shapes_of
from ..simplify.simplify import DEPTH, simplified
from ..surface.patches.patch import Patch

# Ground that is all this near to standing ground is no more than the two outlines' disagreement.
_NOISE = 2 * PASSAGE


def _standing_on(patch: Patch, standing: Sequence[Patch], storey: float) -> Any:
    """The part of a patch that some patches of standing ground cover, on its own storey."""
    parts = []
    for other in standing:
        if (
            max(patch.sheet.span[0], other.sheet.span[0]) - min(patch.sheet.span[1], other.sheet.span[1])
            < storey
        ):
            shared = polygons_of(intersect(patch.shape, other.shape))[0]
            if len(at := shapely.get_coordinates(shapely.point_on_surface(shared))):
                parts += list(shared[np.abs(patch.sheet.heights(at) - other.sheet.heights(at)) < storey])
    return merge(parts) if parts else shapely.Polygon()


def _mitred(standing: Any, patch: Patch, radius: float) -> Any:
    """Standing ground with its arcs turned into mitres, as a bake without crouching has it."""
    shapes = polygons_of(standing)[0]
    corners = map(shapely.get_coordinates, shapes)
    on_tile = [at[(np.abs(at[:, None] - patch.sheet.tile) <= 2 * GRID).any(axis=(1, 2))] for at in corners]
    is_ragged = np.repeat(Relief((patch,)).is_ragged, len(shapes))
    return merge(shapely.make_valid(simplified(shapes, on_tile, is_ragged, radius, SKIN / 2)))


def _corners_beside(patch: Patch, low: Any, reach: float) -> Floats:
    """The patch's corners on standing ground that are within reach of low ground.

    Simplifying sees a wide way past them, and would shut the narrow one that a standing agent has.
    """
    corners = shapely.get_coordinates(patch.shape)
    shapely.prepare(low)
    is_near, is_on = (shapely.dwithin(low, spots(corners), distance) for distance in (reach, OVERREACH))
    return corners[is_near & ~is_on]


def _marked(patch: Patch, others: Sequence[Patch], radius: float, storey: float) -> Patch:
    """A patch with its crouching ground, given the patches of standing ground that meet it in plan."""
    if (standing := _standing_on(patch, others, storey)).is_empty:
        return replace(patch, crouching=grow(patch.shape, OVERREACH))
    if not len(parts := polygons_of(subtract(patch.shape, standing))[0]):
        return patch
    beyond_noise = subtract(patch.shape, grow(standing, _NOISE))
    if not len(parts := parts[shapely.intersects(beyond_noise, parts)]):
        return patch
    low, reach = merge(parts), DEPTH * radius + PASSAGE
    standing = _mitred(standing, patch, radius)
    with_mitres = subtract(intersect(grow(low, reach), patch.shape), standing)
    # Hairs along the walls go, while a duct that the agent only just fits stays.
    crouching = merge([grow(grow(with_mitres, -PASSAGE), PASSAGE), beyond_noise])
    # It reaches beyond the walls, and stops a hair short of standing ground, whose edge may be in line with
    # a wall's.
    crouching = subtract(grow(crouching, PASSAGE), grow(standing, SKIN / 2))
    return replace(patch, crouching=crouching, pins=_corners_beside(patch, low, reach))


def with_crouching(
    patches: Sequence[Patch], standing: Sequence[Patch], radius: float, storey: float, memo: Memo
) -> list[Patch]:
    """A district's patches, each with the part in which the agent must crouch.

    standing: the same district's patches for an agent that cannot crouch.
    """

    def mark() -> list[Patch]:
        tree = shapely.STRtree(shapes_of(standing))
        near = (sorted(tree.query(patch.shape, "intersects").tolist()) for patch in patches)
        return [
            _marked(patch, [standing[at] for at in others], radius, storey)
            for patch, others in zip(patches, near, strict=True)
        ]

    key = digest(len(patches), *(patch.key for patch in (*patches, *standing)))
    return memo.one(("crouching", radius, storey), key, mark)
