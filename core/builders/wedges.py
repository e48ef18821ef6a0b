"""The closest element in each notch's area of interest (Oliva and Pelechano, section 4.1), all at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import shapely

from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Shapes, cross, dot, norm
from ..geometry.shapes import boxes
from ..geometry.tolerances import SPECK, STRAIGHT
from ..model.errors import Unsound
from .sight import ENDLESS


class NotchSearch(Protocol):
    """A search that proposes candidates for each notch's closest edge. Exact tests then decide."""

    def __call__(self, edges: Floats, apexes: Floats, sides: Floats, far: Floats, /) -> tuple[Ints, Ints]:
        """Return (notch, edge) pairs as two arrays. A notch with an edge in range must get its closest.

        edges: (n, 2, 2) in metres. Only those that have the notch on their left count.
        apexes: (k, 2) the notches.
        sides: (k, 2, 2) unit vectors; the area of interest runs counter-clockwise between them.
        far: (k,) the range, in metres.
        """
        ...


@dataclass(frozen=True, eq=False)
class Wedges:
    """The areas of interest of some notches: for each, the angle between the extensions of its edges."""

    apexes: Floats  # (k, 2)
    sides: Floats  # (k, 2, 2) as for `NotchSearch`

    @staticmethod
    def at(before: Floats, here: Floats, after: Floats) -> "Wedges":
        sides = np.stack([here - before, here - after], axis=1)
        return Wedges(here, sides / norm(sides)[..., None])

    def depths(self, notch: Ints, offsets: Floats) -> tuple[Floats, Floats]:
        """How far (n, ..., 2) offsets from notches are inside each side of their areas."""
        sides = self.sides[notch].reshape(len(notch), *(1,) * (offsets.ndim - 2), 2, 2)
        return cross(offsets, sides[..., 1, :]), cross(sides[..., 0, :], offsets)


def nearest_within(ends: Floats, depths: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Find the nearest point of each (n, 2, 2) edge in its notch's wedge, and how far; infinite if none."""
    first, last = np.zeros(len(ends)), np.ones(len(ends))
    slack = norm(ends) * STRAIGHT / 2
    for side in depths:
        out = side < -slack
        side = np.where(out, side, np.maximum(side, 0))
        fall = side[:, 0] - side[:, 1]
        at = side[:, 0] / np.where(fall == 0, 1.0, fall)
        first = np.where(out[:, 0], np.maximum(first, np.where(out[:, 1], 2.0, at)), first)
        last = np.where(out[:, 1], np.minimum(last, at), last)
    run = ends[:, 1] - ends[:, 0]
    points = (
        ends[:, 0] + run * np.minimum(np.maximum(-dot(ends[:, 0], run) / dot(run, run), first), last)[:, None]
    )
    return points, np.where((first <= last) & (cross(ends[:, 0], ends[:, 1]) > 0), norm(points), np.inf)


def _indexed(edges: Floats) -> Callable[[Floats, Floats, Floats, Floats], tuple[Ints, Ints]]:
    """The default `NotchSearch`, which queries a spatial index of the edges."""
    tree = shapely.STRtree(boxes(edges))

    def search(_: Floats, apexes: Floats, sides: Floats, far: Floats) -> tuple[Ints, Ints]:
        notch, edge = tree.query(sectors(apexes, sides, far))
        return notch, edge

    return search


def sectors(apexes: Floats, sides: Floats, far: Floats) -> Shapes:
    """Bounding boxes of the parts of wedges that are within range, to query a tree with."""
    compass = np.array([(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)])
    within = (cross(sides[:, :1], compass) >= 0) & (cross(compass, sides[:, 1:]) >= 0)
    rays = np.concatenate([sides, compass * within[..., None], 0 * sides[:, :1]], axis=1)
    return boxes(apexes[:, None] + rays * far[:, None, None], SPECK + STRAIGHT * far[:, None])


def ranges(edges: Floats, beside: Ints, wedges: Wedges, search: NotchSearch | None) -> Floats:
    """The distance from each notch to its closest edge. The range doubles until each has one.

    beside: (n, 2) the edges before and after each one, which can tie with it in a render.
    """
    find, distances = search or _indexed(edges), np64.full(len(wedges.apexes), np.inf)
    waiting, far = np64.arange(len(distances)), 2 * float(np.median(norm(edges[:, 1] - edges[:, 0])))
    while len(waiting):
        if far > ENDLESS:
            raise Unsound("an outline is open", wedges.apexes[waiting[0]])
        notch, edge = find(edges, wedges.apexes[waiting], wedges.sides[waiting], np64.full(len(waiting), far))
        if search:
            notch, edge = np.repeat(notch, 3), np.column_stack([edge, beside[edge]]).ravel()
        ends = edges[edge] - wedges.apexes[waiting[notch], None]
        np.minimum.at(distances, waiting[notch], nearest_within(ends, wedges.depths(waiting[notch], ends))[1])
        waiting, far = waiting[distances[waiting] > far], 2 * far
    return distances
