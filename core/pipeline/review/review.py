"""Collect a finished mesh's warnings: of destinations, near misses, gaps, and islands that nobody reaches."""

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
from ..check.sampling import agent_area
from ..check.soup import make_soup
from ..mend.level import Level
from ..mend.scale import size_text
from .causes import Causes, gaps_text
from .costly_gaps import costly_gaps
from .destinations import Rebake, unreachable
from .doors import door_warnings
from .flipped_floors import with_entered_floors
from .gaps import widest_gap
from .islands import Islands
from .near_misses import near_misses
from .thresholds import find_thresholds
from .trials import Trials

_MOST_PROBES = 2_000  # points along the islands' outlines, besides one on each edge
# A level is upright if the agent can climb this share of its height.
_CLIMB = 0.25
_NO_LINKS = "No links were generated, since a floor plan cannot tell a gap from a wall; place links by hand."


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


def _at_borders(trials: Trials, hints: list[Finding]) -> list[Finding]:
    """The hints, with what the islands' borders show: floors that face down, and near misses."""
    causes, ground = Causes(trials.soup, trials.settings), trials.ground
    border = ground.border(ground.area >= agent_area(causes.agent), causes.agent.height / 4, _MOST_PROBES)
    thresholds = find_thresholds(causes, border)
    hints = with_entered_floors(hints, trials, thresholds["two_sided"])
    # In a chunk, another way may lead round through its neighbours.
    return hints if trials.settings.bounds else [*hints, *near_misses(causes, trials, thresholds)]


def review(trials: Trials, mesh: QueryMesh, hints: Sequence[Finding], rebake: Rebake) -> list[str]:
    """The level's warnings: the earlier hints that still hold, and those that only the mesh can give."""
    soup, settings = trials.soup, trials.settings
    islands, height = Islands(mesh), np.ptp(soup.shell_bounds[:, 2])
    # A stairwell only looks as if it were on its side.
    is_climbed = (islands.high - islands.low).max() > max(_CLIMB * height, settings.agent.height)
    hints = [hint for hint in hints if not (is_climbed and hint.kind == "on_its_side")]
    missed = list(unreachable(soup, settings, mesh, rebake))
    # A destination's warning has said it already, if it has the same remedy.
    remedies = [warning.remedy for warning in missed if warning.remedy]
    more = [hint for hint in _at_borders(trials, hints) if hint in hints or hint.remedy not in remedies]
    cut_off = *costly_gaps(trials, mesh, islands), *_unreached(settings, mesh, islands)
    return [*missed, *more, *door_warnings(soup, settings, mesh), *cut_off]


@contextmanager
def explaining_no_ground(level: Level, settings: Settings) -> Iterator[None]:
    """If nothing is walkable, add the level's size to the error, and any narrow gaps in its ground."""
    try:
        yield
    except NothingWalkable as error:
        width = widest_gap(level.soup, settings)
        gaps = f" {gaps_text(width, settings)}" if width else ""
        raise NothingWalkable(f"{error} {size_text(level.whole)}{gaps}") from None


def review_plan(settings: Settings, mesh: QueryMesh, rebake: Rebake) -> list[str]:
    """The warnings for a floor plan's mesh."""
    notes = [_NO_LINKS] if generates_links(settings.agent) else []
    if settings.bounds or not settings.destinations:
        return notes
    points = np.pad(triangles_of(mesh._plan)[0].reshape(-1, 2), [(0, 0), (0, 1)])
    plan = SceneObject("the plan", len(points) // 3, role="surface")
    soup = make_soup(points, np64.arange(len(points)).reshape(-1, 3), [plan])
    return [*unreachable(soup, settings, mesh, rebake, is_plan=True), *notes]
