"""The drawings of the medial axis and its closest points. The live preview replaces edges one by one."""

from dataclasses import replace

import numpy as np

from ...core import MedialAxis, Navmesh
from ...core.addon_api.arrays import Floats, Ints, Mask, components, norm
from ...core.addon_api.tools import ground_around
from ..jobs.heights import settle, settle_on
from .objects import Drawing, Palette
from .shapes import LINE, STEP, axis_steps, draped, ribbons

_PALETTE: Palette = [
    ("Axis Too Narrow", (0.9, 0.03, 0.03)),
    ("Axis Narrow", (1.0, 0.35, 0.03)),
    ("Axis Wide", (1.0, 1.0, 1.0)),
]


def _bare(mesh: Navmesh) -> Navmesh:
    """The mesh of the ground before erosion, on which the axis lies."""
    return mesh._corridors.ground.mesh  # pyright: ignore


def _layers_under(mesh: Navmesh, steps: Floats) -> Ints:
    """The layer of the cell nearest to each of (n, 2, 3) steps of the axis, or -1 if none is near."""
    middles = steps.mean(axis=1)
    settled, cell = settle(mesh, middles, 3 * mesh.agent.radius + 0.01)
    is_beside = (cell >= 0) & (np.abs(settled - middles)[:, 2] < mesh.agent.height / 2)
    return np.where(is_beside, mesh.layer[cell], -1)


def _on_shown_floors(mesh: Navmesh, steps: Floats, shown: Mask) -> Mask:
    return np.ones(len(steps), bool) if shown.all() else np.append(shown, False)[_layers_under(mesh, steps)]


def _usable(mesh: Navmesh) -> MedialAxis | None:
    """The medial axis, without the parts where the agent fits nowhere, as on railings and walls."""
    if (axis := mesh.medial_axis) is None:
        return None
    part = components(len(axis.vertices), *axis.edges.T)
    kept = np.isin(part[axis.edges[:, 0]], part[axis.clearance >= mesh.agent.radius])
    return replace(axis, edges=axis.edges[kept], edge_sites=axis.edge_sites[kept], closest=axis.closest[kept])


def _drawing(mesh: Navmesh, faces: Floats, clearance: Floats) -> Drawing:
    radius = mesh.agent.radius or mesh.agent.height / 6
    shade = np.searchsorted([mesh.agent.radius, 2 * radius], clearance)
    return Drawing.of(faces, _PALETTE, material_index=shade, clearance=clearance)


def draw(mesh: Navmesh, shown: Mask) -> Drawing:
    """Draw the axis, coloured by how much room it has."""
    if (axis := _usable(mesh)) is None:
        return Drawing.of(np.empty((0, 4, 3)), _PALETTE)
    steps, clearance, _ = axis_steps(axis, STEP * mesh.agent.height)
    steps = settle(_bare(mesh), steps.reshape(-1, 3))[0].reshape(-1, 2, 3)
    chosen = _on_shown_floors(mesh, steps, shown)
    return _drawing(mesh, ribbons(steps[chosen], LINE * mesh.agent.height), clearance[chosen])


def spokes(mesh: Navmesh, shown: Mask) -> Drawing:
    """Draw the lines from the axis's vertices to their closest points."""
    size, segments = mesh.agent.height, np.empty((0, 2, 3))
    if axis := _usable(mesh):
        hubs = np.broadcast_to(axis.vertices[axis.edges][:, :, None], axis.closest.shape)
        segments = np.unique(np.stack([hubs, axis.closest], axis=3).reshape(-1, 2, 3), axis=0)
        segments = segments[norm(np.diff(segments, axis=1))[:, 0] > 0]
        segments = draped(_bare(mesh), segments, 2 * STEP * size)[0]
        segments = segments[_on_shown_floors(mesh, segments, shown)]
    return Drawing.of(ribbons(segments, LINE * size / 2), [("Closest Point", (0.02, 0.02, 0.08))])


class LiveAxis:
    """The steps of an axis that is being edited, each with the number of its edge."""

    def __init__(self, baked: Navmesh) -> None:
        self._baked, self._bare = baked, _bare(baked)
        self._steps, self._faces = np.empty((0, 2, 3)), np.empty((0, 4, 3))
        self._clearance, self._edge = np.empty(0), np.empty(0, np.int64)
        self._layers = np.empty(0, np.int64)  # per step, but only computed once a floor is hidden
        axis = baked.medial_axis
        roomy = axis.vertices[axis.clearance >= baked.agent.radius] if axis else np.empty((0, 3))
        cells = settle(self._bare, roomy)[1]
        self._is_usable = np.isin(self._bare.island, self._bare.island[cells[cells >= 0]])  # by cell

    def replace(self, gone: list[int], numbers: Ints, new: MedialAxis) -> None:
        """Take some edges out, and put new ones in with their numbers."""
        kept = ~np.isin(self._edge, gone)
        self._steps, self._faces = self._steps[kept], self._faces[kept]
        self._clearance, self._edge = self._clearance[kept], self._edge[kept]
        self._layers = self._layers[kept[: len(self._layers)]]
        if not len(numbers):
            return
        size = self._baked.agent.height
        steps, clearance, edge = axis_steps(new, STEP * size)
        points, cell = settle_on(*ground_around(self._bare, new.vertices), steps.reshape(-1, 3))
        cell = cell.reshape(-1, 2).max(axis=1)
        usable = np.flatnonzero((cell >= 0) & self._is_usable[cell])
        steps = points.reshape(-1, 2, 3)[usable]
        self._steps = np.concatenate([self._steps, steps])
        self._faces = np.concatenate([self._faces, ribbons(steps, LINE * size)])
        self._clearance = np.append(self._clearance, clearance[usable])
        self._edge = np.append(self._edge, numbers[edge[usable]])

    def draw(self, shown: Mask) -> Drawing:
        if shown.all():
            return _drawing(self._baked, self._faces, self._clearance)
        if len(waiting := self._steps[len(self._layers) :]):
            self._layers = np.append(self._layers, _layers_under(self._baked, waiting))
        chosen = np.append(shown, False)[self._layers]
        return _drawing(self._baked, self._faces[chosen], self._clearance[chosen])
