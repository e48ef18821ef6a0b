"""Tell whether a level lies on its side, by comparing how much each axis looks like the up axis."""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats
from ...model.findings import Finding
from ..check.sampling import pick_by_weight, points_on
from ..check.soup import Soup

_SAMPLES = 1_000  # points that stand for the level's surface
_MOST_FACES = 60_000  # a larger level is judged by so many, picked by area
# The cosines that sort faces by their angle to an axis: along it, steep, sloping, gentle, and square to it.
_TILTS = (0.1, 0.5, 0.8, 0.98)
_NOISE = 0.005  # of the level's area: less of a difference between two sides is none
_MOST_LOPSIDED = 4.0  # the factor by which `lopsided` alone can speak for an axis
# How many times likelier than z an axis must be. A bare corridor that is twice as high as wide comes to 4.
_CONVINCING = 4.5
_OPEN_FLOORS = 1 / 4  # floors with no underside count if they have this share of the other axis's open faces


@dataclass(frozen=True, eq=False)
class _Axes:
    """Facts about a level along x, y and z. Each is (3,), and the areas are shares of the whole."""

    seen: Floats  # the area as seen along the axis. Floors and ceilings outweigh the walls of one direction.
    extent: Floats  # metres, without stray objects. A level is wider than it is high.
    lopsided: Floats  # area with no mirror image. Walls face each other, but stairs and vaults do not.
    open: Floats  # the area that faces along the axis, less that which faces back. Solids cancel out.
    sense: Floats  # positive if the level would stand on the axis's low end, and negative for the high end


def _measure(soup: Soup) -> _Axes:
    points, normals = points_on(soup, pick_by_weight(soup.areas, _SAMPLES)), soup.normals
    if len(normals) > _MOST_FACES:
        picked = pick_by_weight(soup.areas, _MOST_FACES)
        normals = normals[picked] / soup.areas[picked, None]
    lengths = np.linalg.norm(normals, axis=1)
    low, high = np.percentile(points, [2, 98], axis=0)
    extent = np.maximum(high - low, (high - low).max() / _SAMPLES)
    shares = normals.T / lengths.sum()
    seen, lopsided, treads = np.abs(shares).sum(axis=1), np.zeros(3), np.zeros(3)
    for axis, share in enumerate(shares):
        cosine = np.abs(normals[:, axis]) / lengths
        tilt = np.searchsorted(_TILTS, cosine)
        lopsided[axis] = np.abs(np.bincount(tilt, share)[1:]).sum()
        # Treads, shelves and sills make the faces that point up more, and smaller, than those of ceilings.
        square = share[tilt == len(_TILTS)]
        sides = np.sqrt(np.abs(square))
        treads[axis] = (sides * np.sign(square)).sum() / sides.sum() if len(sides) else 0.0
    open_share = shares.sum(axis=1)
    bottom_heavy = 1 - 2 * (points.mean(axis=0) - low) / extent
    sense = 2 * open_share / np.maximum(seen, _NOISE) + bottom_heavy * (high > low) + treads
    return _Axes(seen, extent, lopsided, open_share, sense)


def up_axis(soup: Soup) -> str:
    """The axis that seems to point up, such as "-y". It is "+z" unless another is much likelier."""
    axes = _measure(soup)
    lopsided = (axes.lopsided + _NOISE) / (axes.lopsided[2] + _NOISE)
    flatter = np.minimum(axes.extent[[1, 0, 2]], axes.extent[2]) / axes.extent  # than both other axes
    odds = (axes.seen + _NOISE) / (axes.seen[2] + _NOISE) * flatter
    odds *= np.clip(lopsided, 1 / _MOST_LOPSIDED, _MOST_LOPSIDED)
    axis = int(odds.argmax())
    has_floors = axes.open[2] > max(axes.seen[2] / 2, _OPEN_FLOORS * abs(axes.open[axis]))
    if odds[axis] < _CONVINCING or has_floors:
        return "+z"
    return "+-"[bool(axes.sense[axis] < -_NOISE)] + "xy"[axis]


def on_its_side(up: str) -> Finding | None:
    """The warning for a level whose up axis seems to be `up`, if that is not z."""
    if up == "+z":
        return None
    text = f"The level's floors seem to face along {up[1].upper()}; if it is on its side, change its up axis."
    return Finding(text, "on_its_side", remedy={"up": up})


def upright(soup: Soup, up: str) -> Soup:
    """The level turned so that an axis points up. It is for measuring only, since its origin stays."""
    if up == "+z":
        return soup
    sign = 1 if up[0] == "+" else -1
    return replace(soup, corners=np.roll(soup.corners, 2 - "xyz".index(up[1]), axis=2) * (1, sign, sign))
