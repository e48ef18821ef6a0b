"""A check of links that shares nothing with the bake: a body is moved through a cloud of points."""

from itertools import pairwise

import numpy as np

GRAIN = 0.03  # metres between the cloud's points, at most, and between the body's places


def cloud(triangles, low, high):
    """Points all over the parts of triangles that are in a box, by halving their longest sides."""
    points = [np.empty((0, 3))]
    while len(triangles := triangles[((triangles.max(1) >= low) & (triangles.min(1) <= high)).all(1)]):
        lengths = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
        long = lengths.max(axis=1) > GRAIN
        points.append(triangles[~long].reshape(-1, 3))
        order = (lengths[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(triangles[long], order[..., None], axis=1).transpose(1, 0, 2)
        triangles = np.concatenate([np.stack(t, 1) for t in ((a, (a + b) / 2, c), ((a + b) / 2, b, c))])
    return np.concatenate(points)


def touched(triangles, link, agent):
    """The points of a level in the body, as it goes level from a link's higher end and then straight down.

    The body begins a step above its soles. A vault first goes up, by any height that is clear and
    takes the body over no more than the climb height.
    """
    lower, upper = np.array(sorted([link.start, link.end], key=lambda end: end[2]))
    highest = lower[2] + agent.climb_height - agent.max_step if link.kind == "vault" else upper[2]
    for z in [*np.arange(upper[2], highest, 0.1), highest]:
        way = [upper, np.array([*upper[:2], z]), np.array([*lower[:2], z]), lower]
        if not len(points := _touched_along(triangles, way, agent)):
            break
    return points


def _touched_along(triangles, way, agent):
    radius, bottom, top = agent.radius - 0.008, agent.max_step + 0.005, agent.height - 0.005
    for a, b in pairwise(way):
        low = np.minimum(a, b) + np.array([-radius, -radius, bottom])
        high = np.maximum(a, b) + np.array([radius, radius, top])
        points = cloud(triangles, low, high)
        for place in np.linspace(a, b, int(np.linalg.norm(b - a) / GRAIN) + 2):
            x, y, z = (points - place).T
            if (inside := (x**2 + y**2 < radius**2) & (z > bottom) & (z < top)).any():
                return points[inside]
    return np.empty((0, 3))
