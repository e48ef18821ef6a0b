"""From a dense district's triangles to its sheets, step by step."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, groups
from ....geometry.clipper import grown, shapes_from, split_rings
from ....geometry.tolerances import SKIN, SPECK
from ....support.progress import Stage
from ...check.soup import Soup
from ..shared.raster import Rasteriser
from ..shared.rules import Rules
from .barriers import Barriers, probes_of
from .breaklines import Breaklines, find_breaklines
from .canvas import Canvas, Viewport
from .cliffs import find_cliffs
from .contours import trace
from .cracks import with_cracks_filled
from .drops import find_drops
from .faces import Faces
from .floors_and_areas import split_kinds
from .plane_fit import ROUGH, GroundFit, fit_ground
from .samples import Samples, flood, render_samples
from .sheet import MARGIN, NOTHING, RenderedSheet
from .steep_flights import find_steep_flights
from .tiling import SampleSheet, split_into_sheets
from .walls import find_walls, near_faces

# The share of the height error that the surface may use up at samples. The rest is for the ground between.
_AT_SAMPLES = 0.9
# Fewer footholds than this are no ground for any agent.
_SPECK = 4
# Pixels along the rim of the agent's disc that barriers may block: about a pixel's diagonal.
_RIM = 1.5


@dataclass(frozen=True, eq=False)
class RenderedDistrict:
    """A district's sheets, and the lines at which their height surfaces bend."""

    sheets: dict[RenderedSheet, Ints]  # indices into lines
    lines: Floats  # (n, 2, 2) metres
    is_crease: Mask  # (n,) or else a step


def canvas_of(soup: Soup, rules: Rules, window: Floats, pitch: float) -> Canvas:
    """A canvas over as much of a (2, 2) window as has ground."""
    low, high = soup.bounds[:, :2].compress(rules.gentle, axis=2)
    extent = np.stack([low.min(axis=1), high.max(axis=1)]) + np.array([[-1], [1]]) * rules.widest_riser
    return Canvas(soup, rules, Viewport.around(np.clip(extent, *window), pitch))


def fewest(radius: float, pitch: float) -> int:
    """The fewest open footholds that an agent's disc holds. Barriers block the pixels along its rim."""
    return max(int(math.pi * max(radius / pitch - _RIM, 0) ** 2), _SPECK)


def _roomy(found: Samples, least: int) -> Samples:
    label = flood(found.joins)
    return found[np.bincount(label)[label] >= least]


def render_district(
    canvas: Canvas,
    box: Floats,
    radii: tuple[float, float],
    error: float,
    rasteriser: Rasteriser,
    stage: Stage,
) -> RenderedDistrict:
    """The sheets that cover a (2, 2) box, for agents between two radii."""
    nothing, pitch = RenderedDistrict({}, np.empty((0, 2, 2)), np.empty(0, bool)), canvas.viewport.pitch

    # 1. The render shows which ground has headroom, and which of it joins.
    stage("Rendering", 0, 0.3)(0)
    seen = render_samples(canvas, rasteriser)
    found, overhead = with_cracks_filled(seen.walkable, canvas, seen.fragments), seen.overhead

    # 2. Cliffs go, and so does whatever is too small to stand on, such as leaves and table ware.
    cliff, cliffs = find_cliffs(found, canvas), np.zeros(len(overhead), bool)
    cliffs[found.triangle[cliff]] = True
    found = _roomy(found[~cliff], fewest(radii[0] + pitch / 2, pitch))
    if not len(found):
        return nothing

    # 3. The triangles near that ground give its walls and drops, which block the pixels that they are in.
    stage("Finding edges", 0.3, 0.7)(0)
    stances = probes_of(found, canvas)
    faces, near = near_faces(canvas, stances)
    walls = find_walls(faces, found, near, stances, overhead, cliffs)
    is_open = ~walls.blocked(stances)
    unwalled = stances[np.flatnonzero(is_open)]
    drops = find_drops(faces, found, unwalled, find_steep_flights(found[is_open], faces))
    is_open[is_open] = ~drops.blocked(unwalled)
    barriers = Barriers.joined(canvas, [(each.sections, each.pixel) for each in (walls, drops)])
    free = found[is_open]

    # 4. The open ground is parted into sheets, whose outlines go through the barriers' own points.
    stage("Outlining", 0.7, 1)(0)
    if not (parts := split_into_sheets(free, canvas, box, radii[1], fewest(radii[0], pitch))):
        return nothing
    sizes = [len(each.members) for each in parts]
    members = np.flatnonzero(is_open)[np.concatenate([each.members for each in parts])]
    joins = np.hstack(
        [each.joins + first for each, first in zip(parts, np64.cumsum([0, *sizes]), strict=False)]
    )
    points, ring, member = trace(members, joins, found.joins, stances, barriers)
    outlines = _outlines(points, ring, np.repeat(np64.arange(len(parts)), sizes)[member])

    # 5. Floors, ramps and treads keep their planes and edges. Other ground keeps its samples.
    fit = fit_ground(free, faces, error)
    breaks = find_breaklines(free, faces, fit)
    sections = breaks.sections
    beside = free.nearest(canvas.viewport.pixel_at(sections.middles), sections.middles[2], canvas.rules.step)
    bends = {}
    for each, outline in zip(parts, outlines, strict=True):
        if not outline.is_empty:
            sheet = _sheet(each, outline, free, fit, faces, breaks, _AT_SAMPLES * error)
            at = np.minimum(np.searchsorted(each.members, beside), len(each.members) - 1)
            bends[sheet] = np.unique(sections.source[each.members[at] == beside])
    lines = breaks.lines
    return RenderedDistrict(
        bends, canvas.viewport.to_metres(np.stack([lines.a[:2].T, lines.b[:2].T], axis=1)), lines.source == 0
    )


def _outlines(points: Floats, ring: Ints, owner: Ints) -> Any:
    """Each part's area. It keeps a skin's distance from barriers, which gives a wall of no thickness one."""
    areas = []
    for _, own in groups(owner):
        rings = split_rings(points[own], ring[own])
        # Clipper wants three points, and a ring around a thin wall or a pole may have fewer.
        for each in rings:
            if len(each) < 3:
                (x, y), speck = each[-1], round(SPECK / 10 * 1e6)
                each += [[x + speck, y + speck], [x + speck, y - speck]][: 3 - len(each)]
        areas.append(grown(rings, -SKIN / 2))
    return shapes_from(areas)


def _sheet(
    part: SampleSheet,
    outline: Any,
    found: Samples,
    fit: GroundFit,
    faces: Faces,
    breaks: Breaklines,
    error: float,
) -> RenderedSheet:
    whole, members, step = faces.canvas.viewport, part.members, faces.canvas.rules.step
    at = whole.middles(found.pixel[members]).astype(np.int64)
    low = at.min(axis=1) - MARGIN
    viewport = Viewport(whole.pitch, whole.first + low, *(at.max(axis=1) + MARGIN + 1 - low).tolist())
    pixel = (at[1] - low[1]) * viewport.width + at[0] - low[0]

    def image(values: Any, kind: Any, rest: float = 0) -> Any:
        made = np64.full(viewport.width * viewport.height, rest, kind)
        made[pixel] = values
        return made

    def moved(planes: Floats) -> Floats:
        return np.vstack([planes[:2], planes[2] + low @ planes[:2]])

    plane, z, border = fit.plane[members], fit.z[members], breaks.border[members]
    used = np.flatnonzero(np.bincount(plane[plane != ROUGH]))
    number = np64.full(fit.planes.shape[1] + 1, ROUGH, np.int16 if len(used) < 2**15 else np.int32)
    number[used] = np64.arange(len(used))
    own = breaks.faces if border.any() else breaks.faces[:0]
    if len(own):
        first, last = (each.take(own, axis=1) for each in faces.bounds)
        reach = (
            np.r_[low, z.min() - step],
            np.r_[low[0] + viewport.width, low[1] + viewport.height, z.max() + step],
        )
        own = own[((last >= reach[0][:, None]) & (first <= reach[1][:, None])).all(axis=0)]
    # Between samples and out to the outline, ground rises or falls by less than this.
    spare = 0.0 if z.min() == z.max() and not len(own) else MARGIN * whole.pitch * faces.canvas.rules.slope
    return RenderedSheet(
        part.tile,
        outline,
        *split_kinds(part, outline, found, fit, faces),
        viewport,
        image(number[plane], number.dtype, NOTHING),
        image(z, np.float32) if (plane == ROUGH).any() else np.empty(0, np.float32),
        image(border, bool),
        image(breaks.true[members], bool),
        moved(fit.planes[:, used]),
        faces.corners.take(own, axis=2) - np.append(low, 0)[:, None],
        moved(faces.canvas.planes.take(faces.triangle[own], axis=1)),
        step,
        error,
        (float(z.min()) - spare, float(z.max()) + spare),
    )
