"""Break lines: where a floor, ramp or tread meets other ground, so that the height surface must bend."""

from dataclasses import dataclass

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, first_rows
from .barriers import in_pixels
from .faces import Faces
from .height_bands import HeightBands
from .plane_fit import ROUGH, GroundFit
from .samples import Samples
from .segments import Segments

# Pixels by which the line where two planes cut each other is drawn past the footholds that showed it.
_OVERSHOOT = 2.5
# Pixels: that line passes within about a pixel's diagonal of a foothold that shows it.
_BESIDE = 1.5


@dataclass(frozen=True, eq=False)
class Breaklines:
    """The lines at which the ground bends or steps, and the footholds and faces beside them."""

    border: Mask  # per foothold: whether one of the eight around it lies on another plane
    true: Mask  # per foothold: whether all of those lie on one plane, with no detail on it
    faces: Ints  # those that say exactly how high the ground is around such footholds
    lines: Segments  # with 1 as the source of a step, and 0 of a crease

    @property
    def sections(self) -> Segments:
        """The lines cut into pixels, each with the position of its line as its source."""
        return Segments(self.lines.a, self.lines.b, np64.arange(len(self.lines))).cut()


def _stretches(whole: Segments, sections: Segments) -> Segments:
    """The stretch of each whole segment that holds its sections, whose sources are its position."""
    own = whole[sections.source]
    run = (own.b - own.a)[:2]
    start, end = np.ones(len(whole)), np.zeros(len(whole))
    for points, shares, keep in ((sections.a, start, np.minimum), (sections.b, end, np.maximum)):
        keep.at(shares, sections.source, ((points - own.a)[:2] * run).sum(axis=0) / (run * run).sum(axis=0))
    return whole.between(start, end)


def _cuts(found: Samples, fit: GroundFit, middles: Floats, welded: Ints) -> Segments:
    """Where two planes run into each other with no edge there, as a ramp that is sunk into a floor does."""
    plane, count = fit.plane, fit.planes.shape[1]
    way, own = np.nonzero((plane[found.joins[:2]] != plane) & (plane != ROUGH))
    one, other = np.sort([plane[own], plane[found.joins[way, own]]], axis=0)
    a, b, c = fit.planes[:, one] - fit.planes[:, other]
    (x, y), tilt = middles[:, own], np.hypot(a, b)
    met = (
        (one != ROUGH) & (np.abs(a * x + b * y + c) < _BESIDE * tilt) & ~np.isin(one * count + other, welded)
    )
    one, other, x, y = one[met], other[met], x[met], y[met]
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
    return Segments(ends[0], ends[1], np.zeros(len(first), np.int64))


def find_breaklines(found: Samples, faces: Faces, fit: GroundFit) -> Breaklines:
    """Find where each plane of ground ends, at a crease or at a step."""
    canvas, step = faces.canvas, faces.canvas.rules.step
    border = found.around(fit.plane, np.maximum) != found.around(fit.plane, np.minimum)
    true, at = found.around(fit.true, np.logical_and) & ~border, np.flatnonzero(border)
    if not len(at):
        return Breaklines(border, true, at, Segments(np.empty((3, 0)), np.empty((3, 0)), at))
    bands = HeightBands(canvas.viewport, found.pixel[at], fit.z[at] - step / 2, fit.z[at] + step / 2)
    flat = fit.face_plane != ROUGH
    near = flat | (faces.facing & ~faces.gentle & (np.append(flat, False)[faces.slopes[1]]))
    near &= np.bincount(faces.among(near, bands), minlength=len(faces)) > 0

    across = np.append(fit.face_plane, ROUGH)[faces.twins]
    ends, goes_on = near & flat & (across != fit.face_plane), faces.across(faces.gentle)
    pairs = np.minimum(across, fit.face_plane) * fit.planes.shape[1] + np.maximum(across, fit.face_plane)
    lines = [_cuts(found, fit, canvas.viewport.middles(found.pixel), pairs[ends & (across != ROUGH)])]
    for is_step, chosen in enumerate((ends & goes_on & (across < fit.face_plane), ends & ~goes_on)):
        sides = faces.sides(chosen)
        sections = in_pixels(Segments(sides.a, sides.b, np64.arange(len(sides))), canvas, bands)
        low, high = sections.bounds
        sections = sections[bands.holds(canvas.viewport.pixel_at(sections.middles), low[2], high[2])]
        lines.append(_stretches(Segments(sides.a, sides.b, np64.full(len(sides), is_step)), sections))
    return Breaklines(border, true, np.flatnonzero(near), Segments.joined(lines))
