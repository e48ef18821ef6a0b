"""All the ground that the agent cannot use, by reason."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._arrays import Floats, Ints, Shapes, groups, height_on
from .._clipper import less, rings_from, shapes_from
from .._navmesh import Navmesh
from .._overlay import grow, intersect, merge, subtract
from .._settings import SceneObject, Settings
from .._shapes import polygons_of, triangles_of
from .._surface.contacts import find_contacts
from .._surface.districts import WORLD
from .._surface.footprints import footprint_rings
from .._surface.free_ground import free_ground
from .._surface.hints import alone_facing_down
from .._surface.intrusions import intrusions
from .._surface.mending import mend
from .._surface.outlines import trace_patches
from .._surface.pieces import Pieces, plane_leaders
from .._surface.rays import enclosing
from .._surface.rules import Rules, make_rules
from .._surface.soup import Soup, make_soup
from .._surface.tiling import find_sheets
from .._tolerances import SKIN
from .causes import home_islands

REASONS = ("too_steep", "ceiling_too_low", "too_near", "inside_solid", "faces_down", "not_connected")


def _triangles(shapes: Any, planes: Floats) -> Floats:
    """(n, 3, 3) for shapes in plan, each with its plane. Hairs are left out."""
    parts, source = polygons_of(np.array(shapes, object))
    real = shapely.area(parts) > 2 * SKIN * shapely.length(parts)
    points, part = triangles_of(parts[real])
    return np.dstack([points, height_on(planes[source[real][part], None], points)])


def _blocked(soup: Soup, rules: Rules, pieces: Pieces) -> tuple[Shapes, Ints]:
    """The ground that is neither free nor paved over by other ground, by plane, and each plane's leader."""
    ground, free, leader = (
        np.flatnonzero(rules.facing),
        dict(groups(pieces.leader)),
        plane_leaders(soup, rules),
    )
    paved, whole = (
        intrusions(soup, rules, leader, ground)[1],
        footprint_rings(soup.corners[ground], 0.0, leader[ground]),
    )
    taken = {plane: rings_from(pieces.shapes[members]) for plane, members in free.items()}
    rest = [less(rings, taken.get(plane, []) + paved.get(plane, [])) for plane, rings in whole.items()]
    return shapes_from(rest), np.array(list(whole), np.int64)


def rejected_ground(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings,
    objects: Sequence[SceneObject] | None,
    mesh: Navmesh,
    report: Callable[[float], None] = lambda _: None,
) -> dict[str, Floats]:
    """(n, 3, 3) triangles in world space for each of `REASONS`. The mesh is the bake of the same input."""
    soup = mend(make_soup(vertices, triangles, objects), settings).soup
    rules, home = make_rules(soup, settings), home_islands(mesh, settings)
    pieces = free_ground(soup, rules, WORLD, lambda done: report(done / 2))
    found: dict[str, Floats] = {}

    def is_inside(points: Floats) -> Any:
        return (enclosing(soup, points + np.array([0, 0, rules.step / 2 + SKIN])) >= 0) & (not soup.authored)

    shapes, leaders = _blocked(soup, rules, pieces)
    gentle = rules.gentle[leaders]
    found["too_steep"] = _triangles(shapes[~gentle], soup.planes[leaders[~gentle]])
    covered = _triangles(shapes[gentle], soup.planes[leaders[gentle]])
    inside = is_inside(covered.mean(axis=1))
    down = np.flatnonzero((soup.up <= -np.cos(np.arctan(rules.slope))) & ~rules.facing & ~soup.obstacle)
    found["faces_down"] = soup.corners[down[alone_facing_down(soup, down, rules.height)]][:, ::-1]

    # Per piece: where the agent fits, by what became of that patch.
    taken: dict[str, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    sheets = find_sheets(pieces, find_contacts(pieces, rules), rules, WORLD, persist=True)
    for patch in trace_patches(sheets, pieces, rules, soup.origin, lambda done: report(0.5 + done / 2)):
        sheet, at = patch.sheet, shapely.get_coordinates(patch.shape.point_on_surface())
        at = np.column_stack([at, sheet.heights(at)])
        if spot := mesh.nearest(at[0] + soup.origin, rules.radius / 2 + SKIN):
            fate = "walkable" if mesh.island[spot.cell] in home else "not_connected"
        else:
            fate = "inside_solid" if is_inside(at)[0] else "not_connected"
        own = sheet.index.query(patch.shape, "intersects")
        for piece, part in zip(
            sheet.members[own].tolist(), intersect(sheet.shapes[own], patch.shape), strict=True
        ):
            taken[fate][piece].append(part)
    rest = pieces.shapes.copy()
    for fate, parts in taken.items():
        own, shapes = np.array(list(parts)), np.array([merge(each) for each in parts.values()], object)
        rest[own] = subtract(rest[own], grow(shapes, SKIN / 4))
        found[fate] = _triangles(shapes, pieces.planes[own])
    rims = _triangles(rest, pieces.planes)
    buried = is_inside(rims.mean(axis=1))
    none = np.empty((0, 3, 3))
    found["inside_solid"] = np.concatenate([found.get("inside_solid", none), covered[inside], rims[buried]])
    found |= {"ceiling_too_low": covered[~inside], "too_near": rims[~buried]}
    return {reason: found.get(reason, none) + soup.origin for reason in REASONS}
