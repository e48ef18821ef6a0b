"""The bake: its input, its attempts, and what is added to the cells."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import shapely
from numpy.typing import ArrayLike

from .builders.wedges import NotchSearch
from .corridors.corridor_map import CorridorMap
from .corridors.ground import Ground
from .geometry.overlay import subtract
from .geometry.tolerances import SPECK
from .model.errors import NavmeshError
from .model.retries import FAULTS, NUDGES, with_retries
from .model.settings import SceneObject, Settings, with_radius
from .navmesh import Navmesh
from .pipeline.cells.assemble import Builder
from .pipeline.check.plan import read_plan
from .pipeline.check.rays import check_depth
from .pipeline.check.soup import make_soup
from .pipeline.mend.hints import hints
from .pipeline.mend.mending import mend
from .pipeline.review.review import blaming_gaps, review
from .pipeline.surface.patches.volumes import ground_in
from .pipeline.surface.shared.limits import blaming_size
from .pipeline.surface.shared.raster import Rasteriser, rasterise
from .pipeline.surface.tracing import Tracer
from .queries.linking import with_links
from .stages import mesh_of_level, mesh_of_plan
from .support.memo import BakeCache, Memo
from .support.progress import Stage, share, silent

Progress = Callable[[str, float], None]

# The shares of the bake that are done once the level is checked, and once the mesh is built.
_CHECKED, _BUILT = 0.05, 0.98


@contextmanager
def _uncollected() -> Iterator[None]:
    """Clipper's rings are millions of small lists with no cycles, which the collector would keep walking."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_uncollected()
def bake(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings | None = None,
    *,
    objects: Sequence[SceneObject] | None = None,
    rasteriser: Rasteriser | None = None,
    notch_search: NotchSearch | None = None,
    progress: Progress | None = None,
    cache: BakeCache | None = None,
) -> Navmesh:
    """Bake a level: (n, 3) vertices in metres with Z up, and (m, 3) indices, counter-clockwise.

    objects: names and roles for consecutive runs of the triangles.
    rasteriser: renders the level from above; the default uses numpy.
    notch_search: proposes each notch's closest edge to the "notch" builder; the default is an index.
    progress: called with a stage's name and the fraction of the bake that is done.
    cache: keeps this bake's steps for the next, and spares it those that the last one did.

    Raises NavmeshError for input that cannot be baked, or if nothing is walkable.
    """
    if not isinstance(cache, BakeCache | None):
        raise NavmeshError(f"The cache is a {type(cache).__name__}; give a BakeCache or None.")
    settings, memo = settings or Settings(), Memo(cache and cache._results)

    def stage(name: str, start: float, end: float) -> Callable[[float], None]:
        return lambda done: progress(name, start + done * (end - start)) if progress else None

    (checking := stage("Checking", 0, _CHECKED))(0)
    soup = make_soup(vertices, triangles, objects)
    with blaming_size(soup):
        checking(0.3)
        check_depth(soup)
        level = mend(soup, settings)
        checking(0.6)
        soup, warnings = level.soup, hints(level, settings)
        checking(0.8)
        # A corridor map is for agents of any width, so no ground may be ruled out for this one's.
        finest = with_radius(settings, 0.0) if settings.builder == "ecm" else settings
        tracer = Tracer(soup, finest, settings, rasteriser or rasterise)

        def attempt(tried: Settings, builder: Builder, stage: Stage) -> Navmesh:
            return mesh_of_level(soup, tracer, tried, builder, warnings, memo, stage)

        with blaming_gaps(soup, settings):
            mesh = _build(attempt, settings, share(stage, _CHECKED, _BUILT), notch_search)
        stage("Reviewing", _BUILT, 1)(0)
        warnings = review(soup, settings, mesh, warnings)
    if cache:
        cache._results = memo.results
    stage("Done", 1, 1)(0)
    return replace(mesh, warnings=(*warnings, *mesh.warnings))


def bake_polygon(
    plan: shapely.Polygon | shapely.MultiPolygon,
    settings: Settings | None = None,
    *,
    notch_search: NotchSearch | None = None,
) -> Navmesh:
    """Bake a floor plan in metres, at z = 0. The agent keeps its radius from the plan's edges.

    >>> room = shapely.box(0, 0, 10, 6).difference(shapely.box(4, 2, 6, 4))
    >>> bake_polygon(room)
    <Navmesh: 4 cells, 1 layers, 44.0 m2>
    """
    (shape, origin), settings = read_plan(plan), settings or Settings()
    for volume in settings.volumes:
        if not volume.area_type:
            shape = subtract(shape, ground_in(volume, (), origin, settings.agent.max_step, 0.0))
    world = shapely.transform(shape, lambda points: points + origin[:2])

    def attempt(tried: Settings, builder: Builder, _: Stage) -> Navmesh:
        return replace(mesh_of_plan(shape, origin, tried, builder), _plan=world)

    return _build(attempt, settings, silent, notch_search)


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
        raise NavmeshError(
            f"The bake failed its own check: {fault}. Changing the agent's radius by a few millimetres "
            "may get round it; please report the level."
        ) from fault


def _build(
    attempt: Callable[[Settings, Builder, Stage], Navmesh],
    settings: Settings,
    stage: Stage,
    search: NotchSearch | None,
) -> Navmesh:
    """The cells, and for "ecm" the corridor map of the same ground with no erosion."""
    cells_done = 0.6 if settings.builder == "ecm" else 1.0
    mesh = _persist(
        lambda tried: attempt(tried, Builder(settings.builder, search), share(stage, 0, cells_done)), settings
    )
    mesh = with_links(replace(mesh, agent=settings.agent), settings.links)
    if settings.builder != "ecm":
        return mesh

    # Ground that the agent reaches from a start point lies in ground that a thinner one reaches.
    starts = tuple(
        spot.point for start in settings.starts if (spot := mesh.locate(start) or mesh.nearest(start))
    )
    thin = replace(with_radius(settings, 0.0), starts=starts, links=mesh.links)

    def with_map(tried: Settings) -> Navmesh:
        bare = replace(
            attempt(tried, Builder("delaunay", by_area=False), share(stage, cells_done, 0.92)),
            agent=thin.agent,
        )
        stage("Tracing the axis", 0.92, 1)(0)
        (corridors := CorridorMap(Ground(bare))).traced()
        return replace(mesh, _corridors=corridors)

    return _persist(with_map, thin)
