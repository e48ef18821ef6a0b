"""All the ground that the agent cannot use, by reason."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..geometry.arrays import Floats, Mask
from ..geometry.overlay import intersect, subtract
from ..geometry.tolerances import SKIN
from ..model.settings import SceneObject, Settings
from ..navmesh import Navmesh
from ..pipeline.check.rays import enclosing
from ..pipeline.check.soup import Soup, make_soup
from ..pipeline.mend.hints import are_flipped_floors
from ..pipeline.mend.mending import mend
from ..pipeline.review.islands import home_islands
from ..pipeline.surface.patches.patch import Patch
from ..pipeline.surface.shared.density import dense_triangles
from ..pipeline.surface.shared.districts import District, find_districts, work_on
from ..pipeline.surface.shared.rules import make_rules
from .clipped_ground import Sorted, sort_clipped
from .rendered_ground import sort_rendered
from .trimming import mesh_by_outlines, uncovered, within

REASONS = ("too_steep", "ceiling_too_low", "too_near", "inside_solid", "faces_down", "not_connected")


def rejected_ground(
    vertices: ArrayLike,
    triangles: ArrayLike,
    settings: Settings,
    objects: Sequence[SceneObject] | None,
    mesh: Navmesh,
    report: Callable[[float], None] = lambda _: None,
) -> dict[str, Floats]:
    """Find the ground that the agent cannot use: (n, 3, 3) world triangles for each of `REASONS`.

    The mesh is the bake of the same input.
    """
    soup = mend(make_soup(vertices, triangles, objects), settings).soup
    rules, home = make_rules(soup, settings), home_islands(mesh, settings)

    box = None if settings.bounds is None else np.reshape(settings.bounds, (2, 2)) - soup.origin[:2]
    drawn = shapely.union_all([outline._footprint for outline in settings.added_ground])
    drawn = shapely.transform(drawn, lambda points: points - soup.origin[:2])

    def is_inside(points: Floats) -> Mask:
        return (enclosing(soup, points + np.array([0, 0, rules.step / 2 + SKIN])) >= 0) & (not soup.authored)

    def fate_of(patch: Patch) -> str:
        # The mesh has this patch only within the bounds, and where no added ground has taken its place.
        shape = patch.shape if box is None else intersect(patch.shape, shapely.box(*box.ravel()))
        shape = (drawn and shape and subtract(shape, drawn)) or shape or patch.shape
        at = shapely.get_coordinates(shape.point_on_surface())
        at = np.column_stack([at, patch.sheet.heights(at)])
        if spot := mesh.nearest(at[0] + soup.origin, rules.radius / 2 + SKIN):
            return "walkable" if mesh.island[spot.cell] in home else "not_connected"
        return "inside_solid" if is_inside(at)[0] else "not_connected"

    def sort(district: District, own: Soup) -> Sorted:
        if district.is_dense:
            return sort_rendered(district, own, make_rules(own, settings), settings.height_error, fate_of)
        return sort_clipped(district, own, make_rules(own, settings), fate_of)

    down = np.flatnonzero((soup.up <= -np.cos(np.arctan(rules.slope))) & ~rules.facing & ~soup.obstacle)
    parts: Sorted = [
        ("faces_down", soup.corners[down[are_flipped_floors(soup, down, rules.height)]][:, ::-1])
    ]
    districts = find_districts(soup, rules, dense_triangles(soup, rules))
    if box is not None:
        districts = [each for each in districts if ((each.box[0] < box[1]) & (each.box[1] > box[0])).all()]
    for done, district in enumerate(districts):
        report(done / len(districts))
        parts += work_on(district, soup, settings, sort)
    found = {
        reason: np.concatenate([np.empty((0, 3, 3)), *(corners for own, corners in parts if own == reason)])
        for reason in REASONS
    }
    if box is not None:
        found = {reason: within(corners, box) for reason, corners in found.items()}
    if len(own := mesh_by_outlines(mesh, settings)):
        meshed = mesh.surface.vertices[mesh.surface.triangles[own]] - soup.origin
        found = {reason: uncovered(corners, meshed, rules.storey) for reason, corners in found.items()}
        apart = meshed[~np.isin(mesh.island[mesh.surface.cell[own]], list(home))]
        found["not_connected"] = np.concatenate([found["not_connected"], apart])
    for reason in ("ceiling_too_low", "too_near"):
        inside = is_inside(found[reason].mean(axis=1))
        found["inside_solid"] = np.concatenate([found["inside_solid"], found[reason][inside]])
        found[reason] = found[reason][~inside]
    return {reason: corners + soup.origin for reason, corners in found.items()}
