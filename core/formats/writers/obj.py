"""Wavefront OBJ: welded triangles with Y up."""

import numpy as np

from ...geometry.arrays import Floats, groups
from ...queries.mesh import QueryMesh
from ...shaping.shaped import even_triangles
from .engines import Written, admit, left_out
from .names import identifiers

# A space starts a second name, a hash a comment, and a backslash continues the line.
_NOT_IN_NAME = r"\s#\\"


def _head(points: Floats) -> list[str]:
    vertices = (f"v {x:.6f} {z:.6f} {0.0 - y:.6f}" for x, y, z in points.tolist())
    return ["# Navmesh Baker: metres, Y up", "o Navmesh", *vertices]


def write(mesh: QueryMesh) -> Written:
    """Encode a mesh as an .obj file with a group for each layer and door, and a material per area type."""
    notes = admit(mesh) + left_out(mesh, keeps_ground_kinds=True)
    if any(kind.cost != 1 for kind in mesh.area_types):
        notes += ("Left out the costs of area types, which this format cannot hold; each is a material.",)
    names = identifiers((*mesh.layer_names, *mesh.doors), _NOT_IN_NAME)
    layers, doors = names[: len(mesh.layer_names)], names[len(mesh.layer_names) :]
    # Ground that two doors share is in both of their groups.
    group_names = [*layers, *(" ".join(doors[door] for door in shared) for shared in mesh._door_sets[1:])]
    group = np.where(mesh.door < 0, mesh.layer, len(layers) + mesh._door_set - 1)
    kinds = identifiers((kind.name for kind in mesh.area_types), _NOT_IN_NAME)
    points, triangles, labels = even_triangles(mesh, group * len(kinds) + mesh.area_type).arrays()
    rows = _head(points)
    for label, members in groups(labels):
        number, kind = divmod(label, len(kinds))
        rows += [f"g {group_names[number]}", f"usemtl {kinds[kind]}"]
        rows += [f"f {a} {b} {c}" for a, b, c in (triangles[members] + 1).tolist()]
    return Written("\n".join(rows) + "\n", notes)


def write_in_one_piece(mesh: QueryMesh) -> Written:
    """Encode a mesh as an .obj file that Unity imports as one welded mesh.

    Unity splits a mesh at groups, at materials and wherever a vertex has two normals.
    """
    notes = admit(mesh) + left_out(mesh)
    points, triangles, _ = even_triangles(mesh, np.zeros_like(mesh.area_type)).arrays()
    faces = (f"f {a}//1 {b}//1 {c}//1" for a, b, c in (triangles + 1).tolist())
    return Written("\n".join([*_head(points), "vn 0 1 0", *faces]) + "\n", notes)
