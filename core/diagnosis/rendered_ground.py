"""The rejected ground of a dense district, found pixel by pixel."""

import numpy as np
import shapely

from ..geometry.arrays import Floats, Mask
from ..geometry.tolerances import FLUSH
from ..pipeline.check.soup import Soup
from ..pipeline.surface.patches.erosion import eroded_patches
from ..pipeline.surface.rendered.canvas import Canvas
from ..pipeline.surface.rendered.cliffs import find_cliffs
from ..pipeline.surface.rendered.recipe import canvas_of, render_district
from ..pipeline.surface.rendered.samples import Samples, render_samples
from ..pipeline.surface.shared.districts import District
from ..pipeline.surface.shared.raster import rasterise
from ..pipeline.surface.shared.rules import Rules
from ..support.progress import silent
from .clipped_ground import Fate, Sorted

# Pixels in a row become one quad, up to so many, since one ray then tells whether all are in a solid.
_RUN = 6


def _quads(found: Samples, chosen: Mask, canvas: Canvas, box: Floats) -> Floats:
    """(n, 3, 3) triangles over some footholds' pixels that are in a box, each in its face's plane."""
    viewport = canvas.viewport
    middles = viewport.middles(found.pixel)
    at = viewport.to_metres(middles.T)
    own = np.flatnonzero(chosen & ((at >= box[0]) & (at < box[1])).all(axis=1))
    steepest = canvas.rules.step / 2
    slopes = canvas.planes[:2, found.triangle[own]].clip(-steepest, steepest)
    level = found.top[own] - slopes[0] * middles[0, own]
    order = np.lexsort((found.pixel[own], np.round(level / FLUSH), middles[1, own]))
    own, (a, b), level = own[order], slopes[:, order], level[order]
    (x, y), pixel = middles[:, own], found.pixel[own]
    goes_on = (np.diff(pixel) == 1) & (np.abs(np.diff(level)) <= FLUSH) & (np.diff(x // _RUN) == 0)
    first = np.flatnonzero(np.r_[True, ~goes_on][: len(own)])
    dx = np.diff(np.r_[first, len(own)])[:, None] * np.array([0, 1, 1, 0, 1, 0]) - 0.5
    dy = np.array([-0.5, -0.5, 0.5, -0.5, 0.5, 0.5])
    plan = viewport.to_metres(np.stack([x[first, None] + dx, y[first, None] + dy], axis=2))
    return np.dstack([plan, found.top[own[first], None] + a[first, None] * dx + b[first, None] * dy]).reshape(
        -1, 3, 3
    )


def sort_rendered(district: District, soup: Soup, rules: Rules, error: float, fate_of: Fate) -> Sorted:
    """Sort a dense district's ground by why it is rejected. Solids count only for whole patches."""
    canvas = canvas_of(soup, rules, district.window, rules.pitch)
    seen = render_samples(canvas, rasterise)
    found, low = seen.walkable, seen.covered
    cliff = find_cliffs(found, canvas)
    sorted_ = [
        (low, low.steep, "too_steep"),
        (low, ~low.steep, "ceiling_too_low"),
        (found, cliff, "too_steep"),
    ]

    sheets = list(
        render_district(canvas, district.box, (rules.radius, rules.radius), error, rasterise, silent).sheets
    )
    fates = np.where(cliff, "", "too_near").astype(object)
    x, y = canvas.viewport.to_metres(canvas.viewport.middles(found.pixel).T).T
    for patch in eroded_patches(
        np.array([each.outline for each in sheets], object), sheets, rules, soup.origin
    ):
        left, bottom, right, top = patch.shape.bounds
        own = np.flatnonzero((x > left) & (x < right) & (y > bottom) & (y < top))
        shapely.prepare(patch.shape)
        own = own[shapely.contains_xy(patch.shape, x[own], y[own])]
        own = own[
            np.abs(patch.sheet.heights(np.column_stack([x[own], y[own]])) - found.top[own]) < rules.storey
        ]
        fates[own] = fate_of(patch)
    sorted_ += [(found, fates == reason, reason) for reason in ("too_near", "inside_solid", "not_connected")]
    return [
        (reason, _quads(footholds, chosen, canvas, district.box)) for footholds, chosen, reason in sorted_
    ]
