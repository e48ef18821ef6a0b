"""Links on a mesh: putting their ends on it, and what they make reachable."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..geometry.arrays import closure
from ..geometry.tolerances import DIGITS, FLUSH, LINK_SNAP
from ..model.authoring import CUSTOM, Link
from ..model.settings import Agent
from ..model.values import Point
from .mesh import Mesh, QueryMesh


def generates_links(agent: Agent) -> bool:
    """Whether an agent can drop, climb or jump."""
    return bool(agent.drop_height or agent.climb_height or agent.jump_distance)


def _landed(mesh: QueryMesh, point: Point, within: float) -> Point | None:
    spot = mesh.locate(point) or mesh.nearest(point, within)
    if spot is None:
        return None
    x, y, z = (round(value, DIGITS) + 0.0 for value in spot.point)
    return x, y, z


def with_links(mesh: Mesh, links: Sequence[Link]) -> Mesh:
    """Add links to a mesh, with their ends moved onto it. One that is too far off gets a warning instead.

    A generated link is not moved aside, since the body may have no room there.
    """
    kept, warnings, within, lost = [], [], LINK_SNAP + mesh.agent.radius, 0
    for link in links:
        if link.kind != CUSTOM and not (covers(mesh, link.start) and covers(mesh, link.end)):
            lost += 1
        elif (start := _landed(mesh, link.start, within)) and (end := _landed(mesh, link.end, within)):
            kept.append(replace(link, start=start, end=end))
        else:
            warnings.append(
                f"The {'end' if start else 'start'} of the link {link.name!r} is over {within:g} m from "
                "the mesh, so the link was left out; move it onto open floor."
            )
    if lost:
        warnings.append(
            f"Left out {lost} of the generated links, whose ground is gone; bake again for new ones."
        )
    if mesh._plan is not None and generates_links(mesh.agent):
        warnings.append(
            "No links were generated, since a floor plan cannot tell a gap from a wall; place links by hand."
        )
    return (
        replace(mesh, links=tuple(kept), warnings=(*mesh.warnings, *warnings)) if kept or warnings else mesh
    )


def covers(mesh: QueryMesh, point: Point) -> bool:
    """Whether a point of the ground is on the mesh, within a step."""
    spot = mesh.locate(point)
    return spot is not None and spot.distance <= mesh.agent.max_step + FLUSH


def open_links(mesh: QueryMesh, links: Sequence[Link]) -> tuple[Link, ...]:
    """The links whose ends are both still on an edited mesh."""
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
