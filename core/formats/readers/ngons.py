"""Cut faces of any number of corners into triangles."""

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, cross, label_rows, spread


def triangulate(vertices: Floats, corners: Ints, sizes: Ints) -> tuple[Floats, Ints, Ints]:
    """Return vertices, triangles wound like their faces, and each triangle's face, in rising order.

    corners: the vertex indices of all faces, end to end. sizes: how many each face has, 3 or more.
    A face that crosses itself gains a vertex at each crossing.
    """
    if (sizes == 3).all():
        return vertices, corners.reshape(-1, 3), np64.arange(len(sizes))
    first = np64.cumsum(sizes) - sizes
    pending = np64.arange(len(sizes))
    triangles, faces = [], []
    normals = np.zeros((0, 3))
    # Every simple quad is a fan about its first corner or its second, and so are most other faces.
    for hub in (0, 1):
        owner, rank = spread(sizes[pending] - 2)
        face = pending[owner]
        around = np.stack([np.zeros_like(rank), rank + 1, rank + 2], axis=1) + hub
        fan = corners[first[face, None] + around % sizes[face, None]]
        folded, normals = _folds(vertices[fan], owner, len(pending))
        triangles.append(fan[~folded[owner]])
        faces.append(face[~folded[owner]])
        pending, normals = pending[folded], normals[folded]
    if len(pending):
        owner, rank = spread(sizes[pending])
        vertices, cut, owner = _concave(vertices, corners[first[pending][owner] + rank], owner, normals)
        triangles.append(cut)
        faces.append(pending[owner])
    face = np.concatenate(faces)
    order = np.argsort(face, kind="stable")
    return vertices, np.concatenate(triangles)[order], face[order]


def _folds(fan: Floats, owner: Ints, count: int) -> tuple[Mask, Floats]:
    """Per face: whether its fan folds back over itself, and its normal."""
    areas = np.cross(fan[:, 1] - fan[:, 0], fan[:, 2] - fan[:, 0])
    normals = np.column_stack([np.bincount(owner, column, count) for column in areas.T]).astype(float)
    backward = (areas * normals[owner]).sum(axis=1) < 0
    return np.bincount(owner[backward], minlength=count) > 0, normals


def _concave(vertices: Floats, corners: Ints, owner: Ints, normals: Floats) -> tuple[Floats, Ints, Ints]:
    """Triangulate each face in the coordinate plane that it faces most."""
    axes = (np.abs(normals).argmax(axis=1)[:, None] + [1, 2, 0]) % 3
    normals = np.take_along_axis(normals, axes, axis=1)
    points = np.take_along_axis(vertices[corners], axes[owner], axis=1)
    outlines = shapely.polygons(shapely.linearrings(points[:, :2], indices=owner))
    # OBJ has no holes, so exporters reach them through a slit, which GEOS wants closed.
    outlines = shapely.make_valid(outlines, method="structure", keep_collapsed=False)
    parts, face = shapely.get_parts(shapely.constrained_delaunay_triangles(outlines), return_index=True)
    flat = shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]
    reverse = cross(flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0]) * normals[face, 2] < 0
    flat = np.where(reverse[:, None, None], flat[:, ::-1], flat).reshape(-1, 2)

    of_face = np.repeat(face, 3)
    labels = label_rows(np.column_stack([np.r_[owner, of_face], np.r_[points[:, :2], flat]]))
    vertex_of = np64.full(len(labels), -1)
    vertex_of[labels[: len(corners)]] = corners
    labels = labels[len(corners) :]

    new = np.unique(labels, return_index=True)[1]
    new = new[vertex_of[labels[new]] < 0]
    anchor, normal = points[np.searchsorted(owner, of_face[new])], normals[of_face[new]]
    depth = anchor[:, 2] - ((flat[new] - anchor[:, :2]) * normal[:, :2]).sum(axis=1) / normal[:, 2]
    crossings = np.empty((len(new), 3))
    np.put_along_axis(crossings, axes[of_face[new]], np.column_stack([flat[new], depth]), axis=1)
    vertex_of[labels[new]] = len(vertices) + np64.arange(len(new))
    return np.r_[vertices, crossings], vertex_of[labels].reshape(-1, 3), face
