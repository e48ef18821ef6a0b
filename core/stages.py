"""One attempt at a bake, stage by stage."""

from itertools import compress

import numpy as np
import shapely

from .geometry.arrays import Floats
from .geometry.overlay import erode
from .geometry.shapes import polygons_of
from .geometry.tolerances import GRID, SKIN, SPECK
from .model.errors import NavmeshError, NothingWalkable
from .model.settings import Settings
from .navmesh import Navmesh
from .pipeline.cells.assemble import Builder, assemble
from .pipeline.check.soup import Soup
from .pipeline.layers.areas import area_types, split_areas
from .pipeline.layers.floors import split_floors
from .pipeline.layers.layers import stack_layers
from .pipeline.regions.islands import choose_islands
from .pipeline.regions.regions import Region
from .pipeline.regions.welding import form_regions
from .pipeline.simplify.simplify import simplify
from .pipeline.surface.shared.rules import make_rules
from .pipeline.surface.tracing import Tracer
from .support.memo import Memo
from .support.progress import Stage, share, silent


def _no_room(settings: Settings) -> str:
    agent = settings.agent
    return f"no ground has room for an agent of radius {agent.radius:g} m and height {agent.height:g} m"


def _nothing(cause: str, warnings: list[str]) -> NavmeshError:
    remedy = " ".join(warnings) or "Check the agent's settings, and the level's scale and normals."
    return NothingWalkable(f"Nothing is walkable: {cause}. {remedy}")


def mesh_of_level(
    soup: Soup,
    tracer: Tracer,
    settings: Settings,
    builder: Builder,
    warnings: list[str],
    memo: Memo,
    stage: Stage,
) -> Navmesh:
    rules = make_rules(soup, settings)
    if not rules.gentle.any():
        slope = settings.agent.max_slope
        raise _nothing(f"no face points up with a slope of {slope:g} degrees or less", warnings)
    patches = tracer.patches(settings, memo, share(stage, 0, 0.55))
    if not (
        regions := form_regions(patches, soup, rules.storey, settings, memo, stage("Joining", 0.55, 0.6))
    ):
        raise _nothing(_no_room(settings), warnings)
    regions, connections = simplify(
        regions, rules.storey, rules.radius, SKIN / 2, memo, stage("Simplifying", 0.6, 0.68)
    )
    stage("Layering", 0.68, 0.7)(0)
    if soup.floor_names:
        regions, connections = simplify(split_floors(regions, memo), rules.storey, 0.0, 2 * GRID, memo)
    layers = stack_layers(regions, connections, rules.storey, soup.floor_names, soup.origin, memo)
    if builder.by_area:
        layers = split_areas(
            layers, area_types(soup.objects, settings), soup.area_names, settings, rules.storey, memo
        )
    return assemble(layers, settings, builder, memo, share(stage, 0.7, 1))


def mesh_of_plan(shape: shapely.Geometry, origin: Floats, settings: Settings, builder: Builder) -> Navmesh:
    radius = settings.agent.radius
    shapes = polygons_of(shapely.set_precision(erode(shape, radius), GRID))[0]
    regions, memo = [Region(part) for part in shapes], Memo()
    if regions:
        grounds, joined = [region.relief.heights for region in regions], np.empty((0, 2), np.int64)
        regions = list(compress(regions, choose_islands(shapes, grounds, joined, settings, origin, None)))
    if not regions:
        raise _nothing(_no_room(settings), [])
    regions, connections = simplify(regions, 1.0, radius, SPECK if radius else 2 * GRID, memo)
    layers = stack_layers(regions, connections, 1.0, (), origin, memo)
    if builder.by_area:
        layers = split_areas(layers, area_types((), settings), (), settings, 1.0, memo)
    return assemble(layers, settings, builder, memo, silent)
