"""Stages 3 to 7 run more than once: again if the mesh fails its check, and for a corridor map."""

from collections.abc import Callable
from dataclasses import fields, replace

from ..builders.wedges import NotchSearch
from ..corridors.corridor_map import CorridorMap
from ..corridors.ground import BareGround
from ..geometry.tolerances import SPECK
from ..model.errors import NavmeshError, Unsound
from ..model.mesh import MeshData
from ..model.retries import FAULTS, NUDGES, with_retries
from ..model.settings import Settings, is_within, with_radius
from ..model.unbuildable import UnbuildableError
from ..navmesh import Navmesh
from ..pipeline.cells.assemble import Builder
from ..queries.linking import with_links
from ..support.progress import Stage, share

Attempt = Callable[[Settings, Builder, Stage], Navmesh]  # stages 3 to 7, once

# The shares of an "ecm" build that are done once it has its cells, and once it has its bare ground.
_ECM_CELLS, _ECM_GROUND = 0.6, 0.92


def as_navmesh(data: MeshData) -> Navmesh:
    """The public mesh of some plain data."""
    return Navmesh(**{field.name: getattr(data, field.name) for field in fields(data)})


def _persist(attempt: Callable[[Settings], Navmesh], settings: Settings) -> Navmesh:
    """Bake, and nudge the agent's radius for as long as the result fails its check."""
    radius = settings.agent.radius
    way = 1 if radius < 1 else -1  # away from the nearer end of the radii that are allowed
    try:
        return with_retries(
            "The bake",
            lambda tried: attempt(with_radius(settings, tried)),
            [radius + way * nudge * SPECK for nudge in NUDGES],
            lambda tried: f"a radius of {tried:.5f} m",
        )
    except FAULTS as fault:
        cause = f"The bake failed its own check: {fault}. Changing the agent's radius by a few millimetres"
        if isinstance(fault, Unsound) and len(fault.point) == 3:
            raise UnbuildableError(
                f"{cause} may get round it, or you can bake without that place; please report the level.",
                fault.point,
            ) from fault
        raise NavmeshError(f"{cause} may get round it; please report the level.") from fault


def build_mesh(
    attempt: Attempt,
    settings: Settings,
    stage: Stage,
    search: NotchSearch | None,
) -> Navmesh:
    """Make the cells and add the links. For "ecm", add the corridor map of the ground with no erosion."""
    cells_done = _ECM_CELLS if settings.builder == "ecm" else 1.0
    mesh = _persist(
        lambda tried: attempt(tried, Builder(settings.builder, search), share(stage, 0, cells_done)), settings
    )
    own = [
        link for link in settings.links if is_within(settings, link.start) and is_within(settings, link.end)
    ]
    mesh = with_links(replace(mesh, agent=settings.agent), own)
    if settings.builder != "ecm":
        return mesh

    # Ground that the agent reaches from a start point lies in ground that a thinner one reaches.
    starts = tuple(
        spot.point for start in settings.starts if (spot := mesh.locate(start) or mesh.nearest(start))
    )
    others = (link for link in settings.links if link not in own)
    thin = replace(with_radius(settings, 0.0), starts=starts, links=(*mesh.links, *others))

    def with_map(tried: Settings) -> Navmesh:
        bare = replace(
            attempt(tried, Builder("delaunay", by_area=False), share(stage, cells_done, _ECM_GROUND)),
            agent=thin.agent,
        )
        stage("Tracing the axis", _ECM_GROUND, 1)(0)
        (corridors := CorridorMap(BareGround(bare))).traced()
        return replace(mesh, _corridors=corridors)

    return _persist(with_map, thin)
