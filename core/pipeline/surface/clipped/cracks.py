"""Lower ground that shows through a crack. It is no ground there, and its walls do not close the crack."""

from dataclasses import replace

import numpy as np
import shapely

from ....geometry.arrays import groups, height_on
from ....geometry.overlay import merge, subtract
from ....geometry.shapes import boxes, lines, segments_of
from ....geometry.tolerances import SKIN
from ..shared.rules import Rules
from .contacts import Contacts
from .polygons import WalkablePolygons


def without_crack_floors(pieces: WalkablePolygons, contacts: Contacts, rules: Rules) -> WalkablePolygons:
    """The pieces without the ground that only shows through a crack above it, and its fences."""
    if not (len(contacts.cracks) and len(pieces.fences)):
        return pieces
    fences = lines(pieces.fences)
    crack, fence = shapely.STRtree(boxes(contacts.cracks)).query(fences)[::-1]
    middles, piece = contacts.cracks[crack].mean(axis=1), pieces.fenced[fence]
    sides, floor = contacts.cracks[crack, :, 2], height_on(pieces.planes[piece], middles)
    is_under = (sides.max(axis=1) - floor > rules.step) & (sides.min(axis=1) - floor > 2 * SKIN)
    is_under &= sides.min(axis=1) - floor < rules.height
    is_under[is_under] = shapely.contains_xy(pieces.shapes[piece[is_under]], *middles[is_under, :2].T)
    crack, fence, piece = crack[is_under], fence[is_under], piece[is_under]
    if not len(crack):
        return pieces
    cracks = np.asarray(shapely.polygons(contacts.cracks[..., :2]))
    met = shapely.intersects(cracks[crack], fences[fence])
    crack, fence, piece = crack[met], fence[met], piece[met]
    shapes = pieces.shapes.copy()
    for number, own in groups(piece):
        gone, cut = merge(cracks[np.unique(crack[own])]), np.unique(fence[own])
        fences[cut] = shapely.difference(fences[cut], gone)
        # A piece that is all crack keeps its shape, since the contacts name it.
        shapes[number] = subtract(shapes[number], gone) or shapes[number]
    left, source = segments_of(fences)
    return replace(pieces, shapes=shapes, fences=left, fenced=pieces.fenced[source])
