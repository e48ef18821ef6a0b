"""From triangles to the pieces of ground that have headroom."""

from collections.abc import Callable

import numpy as np
import shapely

from .pieces import Pieces, cut_pieces, plane_leaders
from .raster import Rasteriser
from .risers import find_risers
from .rules import Rules
from .soup import Soup
from .survey import survey

Report = Callable[[float], None]


def free_ground(
    soup: Soup, rules: Rules, rasteriser: Rasteriser, rendering: Report, cutting: Report
) -> Pieces:
    exists = survey(soup, rules, rasteriser, rendering)
    leader = plane_leaders(soup, rules)
    ground = np.flatnonzero(exists & rules.gentle)
    shapes = np.asarray(shapely.polygons(soup.corners[ground, :, :2]))
    pieces = cut_pieces(soup, rules, leader, ground, shapes, cutting)
    risers, shapes = find_risers(soup, rules, exists & ~rules.gentle, pieces)
    return pieces + cut_pieces(soup, rules, leader, risers, shapes, lambda _: cutting(1))
