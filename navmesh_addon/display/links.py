"""The drawing of a mesh's links."""

import numpy as np

from ...core import Navmesh
from ...core.doors.arrays import Floats, Mask
from .objects import Drawing
from .shapes import LINE, chain, discs, ribbons


def _arrow(points: Floats, width: float) -> Floats:
    """A quad that points along the last step of a line."""
    tip, back = points[-1], points[-2] - points[-1]
    back = back * 5 * width / np.linalg.norm(back)
    side = ribbons(np.array([[tip + back, tip]]), 4 * width)[0]
    return np.array([[side[0], tip, side[3], tip + back * 0.8]])


def arc(start: Floats, end: Floats) -> Floats:
    """The points of the bow that stands for a link."""
    shares = np.linspace(0, 1, 13)[:, None]
    return (
        start + (end - start) * shares + shares * (1 - shares) * np.array([0, 0, np.linalg.norm(end - start)])
    )


def draw(mesh: Navmesh, shown: Mask) -> Drawing:
    """Draw each link that has an end on a shown layer."""
    width, faces = 1.5 * LINE * mesh.agent.height, [np.empty((0, 4, 3))]
    for link in mesh.links:
        spots = [mesh.locate(end) for end in (link.start, link.end)]
        if link.length and any(spot and shown[mesh.layer[spot.cell]] for spot in spots):
            points = arc(np.array(link.start), np.array(link.end))
            faces += [ribbons(chain(points), width), _arrow(points, width)]
            faces += [_arrow(points[::-1], width) if link.two_way else discs(points[:1], 1.5 * width)]
    return Drawing.of(np.concatenate(faces), [("Link", (1.0, 0.45, 0.03))])
