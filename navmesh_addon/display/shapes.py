"""What the viewport shows of a navmesh, as arrays. Lines are ribbons, which solid shading can colour."""

import numpy as np

from ...core import Agent, MedialAxis, Navmesh
from ...core.addon_api.arrays import (
    FLUSH,
    Floats,
    Ints,
    are_planar,
    as_points,
    cross,
    dot,
    feet,
    groups,
    half_edges,
    norm,
    np64,
    spread,
    twins,
)
from ...core.addon_api.tools import MeshData, outline
from ..jobs.heights import settle

LINE = 0.055  # of the agent's height: the width of a line
STEP = 0.25  # of the agent's height: the length of each segment of a line that follows the ground
_CIRCLE_SIDES = 32
_MOST_STEPS = 64  # for one line, so that a long wall does not cost more faces than the cells
_UPRIGHT = 6.0  # rise over run: a steeper triangle is the riser of a step
_RUN = 0.7  # run over rise of the ramp that is drawn in front of a riser
_LEAST_RISE = 0.015  # of the agent's height: a lower riser shows above the level with no ramp
_CLEAR = 0.004  # of the agent's height: the gap between a ramp and the edge of its step


def ribbons(segments: Floats, width: float) -> Floats:
    """Make (n, 4, 3) upward quads along (n, 2, 3) segments."""
    a, b = segments[:, 0], segments[:, 1]
    run = np.where(norm(b - a)[:, None] > 1e-9, b - a, (1e-9, 0, 0))
    left = np.column_stack([-run[:, 1], run[:, 0], 0 * run[:, 0]]) * width / 2 / norm(run)[:, None]
    return np.stack([a - left, b - left, b + left, a + left], axis=1)


def chain(points: Floats) -> Floats:
    """The segments between (..., n, 3) points."""
    return np.stack([points[..., :-1, :], points[..., 1:, :]], axis=-2).reshape(-1, 2, 3)


def circle(centre: Floats, radius: float) -> Floats:
    """The (32, 2, 3) segments of a level circle."""
    turns = np.linspace(0, 2 * np.pi, _CIRCLE_SIDES + 1)
    return chain(centre + radius * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]))


def discs(centres: Floats, radius: float) -> Floats:
    """Make (4n, 4, 3) quads that form an octagon round each point."""
    turns = (np64.arange(4)[:, None] * 2 + np64.arange(3)) * np.pi / 4
    rim = np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=-1) * radius
    return (centres[:, None, None] + np.concatenate([np.zeros((4, 1, 3)), rim], axis=1)).reshape(-1, 4, 3)


def cell_faces(mesh: Navmesh) -> tuple[list[list[int]], Ints]:
    """The faces that draw the cells, as rings of the detail mesh's vertices, and each one's cell.

    A flat cell is one face, and any other is drawn as its triangles.
    """
    surface, rings, cells = mesh.surface, [], []
    corners = surface.vertices[surface.triangles]
    first = np.unique(surface.cell, return_index=True)[1][surface.cell]
    is_flat = are_planar(corners - corners[first, :1], surface.cell)
    for cell, members in groups(surface.cell):
        triangles = surface.triangles[members].tolist()
        faces = [ring] if is_flat[cell] and (ring := outline(triangles)) else triangles
        rings += faces
        cells += [cell] * len(faces)
    return rings, np.array(cells)


def risers(corners: Floats, cell: Ints, agent: Agent) -> tuple[Floats, Ints]:
    """Make ramps that show the steps, whose upright triangles would be hidden in the level's own.

    Takes (n, 3, 3) triangles and their cells, and returns the same for the ramps.
    """
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    size, rise = agent.height, np.ptp(corners[..., 2], axis=1)
    chosen = np.flatnonzero((norm(normals) > _UPRIGHT * np.abs(normals[:, 2])) & (rise > _LEAST_RISE * size))
    chosen = chosen[rise[chosen] <= agent.max_step + 4 * FLUSH]
    corners, out = corners[chosen], normals[chosen] * (1, 1, 0) / norm(normals[chosen])[:, None]
    depth = corners[..., 2].max(axis=1, keepdims=True) - corners[..., 2]
    return corners + out[:, None] * (_CLEAR * size + _RUN * depth)[..., None], cell[chosen]


def portal_segments(mesh: Navmesh) -> tuple[Floats, Ints]:
    """The portals as (n, 2, 3) segments that follow the ground, and the (n, 2) cells beside them."""
    surface = mesh.surface
    ends = half_edges(surface.triangles)
    edge, twin = twins(ends)
    cells = surface.cell[np.column_stack([edge, twin]) // 3]
    real = cells[:, 0] < cells[:, 1]
    return surface.vertices[ends[edge[real]]], cells[real]


def border_segments(mesh: Navmesh) -> tuple[Floats, Ints]:
    """The (n, 2, 3) segments at which the ground ends, with it on their left, and each one's cell."""
    ends = half_edges(mesh.surface.triangles)
    lone = np.setdiff1d(np64.arange(len(ends)), twins(ends)[0])
    return mesh.surface.vertices[ends[lone]], mesh.surface.cell[lone // 3]


def stations(lengths: Floats, spacing: float) -> tuple[Ints, Floats]:
    """Cut lines into short steps. Returns each step's line, and (n, 2) its ends as fractions of that."""
    counts = np.clip(np.ceil(lengths / spacing), 1, _MOST_STEPS).astype(np.int64)
    line, rank = spread(counts)
    return line, (rank[:, None] + np64.arange(2)) / counts[line, None]


def draped(mesh: MeshData, segments: Floats, spacing: float) -> tuple[Floats, Ints]:
    """Cut (n, 2, 3) segments into short steps that lie on the ground. Also returns each step's segment."""
    line, shares = stations(norm(segments[:, 1] - segments[:, 0]), spacing)
    points = segments[line, :1] + np.diff(segments, axis=1)[line] * shares[..., None]
    return settle(mesh, points.reshape(-1, 3))[0].reshape(-1, 2, 3), line


def axis_steps(axis: MedialAxis, spacing: float) -> tuple[Floats, Floats, Ints]:
    """The axis in (n, 2, 3) short steps with its parabolas drawn out, and each one's clearance and edge."""
    ends, sites = axis.vertices[axis.edges], axis.sites[axis.edge_sites]
    edge, shares = stations(norm(ends[:, 1] - ends[:, 0]), spacing)
    points = ends[edge, :1] + np.diff(ends, axis=1)[edge] * shares[..., None]
    is_corner = (sites[:, :, 0] == sites[:, :, 1]).all(axis=2)
    rows, corner = np64.arange(len(sites)), is_corner.argmax(axis=1)
    focus, wall = sites[rows, corner, 0][edge, None], sites[rows, 1 - corner][edge]
    curved = (is_corner.sum(axis=1) == 1)[edge]
    # A point of a parabola is as far from the wall as from the focus.
    along = (wall[curved, 1] - wall[curved, 0])[:, None]
    normal = along[..., ::-1] * (-1, 1) / norm(along)[..., None]
    height = np.maximum(dot(focus[curved] - wall[curved, :1], normal), 1e-9)
    offsets = points[curved, :, :2] - focus[curved]
    wanted = (cross(offsets, normal) ** 2 - height**2) / (2 * height)
    points[curved, :, :2] += normal * (wanted - dot(offsets, normal))[..., None]
    # A step is a chord, whose middle is nearer to one of the two sites.
    middles, (a, b) = as_points(points.mean(axis=1)), as_points(sites[edge]).T
    return points, np.abs(feet(a, b, middles) - middles).min(axis=0), edge
