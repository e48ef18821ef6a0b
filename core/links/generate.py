"""Generating links: search for candidates, validate them, and select a few."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask
from ..geometry.tolerances import DIGITS
from ..model.authoring import Link
from ..model.settings import Settings
from ..model.values import Point
from ..pipeline.check.soup import Soup
from ..pipeline.review.doors import without_slips
from ..queries.mesh import Mesh, QueryMesh
from ..support.progress import Report
from .candidates import Candidates
from .limits import INSET, Limits
from .search import CandidateSearch
from .selection import select_links
from .validation import Validator


def generate_links(mesh: QueryMesh, soup: Soup, settings: Settings, report: Report) -> list[Link]:
    """Find the drops, climbs and jumps that the agent can make on a mesh of a level."""
    limits = Limits(settings.agent)
    search, validator = CandidateSearch(mesh, soup.origin, limits), Validator(soup, settings)
    valid: list[tuple[Candidates, Mask, Mask]] = []  # batches of (candidates, is_jump, two_way)

    def validate(candidates: Candidates, report: Report) -> None:
        """Keep the valid candidates. A blocked one is tried again beside its obstacle."""
        verdicts = validator.validate(candidates, report)
        blocked, side = np.nonzero(np.abs(verdicts.sidesteps) <= limits.probe_spacing / 2 + 2 * INSET)
        shifted = search.shifted(candidates[blocked], verdicts.sidesteps[blocked, side])
        results = (candidates, verdicts), (shifted, validator.validate(shifted))
        for tried, (is_clear, is_jump, two_way, _) in results:
            valid.append((tried[is_clear], is_jump[is_clear], two_way[is_clear]))

    def island_pair(cells: Ints) -> Ints:
        """A key for each of (n, 2) pairs of cells, which is the same for the same two islands."""
        return np.sort(mesh.island[cells], axis=1) @ np.array([len(mesh.cells), 1], np.int64)

    # 1. Look straight out from the mesh's boundary.
    validate(search.straight(), lambda done: report(done / 2))

    # 2. Look at a slant, between islands that are still not joined.
    joined = np.concatenate([island_pair(candidates.cells) for candidates, *_ in valid])
    slanting = search.slanting(
        lambda cells: (np.ptp(mesh.island[cells], axis=1) > 0) & ~np.isin(island_pair(cells), joined)
    )
    validate(slanting, lambda done: report((1 + done) / 2))

    # 3. Keep a few that save a walk.
    parts, jumps, two_ways = zip(*valid, strict=True)
    candidates, is_jump, two_way = Candidates.joined(parts), np.concatenate(jumps), np.concatenate(two_ways)
    links = []
    for at in select_links(mesh, soup.origin, candidates, two_way, limits).tolist():
        ends = world_point(candidates.upper[at], soup.origin), world_point(candidates.lower[at], soup.origin)
        kind = "jump" if is_jump[at] else "climb" if two_way[at] else "drop"
        start, end = ends[::-1] if kind == "climb" else ends
        links.append(Link(start, end, two_way=bool(two_way[at]), kind=kind))
    return without_slips(mesh, soup, links)


def world_point(local: Floats, origin: Floats) -> Point:
    """A point relative to `origin`, moved to world space and rounded as a mesh's vertices are."""
    x, y, z = (round(value, DIGITS) + 0.0 for value in (local + origin).tolist())
    return x, y, z


def with_generated_links(mesh: Mesh, links: Iterable[Link]) -> Mesh:
    """Add generated links to a mesh, sorted by kind and position, and named as in "Drop 1"."""
    numbers, named = Counter[str](), []
    for link in sorted(links, key=lambda link: (link.kind, link.start, link.end)):
        numbers[link.kind] += 1
        named.append(replace(link, name=f"{link.kind.capitalize()} {numbers[link.kind]}"))
    return replace(mesh, links=(*mesh.links, *named))
