"""What a finished mesh says about its level: gaps that cut ground off, and islands that nobody reaches."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ...geometry import np64
from ...geometry.arrays import cross
from ...model.errors import NothingWalkable
from ...model.settings import Settings
from ...queries.linking import reachable
from ...queries.mesh import QueryMesh
from ..check.soup import Soup
from ..mend.hints import on_its_side
from .gaps import NOTHING, closing, find_gaps, islands_beyond, widest_gap

# An island with less than this share of the mesh is furniture, and a gap beside it is of no concern.
_MINOR = 0.05
# Gaps that the agent can walk round are of concern if they cost this share of the mesh.
_LOSS = 0.01
# The main ground is the largest island that comes down to the lowest this much of the mesh.
_LOWEST = 0.2
# A level is upright if the agent can climb this share of its height.
_CLIMB = 0.25


class _Islands:
    """The area and the lowest and highest z of each island of a mesh."""

    def __init__(self, mesh: QueryMesh) -> None:
        a, b, c = mesh.surface.vertices[mesh.surface.triangles].transpose(1, 0, 2)
        island, areas, z = mesh.island[mesh.surface.cell], cross(b - a, c - a) / 2, (a + b + c)[:, 2] / 3
        self.area = np.bincount(island, areas)
        self.low, self.high = np64.full(len(self.area), np.inf), np64.full(len(self.area), -np.inf)
        np.minimum.at(self.low, island, z)
        np.maximum.at(self.high, island, z)
        rising = np.argsort(z)
        ground = z[rising[np.searchsorted(np64.cumsum(areas[rising]), _LOWEST * areas.sum())]]
        self.main = int((self.area * (self.low <= ground + mesh.agent.max_step)).argmax())


def _remedy(width: float, settings: Settings) -> str:
    return (
        f"Gaps up to {width:.3f} m wide cut ground off, and the max gap is {settings.max_gap:g} m; "
        f"a max gap of {closing(width):g} m closes them."
    )


def _gaps(soup: Soup, settings: Settings, mesh: QueryMesh, islands: _Islands) -> list[str]:
    major = islands.area >= min(_MINOR * islands.area.sum(), islands.area.max())
    gaps = find_gaps(soup, settings, mesh, major[mesh.island])
    radius = settings.agent.radius
    if len(gaps.widths) and gaps.lengths.sum() * radius < _LOSS * islands.area.sum():
        beyond = islands_beyond(soup, mesh, gaps)
        gaps = gaps[(beyond != NOTHING) & (beyond != mesh.island[gaps.cells])]
    if not len(gaps.widths):
        return []
    x, y, z = gaps.points[gaps.widths.argmax()].round(2) + 0.0
    return [f"{_remedy(gaps.widths.max(), settings)} One is at ({x:g}, {y:g}, {z:g})."]


def _unreached(settings: Settings, mesh: QueryMesh, islands: _Islands) -> list[str]:
    share = 1 - islands.area[list(reachable(mesh, [islands.main]))].sum() / islands.area.sum()
    if settings.starts or round(share, 2) <= 0.5:
        return []
    return [
        f"{share:.0%} of the mesh is roofs and other islands that the main ground does not lead to; "
        "add a start point to keep only what the agent can reach."
    ]


def review(soup: Soup, settings: Settings, mesh: QueryMesh, hints: Sequence[str]) -> list[str]:
    """The level's warnings: the earlier hints that still hold, and those that only the mesh can give."""
    islands, height = _Islands(mesh), np.ptp(soup.shell_bounds[:, 2])
    if (islands.high - islands.low).max() > max(_CLIMB * height, settings.agent.height):
        disproved = on_its_side(soup) if hints else []
        hints = [hint for hint in hints if hint not in disproved]
    return [*hints, *_gaps(soup, settings, mesh, islands), *_unreached(settings, mesh, islands)]


@contextmanager
def blaming_gaps(soup: Soup, settings: Settings) -> Iterator[None]:
    """Adds to the error that nothing is walkable, if the ground has gaps a little over the max gap."""
    try:
        yield
    except NothingWalkable as error:
        if width := widest_gap(soup, settings):
            raise NothingWalkable(f"{error} {_remedy(width, settings)}") from None
        raise


def review_plan(settings: Settings, mesh: QueryMesh) -> list[str]:
    """The warnings for a floor plan's mesh."""
    return []
