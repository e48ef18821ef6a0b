"""Find the triangles near a point. Points are from the soup's origin, unless said otherwise."""

import numpy as np

from ..geometry.arrays import Floats, Ints
from ..model.values import Point
from ..pipeline.check.rays import pierce
from ..pipeline.check.soup import Soup
from ..queries.ground_index import closest_in_space


def is_outside(bounds: tuple[float, float, float, float] | None, point: Point) -> bool:
    """Whether a world point is beyond a chunk's bounds. The cut itself has mesh on it."""
    return bounds is not None and not (
        bounds[0] <= point[0] <= bounds[2] and bounds[1] <= point[1] <= bounds[3]
    )


def near(soup: Soup, point: Floats, reach: float) -> Ints:
    """The triangles whose boxes come within a distance of a point in plan."""
    low, high, at = *soup.bounds[:, :2], point[:2, None]
    return np.flatnonzero(((low <= at + reach) & (high >= at - reach)).all(axis=0))


def touching(soup: Soup, point: Floats, reach: float) -> tuple[Ints, Floats]:
    """The triangles within a distance of a point, and their nearest points."""
    faces = near(soup, point, reach)
    points = closest_in_space(soup.corners[faces], (point[0], point[1], point[2]))
    within = np.linalg.norm(points - point, axis=1) <= reach
    return faces[within], points[within]


def column(soup: Soup, point: Floats) -> tuple[Ints, Floats]:
    """The triangles over and under a point, from the lowest up, and how far above it each is."""
    _, faces, rise = pierce(soup, point[None], 2)
    order = np.lexsort((soup.up[faces], np.round(rise, 4)))
    return faces[order], rise[order]
