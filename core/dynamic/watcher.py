"""Reporting what an editor has changed since the last call, so that a preview redraws only that."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..builders.rings import sides_of
from ..corridors.graph import loose_axis
from ..geometry.arrays import Floats, Ints, are_planar
from ..model.answers import MedialAxis
from ..model.authoring import Link
from ..queries.mesh import QueryMesh
from .editor import Editor


@dataclass(frozen=True, eq=False)
class NewCell:
    """A cell that an edit has made, in world space."""

    id: int
    layer: int
    area_type: int
    door_set: int  # 0 if it is in no door
    ring: Floats  # (n, 3) counter-clockwise
    triangles: Floats  # (m, 3, 3) of the ground in it
    is_flat: bool  # they lie in one plane
    portals: list[tuple[int, Floats]]  # the cell across, and (k, 3) points on the ground


class Watcher:
    """Follows an editor that removes no baked obstacle. It starts from the baked cells, with no axis."""

    def __init__(self, editor: Editor[Any]) -> None:
        self._editor, self._scene, self._router = editor, editor._scene, editor._live
        self._cells = set(range(self._scene.cells.baked))
        self._arcs: set[int] = set()

    def _described(self, cell: int) -> NewCell:
        cells, ground = self._scene.cells, self._router.ground
        layer, kind, door_set = self._scene.mesh._untyped(cells.layer[cell])
        ring, triangles, portals = self._editor.outline(cell), ground.of_cells([cell]).corners, []
        is_flat = bool(are_planar(triangles - ring[0], np.zeros(len(triangles), np.int64))[0])
        for (a, b), (start, end) in zip(sides_of(cells.rings[cell]), sides_of(list(ring)), strict=True):
            if (other := cells.owner.get((b, a))) is not None:
                # Only the newer of two cells gets the portal's bends, since it is drawn once.
                bends = ground.drape(start, end, [cell]) if other < cell and not is_flat else ()
                portals.append((other, np.array([start, *bends, end])))
        return NewCell(
            id=cell,
            layer=layer,
            area_type=kind,
            door_set=door_set,
            ring=ring,
            triangles=triangles,
            is_flat=is_flat,
            portals=portals,
        )

    def cells(self) -> tuple[list[int], list[NewCell]]:
        """The ids of the cells that have gone, and the new cells by rising id."""
        before, self._cells = self._cells, set(self._scene.cells.rings)
        return sorted(before - self._cells), [self._described(cell) for cell in sorted(self._cells - before)]

    def arcs(self) -> tuple[list[int], Ints, MedialAxis] | None:
        """The medial axis's changes: the numbers of the edges removed, of those added, and the added edges.

        None if the mesh has no corridor map.
        """
        if not self._editor._corridors:
            return None
        live = self._editor._corridors.map
        before, self._arcs = self._arcs, set(live.arcs.numbered)
        new = sorted(self._arcs - before)
        axis = loose_axis(live.ground, [live.arcs.numbered[number] for number in new])
        return sorted(before - self._arcs), np.array(new, np.int64), axis

    def islands(self, cells: Iterable[int]) -> Ints:
        """The island of each of some cells."""
        return np.fromiter(map(self._router.islands.of, cells), np.int64)

    def links(self) -> tuple[Link, ...]:
        """The links that no obstacle has closed."""
        return self._router.open_links()


def ground_around(mesh: QueryMesh, points: Floats) -> tuple[Floats, Ints]:
    """The (n, 3, 3) triangles of a mesh in the box around some points, and each one's cell."""
    low, high = points.min(axis=0), points.max(axis=0)
    x, y, z = ((low + high) / 2).tolist()
    return mesh._router.ground.around((x, y, z), float((high - low)[:2].max()) / 2 + mesh.agent.height)
