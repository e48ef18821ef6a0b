"""The rejected ground of a plain district, found by clipping."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from ..geometry.arrays import Floats, Ints, Shapes, groups, height_on
from ..geometry.clipper import less, rings_from, shapes_from
from ..geometry.footprints import footprint_rings
from ..geometry.overlay import cut_to, grow, intersect, merge, subtract
from ..geometry.shapes import polygons_of, triangles_of
from ..geometry.tolerances import SKIN
from ..pipeline.check.soup import Soup
from ..pipeline.surface.clipped.free_ground import joined_ground
from ..pipeline.surface.clipped.intrusions import intrusions
from ..pipeline.surface.clipped.polygons import WalkablePolygons, plane_leaders
from ..pipeline.surface.clipped.sheet import Sheet
from ..pipeline.surface.clipped.tiling import find_sheets
from ..pipeline.surface.patches.erosion import trace_patches
from ..pipeline.surface.patches.patch import Patch
from ..pipeline.surface.shared.districts import District
from ..pipeline.surface.shared.rules import Rules

Sorted = list[tuple[str, Floats]]  # (n, 3, 3) triangles, each array with its reason
Fate = Callable[[Patch], str]  # what became of a patch, as a reason or "walkable"


def _triangles(shapes: Any, planes: Floats, box: Floats) -> Floats:
    """(n, 3, 3) for shapes in plan, each with its plane, within a box. Hairs are left out."""
    parts, source = polygons_of(cut_to(np.array(shapes, object), box))
    real = shapely.area(parts) > 2 * SKIN * shapely.length(parts)
    points, part = triangles_of(parts[real])
    return np.dstack([points, height_on(planes[source[real][part], None], points)])


def _blocked(soup: Soup, rules: Rules, pieces: WalkablePolygons) -> tuple[Shapes, Ints]:
    """The ground that is neither free nor paved over by other ground, by plane, and each plane's leader."""
    ground, leader = np.flatnonzero(rules.facing), plane_leaders(soup, rules)
    paved = intrusions(soup, rules, leader, ground)[1]
    whole = footprint_rings(soup.corners[ground], 0.0, leader[ground])
    taken = {plane: rings_from(pieces.shapes[members]) for plane, members in groups(pieces.leader)}
    rest = [less(rings, taken.get(plane, []) + paved.get(plane, [])) for plane, rings in whole.items()]
    return shapes_from(rest), np.array(list(whole), np.int64)


def sort_clipped(district: District, soup: Soup, rules: Rules, fate_of: Fate) -> Sorted:
    """Sort a plain district's ground by why it is rejected. Solids count only for whole patches."""
    pieces, contacts = joined_ground(soup, rules, district.window, lambda _: None)
    shapes, leaders = _blocked(soup, rules, pieces)
    found = [
        (reason, _triangles(shapes[chosen], soup.planes[leaders[chosen]], district.box))
        for reason, chosen in (
            ("too_steep", ~rules.gentle[leaders]),
            ("ceiling_too_low", rules.gentle[leaders]),
        )
    ]
    if contacts is None:
        return found

    # Per piece: where the agent fits, by what became of that patch.
    taken: dict[str, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    sheets = find_sheets(pieces, contacts, rules, district.box)
    for patch in trace_patches(sheets, pieces, rules, soup.origin, lambda _: None):
        sheet, fate = patch.sheet, fate_of(patch)
        assert isinstance(sheet, Sheet)
        own = sheet.index.query(patch.shape, "intersects")
        for piece, part in zip(
            sheet.members[own].tolist(), intersect(sheet.shapes[own], patch.shape), strict=True
        ):
            taken[fate][piece].append(part)
    rest = pieces.shapes.copy()
    for fate, parts in taken.items():
        own, shapes = (
            np.array(list(parts), np.int64),
            np.array([merge(each) for each in parts.values()], object),
        )
        rest[own] = subtract(rest[own], grow(shapes, SKIN / 4))
        found.append((fate, _triangles(shapes, pieces.planes[own], district.box)))
    return [*found, ("too_near", _triangles(rest, pieces.planes, district.box))]
