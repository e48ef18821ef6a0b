"""Doors that a game could not shut: those with no ground, and those that a link passes through."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from ...geometry.convex import slab
from ...geometry.footprints import footprints
from ...geometry.shapes import lines
from ...geometry.tolerances import SPECK
from ...model.authoring import Link
from ...model.findings import Finding, place
from ...model.settings import Settings, headroom_of, is_within
from ...queries.mesh import QueryMesh
from ..check.doors import Door
from ..check.soup import Soup
from ..mend.blame import quoted

_MOST_NAMED = 3  # doors in one warning


def _slips(mesh: QueryMesh, soup: Soup, links: Sequence[Link]) -> Iterator[tuple[Link, Door]]:
    """The links that pass through a door's leaf and have no end on its ground, so it cannot shut them."""
    if not (soup.doors and links):
        return
    ends = np.array([(link.start, link.end) for link in links]) - soup.origin
    paths, agent = lines(ends), mesh.agent
    hulls = [door.hull for door in soup.doors]
    for at, door in shapely.STRtree(hulls).query(paths, "intersects").T.tolist():
        # The agent crosses at the height of the upper end.
        feet = ends[at, :, 2].max()
        parts = slab(soup.doors[door].corners, feet + agent.max_step, feet + headroom_of(agent))[0]
        is_in_way = shapely.intersects(paths[at], footprints(parts, SPECK)).any()
        if is_in_way and door not in mesh._doors_at_ends(links[at]):
            yield links[at], soup.doors[door]


def without_slips(mesh: QueryMesh, soup: Soup, links: Sequence[Link]) -> list[Link]:
    """Generated links, less those that would lead through a door when it is shut."""
    slipping = {link for link, _ in _slips(mesh, soup, links)}
    return [link for link in links if link not in slipping]


def door_warnings(soup: Soup, settings: Settings, mesh: QueryMesh) -> list[str]:
    """Warnings of the doors that shut nothing, and of the designer's links that a door cannot shut."""
    warnings: list[str] = [
        Finding(
            f"The link {link.name!r} passes through the door {door.name!r}, and stays open when that is "
            "shut; end it in the doorway, or shut the link too.",
            "link_through_door",
            [link.name, door.object_name],
            door.middle + soup.origin,
        )
        for link, door in _slips(mesh, soup, mesh.links)
    ]
    with_ground = mesh._doors_with_ground
    idle = [
        door
        for number, door in enumerate(soup.doors)
        if number not in with_ground and is_within(settings, tuple(door.middle + soup.origin))
    ]
    if idle:
        names = quoted([door.name for door in idle], _MOST_NAMED)
        subject = f"The doors {names} touch" if idle[1:] else f"The door {names} touches"
        brief = (
            f"{subject} no ground of the mesh, so shutting changes nothing; model each door shut, "
            "in a doorway that the agent fits through."
        )
        point, objects = idle[0].middle + soup.origin, sorted({door.object_name for door in idle})
        text = f"{brief} Look at {place(point)}."
        warnings.append(Finding(text, "door_off_mesh", objects, point, brief=brief))
    return warnings
