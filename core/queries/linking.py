"""Links on a mesh: putting their ends on it, and what they make reachable."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..geometry import np64
from ..geometry.arrays import closure, cross, least, most
from ..geometry.pairing import points_in_boxes
from ..geometry.tolerances import DIGITS, FLUSH, LINK_SNAP, SKIN
from ..model.answers import Spot
from ..model.authoring import CUSTOM, Link
from ..model.errors import NavmeshError
from ..model.findings import Finding, place
from ..model.link_ends import ledge_beside
from ..model.values import Point
from .ground_index import closest
from .mesh import Mesh, QueryMesh


def landing(mesh: QueryMesh, end: Point, other: Point, within: float) -> Spot | None:
    """Where a link's end meets the mesh: on a ledge beside it, under it, or else nearest within a distance.

    other: the link's other end.
    """
    spot = mesh.locate(end) or mesh.nearest(end, within)
    if spot and end[2] - spot.point[2] > mesh.agent.max_step:
        ground = closest(mesh._router.ground.around(end, within).corners, np.array(end))
        if (ledge := ledge_beside(mesh.agent, end, other, ground)) is not None:
            return mesh.nearest(ground[ledge])
    return spot


def landed(mesh: QueryMesh, end: Point, other: Point, within: float) -> Point | None:
    """The point of `landing`, rounded as the mesh's vertices are."""
    spot = landing(mesh, end, other, within)
    if spot is None:
        return None
    x, y, z = (round(value, DIGITS) + 0.0 for value in spot.point)
    return x, y, z


def off_the_mesh(link: Link, which: str, within: float) -> Finding:
    """The warning that a link's "start" or "end" has no ground."""
    text = (
        f"The {which} of the link {link.name!r} is over {within:g} m from the mesh, so the link was "
        "left out; move it onto open floor."
    )
    return Finding(text, objects=[link.name])


def collapse_warnings(link: Link, radius: float) -> list[Finding]:
    """A warning if a link's ends, which are on the ground by now, are less than the agent's radius apart."""
    if link.length >= max(radius, SKIN):
        return []
    text = (
        f"Both ends of the link {link.name!r} meet the mesh at {place(link.start)}, so it leads nowhere; "
        "move one onto the ground that it should lead to."
    )
    return [Finding(text, objects=[link.name], point=link.start)]


def with_links(mesh: Mesh, links: Sequence[Link]) -> Mesh:
    """Add links to a mesh, with their ends moved onto it. One that is too far off gets a warning instead.

    A generated link is not moved aside, since the body may have no room there.
    """
    kept, warnings, within, lost = [], [], LINK_SNAP + mesh.agent.radius, 0
    for link in links:
        if link.kind != CUSTOM and not (covers(mesh, link.start) and covers(mesh, link.end)):
            lost += 1
        elif (start := landed(mesh, link.start, link.end, within)) and (
            end := landed(mesh, link.end, link.start, within)
        ):
            kept.append(replace(link, start=start, end=end))
            warnings += collapse_warnings(kept[-1], mesh.agent.radius) if link.kind == CUSTOM else []
        else:
            warnings.append(off_the_mesh(link, "end" if start else "start", within))
    if lost:
        warnings.append(
            f"Left out {lost} of the generated links, whose ground is gone; bake again for new ones."
        )
    return (
        replace(mesh, links=tuple(kept), warnings=(*mesh.warnings, *warnings)) if kept or warnings else mesh
    )


def covers(mesh: QueryMesh, point: Point) -> bool:
    """Whether a point is on the mesh, within a step in height."""
    spot = mesh.locate(point)
    return spot is not None and spot.distance <= mesh.agent.max_step + FLUSH


def _cells_under_ends(mesh: QueryMesh, links: Sequence[Link]) -> list[list[int]]:
    """Per link: the cells that its two ends lie right on, or -1. One pass is quicker than a query an end."""
    if not links:
        return []
    points = np.array([end for link in links for end in (link.start, link.end)])
    corners, cells = mesh.surface.vertices[mesh.surface.triangles], np64.full(len(points), -1)
    low, high = least(corners).T, most(corners).T
    for point, triangle in points_in_boxes(points[:, 0], points[:, 1], (low[0], low[1]), (high[0], high[1])):
        offsets = corners[triangle] - points[point, None]
        weights = cross(offsets[:, [1, 2, 0]], offsets[:, [2, 0, 1]])
        is_on = least(weights) >= 0
        is_on &= np.abs((weights * offsets[..., 2]).sum(axis=1)) < FLUSH * weights.sum(axis=1)
        cells[point[is_on]] = mesh.surface.cell[triangle[is_on]]
    return cells.reshape(-1, 2).tolist()


def open_links(mesh: QueryMesh, links: Sequence[Link]) -> tuple[Link, ...]:
    """The links whose ends are both still on an edited mesh."""
    return tuple(
        link
        for link, (first, last) in zip(links, _cells_under_ends(mesh, links), strict=True)
        if (first >= 0 or covers(mesh, link.start)) and (last >= 0 or covers(mesh, link.end))
    )


def cells_at_ends(mesh: QueryMesh, links: Sequence[Link]) -> list[tuple[int, int]]:
    """Per link: the cells of its start and of its end."""

    def cell_at(cell: int, end: Point) -> int:
        if cell >= 0:
            return cell
        if not (spot := mesh._footing(end, LINK_SNAP)):
            where = "({:g}, {:g}, {:g})".format(*end)
            raise NavmeshError(f"The end of a link at {where} is off the mesh; move it onto the mesh.")
        return spot.cell

    pairs = zip(links, _cells_under_ends(mesh, links), strict=True)
    return [(cell_at(first, link.start), cell_at(last, link.end)) for link, (first, last) in pairs]


def reachable(mesh: QueryMesh, islands: Iterable[int]) -> set[int]:
    """The given islands, and all that links lead to from them."""
    island_pairs = set()
    for link, (first, last) in zip(mesh.links, cells_at_ends(mesh, mesh.links), strict=True):
        a, b = int(mesh.island[first]), int(mesh.island[last])
        island_pairs.update([(a, b), (b, a)][: 1 + link.two_way])
    return closure(islands, list(island_pairs))
