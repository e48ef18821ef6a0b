"""From triangles to the pieces of ground that have headroom."""

import numpy as np

from .._arrays import Floats, groups
from .._clipper import rings_of_each, united
from .._progress import Report
from .footprints import footprint_rings
from .pieces import Pieces, cut_pieces, plane_leaders
from .raster import Rasteriser
from .risers import find_risers
from .rules import Rules
from .soup import Soup
from .survey import survey


def free_ground(
    soup: Soup, rules: Rules, window: Floats, rasteriser: Rasteriser, rendering: Report, cutting: Report
) -> Pieces:
    """It is right within a (2, 2) window, if the soup has every triangle that reaches into that."""
    exists = survey(soup, rules, rasteriser, rendering)
    cutting(0)
    leader = plane_leaders(soup, rules)
    ground = np.flatnonzero(exists & rules.gentle)
    shapes = footprint_rings(soup.corners[ground], 0.0, leader[ground])
    pieces = cut_pieces(soup, rules, leader, ground, shapes, cutting)
    risers, parts = find_risers(soup, rules, exists & ~rules.gentle, pieces, window)
    rings = rings_of_each(parts)
    shapes = {plane: united([rings[part] for part in members]) for plane, members in groups(leader[risers])}
    return pieces + cut_pieces(soup, rules, leader, risers, shapes, lambda _: cutting(1))
