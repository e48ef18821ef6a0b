"""Collect a finished mesh's warnings: of destinations, of gaps, and of islands that nobody reaches."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ...geometry import np64
from ...geometry.shapes import triangles_of
from ...model.errors import NothingWalkable
from ...model.findings import Finding
from ...model.settings import SceneObject, Settings, generates_links
from ...queries.linking import reachable
from ...queries.mesh import QueryMesh
from ..check.soup import Soup, make_soup
from ..mend.hints import on_its_side
from .causes import gaps_text, max_gap_for
from .destinations import Rebake, unreachable
from .doors import door_warnings
from .gaps import NOTHING, find_gaps, islands_beyond, widest_gap
from .islands import Islands

# An island with less than this share of the mesh is furniture, and a gap beside it is of no concern.
_MINOR = 0.05
# Gaps that the agent can walk round are of concern if they cost this share of the mesh.
_LOSS = 0.01
# A level is upright if the agent can climb this share of its height.
_CLIMB = 0.25
_NO_LINKS = "No links were generated, since a floor plan cannot tell a gap from a wall; place links by hand."


def _gaps(soup: Soup, settings: Settings, mesh: QueryMesh, islands: Islands) -> list[str]:
    """A warning if narrow gaps cut ground off, or cost much of it."""
    major = islands.area >= min(_MINOR * islands.area.sum(), islands.area.max())
    gaps = find_gaps(soup, settings, mesh, major[mesh.island])
    radius = settings.agent.radius
    if len(gaps.widths) and gaps.lengths.sum() * radius < _LOSS * islands.area.sum():
        beyond = islands_beyond(soup, mesh, gaps)
        gaps = gaps[(beyond != NOTHING) & (beyond != mesh.island[gaps.cells])]
    if not len(gaps.widths):
        return []
    x, y, z = gaps.points[gaps.widths.argmax()].round(2) + 0.0
    brief, remedy = gaps_text(gaps.widths.max(), settings), {"max_gap": max_gap_for(gaps.widths.max())}
    text = f"{brief} One is at ({x:g}, {y:g}, {z:g})."
    return [Finding(text, "gap", point=(x, y, z), remedy=remedy, brief=brief)]


def _unreached(settings: Settings, mesh: QueryMesh, islands: Islands) -> list[str]:
    """A warning if the main ground does not lead to most of the mesh."""
    share = 1 - islands.area[list(reachable(mesh, [islands.main]))].sum() / islands.area.sum()
    if settings.starts or settings.bounds or round(share, 2) <= 0.5:
        return []
    text = (
        f"{share:.0%} of the mesh is roofs and other islands that the main ground does not lead to; "
        "add a start point to keep only what the agent can reach."
    )
    return [Finding(text, "islands", remedy={"starts": [tuple(islands.roomy.tolist())]})]


def review(
    soup: Soup, settings: Settings, mesh: QueryMesh, hints: Sequence[Finding], rebake: Rebake
) -> list[str]:
    """The level's warnings: the earlier hints that still hold, and those that only the mesh can give."""
    islands, height = Islands(mesh), np.ptp(soup.shell_bounds[:, 2])
    is_climbed = (islands.high - islands.low).max() > max(_CLIMB * height, settings.agent.height)
    if is_climbed and hints and on_its_side(soup):  # a stairwell only looks as if it were on its side
        hints = [hint for hint in hints if hint.kind != "on_its_side"]
    missed = unreachable(soup, settings, mesh, rebake)
    cut_off = *_gaps(soup, settings, mesh, islands), *_unreached(settings, mesh, islands)
    return [*missed, *hints, *door_warnings(soup, settings, mesh), *cut_off]


@contextmanager
def blaming_gaps(soup: Soup, settings: Settings) -> Iterator[None]:
    """If nothing is walkable and the ground has narrow gaps, add that to the error."""
    try:
        yield
    except NothingWalkable as error:
        if width := widest_gap(soup, settings):
            raise NothingWalkable(f"{error} {gaps_text(width, settings)}") from None
        raise


def review_plan(settings: Settings, mesh: QueryMesh, rebake: Rebake) -> list[str]:
    """The warnings for a floor plan's mesh."""
    notes = [_NO_LINKS] if generates_links(settings.agent) else []
    if settings.bounds or not settings.destinations:
        return notes
    points = np.pad(triangles_of(mesh._plan)[0].reshape(-1, 2), [(0, 0), (0, 1)])
    plan = SceneObject("the plan", len(points) // 3, role="surface")
    soup = make_soup(points, np64.arange(len(points)).reshape(-1, 3), [plan])
    return [*unreachable(soup, settings, mesh, rebake, is_plan=True), *notes]
