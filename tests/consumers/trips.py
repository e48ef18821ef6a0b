"""Random trips over a mesh with their shortest lengths, and what counts as a detour."""

from typing import NamedTuple

import numpy as np

SHORT = 15  # metres


def y_up(points):
    x, y, z = np.moveaxis(np.asarray(points, float), -1, 0)
    return np.stack([x, z, -y], axis=-1)


def length_in_plan(path):
    return np.linalg.norm(np.diff(np.array(path)[:, ::2], axis=0), axis=1).sum()


class Trips(NamedTuple):
    ends: np.ndarray  # (n, 2, 3) with Z up
    shortest: np.ndarray
    are_straight: np.ndarray | None = None  # whether the straight walk is clear

    @property
    def pairs(self):
        return y_up(self.ends)

    def are_detours(self, lengths):
        return lengths > 1.1 * self.shortest + 0.5

    def lengths_of(self, paths):
        """The length in plan of an engine's path for each trip, or -1 if it ends elsewhere."""
        return np.array(
            [
                length_in_plan([start, *path]) if path and np.linalg.norm(path[-1] - goal) < 0.5 else -1
                for path, (start, goal) in zip(paths, self.pairs, strict=True)
            ]
        )


def random_trips(mesh, count, seed=0):
    """Trips of over a metre between places that reach each other. Every other one is short."""
    random, ends, shortest = np.random.default_rng(seed), [], []
    while len(ends) < count:
        start = mesh.random_point(random).point
        goal = mesh.random_point(random, reachable_from=start, within=(np.inf, SHORT)[len(ends) % 2]).point
        if (route := mesh.find_path(start, goal)) and route.length > 1:
            ends.append((start, goal))
            shortest.append(route.length)
    # Its length alone does not show that a path is straight: a bend of millimetres adds under a micrometre.
    walks = [mesh.raycast(start, goal).point for start, goal in ends]
    are_straight = np.linalg.norm(np.array(walks) - np.array(ends)[:, 1], axis=1) < 1e-3
    return Trips(np.array(ends), np.array(shortest), are_straight)
