"""The shades that tell neighbouring cells apart. A cell takes the one that was there before, if it can."""

from collections.abc import Sequence

import numpy as np

from ...core import Navmesh
from ...core.addon_api.arrays import Floats, Ints, cross, np64
from ..jobs.heights import settle

SHADES = 5


def free_shade(wanted: int, taken: Sequence[int]) -> int:
    """The shade that the fewest neighbours have. Among equals, the wanted one or the next after it."""
    return min(((wanted + turn) % SHADES for turn in range(SHADES)), key=list(taken).count)


def _middles(mesh: Navmesh) -> tuple[Floats, Floats]:
    """Each cell's (n, 3) middle and its (n,) area in plan."""
    corners, cell = mesh.surface.vertices[mesh.surface.triangles], mesh.surface.cell
    areas = np.abs(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2 + 1e-12
    total = np.bincount(cell, areas).astype(float)
    sums = [np.bincount(cell, areas * values) for values in corners.mean(axis=1).T]
    return np.column_stack(sums) / total[:, None], total


def choose_shades(mesh: Navmesh, last: tuple[Navmesh, Ints] | None = None) -> Ints:
    """A shade for each cell, given the last bake and its shades.

    The cells that have changed least choose first, so one that has not changed keeps its shade.
    """
    count = len(mesh.cells)
    wanted, change = np64.arange(count) % SHADES, np64.full(count, np.inf)
    if last:
        (middles, areas), (old_middles, old_areas) = _middles(mesh), _middles(last[0])
        old = settle(last[0], middles)[1]
        moved = np.linalg.norm(middles - old_middles[old], axis=1) / np.sqrt(areas)
        change = np.where(old >= 0, moved + np.abs(old_areas[old] / areas - 1), np.inf)
        wanted = np.where(old >= 0, last[1][old], wanted)
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for one, other in mesh.portals[:, 2:].tolist():
        neighbours[one].append(other)
        neighbours[other].append(one)
    chosen = np.where(change < 1e-6, wanted, -1).tolist()
    for cell in np.argsort(change, kind="stable").tolist():
        if chosen[cell] < 0:
            chosen[cell] = free_shade(int(wanted[cell]), [chosen[other] for other in neighbours[cell]])
    return np.array(chosen, np.int64)
