"""The cells, steps, portals and border of a mesh as arrays, which the live preview keeps up to date."""

from functools import cached_property

import numpy as np

from ...core import Navmesh
from ...core.addon_api.arrays import Floats, Ints, cross, dot, norm, np64
from ...core.addon_api.tools import NewCell
from . import reach
from .shades import choose_shades, free_shade
from .shapes import border_segments, cell_faces, chain, portal_segments, risers

_ON_SIDE = 1e-5  # metres: ten times the grid that shapes are rounded to


def _faces_of(cell: NewCell) -> list[Floats]:
    return [cell.ring] if cell.is_flat else list(cell.triangles)


def _border_of(cell: NewCell) -> Floats:
    """The (n, 2, 3) segments of a cell's sides that are no portals, on the ground."""
    portal_starts = {tuple(line[0]) for _, line in cell.portals}
    sides = chain(np.concatenate([cell.ring, cell.ring[:1]]))
    walls = sides[[tuple(start) not in portal_starts for start in cell.ring]]
    if cell.is_flat or not len(walls):
        return walls
    corners, segments = np.unique(cell.triangles.reshape(-1, 3), axis=0), []
    for start, end in walls:  # each bends at the corners of the ground that lie on it
        length = norm(end - start)
        along = dot(end - start, corners - start) / length
        across = cross(end - start, corners - start) / length
        is_bend = (np.abs(across) < _ON_SIDE) & (along > _ON_SIDE) & (along < length - _ON_SIDE)
        segments.append(chain(np.array([start, *corners[is_bend][np.argsort(along[is_bend])], end])))
    return np.concatenate(segments)


class Picture:
    """The geometry that is drawn of a mesh. Every part has its cell's id, so an edit replaces only some.

    A cell keeps its colour for as long as it exists.
    """

    def __init__(self, baked: Navmesh, is_all_reached: bool, shades: Ints | None) -> None:
        self.baked, self.is_cut = baked, False
        count = len(baked.cells)
        self._by_cell: dict[str, Ints] = {  # in the order of the ids
            "cell": np64.arange(count),
            "layer": baked.layer,
            "island": reach.island_ranks(baked),
            "area_type": baked.area_type,
            "door": baked._door_set,
            "shade": choose_shades(baked) if shades is None else shades,
            "apart": np.zeros(count, np.int64)
            if is_all_reached
            else reach.cells_apart(baked).astype(np.int64),
        }
        self.whole = dict(self._by_cell)  # the same for the baked cells, with no obstacle
        self.portals, self.portal_cells = portal_segments(baked)
        self.border, self.border_cells = border_segments(baked)
        corners = baked.surface.vertices[baked.surface.triangles]
        self.steps, self.step_cells = risers(corners, baked.surface.cell, baked.agent)

    @cached_property
    def faces(self) -> tuple[Floats, Ints, Ints]:
        """The corners of loose faces, one face after another, and each face's size and cell."""
        rings, cell = cell_faces(self.baked)
        return self.baked.surface.vertices[np.concatenate(rings)], np.array(list(map(len, rings))), cell

    @property
    def ids(self) -> Ints:
        return self._by_cell["cell"]

    def of(self, cells: Ints) -> dict[str, Ints]:
        """The face attributes of some cells, by name: id, layer, island, area type, door, shade and reach."""
        rows = np.searchsorted(self.ids, cells)
        return {name: values[rows] for name, values in self._by_cell.items()}

    def divided(self, islands: Ints) -> Ints:
        """Per cell: its island's number. Of an island that obstacles split, the largest part keeps it."""
        _, first, part, sizes = np.unique(islands, True, True, True)
        baked = self._by_cell["island"][first]
        order = np.argsort(-sizes, kind="stable")
        is_largest = np.isin(np64.arange(len(first)), order[np.unique(baked[order], return_index=True)[1]])
        return np.where(is_largest, baked, self.whole["island"].max() + np64.cumsum(~is_largest))[part]

    def _rows(self, new: list[NewCell]) -> list[dict[str, int]]:
        """The face attributes of each new cell."""
        old = np.array([other for cell in new for other, _ in cell.portals if other < new[0].id], np.int64)
        attributes = self.of(old)
        known = {
            cell: {name: attributes[name][at] for name in attributes} for at, cell in enumerate(old.tolist())
        }
        # The largest choose first, and each starts from the colour that the bake has there. So a cell that
        # is made again, or a little different, does not flicker.
        areas = [cross(*(cell.triangles[:, 1:] - cell.triangles[:, :1]).swapaxes(0, 1)) for cell in new]
        for at in np.argsort([-triangle_areas.sum() for triangle_areas in areas], kind="stable").tolist():
            cell = new[at]
            middle = cell.triangles[areas[at].argmax()].mean(axis=0)
            spot = self.baked.locate(middle) or self.baked.nearest(middle)
            row = {name: values[spot.cell if spot else 0] for name, values in self.whole.items()}
            taken = [known[other]["shade"] for other, _ in cell.portals if other in known]
            shade = free_shade(row["shade"], taken)
            known[cell.id] = row | {
                "cell": cell.id,
                "layer": cell.layer,
                "area_type": cell.area_type,
                "door": cell.door_set,
                "shade": shade,
            }
        return [known[cell.id] for cell in new]

    def replace(self, gone: list[int], new: list[NewCell]) -> None:
        """Take some cells out, and put new ones in."""
        self.is_cut, rows, kept = True, self._rows(new), ~np.isin(self.ids, gone)
        self._by_cell = {
            name: np.append(values[kept], np.array([row[name] for row in rows], np.int64))
            for name, values in self._by_cell.items()
        }

        corners, sizes, cells = self.faces
        kept, faces = ~np.isin(cells, gone), [(cell.id, face) for cell in new for face in _faces_of(cell)]
        self.faces = (
            np.concatenate([corners[np.repeat(kept, sizes)], *(face for _, face in faces)]),
            np.append(sizes[kept], np.array([len(face) for _, face in faces], np.int64)),
            np.append(cells[kept], np.array([cell for cell, _ in faces], np.int64)),
        )

        lines = [(other, cell.id, line) for cell in new for other, line in cell.portals if other < cell.id]
        pairs = np.array([(a, b) for a, b, line in lines for _ in line[1:]], np.int64).reshape(-1, 2)
        kept = ~np.isin(self.portal_cells, gone).any(axis=1)
        self.portals = np.concatenate([self.portals[kept], *(chain(line) for *_, line in lines)])
        self.portal_cells = np.concatenate([self.portal_cells[kept], pairs])

        borders, kept = [_border_of(cell) for cell in new], ~np.isin(self.border_cells, gone)
        owners = np.array(
            [cell.id for cell, border in zip(new, borders, strict=True) for _ in border], np.int64
        )
        self.border = np.concatenate([self.border[kept], *borders])
        self.border_cells = np.append(self.border_cells[kept], owners)

        corners = np.concatenate([np.empty((0, 3, 3)), *(cell.triangles for cell in new)])
        cells = np.array([cell.id for cell in new for _ in range(len(cell.triangles))], np.int64)
        (steps, cells), kept = risers(corners, cells, self.baked.agent), ~np.isin(self.step_cells, gone)
        self.steps = np.concatenate([self.steps[kept], steps])
        self.step_cells = np.append(self.step_cells[kept], cells)
