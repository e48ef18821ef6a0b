"""One attempt at a bake, stage by stage."""

from collections.abc import Callable
from itertools import compress

import numpy as np
import shapely

from ._arrays import Floats
from ._cells.assemble import Builder, assemble
from ._errors import NavmeshError, NothingWalkable
from ._navmesh import Navmesh
from ._overlay import erode
from ._settings import Settings
from ._shapes import polygons_of
from ._surface.areas import area_types, split_areas
from ._surface.contacts import Contacts, find_contacts
from ._surface.floors import split_floors
from ._surface.free_ground import free_ground
from ._surface.islands import choose_islands
from ._surface.layers import stack_layers
from ._surface.outlines import trace_patches
from ._surface.pieces import Pieces
from ._surface.raster import Rasteriser
from ._surface.regions import Region, form_regions
from ._surface.rules import make_rules
from ._surface.simplify import simplify
from ._surface.soup import Soup
from ._surface.tiling import find_sheets
from ._tolerances import GRID, SKIN, SPECK

Stage = Callable[[str, float, float], Callable[[float], None]]  # a name and its part of the whole


def _no_room(settings: Settings) -> str:
    agent = settings.agent
    return f"no ground has room for an agent of radius {agent.radius:g} m and height {agent.height:g} m"


def _nothing(cause: str, warnings: list[str]) -> NavmeshError:
    remedy = " ".join(warnings) or "Check the agent's settings, and the level's scale and normals."
    return NothingWalkable(f"Nothing is walkable: {cause}. {remedy}")


def find_pieces(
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


def mesh_of_pieces(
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


def mesh_of_plan(shape: shapely.Geometry, origin: Floats, settings: Settings, builder: Builder) -> Navmesh:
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
