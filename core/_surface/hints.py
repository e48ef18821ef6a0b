"""What looks wrong with a level: floors that face down, centimetres, the wrong up axis."""

import math

import numpy as np

from .._arrays import Ints, Mask, least
from .._settings import Settings
from .rays import pierce
from .soup import Soup

_SAMPLES = 2_000
_NAMED = 8


def alone_facing_down(soup: Soup, down: Ints, height: float) -> Mask:
    """Which of some faces that point down are neither the underside of their object nor its ceiling."""
    point, triangle, distance = pierce(soup, soup.corners[down].mean(axis=1), 2)
    partner = (soup.name[triangle] == soup.name[down[point]]) & (soup.up[triangle] > 0)
    partner &= (distance > -1e-3) | (distance < -height)
    return np.bincount(point[partner], minlength=len(down)) == 0


def facing_down(soup: Soup, settings: Settings) -> list[str]:
    """Names the objects with level faces that point down and are neither undersides nor ceilings."""
    agent = settings.agent
    down = np.flatnonzero((soup.up <= -math.cos(math.radians(agent.max_slope))) & ~soup.obstacle)
    if settings.two_sided or soup.authored or not len(down):
        return []
    # Faces are drawn in proportion to their area, so each sample stands for an equal share.
    total = np.cumsum(-soup.normals[down, 2] / 2)
    drawn, times = np.unique(
        np.searchsorted(total, (np.arange(_SAMPLES) + 0.5) / _SAMPLES * total[-1]), return_counts=True
    )
    down = down[drawn]
    alone = alone_facing_down(soup, down, agent.height)
    owner, share = soup.owner[down], times * total[-1] / _SAMPLES
    area = np.bincount(owner, share * alone)
    suspect = (area >= max(4 * agent.radius**2, agent.height**2 / 10)) & (
        area >= np.bincount(owner, share) / 2
    )
    names = list(dict.fromkeys(soup.objects[i].name for i in np.argsort(-area, kind="stable") if suspect[i]))
    if not names:
        return []
    listed = ", ".join(map(repr, names[:_NAMED])) + (
        f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    )
    return [
        f"Level faces point down in {listed}; if they are floors, flip their normals or turn on two-sided."
    ]


def wrong_scale(soup: Soup, settings: Settings) -> list[str]:
    """A level in centimetres is huge, and so are even its smaller faces."""
    height, sides = settings.agent.height, soup.corners - np.roll(soup.corners, 1, axis=1)
    if np.percentile(np.sqrt(least(np.einsum("ijk,ijk->ij", sides, sides))), 10) <= 2.5 * height:
        return []
    low, high = np.percentile(soup.corners.reshape(-1, 3), [2, 98], axis=0)
    if (size := float((high - low).max())) > 150 * height:
        return [
            f"The level is {size:,.0f} m across with no small detail; "
            "if it is in centimetres, scale it by 0.01."
        ]
    return []


def on_its_side(soup: Soup) -> list[str]:
    """A level is flattest along its up axis, and has most of its area facing that way."""
    area = np.array([np.abs(each).sum() for each in soup.normals.T])
    extent = np.ptp(soup.bounds, axis=(0, 2))
    axis = int(area.argmax())
    if axis != 2 and area[axis] > 2 * area[2] and extent[axis] < 0.6 * extent[2]:
        return [
            f"Most of the level faces along {'XY'[axis]}, not up; if it is on its side, change its up axis."
        ]
    return []


def hints(soup: Soup, settings: Settings) -> list[str]:
    return facing_down(soup, settings) + on_its_side(soup) + wrong_scale(soup, settings)
