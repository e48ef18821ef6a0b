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
from ..pipeline.mend.flipped_floors import are_flipped_floors
from ..pipeline.mend.mending import mend
from ..pipeline.review.islands import home_islands
from ..pipeline.surface.patches.patch import Patch
from ..pipeline.surface.shared.density import dense_triangles
from ..pipeline.surface.shared.districts import District, find_districts, work_on
from ..pipeline.surface.shared.rules import make_rules
from .clipped_ground import ByReason, rejected_by_clipping
from .rendered_ground import rejected_by_rendering
from .trimming import triangles_near_added_ground, uncovered, within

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

    def rejected_in(district: District, part: Soup) -> ByReason:
        part_rules = make_rules(part, settings)
        if district.is_dense:
            return rejected_by_rendering(district, part, part_rules, settings.height_error, fate_of)
        return rejected_by_clipping(district, part, part_rules, fate_of)

    down = np.flatnonzero((soup.up <= -np.cos(np.arctan(rules.slope))) & ~rules.facing & ~soup.obstacle)
    flipped = down[are_flipped_floors(soup, down, rules.height)]
    batches = {reason: [np.empty((0, 3, 3))] for reason in REASONS}
    batches["faces_down"].append(soup.corners[flipped][:, ::-1])
    districts = find_districts(soup, rules, dense_triangles(soup, rules))
    if box is not None:
        districts = [part for part in districts if ((part.box[0] < box[1]) & (part.box[1] > box[0])).all()]
    for done, district in enumerate(districts):
        report(done / len(districts))
        for reason, corners in work_on(district, soup, settings, rejected_in):
            if reason != "walkable":
                batches[reason].append(corners)
    rejected = {reason: np.concatenate(batch) for reason, batch in batches.items()}
    if box is not None:
        rejected = {reason: within(corners, box) for reason, corners in rejected.items()}
    # Added ground is mesh whatever the level's triangles say, so there only the mesh's own islands count.
    if len(added := triangles_near_added_ground(mesh, settings)):
        meshed = mesh.surface.vertices[mesh.surface.triangles[added]] - soup.origin
        rejected = {reason: uncovered(corners, meshed, rules.storey) for reason, corners in rejected.items()}
        unreached = meshed[~np.isin(mesh.island[mesh.surface.cell[added]], list(home))]
        rejected["not_connected"] = np.concatenate([rejected["not_connected"], unreached])
    for reason in ("ceiling_too_low", "too_near"):
        inside = is_inside(rejected[reason].mean(axis=1))
        rejected["inside_solid"] = np.concatenate([rejected["inside_solid"], rejected[reason][inside]])
        rejected[reason] = rejected[reason][~inside]
    return {reason: corners + soup.origin for reason, corners in rejected.items()}
