"""The detail mesh: the cells, cut along the ground's breaklines into facets, and then triangulated."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, first_rows
from ...geometry.loops import Loops
from ...geometry.overlay import faces_of, merge
from ...geometry.seams import Heights, Seams
from ...geometry.shapes import lines, polygons_of, segments_of, thicken
from ...geometry.tolerances import DIGITS, GRID, RISER, SPECK
from ...geometry.triangulate import triangulate_loops
from ...model.mesh import Surface
from ...support.memo import Memo, digest
from ...support.progress import Report
from ..regions.regions import Relief
from .rough import fill_in
from .weld import weld

FacetRings = tuple[Loops, Ints]  # rings in plan, and the cell that each lies in


def _joined(segments: Floats) -> Floats:
    """Merge the segments that continue each other in line, as the edges of a finely divided floor do."""
    if not len(segments):
        return segments
    chains = shapely.line_merge(shapely.multilinestrings(lines(np.round(segments, DIGITS))))
    return segments_of(shapely.simplify(chains, SPECK / 4, preserve_topology=False))[0]


def breaklines_of(relief: Relief) -> Floats:
    """(n, 2, 2) the segments between which the ground is planar.

    The detail mesh has one height over each point, so a step becomes a narrow ramp with a line on each side.
    """
    creases, steps = (
        np.concatenate([np.empty((0, 2, 2)), *(getattr(patch, kind) for patch in relief.patches)])
        for kind in ("creases", "steps")
    )
    creases, steps = (segments[first_rows(segments.reshape(-1, 4))[1]] for segments in (creases, steps))
    if relief.rendered:
        # Samples hold the mesh to a rendered sheet. A clipped one has none, so a crease parts the two.
        clipped = [patch.shape for patch in relief.patches if patch.sheet not in relief.rendered]
        if clipped and relief.is_sampled:
            tiles = shapely.box(*np.reshape([sheet.tile for sheet in relief.rendered], (-1, 4)).T)
            borders = segments_of(shapely.boundary(tiles))[0]
            near = shapely.STRtree(lines(borders)).query(clipped, "dwithin", 2 * GRID)[1]
            creases = np.concatenate([creases, borders[np.unique(near)]])
        creases, steps = _joined(creases), _joined(steps)
    if len(steps):
        ramps = shapely.simplify(merge(thicken(steps, RISER)), RISER / 4)
        creases = np.concatenate([creases, segments_of(shapely.get_rings(polygons_of(ramps)[0]))[0]])
    return creases


def facets(cells: Loops, breaklines: Floats) -> FacetRings:
    """A region's cells cut along lines into polygons with no holes, and each one's cell."""
    shapes = cells.polygons() if len(breaklines) else np.empty(0, object)
    crossed = np.unique(shapely.STRtree(lines(breaklines)).query(shapes, "dwithin", 2 * GRID)[0])
    is_whole = ~np.isin(np64.arange(len(cells.sizes)), crossed)
    if is_whole.all():
        return cells, np64.arange(len(cells.sizes))
    faces = faces_of(np.concatenate([cells[~is_whole].edges(), breaklines]))
    cell, face = shapely.STRtree(shapely.point_on_surface(faces)).query(shapes[crossed], "intersects")
    face, first = np.unique(face, return_index=True)
    faces, cell = faces[face], crossed[cell[first]]
    holed = shapely.get_num_interior_rings(faces) > 0
    parts, source = polygons_of(shapely.constrained_delaunay_triangles(faces[holed]))
    return (
        Loops.joined([cells[is_whole], Loops.around(np.concatenate([faces[~holed], parts]))]),
        np.concatenate([np.flatnonzero(is_whole), cell[~holed], cell[holed][source]]),
    )


def lay_detail_mesh(
    parts: Sequence[FacetRings],
    grounds: Sequence[Heights],
    connections: Seams,
    memo: Memo,
    sampled: Mapping[int, Relief] | None = None,
    report: Report = lambda _: None,
) -> Surface:
    """Triangulate each region's facets into one detail mesh, relative to the local origin.

    sampled: by region, the reliefs whose samples it must also follow inside the facets.
    """
    cell = np.concatenate([cell for _, cell in parts])
    report(0)
    welded = weld([faces for faces, _ in parts], grounds, connections, memo)
    rings, ends = welded.rings, np64.cumsum([0, *(len(cell) for _, cell in parts)])
    plan = Loops(welded.vertices[rings.corners, :2], rings.sizes)
    by_region = [plan.between(first, stop) for first, stop in pairwise(ends.tolist())]

    def triangulate(new: list[int]) -> list[Ints]:
        corners = triangulate_loops(Loops.joined([by_region[at] for at in new]))
        firsts = np64.cumsum([0, *(len(by_region[at].corners) for at in new)])
        part = np.searchsorted(firsts, corners[:, 0], "right") - 1
        return np.split(corners - firsts[part, None], np.searchsorted(part, np64.arange(1, len(new))))

    report(0)
    triangulated = memo.each("triangles", [faces.key for faces in by_region], triangulate)
    points, triangles, faces = [welded.vertices], [], []
    count = len(welded.vertices)
    for region, (corners, first) in enumerate(zip(triangulated, rings.starts[ends].tolist(), strict=False)):
        vertex, face = rings.corners[corners + first], rings.ring[corners[:, 0] + first]
        if sampled and region in sampled:
            report(region / len(triangulated))
            used, local = np.unique(vertex.ravel(), return_inverse=True)
            given = welded.vertices[used], local.reshape(-1, 3), face - ends[region]
            key, work = digest(sampled[region].key, *given), partial(fill_in, *given, sampled[region])
            filled, local, face = memo.one("rough", key, work)
            points.append(filled[len(used) :])
            vertex, face = np.r_[used, count + np64.arange(len(points[-1]))][local], face + ends[region]
            count += len(points[-1])
        triangles.append(vertex)
        faces.append(face)
    cell = cell[np.concatenate(faces)]
    order = np.argsort(cell, kind="stable")
    return Surface(
        vertices=np.concatenate(points), triangles=np.concatenate(triangles)[order], cell=cell[order]
    )
