"""From triangles to the pieces of ground that have headroom, and where they meet."""

import numpy as np

from ....geometry.arrays import Floats, groups
from ....geometry.clipper import rings_of_each, united
from ....geometry.footprints import footprint_rings
from ....support.progress import Report
from ...check.soup import Soup
from ..shared.rules import Rules
from .contacts import Contacts, find_contacts
from .cracks import without_crack_floors
from .polygons import WalkablePolygons, cut_pieces, plane_leaders
from .risers import find_risers
from .steep_flights import with_steep_flights_walled


def _free_ground(soup: Soup, rules: Rules, window: Floats, cutting: Report) -> WalkablePolygons:
    cutting(0)
    leader = plane_leaders(soup, rules)
    ground = np.flatnonzero(rules.gentle)
    shapes = footprint_rings(soup.corners[ground], 0.0, leader[ground])
    pieces = cut_pieces(soup, rules, leader, ground, shapes, cutting)
    risers, parts = find_risers(soup, rules, rules.facing & ~rules.gentle, pieces, window)
    rings = rings_of_each(parts)
    shapes = {plane: united([rings[part] for part in members]) for plane, members in groups(leader[risers])}
    return pieces + cut_pieces(soup, rules, leader, risers, shapes, lambda _: cutting(1))


def joined_ground(
    soup: Soup, rules: Rules, window: Floats, cutting: Report
) -> tuple[WalkablePolygons, Contacts | None]:
    """The pieces in a (2, 2) window, and their contacts if there are any pieces.

    The soup must have every triangle that reaches into the window.
    """
    pieces = _free_ground(soup, rules, window, cutting)
    if not len(pieces.shapes):
        return pieces, None
    contacts = find_contacts(pieces, rules)
    return without_crack_floors(with_steep_flights_walled(pieces, contacts, rules), contacts, rules), contacts
