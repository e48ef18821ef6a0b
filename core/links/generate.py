"""Generating links: search for candidates, validate them, and select a few."""

import numpy as np

from ..geometry.arrays import Floats, Ints
from ..geometry.tolerances import DIGITS
from ..model.authoring import Link
from ..model.settings import Settings, is_in_bounds
from ..model.values import Point
from ..pipeline.check.soup import Soup
from ..pipeline.review.doors import without_slips
from ..queries.mesh import QueryMesh
from ..support.progress import Report
from .candidates import Candidates
from .limits import INSET, Limits
from .search import CandidateSearch
from .selection import select_links
from .validation import Validator, Verdicts

Bounds = tuple[float, float, float, float]


def generate_links(
    mesh: QueryMesh, soup: Soup, settings: Settings, report: Report, tile: Bounds | None
) -> list[Link]:
    """Find the drops, climbs, jumps and vaults that the agent can make on a mesh of a level.

    tile: links whose upper ends are in it are chosen first, so that it relies on none outside it.
    """
    limits = Limits(settings.agent)
    search = CandidateSearch(mesh, soup.origin, limits)
    validator = Validator(soup, settings, mesh._is_crouching)
    valid: list[tuple[Candidates, Verdicts]] = []

    def validate(candidates: Candidates, report: Report) -> None:
        """Keep the valid candidates. A blocked one is tried again beside its obstacle."""
        verdicts = validator.validate(candidates, report)
        blocked, side = np.nonzero(np.abs(verdicts.sidesteps) <= limits.probe_spacing / 2 + 2 * INSET)
        shifted = search.shifted(candidates[blocked], verdicts.sidesteps[blocked, side])
        for tried, results in ((candidates, verdicts), (shifted, validator.validate(shifted))):
            valid.append((tried[results.is_clear], results.only(results.is_clear)))

    def island_pair(cells: Ints) -> Ints:
        """A key for each of (n, 2) pairs of cells, which is the same for the same two islands."""
        return np.sort(mesh.island[cells], axis=1) @ np.array([len(mesh.cells), 1], np.int64)

    # 1. Look straight out from the mesh's boundary.
    validate(search.straight(), lambda done: report(done / 2))

    # 2. Look at a slant, between islands that are still not joined.
    joined = np.concatenate([island_pair(candidates.cells) for candidates, _ in valid])
    slanting = search.slanting(
        lambda cells: (np.ptp(mesh.island[cells], axis=1) > 0) & ~np.isin(island_pair(cells), joined)
    )
    validate(slanting, lambda done: report((1 + done) / 2))

    # 3. Keep a few that save a walk.
    parts, results = zip(*valid, strict=True)
    candidates, verdicts = Candidates.joined(parts), Verdicts.joined(results)
    is_first = np.ones(len(candidates), bool)
    if tile:
        is_first[:] = [is_in_bounds(tile, world_point(upper, soup.origin)) for upper in candidates.upper]
    kinds = np.select(
        [verdicts.is_vault, verdicts.is_jump, verdicts.two_way], ["vault", "jump", "climb"], "drop"
    )
    links = []
    for at in select_links(mesh, soup.origin, candidates, verdicts, is_first).tolist():
        ends = world_point(candidates.upper[at], soup.origin), world_point(candidates.lower[at], soup.origin)
        start, end = ends[::-1] if kinds[at] == "climb" else ends
        links.append(Link(start, end, two_way=bool(verdicts.two_way[at]), kind=str(kinds[at])))
    return without_slips(mesh, soup, links)


def world_point(local: Floats, origin: Floats) -> Point:
    """A point relative to `origin`, moved to world space and rounded as a mesh's vertices are."""
    x, y, z = (round(value, DIGITS) + 0.0 for value in (local + origin).tolist())
    return x, y, z
