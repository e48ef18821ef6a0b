"""The steps that generate links. docs/links.md has the rules."""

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
from ..queries.mesh import Mesh, QueryMesh
from ..support.progress import Report
from .candidates import Finder
from .choice import choose
from .hops import INSET, Hops, Limits
from .trials import Trials


def generate_links(mesh: QueryMesh, soup: Soup, settings: Settings, report: Report) -> list[Link]:
    """Find the drops, climbs and jumps that the agent can make on a mesh of a level."""
    limits = Limits(settings.agent)
    finder, trials = Finder(mesh, soup.origin, limits), Trials(soup, settings)
    found: list[tuple[Hops, Mask, Mask]] = []

    def attempt(hops: Hops, report: Report | None = None) -> None:
        """Try some hops, and again beside what was in their way, to find a tight opening."""
        verdicts = trials.run(hops, report)
        hop, side = np.nonzero(np.abs(verdicts.dodges) <= limits.pitch / 2 + 2 * INSET)
        more = finder.shifted(hops[hop], verdicts.dodges[hop, side])
        for each, (is_clear, is_jump, two_way, _) in ((hops, verdicts), (more, trials.run(more))):
            found.append((each[is_clear], is_jump[is_clear], two_way[is_clear]))

    def islands(cells: Ints) -> Ints:
        return np.sort(mesh.island[cells], axis=1) @ np.array([len(mesh.cells), 1], np.int64)

    # 1. Go straight out from the mesh's outline.
    attempt(finder.straight(), lambda done: report(done / 2))

    # 2. Go at a slant between islands that this has not joined.
    joined = np.concatenate([islands(hops.cells) for hops, *_ in found])
    slanting = finder.slanting(
        lambda cells: (np.ptp(mesh.island[cells], axis=1) > 0) & ~np.isin(islands(cells), joined)
    )
    attempt(slanting, lambda done: report((1 + done) / 2))

    # 3. Keep a few that save a walk.
    parts, jumps, ways = zip(*found, strict=True)
    hops, is_jump, two_way = Hops.joined(parts), np.concatenate(jumps), np.concatenate(ways)
    links = []
    for at in choose(mesh, soup.origin, hops, two_way, limits).tolist():
        ends = world_point(hops.upper[at], soup.origin), world_point(hops.lower[at], soup.origin)
        kind = "jump" if is_jump[at] else "climb" if two_way[at] else "drop"
        start, end = ends[::-1] if kind == "climb" else ends
        links.append(Link(start, end, two_way=bool(two_way[at]), kind=kind))
    return links


def world_point(local: Floats, origin: Floats) -> Point:
    """A point around a local origin, in world space and rounded as a mesh's vertices are."""
    x, y, z = (round(value, DIGITS) + 0.0 for value in (local + origin).tolist())
    return x, y, z


def with_generated_links(mesh: Mesh, links: Iterable[Link]) -> Mesh:
    """Add generated links to a mesh, in order of place, and numbered within their kind."""
    numbers, named = Counter[str](), []
    for link in sorted(links, key=lambda link: (link.kind, link.start, link.end)):
        numbers[link.kind] += 1
        named.append(replace(link, name=f"{link.kind.capitalize()} {numbers[link.kind]}"))
    return replace(mesh, links=(*mesh.links, *named))
