"""Steps 1 to 3: from triangles to walkable polygons, and the contacts between them."""

import numpy as np

from ....geometry.arrays import Floats, groups
from ....geometry.clipper import rings_of_each, united
from ....geometry.footprints import footprint_rings
from ....support.progress import Report
from ...check.soup import Soup
from ..shared.rules import Rules
from .contacts import Contacts, find_contacts
from .cracks import without_crack_floors
from .polygons import WalkablePolygons, cut_polygons, plane_leaders
from .risers import find_risers
from .steep_flights import with_steep_flights_walled


def _free_ground(soup: Soup, rules: Rules, window: Floats, cutting: Report) -> WalkablePolygons:
    """The walkable polygons of the gentle faces, followed by those of the risers between them."""
    cutting(0)
    leader = plane_leaders(soup, rules)
    ground = np.flatnonzero(rules.gentle)
    shapes = footprint_rings(soup.corners[ground], 0.0, leader[ground])
    polygons = cut_polygons(soup, rules, leader, ground, shapes, cutting)
    risers, parts = find_risers(soup, rules, rules.facing & ~rules.gentle, polygons, window)
    rings = rings_of_each(parts)
    shapes = {plane: united([rings[part] for part in members]) for plane, members in groups(leader[risers])}
    return polygons + cut_polygons(soup, rules, leader, risers, shapes, lambda _: cutting(1))


def joined_ground(
    soup: Soup, rules: Rules, window: Floats, cutting: Report
) -> tuple[WalkablePolygons, Contacts | None]:
    """The walkable polygons in a (2, 2) window, and their contacts, or None if there are no polygons.

    The soup must have every triangle that reaches into the window.
    """
    polygons = _free_ground(soup, rules, window, cutting)
    if not len(polygons.shapes):
        return polygons, None
    contacts = find_contacts(polygons, rules)
    return without_crack_floors(
        with_steep_flights_walled(polygons, contacts, rules), contacts, rules
    ), contacts
