"""The steps from a dense district's triangles to its sheets, numbered as in `__init__.py`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, groups
from ....geometry.clipper import grown, less, shapes_from, split_rings, wound_twice
from ....geometry.tolerances import SKIN, SPECK
from ....support.progress import Stage
from ...check.soup import Soup
from ..shared.raster import Rasteriser
from ..shared.rules import Rules
from .barriers import Barriers, probes_of
from .breaklines import CREASE, Breaklines, find_breaklines
from .canvas import Canvas, Viewport
from .cliffs import find_cliffs
from .contours import trace_contours
from .cracks import with_cracks_filled
from .drops import find_drops
from .faces import Faces
from .floors_and_areas import split_kinds
from .plane_fit import ROUGH, GroundFit, fit_ground
from .samples import Samples, connected_labels, render_samples
from .sheet import MARGIN, NOTHING, RenderedSheet
from .steep_flights import find_steep_flights
from .tiling import SampleSheet, split_into_sheets
from .walls import find_walls, near_faces

# The share of the height error that the detail mesh may use at samples. The rest is for the ground between.
_ERROR_AT_SAMPLES = 0.9
# Fewer samples than this are no ground for any agent.
_FEWEST_SAMPLES = 4
# Pixels inside the edge of the agent's disc that barriers may block: about a pixel's diagonal.
_BLOCKED_BAND = 1.5


@dataclass(frozen=True, eq=False)
class RenderedDistrict:
    """A district's sheets, and their breaklines."""

    sheets: dict[RenderedSheet, Ints]  # each sheet, with the indices of its breaklines
    lines: Floats  # (n, 2, 2) the breaklines in plan, in metres
    is_crease: Mask  # (n,) whether each is a crease, and not a step


def canvas_of(soup: Soup, rules: Rules, window: Floats, pitch: float) -> Canvas:
    """A canvas over the part of a (2, 2) window that has ground, with pixels of `pitch` metres."""
    low, high = soup.bounds[:, :2].compress(rules.gentle, axis=2)
    extent = np.stack([low.min(axis=1), high.max(axis=1)]) + np.array([[-1], [1]]) * rules.widest_riser
    return Canvas(soup, rules, Viewport.around(np.clip(extent, *window), pitch))


def _samples_under_agent(radius: float, pitch: float) -> int:
    """The fewest open samples that an agent's disc holds."""
    return max(int(math.pi * max(radius / pitch - _BLOCKED_BAND, 0) ** 2), _FEWEST_SAMPLES)


def _without_small_parts(samples: Samples, fewest: int) -> Samples:
    label = connected_labels(samples.neighbours)
    return samples[np.bincount(label)[label] >= fewest]


def render_district(
    canvas: Canvas,
    box: Floats,
    radii: tuple[float, float],
    error: float,
    rasteriser: Rasteriser,
    stage: Stage,
) -> RenderedDistrict:
    """Find the sheets that cover a (2, 2) box in metres.

    radii: the least and the greatest radius that they will be eroded by.
    error: metres by which the detail mesh may miss rough ground.
    """
    viewport, (least_radius, greatest_radius) = canvas.viewport, radii
    nothing, pitch = RenderedDistrict({}, np.empty((0, 2, 2)), np.empty(0, bool)), viewport.pitch

    # 1. Render, and connect the samples of ground that have headroom.
    stage("Rendering", 0, 0.3)(0)
    ground = render_samples(canvas, rasteriser)
    samples = with_cracks_filled(ground.walkable, canvas, ground.fragments)

    # 2. Drop the cliffs, and whatever is too small to stand on, such as leaves and tableware.
    on_cliff, cliff_triangles = find_cliffs(samples, canvas), np.zeros(len(ground.overhead), bool)
    cliff_triangles[samples.triangle[on_cliff]] = True
    samples = _without_small_parts(samples[~on_cliff], _samples_under_agent(least_radius + pitch / 2, pitch))
    if not len(samples):
        return nothing

    # 3. Find the walls and drops in the triangles nearby.
    stage("Finding edges", 0.3, 0.7)(0)
    probes = probes_of(samples, canvas)
    faces, bands = near_faces(canvas, probes)
    walls = find_walls(faces, samples, bands, probes, ground.overhead, cliff_triangles)
    is_open = ~walls.blocked(probes)
    unwalled = probes[np.flatnonzero(is_open)]
    drops = find_drops(faces, samples, unwalled, find_steep_flights(samples[is_open], faces))
    is_open[is_open] = ~drops.blocked(unwalled)
    barriers = Barriers.joined(canvas, [(walls.sections, walls.pixel), (drops.sections, drops.pixel)])
    open_samples = samples[is_open]

    # 4. Split the open samples into sheets, and trace the contours of all those in one go.
    stage("Outlining", 0.7, 1)(0)
    fewest = _samples_under_agent(least_radius, pitch)
    if not (parts := split_into_sheets(open_samples, canvas, box, greatest_radius, fewest)):
        return nothing
    sizes = [len(part.members) for part in parts]
    members = np.flatnonzero(is_open)[np.concatenate([part.members for part in parts])]
    firsts = np64.cumsum([0, *sizes[:-1]])
    neighbours = np.hstack([part.neighbours + first for part, first in zip(parts, firsts, strict=True)])
    points, ring, member = trace_contours(members, neighbours, samples.neighbours, probes, barriers)
    outlines = _outlines(points, ring, np.repeat(np64.arange(len(parts)), sizes)[member], parts)

    # 5. Fit planes to floors, ramps and treads, and give each sheet its heights and breaklines.
    fit = fit_ground(open_samples, faces, error)
    breaklines = find_breaklines(open_samples, faces, fit)
    lines, sections, sample_error = breaklines.lines, breaklines.sections, _ERROR_AT_SAMPLES * error
    beside = open_samples.nearest(viewport.pixel_at(sections.middles), sections.middles[2], canvas.rules.step)
    sheets = {}  # each gets the breaklines that have a section at one of its samples
    for part, outline in zip(parts, outlines, strict=True):
        if not outline.is_empty:
            sheet = _rendered_sheet(part, outline, open_samples, fit, faces, breaklines, sample_error)
            position = np.minimum(np.searchsorted(part.members, beside), len(part.members) - 1)
            sheets[sheet] = np.unique(sections.source[part.members[position] == beside])
    in_plan = viewport.to_metres(np.stack([lines.a[:2].T, lines.b[:2].T], axis=1))
    return RenderedDistrict(sheets, in_plan, lines.source == CREASE)


def _outlines(points: Floats, ring: Ints, sheet: Ints, parts: list[SampleSheet]) -> Any:
    """The polygons within each sheet's contours, given each point's ring and sheet.

    They are shrunk by half a skin, so that even a wall of no thickness leaves a gap. Where the contours
    of two storeys cross, what both enclose is left out, so that neither loses its walls to the other.
    """
    outlines = []
    for number, vertices in groups(sheet):
        rings = split_rings(points[vertices], ring[vertices])
        # Clipper wants three points, and a ring around a thin wall or a pole may have fewer.
        for corners in rings:
            if len(corners) < 3:
                (x, y), speck = corners[-1], round(SPECK / 10 * 1e6)
                corners += [[x + speck, y + speck], [x + speck, y - speck]][: 3 - len(corners)]
        area = grown(rings, -SKIN / 2)
        if parts[number].is_untangled and (shared := wound_twice(rings)):
            area = less(area, grown(shared, SKIN / 2))
        outlines.append(area)
    return shapes_from(outlines)


def _rendered_sheet(
    part: SampleSheet,
    outline: Any,
    samples: Samples,
    fit: GroundFit,
    faces: Faces,
    breaklines: Breaklines,
    error: float,
) -> RenderedSheet:
    """Copy a sheet's part of the district's results into images on a viewport of its own."""
    district, members, step = faces.canvas.viewport, part.members, faces.canvas.rules.step
    at = district.middles(samples.pixel[members]).astype(np.int64)
    low = at.min(axis=1) - MARGIN
    viewport = Viewport(district.pitch, district.first + low, *(at.max(axis=1) + MARGIN + 1 - low).tolist())
    pixel = (at[1] - low[1]) * viewport.width + at[0] - low[0]

    def image(values: Any, dtype: Any, background: float = 0) -> Any:
        made = np64.full(viewport.width * viewport.height, background, dtype)
        made[pixel] = values
        return made

    def shifted(planes: Floats) -> Floats:
        return np.vstack([planes[:2], planes[2] + low @ planes[:2]])

    plane, z, border = fit.plane[members], fit.z[members], breaklines.border[members]
    used = np.flatnonzero(np.bincount(plane[plane != ROUGH]))
    number = np64.full(fit.planes.shape[1] + 1, ROUGH, np.int16 if len(used) < 2**15 else np.int32)
    number[used] = np64.arange(len(used))
    border_faces = breaklines.faces if border.any() else breaklines.faces[:0]
    if len(border_faces):
        first, last = (bound.take(border_faces, axis=1) for bound in faces.bounds)
        reach = (
            np.r_[low, z.min() - step],
            np.r_[low[0] + viewport.width, low[1] + viewport.height, z.max() + step],
        )
        border_faces = border_faces[((last >= reach[0][:, None]) & (first <= reach[1][:, None])).all(axis=0)]
    # Between samples and out to the outline, ground rises or falls by less than this.
    spare = (
        0.0
        if z.min() == z.max() and not len(border_faces)
        else MARGIN * district.pitch * faces.canvas.rules.slope
    )
    shapes, kinds = split_kinds(part, outline, samples, fit, faces)
    return RenderedSheet(
        tile=part.tile,
        outline=outline,
        shapes=shapes,
        kinds=kinds,
        viewport=viewport,
        plane=image(number[plane], number.dtype, NOTHING),
        rough=image(z, np.float32) if (plane == ROUGH).any() else np.empty(0, np.float32),
        border=image(border, bool),
        exact=image(breaklines.exact[members], bool),
        planes=shifted(fit.planes[:, used]),
        faces=faces.corners.take(border_faces, axis=2) - np.append(low, 0)[:, None],
        face_planes=shifted(faces.canvas.planes.take(faces.triangle[border_faces], axis=1)),
        step=step,
        error=error,
        span=(float(z.min()) - spare, float(z.max()) + spare),
    )
