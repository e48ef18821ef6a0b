"""Steps 1 to 7 of the recipes. Each calls its folder of `pipeline/`, and returns plain data for the next.

The fractions given to `stage` only pace the progress bar.
"""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..geometry.seams import Seams
from ..geometry.tolerances import GRID
from ..model.settings import SceneObject, Settings, generates_links
from ..model.values import Point
from ..navmesh import Navmesh
from ..pipeline.cells.assemble import Builder, assemble
from ..pipeline.cells.border import fit_layers
from ..pipeline.check.rays import check_depth
from ..pipeline.check.soup import Soup, make_soup
from ..pipeline.layers.floors import split_floors
from ..pipeline.layers.layers import Layers, stack_layers, with_parts
from ..pipeline.mend.hints import hints
from ..pipeline.mend.level import Level
from ..pipeline.mend.mending import mend
from ..pipeline.regions.regions import Region
from ..pipeline.regions.welding import regions_of
from ..pipeline.simplify.simplify import simplify
from ..pipeline.surface.patches.patch import Patch
from ..pipeline.surface.shared.density import dense_among, dense_triangles
from ..pipeline.surface.shared.limits import blaming_size
from ..pipeline.surface.shared.rules import make_rules
from ..support.progress import share
from .attempts import Attempt
from .border_links import links_near_cut
from .context import Context
from .part import placeholder_level, triangles_read
from .source import Source

MENDED = 0.05  # the share of the progress bar that steps 1 and 2 fill

Patches = list[list[Patch]]  # by district


class RawLevel(NamedTuple):
    """A level as the caller of `bake` gave it."""

    vertices: ArrayLike
    triangles: ArrayLike
    objects: Sequence[SceneObject] | None


def check_input(raw: RawLevel, settings: Settings, context: Context, *, is_for_grid: bool = False) -> Soup:
    """Step 1. Raises NavmeshError for input that cannot be baked."""
    report = context.stage("Checking", 0, MENDED)
    report(0)
    in_chunks = is_for_grid or bool(settings.bounds)
    soup = make_soup(raw.vertices, raw.triangles, raw.objects, in_chunks=in_chunks)
    with blaming_size(soup):
        report(0.3)
        check_depth(soup)
    context.show("check", soup)
    return soup


def mend_level(soup: Soup, settings: Settings, context: Context, *, is_for_grid: bool = False) -> Level:
    """Step 2. It also marks the dense triangles. For a single chunk, it keeps only those that are read."""
    report = context.stage("Checking", 0, MENDED)
    with blaming_size(soup):
        mended = mend(soup, settings)
        report(0.6)
        soup, warnings = mended.soup, hints(mended, settings)
        report(0.8)
        context.show("mend", soup)
        rules = make_rules(soup, settings)
        needs_all = is_for_grid or generates_links(settings.agent) or links_near_cut(settings)
        chosen = None if needs_all else triangles_read(soup, settings)
        if chosen is None:
            return Level(soup, soup, dense_triangles(soup, rules), warnings)
        level = Level(soup[chosen], soup, dense_among(soup, rules, chosen), warnings)
        return level if len(chosen) else placeholder_level(level)


def find_surface(source: Source, attempt: Attempt) -> Patches:
    """Step 3."""
    settings, context, is_bare = attempt
    stage, crouches = share(context.stage, 0, 0.55), settings.agent.crouch_height and not is_bare
    patches = source.patches(settings, context.memo, share(stage, 0, 0.5) if crouches else stage)
    if crouches:
        patches = source.with_crouching(patches, settings, context.memo, share(stage, 0.5, 1))
    patches = source.added.among(patches, source.storey, settings.agent.radius, is_bare=is_bare)
    context.show("surface", patches)
    return patches


def weld_regions(
    patches: Patches, source: Source, attempt: Attempt, anchors: Sequence[Point] = ()
) -> list[Region]:
    """Step 4. Raises NothingWalkable if no region is left. anchors: points on islands that must stay."""
    settings, context, is_bare = attempt
    # A corridor map's ground goes on beyond the cut, which it would otherwise take for a wall.
    cut = source.cut and replace(source.cut, is_wide=is_bare)
    report = context.stage("Joining", 0.55, 0.6)
    regions = regions_of(
        patches, source.origin, source.solids, source.storey, settings, context.memo, report, cut, anchors
    )
    if not regions:
        raise source.no_room(settings)
    context.show("regions", regions)
    return regions


def simplify_outlines(regions: list[Region], source: Source, attempt: Attempt) -> tuple[list[Region], Seams]:
    """Step 5. Returns the new regions, and the connections between them."""
    radius, context = attempt.settings.agent.radius, attempt.context
    report = context.stage("Simplifying", 0.6, 0.68)
    regions, connections = simplify(
        regions, source.storey, radius, source.speck(radius), context.memo, report, source.is_fixed
    )
    context.show("simplify", regions)
    return regions, connections


def make_layers(regions: list[Region], connections: Seams, source: Source, attempt: Attempt) -> Layers:
    """Step 6."""
    _, context, is_bare = attempt
    storey, memo = source.storey, context.memo
    context.stage("Layering", 0.68, 0.7)(0)
    if source.floor_names:
        regions, connections = simplify(split_floors(regions, memo), storey, 0.0, 2 * GRID, memo)
    layers = stack_layers(regions, connections, storey, source.floor_names, source.origin, memo)
    if not is_bare:
        layers = replace(layers, area_types=source.area_types, doors=source.door_names)
        if source.area_types[1:] or source.door_names:
            layers = with_parts(layers, source.by_area_and_door(layers.regions, memo), storey, memo)
    context.show("layers", layers)
    return layers


def cut_cells(layers: Layers, patches: Patches, source: Source, attempt: Attempt) -> Navmesh:
    """Step 7. Raises Unsound if the mesh fails its check.

    patches: those of step 3. They give a chunk's border the same vertices as the next chunk's.
    """
    settings, context, is_bare = attempt
    radius, memo, borders = settings.agent.radius, context.memo, ()
    if source.cut and not is_bare:
        crossings = source.border_crossings(patches, radius, memo)
        nudge = abs(radius - source.settings.agent.radius)
        layers, borders = fit_layers(layers, crossings, source.storey, source.border_rise, nudge, memo)
    builder = Builder("delaunay") if is_bare else Builder(settings.builder, context.notch_search)
    data = assemble(layers, settings, builder, memo, share(context.stage, 0.7, 1), borders)
    mesh = Navmesh(**{field.name: getattr(data, field.name) for field in fields(data)})
    mesh = replace(mesh, warnings=(*mesh.warnings, *source.warnings))
    context.show("cells", mesh)
    return mesh
