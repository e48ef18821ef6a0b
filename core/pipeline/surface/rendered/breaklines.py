"""Step 5: breaklines, where a floor, ramp or tread meets other ground and the detail mesh must bend.

A breakline is a crease if the ground is continuous across it, and otherwise a step.
"""

from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, first_rows
from .barriers import cut_at_pixels
from .faces import Faces
from .height_bands import HeightBands
from .plane_fit import ROUGH, GroundFit
from .samples import Samples
from .segments import Segments

# Pixels by which the line where two planes cut each other is drawn past the samples that showed it.
_OVERSHOOT = 2.5
# Pixels: that line passes within about a pixel's diagonal of a sample that shows it.
_BESIDE = 1.5
CREASE, STEP = range(2)


@dataclass(frozen=True, eq=False)
class Breaklines:
    """A district's breaklines, and the samples and faces beside them."""

    border: Mask  # per sample: whether one of the eight around it lies on another plane
    exact: Mask  # per sample: whether it and those eight lie exactly in one plane
    faces: Ints  # indices of the faces that give the exact heights around the border samples
    lines: Segments  # each with CREASE or STEP as its source

    @property
    def sections(self) -> Segments:
        """The lines cut into pixels, each with the position of its line as its source."""
        return Segments(self.lines.a, self.lines.b, np64.arange(len(self.lines))).cut()


def _trimmed(whole: Segments, sections: Segments) -> Segments:
    """Trim whole segments to the extent of their sections, whose sources are indices into `whole`."""
    parents = whole[sections.source]
    run = (parents.b - parents.a)[:2]
    start, end = np.ones(len(whole)), np.zeros(len(whole))
    for points, shares, keep in ((sections.a, start, np.minimum), (sections.b, end, np.maximum)):
        keep.at(
            shares, sections.source, ((points - parents.a)[:2] * run).sum(axis=0) / (run * run).sum(axis=0)
        )
    return whole.between(start, end)


def _unwelded_creases(samples: Samples, fit: GroundFit, middles: Floats, welded: Ints) -> Segments:
    """The creases where two planes cross with no shared edge, as at a ramp that is sunk into a floor.

    welded: the pairs of planes that do share an edge, as lower index * plane count + higher index.
    """
    plane, count = fit.plane, fit.planes.shape[1]
    way, sample = np.nonzero((plane[samples.neighbours[:2]] != plane) & (plane != ROUGH))
    one, other = np.sort([plane[sample], plane[samples.neighbours[way, sample]]], axis=0)
    a, b, c = fit.planes[:, one] - fit.planes[:, other]
    (x, y), tilt = middles[:, sample], np.hypot(a, b)
    met = (
        (one != ROUGH) & (np.abs(a * x + b * y + c) < _BESIDE * tilt) & ~np.isin(one * count + other, welded)
    )
    one, other, x, y = one[met], other[met], x[met], y[met]
    # In plan the planes cross along ax + by + c = 0. It is drawn as far as their samples go.
    a, b, c = np.stack([a, b, c])[:, met] / tilt[met]
    pair, first = first_rows(np.column_stack([one, other]))
    ends = []
    for keep, sign in ((np.minimum, -1), (np.maximum, 1)):
        along = (a * y - b * x)[first]
        keep.at(along, pair, a * y - b * x)
        along += sign * _OVERSHOOT
        at = np.stack([-c[first] * a[first] - along * b[first], -c[first] * b[first] + along * a[first]])
        planes = fit.planes[:, one[first]]
        ends.append(np.vstack([at, (planes[:2] * at).sum(axis=0) + planes[2]]))
    return Segments(ends[0], ends[1], np64.full(len(first), CREASE, np.int64))


def find_breaklines(samples: Samples, faces: Faces, fit: GroundFit) -> Breaklines:
    """Find where each plane of ground ends, at a crease or at a step."""
    canvas, step = faces.canvas, faces.canvas.rules.step
    border = samples.around(fit.plane, np.maximum) != samples.around(fit.plane, np.minimum)
    exact, at = samples.around(fit.exact, np.logical_and) & ~border, np.flatnonzero(border)
    if not len(at):
        return Breaklines(border, exact, at, Segments(np.empty((3, 0)), np.empty((3, 0)), at))
    bands = HeightBands(canvas.viewport, samples.pixel[at], fit.z[at] - step / 2, fit.z[at] + step / 2)
    planar = fit.face_plane != ROUGH
    near = planar | (faces.facing & ~faces.gentle & (np.append(planar, False)[faces.steep_slopes.face_above]))
    near &= np.bincount(faces.among(near, bands), minlength=len(faces)) > 0

    across = np.append(fit.face_plane, ROUGH)[faces.twins]
    ends, goes_on = near & planar & (across != fit.face_plane), faces.across(faces.gentle)
    pairs = np.minimum(across, fit.face_plane) * fit.planes.shape[1] + np.maximum(across, fit.face_plane)
    welded = pairs[ends & (across != ROUGH)]
    lines = [_unwelded_creases(samples, fit, canvas.viewport.middles(samples.pixel), welded)]
    for kind, chosen in ((CREASE, ends & goes_on & (across < fit.face_plane)), (STEP, ends & ~goes_on)):
        sides = faces.sides(chosen)
        sections = cut_at_pixels(Segments(sides.a, sides.b, np64.arange(len(sides))), canvas, bands)
        low, high = sections.bounds
        sections = sections[bands.holds(canvas.viewport.pixel_at(sections.middles), low[2], high[2])]
        lines.append(_trimmed(Segments(sides.a, sides.b, np64.full(len(sides), kind)), sections))
    return Breaklines(border, exact, np.flatnonzero(near), Segments.joined(lines))
