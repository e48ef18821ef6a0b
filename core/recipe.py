"""The whole bake, as one numbered recipe from `follow_recipe` on. docs/architecture.md shows each stage."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .baking.attempts import as_navmesh, build_mesh
from .baking.border_links import lander, links_near_cut, with_border_links
from .baking.part import part_read, stand_in, triangles_read
from .baking.running import Progress, Show, memo_for, pacing, uncollected, unseen
from .baking.site import LevelSite, Site
from .builders.wedges import NotchSearch
from .geometry.tolerances import GRID
from .links.generate import build_with_links
from .model.settings import SceneObject, Settings
from .navmesh import Navmesh
from .pipeline.cells.assemble import Builder, assemble
from .pipeline.cells.border import fit_layers
from .pipeline.check.rays import check_depth
from .pipeline.check.soup import make_soup
from .pipeline.layers.areas import split_areas
from .pipeline.layers.floors import split_floors
from .pipeline.layers.layers import stack_layers
from .pipeline.mend.hints import hints
from .pipeline.mend.level import Level
from .pipeline.mend.mending import mend
from .pipeline.regions.chunk_warnings import chunk_warnings
from .pipeline.regions.regions import rendered_share
from .pipeline.regions.welding import regions_of
from .pipeline.review.review import blaming_gaps, review
from .pipeline.review.squeezes import squeeze_warnings
from .pipeline.simplify.simplify import simplify
from .pipeline.surface.shared.density import dense_among, dense_triangles
from .pipeline.surface.shared.limits import blaming_size
from .pipeline.surface.shared.raster import Rasteriser, rasterise
from .pipeline.surface.shared.rules import make_rules
from .support.memo import BakeCache, Memo
from .support.progress import Stage, share, silent

# The shares of the bake that are done once the level is mended, and once the mesh is built.
# These, and the shares in the recipe, only pace the progress bar.
_CHECKED, _BUILT = 0.05, 0.98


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


def follow_recipe(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings,
    objects: Sequence[SceneObject] | None,
    rasteriser: Rasteriser,
    notch_search: NotchSearch | None,
    memo: Memo,
    stage: Stage,
    show: Show = unseen,
) -> Navmesh:
    """Run the stages in order. `show` is given what each one makes, for scripts/draw_stages.py."""
    level = read_level(vertices, triangles, settings, objects, stage, show)
    return with_border_links(
        settings,
        lambda chunk: bake_level(level, chunk, rasteriser, notch_search, memo, stage, show),
        lander(settings, lambda around: bake_level(level, around, rasteriser, None, memo, silent)),
    )


@uncollected()
def read_level(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings,
    objects: Sequence[SceneObject] | None,
    stage: Stage,
    show: Show = unseen,
    *,
    for_grid: bool = False,
) -> Level:
    """Stages 1 and 2. They need the whole level. for_grid: it is to serve every chunk of a grid."""
    # 1. Check: refuse bad input, and put the triangles in one order around a local origin.
    (checking := stage("Checking", 0, _CHECKED))(0)
    soup = make_soup(vertices, triangles, objects, in_chunks=for_grid or bool(settings.bounds))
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
        rules, reads_all = make_rules(soup, settings), for_grid or links_near_cut(settings)
        chosen = None if reads_all else triangles_read(soup, settings)
        if chosen is None:
            return Level(soup, soup, dense_triangles(soup, rules), warnings)
        level = Level(soup[chosen], soup, dense_among(soup, rules, chosen), warnings)
        return level if len(chosen) else stand_in(level)


def make_cells(
    site: Site, memo: Memo, show: Show, tried: Settings, builder: Builder, stage: Stage
) -> Navmesh:
    """Stages 3 to 7. They run again if the mesh fails its check, and for a corridor map."""
    origin, storey, radius, is_bare = site.origin, site.storey, tried.agent.radius, not builder.by_area

    # 3. Surface: find each district's ground, by clipping or by rendering, erode it, and add what was drawn.
    patches = site.patches(tried, memo, share(stage, 0, 0.55))
    patches = site.added.among(patches, storey, radius, is_bare=is_bare)
    show("surface", patches)

    # 4. Regions: drop unwanted islands, cut a chunk out, and weld patches for as long as they do not overlap.
    # A corridor map's ground goes on beyond the cut, which it would otherwise take for a wall.
    cut = site.cut and replace(site.cut, is_wide=is_bare)
    regions = regions_of(patches, origin, site.solids, storey, tried, memo, stage("Joining", 0.55, 0.6), cut)
    if not regions:
        raise site.no_room(tried)
    rendered = rendered_share(regions)
    show("regions", regions)

    # 5. Simplify: give up slivers of ground for fewer corners.
    simplifying, speck = stage("Simplifying", 0.6, 0.68), site.speck(radius)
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
    mesh = as_navmesh(assemble(layers, tried, builder, memo, share(stage, 0.7, 1), borders))
    mesh = replace(mesh, warnings=(*mesh.warnings, *site.warnings), rendered_share=rendered)
    show("cells", mesh)
    return mesh


def linked_mesh(
    site: LevelSite, notch_search: NotchSearch | None, memo: Memo, stage: Stage, show: Show = unseen
) -> Navmesh:
    """Stages 3 to 8."""
    # 8. Links: put the designer's links on the cells, generate more, and for "ecm" add the corridor map.
    build = partial(build_mesh, partial(make_cells, site, memo, show), search=notch_search)
    mesh = build_with_links(build, site.soup, site.settings, stage)
    show("links", mesh)
    return mesh


@uncollected()
def bake_level(
    level: Level,
    settings: Settings,
    rasteriser: Rasteriser,
    notch_search: NotchSearch | None,
    memo: Memo,
    stage: Stage,
    show: Show = unseen,
) -> Navmesh:
    """Stages 3 to 9, for the whole level or for a chunk."""
    level = part_read(level, settings)
    with blaming_size(soup := level.soup):
        with blaming_gaps(soup, settings):
            site = LevelSite(level, settings, rasteriser)
            mesh = linked_mesh(site, notch_search, memo, share(stage, _CHECKED, _BUILT), show)

        # 9. Review: warn of destinations out of reach, of gaps, and of islands that nothing reaches.
        stage("Reviewing", _BUILT, 1)(0)
        found = review(soup, settings, mesh, level.hints, partial(all_ground, level, rasteriser, memo))
        mesh = with_review(mesh, settings, found)
        show("review", mesh)
    return mesh


def all_ground(level: Level, rasteriser: Rasteriser, memo: Memo, settings: Settings) -> Navmesh:
    """The mesh for other settings, with which the review looks for a way to a destination."""
    return linked_mesh(LevelSite(level, settings, rasteriser), None, memo, silent)


def with_review(mesh: Navmesh, settings: Settings, found: Sequence[str]) -> Navmesh:
    """The finished mesh: with the review's warnings, and for a chunk its bounds and what it cannot do."""
    mesh = replace(mesh, bounds=settings.bounds, min_passage=settings.min_passage)
    return replace(
        mesh, warnings=(*found, *mesh.warnings, *squeeze_warnings(mesh), *chunk_warnings(settings))
    )
