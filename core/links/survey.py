"""Finding links on a survey: a mesh of all the ground, however small or out of reach.

The links decide which islands the finished mesh keeps, so that is baked afterwards.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..geometry.tolerances import LINK_SNAP, SPECK
from ..model.authoring import Link
from ..model.settings import Settings, is_in_bounds, is_within
from ..model.values import Point
from ..pipeline.check.soup import Soup
from ..pipeline.review.islands import Islands
from ..queries.linking import cells_at_ends, landing, reachable
from ..queries.mesh import QueryMesh
from ..support.progress import Report
from .generate import Bounds, generate_links
from .limits import Limits
from .stepping_stones import ChainSearch


class SurveyedLinks(NamedTuple):
    """Generated links, and the ground that they need."""

    links: tuple[Link, ...] = ()
    anchors: tuple[Point, ...] = ()  # a point on each island that a bake might drop, but must keep for them


def survey_settings(settings: Settings) -> Settings:
    """The settings for a survey, which drops no ground for being small or out of reach."""
    return replace(settings, starts=(), min_island=0.0)


def has_small_islands(mesh: QueryMesh, settings: Settings) -> bool:
    """Whether any island of a survey is under the min island area."""
    return bool(Islands(mesh).area.min() < settings.min_island)


def _marked_islands(mesh: QueryMesh, settings: Settings) -> set[int]:
    """The islands with a start point, a destination, drawn ground or a designer's link on them."""
    agent = settings.agent
    points = [*settings.starts, *settings.destinations]
    points += [outline.points[0] for outline in settings.added_ground]
    reach = 2 * agent.radius + agent.height / 4
    spots = [mesh._footing(point, reach) for point in points]
    for link in settings.links:
        for end, other in ((link.start, link.end), (link.end, link.start)):
            spots += [landing(mesh, end, other, LINK_SNAP + agent.radius)] if is_within(settings, end) else []
    return {int(mesh.island[spot.cell]) for spot in spots if spot}


def _near_cut(mesh: QueryMesh, bounds: Bounds | None, distance: float) -> set[int]:
    """The islands of a survey that come within a distance of its bounds, if it has any."""
    if bounds is None:
        return set()
    corners = mesh.surface.vertices[mesh.surface.triangles, :2]
    depth = np.minimum(corners - bounds[:2], bounds[2:] - corners).min(axis=(1, 2))
    return set(mesh.island[mesh.surface.cell[depth <= distance]].tolist())


def _reached(mesh: QueryMesh, links: list[Link], starts: tuple[Point, ...]) -> set[int]:
    """The islands that some links, and the mesh's own, lead to from the start points."""
    spots = (mesh._footing(start) for start in starts)
    home = {int(mesh.island[spot.cell]) for spot in spots if spot}
    return reachable(replace(mesh, links=(*mesh.links, *links)), home)


def survey_links(
    mesh: QueryMesh, soup: Soup, settings: Settings, report: Report, tile: Bounds | None = None
) -> SurveyedLinks:
    """Generate links on a survey, and keep those between islands that the finished mesh is to have.

    tile: if the survey is of a part of the level, the box within it whose links are wanted.
    """
    links = generate_links(mesh, soup, settings, report, tile)
    islands = dict(
        zip(links, mesh.island[np.array(cells_at_ends(mesh, links), np.int64)].tolist(), strict=True)
    )
    large = set(np.flatnonzero(Islands(mesh).area >= settings.min_island).tolist())
    kept, chained = (
        large | _marked_islands(mesh, settings) | _near_cut(mesh, settings.bounds, SPECK),
        set[Link](),
    )

    def is_in_tile(link: Link) -> bool:
        return is_in_bounds(tile, link.end if link.kind == "climb" else link.start)

    if not all(kept.issuperset(pair) for pair in islands.values()):
        # Links out of sight may lead on from an island near the survey's bounds, so a chain may end there.
        ends = kept | _near_cut(mesh, settings.bounds, Limits(settings.agent).max_run)
        for chain in ChainSearch(mesh, [*mesh.links, *links], ends).chains(is_in_tile):
            if any(is_in_bounds(tile, end) for link in chain for end in (link.start, link.end)):
                chained.update(chain)
                kept.update(island for link in chain for island in islands.get(link, ()))
    links = [
        link for link in links if link in chained or (kept.issuperset(islands[link]) and is_in_tile(link))
    ]

    if settings.starts and not tile:
        reached, large = _reached(mesh, links, settings.starts), set()
        links = [link for link in links if reached.issuperset(islands[link])]
    anchors = {
        island: end
        for link in links
        for island, end in zip(islands[link], (link.start, link.end), strict=True)
        if island not in large
    }
    return SurveyedLinks(tuple(links), tuple(anchors.values()))
