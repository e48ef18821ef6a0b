"""Sample a level's faces by area, the same way on every run."""

import math

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints
from ...model.settings import Agent
from .soup import Soup

# The steps of a low-discrepancy sequence in the unit square: the inverse powers of the plastic number.
SCATTER: Floats = np.array([0.7548777, 0.5698403])


def pick_by_weight(weights: Floats, count: int) -> Ints:
    """`count` indices, each repeated in proportion to its weight. The weights must not all be zero."""
    total = np64.cumsum(weights)
    return np.searchsorted(total, (np64.arange(count) + 0.5) / count * total[-1])


def points_on(soup: Soup, triangles: Ints) -> Floats:
    """(n, 3) one point in each of some triangles; a triangle that is repeated gets different ones."""
    shares = np64.arange(1, len(triangles) + 1)[:, None] * SCATTER % 1
    shares = np.where(shares.sum(axis=1, keepdims=True) > 1, 1 - shares, shares)
    a, b, c = soup.corners[triangles].transpose(1, 0, 2)
    return a + (b - a) * shares[:, :1] + (c - a) * shares[:, 1:]


def ground_areas(soup: Soup, agent: Agent) -> Floats:
    """(n,) each triangle's area in plan if it faces up and is gentle enough to stand on, or else 0."""
    return soup.normals[:, 2] / 2 * ((soup.up >= math.cos(math.radians(agent.max_slope))) & ~soup.obstacle)


def room_area(agent: Agent) -> float:
    """The smallest floor, in square metres, that counts as a room and not as the top of furniture."""
    return (2 * agent.height) ** 2


def agent_area(agent: Agent) -> float:
    """About the area that the agent stands on, in square metres. Less ground is not worth a warning."""
    return max(4 * agent.radius**2, agent.height**2 / 10)
