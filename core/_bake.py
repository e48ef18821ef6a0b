"""The bake, stage by stage."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ._cells.assemble import assemble
from ._errors import NavmeshError
from ._navmesh import Navmesh
from ._overlay import erode
from ._settings import SceneObject, Settings
from ._shapes import polygons_of
from ._surface.contacts import find_contacts
from ._surface.floors import split_floors
from ._surface.hints import hints
from ._surface.islands import choose_islands
from ._surface.layers import stack_layers
from ._surface.outlines import Patch, trace_patches
from ._surface.pieces import Pieces, cut_pieces, plane_leaders
from ._surface.plan import read_plan
from ._surface.raster import Rasteriser, rasterise
from ._surface.rays import check_depth
from ._surface.regions import Region, weld_regions
from ._surface.risers import find_risers
from ._surface.rules import Rules, make_rules
from ._surface.seams import Seams, find_seams
from ._surface.simplify import simplify
from ._surface.soup import Soup, make_soup
from ._surface.survey import survey
from ._surface.tiling import find_sheets
from ._tolerances import GRID, SKIN, SPECK

Progress = Callable[[str, float], None]


def bake(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings | None = None,
    *,
    objects: Sequence[SceneObject] | None = None,
    rasteriser: Rasteriser | None = None,
    progress: Progress | None = None,
) -> Navmesh:
    """Bake a level: (n, 3) vertices in metres with Z up, and (m, 3) indices, counter-clockwise.

    objects: names and roles for consecutive runs of the triangles.
    rasteriser: renders the level from above; the default uses numpy.
    progress: called with a stage's name and the fraction of the bake that is done.

    Raises NavmeshError for input that cannot be baked, or if nothing is walkable.
    """
    settings = settings or Settings()

    def stage(name: str, start: float, end: float) -> Callable[[float], None]:
        return lambda done: progress(name, start + done * (end - start)) if progress else None

    soup = make_soup(vertices, triangles, objects)
    check_depth(soup)
    rules = make_rules(soup, settings)
    warnings = hints(soup, settings)
    if not rules.gentle.any():
        raise _nothing(
            f"no face points up with a slope of {settings.agent.max_slope:g} degrees or less", warnings
        )
    no_room = _nothing(_no_room(settings), warnings)

    pieces = _free_ground(
        soup, rules, rasteriser or rasterise, stage("Rendering", 0, 0.15), stage("Cutting", 0.15, 0.5)
    )
    if not len(pieces.shapes):
        raise no_room
    contacts = find_contacts(pieces, rules)
    sheets = find_sheets(pieces, contacts, rules)
    patches: list[Patch] = []
    for done, sheet in enumerate(sheets):
        stage("Outlining", 0.55, 0.75)(done / len(sheets))
        patches += trace_patches(sheet, pieces, rules)
    if not (regions := _regions(patches, soup, rules, settings)):
        raise no_room
    regions, connections = _simplified(regions, rules.storey, rules.radius, SKIN / 2)
    if soup.floor_names:
        regions = [part for region in regions for part in split_floors(region, pieces.floor)]
        regions, connections = _simplified(regions, rules.storey, 0.0, 2 * GRID)

    layers = stack_layers(regions, connections, soup.floor_names, soup.origin)
    mesh = assemble(layers, contacts, settings, stage("Building cells", 0.8, 1))
    stage("Done", 1, 1)(0)
    return replace(mesh, warnings=tuple(warnings))


def bake_polygon(plan: shapely.Polygon | shapely.MultiPolygon, settings: Settings | None = None) -> Navmesh:
    """Bake a floor plan in metres, at z = 0. The agent keeps its radius from the plan's edges.

    >>> room = shapely.box(0, 0, 10, 6).difference(shapely.box(4, 2, 6, 4))
    >>> bake_polygon(room)
    <Navmesh: 4 cells, 1 layers, 44.0 m2>
    """
    settings = settings or Settings()
    shape, origin = read_plan(plan)
    shapes = polygons_of(shapely.set_precision(erode(shape, settings.agent.radius), GRID))[0]
    regions = [Region(part, ()) for part in shapes]
    if regions:
        keep = choose_islands(
            shapes, [r.heights for r in regions], np.empty((0, 2), np.int64), settings, origin, None
        )
        regions = [region for region, kept in zip(regions, keep, strict=True) if kept]
    if not regions:
        raise _nothing(_no_room(settings), [])
    radius = settings.agent.radius
    regions, connections = _simplified(regions, 1.0, radius, SPECK if radius else 2 * GRID)
    return assemble(stack_layers(regions, connections, (), origin), None, settings, lambda _: None)


def _no_room(settings: Settings) -> str:
    agent = settings.agent
    return f"no ground has room for an agent of radius {agent.radius:g} m and height {agent.height:g} m"


def _nothing(cause: str, warnings: list[str]) -> NavmeshError:
    remedy = " ".join(warnings) or "Check the agent's settings, and the level's scale and normals."
    return NavmeshError(f"Nothing is walkable: {cause}. {remedy}")


def _free_ground(
    soup: Soup,
    rules: Rules,
    rasteriser: Rasteriser,
    rendering: Callable[[float], None],
    cutting: Callable[[float], None],
) -> Pieces:
    exists = survey(soup, rules, rasteriser, rendering)
    leader = plane_leaders(soup, rules)
    ground = np.flatnonzero(exists & rules.gentle)
    pieces = cut_pieces(
        soup, rules, leader, ground, np.asarray(shapely.polygons(soup.corners[ground, :, :2])), cutting
    )
    risers, shapes = find_risers(soup, rules, exists & ~rules.gentle, pieces)
    return pieces + cut_pieces(soup, rules, leader, risers, shapes, lambda _: cutting(1))


def _regions(patches: list[Patch], soup: Soup, rules: Rules, settings: Settings) -> list[Region]:
    if not patches:
        return []
    shapes, grounds = (
        np.array([patch.shape for patch in patches], object),
        [patch.sheet.heights for patch in patches],
    )
    seams, abutting = find_seams(shapes, grounds, rules.storey)
    keep = choose_islands(
        shapes, grounds, seams.pairs, settings, soup.origin, None if soup.authored else soup
    )
    if not keep.any():
        return []
    renumbered, seams = np.cumsum(keep) - 1, seams[keep[seams.pairs[:, 0]]]
    return weld_regions(
        [patch for patch, kept in zip(patches, keep, strict=True) if kept],
        Seams(renumbered[seams.pairs], seams.segments),
        renumbered[abutting[keep[abutting].all(axis=1)]],
    )


def _simplified(regions: list[Region], storey: float, radius: float, speck: float) -> tuple[list[Region], Seams]:
    shapes = np.array([region.shape for region in regions], object)
    connections = find_seams(shapes, [region.heights for region in regions], storey)[0]
    simple = simplify(shapes, connections, radius, speck)
    return [replace(region, shape=shape) for region, shape in zip(regions, simple, strict=True)], connections
