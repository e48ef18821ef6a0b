"""Links on a mesh: putting their ends on it, and what they make reachable."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..geometry.arrays import closure
from ..geometry.tolerances import DIGITS, LINK_SNAP
from ..model.authoring import Link
from ..model.values import Point
from .mesh import Mesh, QueryMesh


def _landed(mesh: QueryMesh, point: Point, within: float) -> Point | None:
    spot = mesh.locate(point) or mesh.nearest(point, within)
    if spot is None:
        return None
    x, y, z = (round(value, DIGITS) + 0.0 for value in spot.point)
    return x, y, z


def with_links(mesh: Mesh, links: Sequence[Link]) -> Mesh:
    """An end moves onto the mesh. A link with an end too far from it is left out, with a warning."""
    kept, warnings, within = [], [], LINK_SNAP + mesh.agent.radius
    for link in links:
        if (start := _landed(mesh, link.start, within)) and (end := _landed(mesh, link.end, within)):
            kept.append(replace(link, start=start, end=end))
        else:
            warnings.append(
                f"The {'end' if start else 'start'} of the link {link.name!r} is over {within:g} m from "
                "the mesh, so the link was left out; move it onto open floor."
            )
    return replace(mesh, links=tuple(kept), warnings=(*mesh.warnings, *warnings)) if links else mesh


def covers(mesh: QueryMesh, point: Point) -> bool:
    """Whether a point of the ground is on the mesh, within a step."""
    spot = mesh.locate(point)
    return spot is not None and spot.distance <= mesh.agent.max_step + 1e-3


def open_links(mesh: QueryMesh, links: Sequence[Link]) -> tuple[Link, ...]:
    """Those whose ends are still on an edited mesh."""
    return tuple(link for link in links if covers(mesh, link.start) and covers(mesh, link.end))


def reachable(mesh: QueryMesh, islands: Iterable[int]) -> set[int]:
    """The islands that can be got to from some, by links."""
    hops = []
    for link in mesh.links:
        a, b = (
            int(mesh.island[mesh._router.ground.snap(end, LINK_SNAP, "link")[0].cell])
            for end in (link.start, link.end)
        )
        hops += [(a, b), (b, a)][: 1 + link.two_way]
    return closure(islands, hops)
