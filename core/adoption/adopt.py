"""A navmesh from faces that someone has edited."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..builders.rings import convex_parts, is_cell, offset
from ..geometry.arrays import Ints, Shapes, groups, label_rows
from ..geometry.shapes import from_rings
from ..geometry.tolerances import DIGITS, GRID
from ..geometry.triangulate import triangulate
from ..model.errors import NavmeshError, Unsound
from ..model.mesh import Surface, door_fields, find_neighbors
from ..model.verify import verify
from ..navmesh import Navmesh
from ..queries.linking import with_links
from .faces import EditedFaces, find_faults, outline, overlaps, welded


def _layers(shapes: Shapes, wished: Ints) -> Ints:
    """Give each cell its wished layer, or the lowest free one if it overlaps an earlier cell there."""
    rivals, layer = defaultdict(list), wished.copy()
    for a, b in zip(*overlaps(shapes)[:2], strict=True):
        rivals[int(b)].append(a)
    for cell in sorted(rivals):
        if layer[cell] in layer[rivals[cell]]:
            layer[cell] = min(set(range(len(rivals[cell]) + 1)) - set(layer[rivals[cell]].tolist()))
    return layer


def adopt(faces: EditedFaces, baked: Navmesh) -> Navmesh:
    """Make a navmesh of edited faces, with the baked one's agent, names and links, and no corridor map."""
    if not faces.rings:
        raise NavmeshError("The mesh has no faces; undo the edit, or bake again.")
    if faults := find_faults(faces, baked.agent.max_step).summary():
        raise NavmeshError(f"The mesh has {faults}; check it to select them, and mend them.")
    points, rings = welded(faces)
    plan = np.round(points[:, :2] - baked._origin[:2], DIGITS)

    def places(ring: Sequence[int]) -> list[tuple[float, float, int]]:
        return [(*plan[vertex].tolist(), vertex) for vertex in ring]

    cells, source, patches = [], [], []
    labels = np.column_stack([faces.cell, faces.layer, faces.area_type, faces.door_set])
    for _, members in groups(label_rows(labels)):
        group = [rings[face] for face in members.tolist()]
        if (ring := outline(group)) and is_cell(places(ring)):
            parts = [(ring, group)]
        else:
            parts = [
                ([int(place[2]) for place in part], None)
                for face_ring in group
                for part in convex_parts(places(face_ring))
            ]
        for ring, tiles in parts:
            patches += [(len(cells), tile) for tile in tiles or [ring]]
            cells.append(ring)
            source.append(members[0])
    triangles, patch = triangulate(plan, [tile for _, tile in patches])
    shown, triangles = np.unique(triangles, return_inverse=True)

    # Drop the detail mesh's vertices from the cells' edges, where they are in line in every cell.
    uses = Counter(vertex for ring in cells for vertex in ring)
    idle = Counter(
        b
        for ring in cells
        for a, b, c in zip([ring[-1], *ring], ring, [*ring[1:], ring[0]], strict=False)
        if abs(offset(plan[b], plan[a], plan[c])[1]) <= GRID
        and np.dot(plan[b] - plan[a], plan[c] - plan[b]) > 0
    )
    spare = {vertex for vertex, count in idle.items() if count == uses[vertex]}
    lean = [[vertex for vertex in ring if vertex not in spare] for ring in cells]
    if all(len(ring) > 2 and is_cell(places(ring)) for ring in lean):
        cells = lean
    kept = np.unique(np.concatenate(cells))
    cells = [tuple(np.searchsorted(kept, ring).tolist()) for ring in cells]

    wished = np.clip(faces.layer[source], 0, len(baked.layer_names) - 1)
    numbers, layer = np.unique(
        _layers(from_rings([plan[kept[list(ring)]] for ring in cells]), wished), return_inverse=True
    )
    names = [
        *baked.layer_names,
        *(f"Layer {n + 1}" for n in range(len(baked.layer_names), numbers.max() + 1)),
    ]
    mesh = Navmesh(
        builder="notch" if baked.builder == "ecm" else baked.builder,
        agent=baked.agent,
        vertices=points[kept],
        cells=tuple(cells),
        neighbors=find_neighbors(cells),
        layer=layer,
        layer_names=tuple(names[number] for number in numbers),
        surface=Surface(
            vertices=points[shown],
            triangles=triangles.reshape(-1, 3),
            cell=np.array([cell for cell, _ in patches])[patch],
        ),
        area_types=baked.area_types,
        bounds=baked.bounds,
        min_passage=baked.min_passage,
        _border_links=baked._border_links,
        _link_costs=baked._link_costs,
        _main_ground=baked._main_ground,
        area_type=np.clip(faces.area_type[source], 0, len(baked.area_types) - 1),
        doors=baked.doors,
        **door_fields(baked._door_sets, np.clip(faces.door_set[source], 0, len(baked._door_sets) - 1)),
        warnings=("The corridor map does not follow edits by hand, and was left out.",)
        * bool(baked._corridors),
    )
    try:
        verify(mesh, baked._origin)
    except Unsound as error:
        raise NavmeshError(f"The mesh cannot be used: {error}; mend it there.") from None
    return with_links(mesh, baked.links)
