"""The bake of a floor plan. A plan is its own surface, so it is eroded and goes on from stage 4."""

from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
import shapely

from .baking.attempts import as_navmesh, build_mesh
from .baking.border_links import lander, with_border_links
from .baking.running import unseen
from .baking.site import PlanSite
from .builders.wedges import NotchSearch
from .geometry.arrays import Floats
from .geometry.overlay import erode, intersect, subtract
from .geometry.shapes import polygons_of
from .geometry.tolerances import GRID
from .model.settings import Settings
from .navmesh import Navmesh
from .pipeline.cells.assemble import Builder, assemble
from .pipeline.check.plan import read_plan
from .pipeline.layers.areas import split_areas
from .pipeline.layers.layers import stack_layers
from .pipeline.regions.islands import choose_islands
from .pipeline.regions.regions import Region
from .pipeline.review.review import review_plan
from .pipeline.simplify.simplify import simplify
from .pipeline.surface.patches.volumes import ground_in
from .pipeline.surface.shared.districts import grown
from .recipe import make_cells, with_review
from .support.memo import Memo
from .support.progress import Stage, silent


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
    bake = partial(bake_plan, *read_plan(plan, in_chunks=bool(settings.bounds)), search=notch_search)
    return with_border_links(settings, bake, lander(settings, bake))


def bake_plan(
    shape: shapely.Geometry, origin: Floats, settings: Settings, search: NotchSearch | None
) -> Navmesh:
    """Stages 3 to 9 for a floor plan that has been read."""
    for volume in settings.volumes:
        if not volume.area_type:
            shape = subtract(shape, ground_in(volume, (), origin, settings.agent.max_step, 0.0))
    mesh = _linked_mesh(shape, origin, search, settings)
    return with_review(
        mesh, settings, review_plan(settings, mesh, partial(_linked_mesh, shape, origin, None))
    )


def _linked_mesh(
    shape: shapely.Geometry, origin: Floats, search: NotchSearch | None, settings: Settings
) -> Navmesh:
    """Stages 3 to 8."""
    site = PlanSite(shape, origin, settings)
    # An edit erodes this plan again, which must give no ground beyond a cut.
    if site.cut:
        shape = intersect(shape, shapely.box(*grown(site.cut.box, settings.agent.radius).ravel()))
    world = shapely.transform(shape, lambda points: points + origin[:2])

    def attempt(tried: Settings, builder: Builder, stage: Stage) -> Navmesh:
        if site.cut or settings.added_ground:
            return replace(make_cells(site, Memo(), unseen, tried, builder, stage), _plan=world)
        return replace(_seamless_cells(site, tried, builder), _plan=world)

    return build_mesh(attempt, settings, silent, search)


def _seamless_cells(site: PlanSite, settings: Settings, builder: Builder) -> Navmesh:
    """Stages 3 to 7 for a whole floor plan with no added ground. It needs no patches, having no seams."""
    radius, origin = settings.agent.radius, site.origin
    shapes = polygons_of(shapely.set_precision(erode(site.shape, radius), GRID))[0]
    regions, memo = [Region(part) for part in shapes], Memo()
    if regions:
        grounds, joined = [region.relief.heights for region in regions], np.empty((0, 2), np.int64)
        regions = list(compress(regions, choose_islands(shapes, grounds, joined, settings, origin, None)))
    if not regions:
        raise site.no_room(settings)
    regions, connections = simplify(regions, site.storey, radius, site.speck(radius), memo)
    layers = stack_layers(regions, connections, site.storey, (), origin, memo)
    if builder.by_area:
        layers = split_areas(layers, site.area_types, (), settings, site.storey, memo)
    return as_navmesh(assemble(layers, settings, builder, memo, silent))
