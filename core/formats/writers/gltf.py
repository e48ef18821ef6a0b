"""Binary glTF 2.0: one welded triangle mesh, with no transform."""

import json
import struct

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Ints
from ...queries.mesh import QueryMesh
from ...shaping.shaped import even_triangles
from .engines import Written, admit, left_out, y_up
from .godot_notes import advice
from .merge_grid import SCALES, separate

_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963
# Godot's importer turns a node with this ending into a navigation region.
_NAME = "Level-navmesh"


def _chunk(kind: bytes, content: bytes) -> bytes:
    content += b" " * (-len(content) % 4)
    return struct.pack("<I4s", len(content), kind) + content


def encode(positions: NDArray[np.float32], triangles: Ints) -> bytes:
    """A .glb file of (n, 3) positions with Y up, and (m, 3) indices into them."""
    indices = triangles.astype("<u4").ravel()
    document = {
        "asset": {"version": "2.0", "generator": "Navmesh Baker"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": _NAME, "mesh": 0}],
        "meshes": [{"name": "Navmesh", "primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {
                "bufferView": 0,
                "componentType": _FLOAT,
                "count": len(positions),
                "type": "VEC3",
                "min": positions.min(axis=0).tolist(),
                "max": positions.max(axis=0).tolist(),
            },
            {"bufferView": 1, "componentType": _UNSIGNED_INT, "count": len(indices), "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": positions.nbytes, "target": _VERTEX_BUFFER},
            {
                "buffer": 0,
                "byteOffset": positions.nbytes,
                "byteLength": indices.nbytes,
                "target": _INDEX_BUFFER,
            },
        ],
        "buffers": [{"byteLength": positions.nbytes + indices.nbytes}],
    }
    chunks = _chunk(b"JSON", json.dumps(document, separators=(",", ":")).encode())
    chunks += _chunk(b"BIN\0", positions.tobytes() + indices.tobytes())
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def write(mesh: QueryMesh) -> Written:
    """Encode a mesh's ground as even triangles in a .glb file."""
    notes = admit(mesh) + left_out(mesh)
    facets = even_triangles(mesh, np.zeros_like(mesh.area_type))
    # Godot's coarsest grid would cost ground that web engines have no need to lose.
    for scale in SCALES[:0:-1]:
        separate(facets, scale)
    points, triangles, _ = facets.arrays()
    return Written(
        encode(y_up(points), triangles), notes + advice(points, triangles, is_chunk=bool(mesh.bounds))
    )
