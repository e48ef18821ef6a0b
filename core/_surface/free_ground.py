"""From triangles to the pieces of ground that have headroom."""

import numpy as np

from .._arrays import Floats, groups
from .._clipper import rings_of_each, united
from .._progress import Report
from .footprints import footprint_rings
from .pieces import Pieces, cut_pieces, plane_leaders
from .risers import find_risers
from .rules import Rules
from .soup import Soup


def free_ground(soup: Soup, rules: Rules, window: Floats, cutting: Report) -> Pieces:
    """The pieces in a (2, 2) window. The soup must have every triangle that reaches into that."""
    cutting(0)
    leader = plane_leaders(soup, rules)
    ground = np.flatnonzero(rules.gentle)
    shapes = footprint_rings(soup.corners[ground], 0.0, leader[ground])
    pieces = cut_pieces(soup, rules, leader, ground, shapes, cutting)
    risers, parts = find_risers(soup, rules, rules.facing & ~rules.gentle, pieces, window)
    rings = rings_of_each(parts)
    shapes = {plane: united([rings[part] for part in members]) for plane, members in groups(leader[risers])}
    return pieces + cut_pieces(soup, rules, leader, risers, shapes, lambda _: cutting(1))
