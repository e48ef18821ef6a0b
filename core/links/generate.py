"""The steps that generate links. docs/links.md has the rules."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Ints, Mask, best_of, cross
from ..geometry.tolerances import DIGITS
from ..model.authoring import Link
from ..model.settings import Settings, generates_links
from ..model.values import Point
from ..pipeline.check.soup import Soup
from ..queries.linking import reachable
from ..queries.mesh import Mesh, QueryMesh
from ..support.progress import Report, Stage, share
from .candidates import Finder
from .choice import choose
from .footing import Footing
from .hops import INSET, Hops, Limits
from .trials import Trials

_READY_SURFACE = (
    "No links were generated, since a ready walkable surface does not show where walls and railings stand; "
    "bake the level itself, or place links by hand."
)
# The shares of the work that are done once the mesh is built, and before start points have it built again.
_BUILT, _LINKED = 0.65, 0.85


def build_with_links(
    build: Callable[[Settings, Stage], Mesh], soup: Soup, settings: Settings, stage: Stage
) -> Mesh:
    """Build the mesh of a level, with the designer's links and then the generated ones."""
    if not generates_links(settings.agent):
        return build(settings, stage)
    if soup.authored:
        mesh = build(settings, stage)
        return replace(mesh, warnings=(*mesh.warnings, _READY_SURFACE))
    if not settings.starts:
        mesh = build(settings, share(stage, 0, _BUILT))
        return _with(mesh, _generate(mesh, soup, settings, stage("Linking", _BUILT, 1)))

    # What the start points reach depends on the links, so those are found on all the ground first.
    # A link from each start point to itself keeps its ground, however small. All builders share an outline.
    anchors = tuple(Link(start, start) for start in settings.starts)
    unpruned = replace(settings, starts=(), links=(*settings.links, *anchors), builder="notch")
    whole = build(unpruned, share(stage, 0, _BUILT))
    links = _generate(whole, soup, settings, stage("Linking", _BUILT, _LINKED))
    starts = *settings.starts, *_places_reached(_with(whole, links), settings.starts)
    mesh = build(replace(settings, starts=starts), share(stage, _LINKED, 1))
    return _with(mesh, _standing_on(mesh, links, soup.origin, settings))


def _generate(mesh: QueryMesh, soup: Soup, settings: Settings, report: Report) -> list[Link]:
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
        ends = _point(hops.upper[at], soup.origin), _point(hops.lower[at], soup.origin)
        kind = "jump" if is_jump[at] else "climb" if two_way[at] else "drop"
        start, end = ends[::-1] if kind == "climb" else ends
        links.append(Link(start, end, two_way=bool(two_way[at]), kind=kind))
    return links


def _point(local: Floats, origin: Floats) -> Point:
    x, y, z = (round(value, DIGITS) + 0.0 for value in (local + origin).tolist())
    return x, y, z


def _with(mesh: Mesh, links: Iterable[Link]) -> Mesh:
    """Add generated links to a mesh, in order of place, and numbered within their kind."""
    numbers, named = Counter[str](), []
    for link in sorted(links, key=lambda link: (link.kind, link.start, link.end)):
        numbers[link.kind] += 1
        named.append(replace(link, name=f"{link.kind.capitalize()} {numbers[link.kind]}"))
    return replace(mesh, links=(*mesh.links, *named))


def _places_reached(mesh: QueryMesh, starts: Iterable[Point]) -> list[Point]:
    """A point well inside each island that links lead to from some start points."""
    spots = (mesh.locate(start) or mesh.nearest(start) for start in starts)
    first = {int(mesh.island[spot.cell]) for spot in spots if spot}
    corners, island = mesh.surface.vertices[mesh.surface.triangles], mesh.island[mesh.surface.cell]
    own = np.flatnonzero(np.isin(island, list(reachable(mesh, first) - first)))
    own = own[np.argsort(island[own], kind="stable")]
    a, b, c = corners[own].swapaxes(0, 1)
    return [(x, y, z) for x, y, z in ((a + b + c) / 3)[best_of(island[own], cross(b - a, c - a))].tolist()]


def _standing_on(mesh: QueryMesh, links: list[Link], origin: Floats, settings: Settings) -> list[Link]:
    """The links that have both ends on a mesh of the same ground, at the heights that it has there."""
    ends = np.reshape([(link.start, link.end) for link in links], (-1, 2, 3)) - origin
    within = min(settings.agent.max_step + 2 * settings.height_error, settings.agent.height / 2)
    kept, starts, stops = Footing(mesh, origin, math.inf).pairs(ends[:, 0], ends[:, 1], within)
    return [
        replace(
            links[kept[at]], start=_point(starts.points[at], origin), end=_point(stops.points[at], origin)
        )
        for at in range(len(kept))
    ]
