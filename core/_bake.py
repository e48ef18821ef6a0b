"""The bake, stage by stage."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.errors import GEOSException

from ._arrays import Floats
from ._builders.wedges import NotchSearch
from ._cells.assemble import Builder, assemble
from ._ecm.corridor_map import CorridorMap
from ._ecm.ground import Ground
from ._errors import NavmeshError, NothingWalkable, Unsound
from ._navmesh import Navmesh
from ._overlay import erode, subtract
from ._query.linking import with_links
from ._settings import SceneObject, Settings
from ._shapes import polygons_of
from ._surface.areas import area_types, split_areas
from ._surface.contacts import Contacts, find_contacts
from ._surface.floors import split_floors
from ._surface.free_ground import free_ground
from ._surface.hints import hints
from ._surface.islands import choose_islands
from ._surface.layers import stack_layers
from ._surface.outlines import trace_patches
from ._surface.pieces import Pieces
from ._surface.plan import read_plan
from ._surface.raster import Rasteriser, rasterise
from ._surface.rays import check_depth
from ._surface.regions import Region, form_regions
from ._surface.rules import make_rules
from ._surface.simplify import simplify
from ._surface.soup import Soup, make_soup
from ._surface.tiling import find_sheets
from ._surface.volumes import ground_in
from ._tolerances import GRID, SKIN, SPECK

Progress = Callable[[str, float], None]
Stage = Callable[[str, float, float], Callable[[float], None]]  # a name and its part of the whole
Result = TypeVar("Result")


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
) -> Navmesh:
    """Bake a level: (n, 3) vertices in metres with Z up, and (m, 3) indices, counter-clockwise.

    objects: names and roles for consecutive runs of the triangles.
    rasteriser: renders the level from above; the default uses numpy.
    notch_search: proposes each notch's closest edge to the "notch" builder; the default is an index.
    progress: called with a stage's name and the fraction of the bake that is done.

    Raises NavmeshError for input that cannot be baked, or if nothing is walkable.
    """
    soup, settings = make_soup(vertices, triangles, objects), settings or Settings()
    check_depth(soup)

    def stage(name: str, start: float, end: float) -> Callable[[float], None]:
        return lambda done: progress(name, start + done * (end - start)) if progress else None

    warnings = hints(soup, settings)
    # A corridor map is for agents of any width, so no ground may be ruled out for this one's.
    finest = with_radius(settings, 0.0) if settings.builder == "ecm" else settings
    pieces, contacts = _persist(
        lambda tried: _pieces(soup, tried, rasteriser or rasterise, warnings, stage), finest
    )

    def attempt(tried: Settings, builder: Builder, stage: Stage) -> Navmesh:
        return _bake_pieces(soup, pieces, contacts, tried, builder, warnings, stage)

    mesh = _build(attempt, settings, stage, notch_search)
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
        return replace(_bake_plan(shape, origin, tried, builder), _plan=world)

    return _build(attempt, settings, lambda *_: lambda _: None, notch_search)


def with_radius(settings: Settings, radius: float) -> Settings:
    return replace(settings, agent=replace(settings.agent, radius=radius))


def _persist(attempt: Callable[[Settings], Result], settings: Settings) -> Result:
    """A result that fails its check comes of a coincidence in rounding, which a nudge breaks."""
    radius, fault = settings.agent.radius, None
    for nudge in (0.0, 1.3 * SPECK, 3.7 * SPECK):
        try:
            return attempt(with_radius(settings, radius + (nudge if radius < 1 else -nudge)))
        except (Unsound, GEOSException) as error:
            fault = error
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

    def share(low: float, high: float) -> Stage:
        return lambda name, start, end: stage(name, low + start * (high - low), low + end * (high - low))

    cells_done = 0.6 if settings.builder == "ecm" else 1.0
    mesh = _persist(
        lambda tried: attempt(tried, Builder(settings.builder, search), share(0.3, cells_done)), settings
    )
    mesh = with_links(replace(mesh, agent=settings.agent), settings.links)
    if settings.builder != "ecm":
        return mesh

    def with_map(tried: Settings) -> Navmesh:
        bare = replace(attempt(tried, Builder("delaunay"), share(cells_done, 0.92)), agent=thin.agent)
        stage("Tracing the axis", 0.92, 1)(0)
        (corridors := CorridorMap(Ground(bare))).traced()
        return replace(mesh, _corridors=corridors)

    # Ground that the agent reaches from a start point lies in ground that a thinner one reaches.
    starts = tuple(
        spot.point for start in settings.starts if (spot := mesh.locate(start) or mesh.nearest(start))
    )
    return _persist(with_map, thin := replace(with_radius(settings, 0.0), starts=starts, links=mesh.links))


def _bake_pieces(
    soup: Soup,
    pieces: Pieces,
    contacts: Contacts,
    settings: Settings,
    builder: Builder,
    warnings: list[str],
    stage: Stage,
) -> Navmesh:
    rules = make_rules(soup, settings)
    stage("Tiling", 0, 0.2)(0)
    sheets = find_sheets(pieces, contacts, rules)
    patches = trace_patches(sheets, pieces, rules, soup.origin, stage("Outlining", 0.2, 0.4))
    stage("Layering", 0.4, 0.6)(0)
    if not (regions := form_regions(patches, soup, rules.storey, settings)):
        raise _nothing(_no_room(settings), warnings)
    regions, connections = simplify(regions, rules.storey, rules.radius, SKIN / 2)
    if soup.floor_names:
        regions = [part for region in regions for part in split_floors(region, soup.floor[pieces.leader])]
        regions, connections = simplify(regions, rules.storey, 0.0, 2 * GRID)

    layers = stack_layers(regions, connections, rules.storey, soup.floor_names, soup.origin)
    if builder.name == settings.builder:
        kinds = area_types(soup.objects, settings)
        kind = np.array([kinds.index(item.area_type or kinds[0]) for item in soup.objects])
        layers = split_areas(layers, kinds, kind[soup.owner[pieces.leader]], settings, rules.storey)
    return assemble(
        layers,
        contacts,
        settings,
        builder,
        stage("Building cells", 0.6, 0.85),
        stage("Laying the surface", 0.85, 1),
    )


def _bake_plan(shape: shapely.Geometry, origin: Floats, settings: Settings, builder: Builder) -> Navmesh:
    radius = settings.agent.radius
    shapes = polygons_of(shapely.set_precision(erode(shape, radius), GRID))[0]
    regions = [Region(part, ()) for part in shapes]
    if regions:
        grounds, joined = [region.heights for region in regions], np.empty((0, 2), np.int64)
        regions = list(compress(regions, choose_islands(shapes, grounds, joined, settings, origin, None)))
    if not regions:
        raise _nothing(_no_room(settings), [])
    regions, connections = simplify(regions, 1.0, radius, SPECK if radius else 2 * GRID)
    layers = stack_layers(regions, connections, 1.0, (), origin)
    if builder.name == settings.builder:
        layers = split_areas(layers, area_types((), settings), np.empty(0, np.int64), settings, 1.0)
    return assemble(layers, None, settings, builder, lambda _: None, lambda _: None)


def _no_room(settings: Settings) -> str:
    agent = settings.agent
    return f"no ground has room for an agent of radius {agent.radius:g} m and height {agent.height:g} m"


def _nothing(cause: str, warnings: list[str]) -> NavmeshError:
    remedy = " ".join(warnings) or "Check the agent's settings, and the level's scale and normals."
    return NothingWalkable(f"Nothing is walkable: {cause}. {remedy}")


def _pieces(
    soup: Soup, settings: Settings, rasteriser: Rasteriser, warnings: list[str], stage: Stage
) -> tuple[Pieces, Contacts]:
    rules = make_rules(soup, settings)
    if not rules.gentle.any():
        slope = settings.agent.max_slope
        raise _nothing(f"no face points up with a slope of {slope:g} degrees or less", warnings)
    stage("Rendering", 0, 0.05)(0)
    pieces = free_ground(soup, rules, rasteriser, stage("Rendering", 0, 0.05), stage("Cutting", 0.05, 0.3))
    if not len(pieces.shapes):
        raise _nothing(_no_room(settings), warnings)
    return pieces, find_contacts(pieces, rules)
