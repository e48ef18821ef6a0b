"""Wavefront OBJ: welded triangles with Y up, a group for each layer and a material for each area type."""

from ...geometry.arrays import groups
from ...queries.mesh import QueryMesh
from .engines import Written, admit, left_out
from .names import identifiers
from .thinning import thinned

# A space starts a second name, a hash a comment, and a backslash continues the line.
_NOT_IN_NAME = r"\s#\\"


def write(mesh: QueryMesh) -> Written:
    notes = admit(mesh) + left_out(mesh, area_types=False)
    if any(kind.cost != 1 for kind in mesh.area_types):
        notes += ("Left out the costs of area types, which this format cannot hold; each is a material.",)
    layers = identifiers(mesh.layer_names, _NOT_IN_NAME)
    kinds = identifiers((kind.name for kind in mesh.area_types), _NOT_IN_NAME)
    points, triangles, labels = thinned(mesh, mesh.layer * len(kinds) + mesh.area_type).arrays()
    rows = ["# Navmesh Baker: metres, Y up", "o Navmesh"]
    rows += [f"v {x:.6f} {z:.6f} {0.0 - y:.6f}" for x, y, z in points.tolist()]
    for label, own in groups(labels):
        layer, kind = divmod(label, len(kinds))
        rows += [f"g {layers[layer]}", f"usemtl {kinds[kind]}"]
        rows += [f"f {a} {b} {c}" for a, b, c in (triangles[own] + 1).tolist()]
    return Written("\n".join(rows) + "\n", notes)
