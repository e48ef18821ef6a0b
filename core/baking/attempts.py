"""Running steps 3 to 7 more than once: after a failed check, and for the ground of a corridor map."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..corridors.corridor_map import CorridorMap
from ..corridors.ground import BareGround
from ..geometry.tolerances import SPECK
from ..model.errors import NavmeshError, Unsound
from ..model.retries import FAULTS, NUDGES, with_retries
from ..model.settings import Settings, with_radius
from ..model.unbuildable import UnbuildableError
from ..navmesh import Navmesh
from ..queries.linking import with_links
from .border_links import is_inner
from .context import Context

# The shares of the progress bar that an "ecm" build has filled once it has its cells, and its bare ground.
_ECM_CELLS, _ECM_GROUND = 0.6, 0.92


class Attempt(NamedTuple):
    """One run of steps 3 to 7."""

    settings: Settings  # with the radius that this attempt tries
    context: Context
    is_bare: bool = False  # it makes a corridor map's ground: plain triangles, not divided by area type


MakeCells = Callable[[Attempt], Navmesh]  # a recipe's steps 3 to 7


def _nudging_radius(make: Callable[[Settings], Navmesh], settings: Settings) -> Navmesh:
    """Make a mesh, and try again with a slightly different radius if it fails its check."""
    radius = settings.agent.radius
    sign = 1 if radius < 1 else -1  # away from the nearer end of the radii that are allowed
    try:
        return with_retries(
            "The bake",
            lambda tried: make(with_radius(settings, tried)),
            [radius + sign * nudge * SPECK for nudge in NUDGES],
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


def linked_cells(make_cells: MakeCells, settings: Settings, context: Context) -> Navmesh:
    """Run steps 3 to 7 until the mesh is sound, and add the designer's links."""
    mesh = _nudging_radius(lambda tried: make_cells(Attempt(tried, context)), settings)
    inner_links = [link for link in settings.links if is_inner(link, settings)]
    return with_links(replace(mesh, agent=settings.agent), inner_links)


def linked_mesh(make_cells: MakeCells, settings: Settings, context: Context) -> Navmesh:
    """`linked_cells`, and for "ecm" the corridor map."""
    has_map = settings.builder == "ecm"
    mesh = linked_cells(make_cells, settings, context.during(0, _ECM_CELLS if has_map else 1.0))
    return _with_corridor_map(mesh, make_cells, settings, context) if has_map else mesh


def _with_corridor_map(mesh: Navmesh, make_cells: MakeCells, settings: Settings, context: Context) -> Navmesh:
    """Run steps 3 to 7 with no erosion, and give a mesh the corridor map of that bare ground."""
    # Ground that the agent reaches from a start point lies in ground that a thinner one reaches.
    starts = tuple(spot.point for start in settings.starts if (spot := mesh._footing(start)))
    outer_links = (link for link in settings.links if not is_inner(link, settings))
    thin = replace(with_radius(settings, 0.0), starts=starts, links=(*mesh.links, *outer_links))

    def with_map(tried: Settings) -> Navmesh:
        bare = make_cells(Attempt(tried, context.during(_ECM_CELLS, _ECM_GROUND), is_bare=True))
        context.stage("Tracing the axis", _ECM_GROUND, 1)(0)
        corridors = CorridorMap(BareGround(replace(bare, agent=thin.agent)))
        corridors.traced()  # now, so that a fault in it leads to a retry
        return replace(mesh, _corridors=corridors)

    return _nudging_radius(with_map, thin)
