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
from .clipped_ground import ByReason, FateOf

# The most pixels of a row that become one quad. One ray then decides whether all of it is in a solid.
_LONGEST_RUN = 6


def _quads(samples: Samples, chosen: Mask, canvas: Canvas, box: Floats) -> Floats:
    """(n, 3, 3) triangles over the pixels of the chosen samples in a box, each in its face's plane."""
    viewport = canvas.viewport
    middles = viewport.middles(samples.pixel)
    at = viewport.to_metres(middles.T)
    kept = np.flatnonzero(chosen & ((at >= box[0]) & (at < box[1])).all(axis=1))
    steepest = canvas.rules.step / 2
    slopes = canvas.planes[:2, samples.triangle[kept]].clip(-steepest, steepest)  # metres per pixel
    # Samples of one row that share a plane have the same height at x = 0, so this sorts runs together.
    intercept = samples.top[kept] - slopes[0] * middles[0, kept]
    order = np.lexsort((samples.pixel[kept], np.round(intercept / FLUSH), middles[1, kept]))
    kept, (slope_x, slope_y), intercept = kept[order], slopes[:, order], intercept[order]
    (x, y), pixel = middles[:, kept], samples.pixel[kept]
    goes_on = (
        (np.diff(pixel) == 1) & (np.abs(np.diff(intercept)) <= FLUSH) & (np.diff(x // _LONGEST_RUN) == 0)
    )
    first = np.flatnonzero(np.r_[True, ~goes_on][: len(kept)])
    # The six corners of each run's two triangles, in pixels from the middle of its first.
    dx = np.diff(np.r_[first, len(kept)])[:, None] * np.array([0, 1, 1, 0, 1, 0]) - 0.5
    dy = np.array([-0.5, -0.5, 0.5, -0.5, 0.5, 0.5])
    plan = viewport.to_metres(np.stack([x[first, None] + dx, y[first, None] + dy], axis=2))
    z = samples.top[kept[first], None] + slope_x[first, None] * dx + slope_y[first, None] * dy
    return np.dstack([plan, z]).reshape(-1, 3, 3)


def rejected_by_rendering(
    district: District, soup: Soup, rules: Rules, height_error: float, fate_of: FateOf
) -> ByReason:
    """A dense district's rejected ground. Only whole patches are tested for being in a solid."""
    canvas = canvas_of(soup, rules, district.window, rules.pitch)
    render = render_samples(canvas, rasterise)
    walkable, covered = render.walkable, render.covered
    is_cliff = find_cliffs(walkable, canvas)

    # A walkable sample was lost to erosion, unless a patch holds it. Then it shares that patch's fate.
    fates = np.where(is_cliff, "", "too_near").astype(object)
    radii = rules.radius, rules.radius
    sheets = list(render_district(canvas, district.box, radii, height_error, rasterise, silent).sheets)
    outlines = np.array([sheet.outline for sheet in sheets], object)
    x, y = canvas.viewport.to_metres(canvas.viewport.middles(walkable.pixel).T).T
    for patch in eroded_patches(outlines, sheets, rules, soup.origin):
        left, bottom, right, top = patch.shape.bounds
        inside = np.flatnonzero((x > left) & (x < right) & (y > bottom) & (y < top))
        shapely.prepare(patch.shape)
        inside = inside[shapely.contains_xy(patch.shape, x[inside], y[inside])]
        heights = patch.sheet.heights(np.column_stack([x[inside], y[inside]]))
        fates[inside[np.abs(heights - walkable.top[inside]) < rules.storey]] = fate_of(patch)

    rejected = [
        ("too_steep", covered, covered.steep),
        ("ceiling_too_low", covered, ~covered.steep),
        ("too_steep", walkable, is_cliff),
        *((reason, walkable, fates == reason) for reason in ("too_near", "inside_solid", "not_connected")),
    ]
    return [(reason, _quads(samples, chosen, canvas, district.box)) for reason, samples, chosen in rejected]
