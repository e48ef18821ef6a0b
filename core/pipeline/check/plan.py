"""Check a floor plan, and move it to a local origin."""

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.shapes import polygons_of
from ...geometry.tolerances import MAX_REACH
from ...model.errors import NavmeshError
from .soup import CHUNK_ORIGIN_STEP


def read_plan(plan: shapely.Geometry, *, in_chunks: bool = False) -> tuple[shapely.Geometry, Floats]:
    """The plan as one valid shape around its origin, and that origin. Parts that overlap are merged."""
    if not isinstance(plan, shapely.Polygon | shapely.MultiPolygon):
        raise NavmeshError(
            f"The floor plan is a {type(plan).__name__}; pass a shapely Polygon or MultiPolygon."
        )
    if plan.is_empty:
        raise NavmeshError("The floor plan is empty; give it at least one polygon.")
    points = shapely.get_coordinates(plan)
    if not np.isfinite(points).all():
        raise NavmeshError(
            "The floor plan has a coordinate that is NaN or infinite; fix or delete that point."
        )
    step = CHUNK_ORIGIN_STEP if in_chunks else 1
    origin = np.round(np.median(points, axis=0) / step) * step
    if (reach := np.abs(points - origin).max()) > MAX_REACH:
        raise NavmeshError(
            f"The floor plan reaches {reach / 1000:,.6g} km from its middle and the limit is "
            f"{MAX_REACH / 1000:g} km; check its scale."
        )
    parts = polygons_of(plan)[0]
    for part in parts[~shapely.is_valid(parts)]:
        # Holes that touch or overlap can be repaired. A ring that crosses itself has no clear inside.
        for ring in shapely.get_rings(part):
            reason = shapely.is_valid_reason(shapely.Polygon(ring))
            if reason.startswith("Self-intersection"):
                raise NavmeshError(f"The floor plan's outline crosses itself ({reason}); untangle it there.")
    solid = shapely.make_valid(
        shapely.transform(parts, lambda xy: xy - origin), method="structure", keep_collapsed=False
    )
    return shapely.union_all(solid), np.append(origin, 0.0)
