"""The whole bake, as one numbered recipe from `follow_recipe` on. docs/architecture.md shows each stage."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from itertools import compress
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .bake_site import Site
from .builders.wedges import NotchSearch
from .corridors.corridor_map import CorridorMap
from .corridors.ground import Ground
from .geometry.arrays import Floats
from .geometry.overlay import erode, intersect, subtract
from .geometry.shapes import polygons_of
from .geometry.tolerances import GRID, SKIN, SPECK
from .links.generate import build_with_links
from .model.errors import NavmeshError
from .model.mesh import MeshData
from .model.retries import FAULTS, NUDGES, with_retries
from .model.settings import SceneObject, Settings, is_within, with_radius
from .navmesh import Navmesh
from .pipeline.cells.assemble import Builder, assemble
from .pipeline.cells.border import fit_layers
from .pipeline.check.plan import read_plan
from .pipeline.check.rays import check_depth
from .pipeline.check.soup import make_soup
from .pipeline.layers.areas import split_areas
from .pipeline.layers.floors import split_floors
from .pipeline.layers.layers import stack_layers
from .pipeline.mend.hints import hints
from .pipeline.mend.level import Level
from .pipeline.mend.mending import mend
from .pipeline.regions.chunk_warnings import chunk_warnings
from .pipeline.regions.cut import Cut
from .pipeline.regions.islands import choose_islands
from .pipeline.regions.regions import Region
from .pipeline.regions.welding import regions_of
from .pipeline.review.review import blaming_gaps, review, review_plan
from .pipeline.simplify.simplify import simplify
from .pipeline.surface.patches.patch import Patch
from .pipeline.surface.patches.volumes import ground_in
from .pipeline.surface.plan import plan_patches
from .pipeline.surface.shared.blocks import districts_over, grown, read_for, side_for, triangles_in
from .pipeline.surface.shared.density import dense_triangles
from .pipeline.surface.shared.districts import find_districts, margin_of
from .pipeline.surface.shared.limits import blaming_size
from .pipeline.surface.shared.raster import Rasteriser, rasterise
from .pipeline.surface.shared.rules import make_rules
from .pipeline.surface.tracing import Tracer
from .queries.linking import with_links
from .support.memo import BakeCache, Memo
from .support.progress import Stage, share, silent

Progress = Callable[[str, float], None]
Show = Callable[[str, Any], None]  # takes a stage's name and what it made

# The shares of the bake that are done once the level is mended, and once the mesh is built.
# These, and the shares in the recipe, only pace the progress bar.
_CHECKED, _BUILT = 0.05, 0.98
# The shares of an "ecm" build that are done once it has its cells, and once it has its bare ground.
_ECM_CELLS, _ECM_GROUND = 0.6, 0.92
# A floor plan is all at one height, so any distance between storeys will do.
_PLAN_STOREY = 1.0
_FIRST = np.zeros(1, np.int64)  # picks one triangle


@contextmanager
def _uncollected() -> Iterator[None]:
    """Pause the cycle collector, which would keep walking Clipper's millions of small lists."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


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
    settings, memo, stage = settings or Settings(), memo_for(cache), pacing(progress)
    mesh = follow_recipe(
        vertices, triangles, settings, objects, rasteriser or rasterise, notch_search, memo, stage
    )
    if cache:
        cache._results = memo.results
    stage("Done", 1, 1)(0)
    return mesh


def memo_for(cache: BakeCache | None) -> Memo:
    """The table of a new bake, which looks in a user's cache."""
    if not isinstance(cache, BakeCache | None):
        raise NavmeshError(f"The cache is a {type(cache).__name__}; give a BakeCache or None.")
    return Memo(cache and cache._results)


def pacing(progress: Progress | None) -> Stage:
    """The `Stage` that reports to a user's function."""

    def stage(name: str, start: float, end: float) -> Callable[[float], None]:
        return lambda done: progress(name, start + done * (end - start)) if progress else None

    return stage


def _unseen(name: str, made: Any) -> None:
    """A `Show` that does nothing."""


def follow_recipe(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings,
    objects: Sequence[SceneObject] | None,
    rasteriser: Rasteriser,
    notch_search: NotchSearch | None,
    memo: Memo,
    stage: Stage,
    show: Show = _unseen,
) -> Navmesh:
    """Run the stages in order. `show` is given what each one makes, for scripts/draw_stages.py."""
    level = read_level(vertices, triangles, settings, objects, stage, show, in_chunks=bool(settings.bounds))
    return bake_level(level, settings, rasteriser, notch_search, memo, stage, show)


@_uncollected()
def read_level(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings,
    objects: Sequence[SceneObject] | None,
    stage: Stage,
    show: Show = _unseen,
    *,
    in_chunks: bool,
) -> Level:
    """Stages 1 and 2. They need the whole level, and serve all of its chunks."""
    # 1. Check: refuse bad input, and put the triangles in one order around a local origin.
    (checking := stage("Checking", 0, _CHECKED))(0)
    soup = make_soup(vertices, triangles, objects, in_chunks=in_chunks)
    with blaming_size(soup):
        checking(0.3)
        check_depth(soup)
        show("check", soup)

        # 2. Mend: leave skies out, turn rooms in and solids out, and note what still looks wrong.
        level = mend(soup, settings)
        checking(0.6)
        soup, warnings = level.soup, hints(level, settings)
        checking(0.8)
        show("mend", soup)
        return Level(soup, soup, dense_triangles(soup, make_rules(soup, settings)), warnings)


def part_read(level: Level, settings: Settings) -> Level:
    """The part of a level that can change what is within the settings' bounds."""
    if not (cut := Cut.of(settings, level.soup.origin)) or not len(level.dense):
        return level
    rules = make_rules(level.soup[_FIRST], settings)
    box = cut.with_outlines(settings, level.soup.origin, side_for(margin_of(rules)))[0]
    return level[triangles_in(level.soup, read_for(box, rules))]


@_uncollected()
def bake_level(
    level: Level,
    settings: Settings,
    rasteriser: Rasteriser,
    notch_search: NotchSearch | None,
    memo: Memo,
    stage: Stage,
    show: Show = _unseen,
) -> Navmesh:
    """Stages 3 to 9, for the whole level or for a chunk."""
    level = part_read(level, settings)
    if not len(level.dense):
        # Added ground may be all that a chunk has, but the stages need some triangle.
        level = replace(level, soup=level.whole[_FIRST], dense=np.zeros(1, bool))
    soup, warnings = level.soup, level.hints
    with blaming_size(soup):
        # A corridor map is for agents of any width, so no ground may be ruled out for this one's.
        finest = with_radius(settings, 0.0) if settings.builder == "ecm" else settings
        rules = make_rules(soup, settings)
        site = Site(settings, soup.origin, rules.storey, level)
        if site.box is None:
            districts = find_districts(soup, rules, level.dense)
        else:
            districts = districts_over(site.box, soup, rules, level.dense)
        tracer = Tracer(soup, finest, settings, rasteriser, districts)

        def attempt(tried: Settings, builder: Builder, stage: Stage) -> Navmesh:
            """Stages 3 to 7. They run again if the mesh fails its check, and for a corridor map."""
            # 3. Surface: find each district's ground, by clipping or by rendering, and erode it into patches.
            if not rules.gentle.any() and not settings.added_ground:
                slope = tried.agent.max_slope
                raise site.nothing(f"no face points up with a slope of {slope:g} degrees or less")
            patches = tracer.patches(tried, memo, share(stage, 0, 0.55))
            return _from_patches(patches, site, tried, builder, memo, stage, show)

        def build(tried: Settings, stage: Stage) -> Navmesh:
            return _build(attempt, tried, stage, notch_search)

        # 8. Links: put the designer's links on the cells, generate more, and for "ecm" add the corridor map.
        with blaming_gaps(soup, settings):
            mesh = build_with_links(build, soup, settings, share(stage, _CHECKED, _BUILT))
        show("links", mesh)

        # 9. Review: warn of gaps that cut ground off, and of islands that nothing reaches.
        stage("Reviewing", _BUILT, 1)(0)
        mesh, settings = _for_review(mesh, settings)
        mesh = replace(mesh, warnings=(*review(soup, settings, mesh, warnings), *mesh.warnings))
        show("review", mesh)
    return mesh


def _from_patches(
    patches: list[list[Patch]],
    site: Site,
    tried: Settings,
    builder: Builder,
    memo: Memo,
    stage: Stage,
    show: Show,
) -> Navmesh:
    """The end of stage 3, and stages 4 to 7."""
    origin, storey, radius, is_bare = site.origin, site.storey, tried.agent.radius, not builder.by_area
    patches = site.added.among(patches, storey, radius, is_bare=is_bare)
    show("surface", patches)

    # 4. Regions: drop unwanted islands, cut a chunk out, and weld patches for as long as they do not overlap.
    # A corridor map's ground goes on beyond the cut, which it would otherwise take for a wall.
    cut = site.cut and replace(site.cut, is_wide=is_bare)
    regions = regions_of(patches, origin, site.solids, storey, tried, memo, stage("Joining", 0.55, 0.6), cut)
    if not regions:
        raise site.nothing(_no_room(tried))
    show("regions", regions)

    # 5. Simplify: give up slivers of ground for fewer corners.
    simplifying, speck = stage("Simplifying", 0.6, 0.68), SKIN / 2 if site.level else _plan_speck(radius)
    regions, connections = simplify(regions, storey, radius, speck, memo, simplifying, site.is_fixed)
    show("simplify", regions)

    # 6. Layers: divide regions among the named floors, stack them, and divide them by area type.
    stage("Layering", 0.68, 0.7)(0)
    if site.floor_names:
        regions, connections = simplify(split_floors(regions, memo), storey, 0.0, 2 * GRID, memo)
    layers = stack_layers(regions, connections, storey, site.floor_names, origin, memo)
    if builder.by_area:
        layers = split_areas(layers, site.area_types, site.area_names, tried, storey, memo)
    show("layers", layers)

    # 7. Cells: cut regions into convex cells, weld them, lay the height surface, and check it all.
    # On a chunk's cut they get the vertices that the next chunk gets too.
    borders = ()
    if cut and not is_bare:
        spans, nudge = site.spans(patches, radius, memo), abs(radius - site.settings.agent.radius)
        layers, borders = fit_layers(layers, spans, storey, site.rise, nudge, memo)
    mesh = _navmesh(assemble(layers, tried, builder, memo, share(stage, 0.7, 1), borders))
    mesh = replace(mesh, warnings=(*mesh.warnings, *site.warnings))
    show("cells", mesh)
    return mesh


def _for_review(mesh: Navmesh, settings: Settings) -> tuple[Navmesh, Settings]:
    """A chunk says what it cannot do, and is not asked for its destinations."""
    if settings.bounds is None:
        return mesh, settings
    warnings = (*mesh.warnings, *chunk_warnings(settings))
    return replace(mesh, warnings=warnings, bounds=settings.bounds), replace(settings, destinations=())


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
    settings = settings or Settings()
    return bake_plan(*read_plan(plan, in_chunks=bool(settings.bounds)), settings, notch_search)


def bake_plan(
    shape: shapely.Geometry, origin: Floats, settings: Settings, search: NotchSearch | None
) -> Navmesh:
    """Stages 3 to 9 for a floor plan that has been read."""
    for volume in settings.volumes:
        if not volume.area_type:
            shape = subtract(shape, ground_in(volume, (), origin, settings.agent.max_step, 0.0))
    site = Site(settings, origin, _PLAN_STOREY, None)
    # An edit erodes this plan again, which must give no ground beyond a cut.
    kept = (
        intersect(shape, shapely.box(*grown(site.cut.box, settings.agent.radius).ravel()))
        if site.cut
        else shape
    )
    world = shapely.transform(kept, lambda points: points + origin[:2])

    def attempt(tried: Settings, builder: Builder, _: Stage) -> Navmesh:
        if site.cut or settings.added_ground:
            patches = plan_patches(shape, tried.agent.radius, site.box)
            return replace(_from_patches(patches, site, tried, builder, Memo(), silent, _unseen), _plan=world)
        return replace(_mesh_of_plan(shape, site, tried, builder), _plan=world)

    mesh, settings = _for_review(_build(attempt, settings, silent, search), settings)
    return replace(mesh, warnings=(*review_plan(settings, mesh), *mesh.warnings))


def _plan_speck(radius: float) -> float:
    return SPECK if radius else 2 * GRID


def _mesh_of_plan(shape: shapely.Geometry, site: Site, settings: Settings, builder: Builder) -> Navmesh:
    """Stages 3 to 7 for a whole floor plan with no added ground. It is its own surface, and has no seams."""
    radius, origin = settings.agent.radius, site.origin
    shapes = polygons_of(shapely.set_precision(erode(shape, radius), GRID))[0]
    regions, memo = [Region(part) for part in shapes], Memo()
    if regions:
        grounds, joined = [region.relief.heights for region in regions], np.empty((0, 2), np.int64)
        regions = list(compress(regions, choose_islands(shapes, grounds, joined, settings, origin, None)))
    if not regions:
        raise site.nothing(_no_room(settings))
    regions, connections = simplify(regions, _PLAN_STOREY, radius, _plan_speck(radius), memo)
    layers = stack_layers(regions, connections, _PLAN_STOREY, (), origin, memo)
    if builder.by_area:
        layers = split_areas(layers, site.area_types, (), settings, _PLAN_STOREY, memo)
    return _navmesh(assemble(layers, settings, builder, memo, silent))


def _navmesh(data: MeshData) -> Navmesh:
    return Navmesh(**{field.name: getattr(data, field.name) for field in fields(data)})


def _no_room(settings: Settings) -> str:
    agent = settings.agent
    return f"no ground has room for an agent of radius {agent.radius:g} m and height {agent.height:g} m"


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
        (corridors := CorridorMap(Ground(bare))).traced()
        return replace(mesh, _corridors=corridors)

    return _persist(with_map, thin)
