"""Step 5: find the floors, ramps and treads among the samples, and give those their exact planes.

Such planes were modelled, and the detail mesh keeps to them exactly. All other ground is rough, and may be
missed by the height error.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, components, first_rows
from ....geometry.tolerances import COPLANAR, FLUSH, OFF_ROUND
from ..shared.flatness import SHARP, is_terrain
from .faces import Faces
from .samples import Samples

ROUGH = -1  # in place of a plane's index
# Square metres: the least areas of a large plane and a small one. A large one is kept unless it is fine
# terrain. A small one must be level or sharp-edged, and stand out from the ground, as no paving stone does.
_LARGE, _SMALL = 2.0, 0.1
# The least width of a level plane and of a sloping one, which rules out ribs. It is in metres, as twice the
# area over the perimeter.
_NARROWEST = 0.1, 0.25
# Square metres. The agent stands on the ground under a loose thing that is smaller, and not on the thing.
_FOOTHOLD = 0.05
# Rise over run: adjacent faces whose slopes differ by less are one plane.
_SAME_SLOPE = 2e-3
# In height errors: the mean over terrain's creases of the change in slope times the facet's width. Above it
# the facets stay planes, since following the samples would take more triangles than the terrain has.
_COARSE_TERRAIN = 4.0
# Pixels over which a plane spreads onto the low detail beside it.
_REACH = 3
# In height errors a pixel: a small plane that climbs faster than this counts as sloping.
_SLOPING = 1 / 8
_MAJORITY = 5  # of a sample and the eight around it


@dataclass(frozen=True, eq=False)
class GroundFit:
    """The ground under each of n samples, as a plane or as a rough height."""

    triangle: Ints  # (n,) the one that the agent stands on, as an index into the canvas's
    z: Floats  # (n,) its fitted height in metres
    plane: Ints  # (n,) index into planes, or ROUGH
    exact: Mask  # (n,) whether its triangle lies in that plane, and was not flattened onto it
    planes: Floats  # (3, k) as z = ax + by + c
    face_plane: Ints  # per face: index into planes, or ROUGH


def _plan_areas(faces: Faces) -> Floats:
    return np.abs(faces.canvas.soup.normals[faces.triangle, 2]) / 2


def _is_facet(faces: Faces) -> Mask:
    """Per face: whether it is a facet of terrain, by the rule that clipped ground is decimated by."""
    soup, gentle = faces.canvas.soup, faces.triangle[faces.gentle]
    is_down = soup.up[gentle] < 0
    vertex, corners = soup.vertex[gentle], soup.corners[gentle]
    vertex[is_down], corners[is_down] = vertex[is_down, ::-1], corners[is_down, ::-1]
    _, first, triangles = np.unique(vertex.ravel(), return_index=True, return_inverse=True)
    is_facet = faces.gentle.copy()
    is_facet[faces.gentle] = is_terrain(corners.reshape(-1, 3)[first], triangles.reshape(-1, 3))
    return is_facet


def _modelled_planes(faces: Faces, error: float) -> tuple[Ints, Floats, Mask]:
    """Group the gentle faces into planes, and keep those that look modelled.

    Returns each face's plane or ROUGH, the (3, k) planes, and the (k,) mask of the small ones.
    """
    canvas, area = faces.canvas, _plan_areas(faces)
    planes = canvas.planes.take(faces.triangle, axis=1)
    # 1. Group adjacent faces that slope alike, and measure each group.
    side, face = np.nonzero(faces.gentle & faces.across(faces.gentle))
    other = faces.twins[side, face]
    a, b = planes[:2] / canvas.viewport.pitch
    bend, level = np.abs(a[face] - a[other]) + np.abs(b[face] - b[other]), (a == 0) & (b == 0)
    same = (bend < _SAME_SLOPE) & (level[face] == level[other])
    group = components(len(faces), face[same], other[same])
    lengths = canvas.viewport.pitch * np.hypot(
        *(faces.corners[[1, 2, 0], :2] - faces.corners[:, :2]).transpose(1, 0, 2)
    )
    lengths[side[same], face[same]] = 0
    perimeter = np.bincount(group, lengths.sum(axis=0), len(faces))
    smooth = ~same & (bend < SHARP)
    smooth_sides = np.bincount(group[face[smooth]], minlength=len(faces))
    inner_sides = np.bincount(group[face[same]], minlength=len(faces))
    outer_sides = 3 * np.bincount(group, minlength=len(faces)) - inner_sides
    group_area = np.bincount(group, area * faces.gentle, len(faces))
    # 2. Keep the groups that are large and wide enough, and are not mostly fine terrain.
    is_sharp_edged = (2 * smooth_sides < outer_sides) & (outer_sides > 3)  # not a lone triangle
    is_kept = (group_area >= _LARGE) | ((group_area >= _SMALL) & (level | is_sharp_edged))
    is_kept &= 2 * group_area >= perimeter * np.where(level, *_NARROWEST)
    if (is_kept & ~level).any():
        is_facet = _is_facet(faces)
        at_facet = is_facet[face]
        if at_facet.any() and np.mean((bend * np.sqrt(area[face]))[at_facet]) < _COARSE_TERRAIN * error:
            is_kept &= 2 * np.bincount(group, area * is_facet, len(faces)) <= group_area
    # 3. Fit a plane to each, weighted by area. A face that strays from it stays rough.
    kept = np.flatnonzero(is_kept[group] & faces.gentle)
    roots, label = np.unique(group[kept], return_inverse=True)
    corners = faces.corners.take(kept, axis=2)

    def mean(values: Floats) -> Floats:
        return np.bincount(label, values * area[kept], len(roots)) / group_area[roots]

    a, b, (x, y, z) = mean(planes[0][kept]), mean(planes[1][kept]), map(mean, corners.mean(axis=0))
    fitted = np.stack([a, b, z - a * x - b * y])
    a, b, c = fitted.take(label, axis=1)
    fits = np.abs(a * corners[:, 0] + b * corners[:, 1] + c - corners[:, 2]).max(axis=0) <= 2 * COPLANAR
    # Merge groups that lie in one plane, such as floor tiles that share no vertices.
    scale = np.array([[canvas.viewport.width], [canvas.viewport.height], [1]]) / COPLANAR
    merged, first = first_rows(np.floor(fitted * scale + OFF_ROUND).T)
    face_plane = np64.full(len(faces), ROUGH, np.int64)
    face_plane[kept[fits]] = merged[label[fits]]
    return face_plane, fitted[:, first], np.bincount(merged, group_area[roots] >= _LARGE, len(first)) == 0


def _stands_on_bed(samples: Samples, faces: Faces, face_plane: Ints) -> Mask:
    """Per sample: whether the agent stands on its bed, because its top is grass, a pebble or a bevel."""
    face, loose = faces.number[samples.triangle], samples.bed != samples.triangle
    if not (loose := loose & (face >= 0) & (face_plane[face] == ROUGH)).any():
        return loose
    rough = faces.facing & (face_plane == ROUGH)
    side, rough_face = np.nonzero(
        rough & faces.across(faces.facing) & (faces.twins > np64.arange(len(faces)))
    )
    thing = components(len(faces), rough_face, faces.twins[side, rough_face])
    thing_area = np.bincount(thing, _plan_areas(faces), len(faces))[thing[face]]
    is_blade = np.bincount(thing, faces.gentle, len(faces))[thing[face]] == 0
    small = loose & (thing_area < _FOOTHOLD)
    # Small stones that cover the ground are the ground.
    sparse = samples.around(small.astype(np.int8), np.add) < _MAJORITY
    is_bevel = samples.steep & (np.append(face_plane, ROUGH)[faces.steep_slopes.face_above[face]] != ROUGH)
    return loose & (is_blade | (small & sparse) | is_bevel)


def _stands_out(samples: Samples, z: Floats, plane: Ints, planes: Floats, error: float) -> Mask:
    """Per plane: whether it slopes, or is more than the error above or below some neighbouring sample."""
    stands = np.append(np.abs(planes[:2]).sum(axis=0) > _SLOPING * error, False)
    for direction in (0, 1):
        other = samples.neighbours[direction]
        at_step = np.flatnonzero(np.abs(z[other] - z) > error)
        stands[plane[at_step]] = stands[plane[other[at_step]]] = True
    return stands[:-1]


def _with_detail_flattened(samples: Samples, fit: GroundFit, middles: Floats, error: float) -> GroundFit:
    """Spread each plane onto the rough samples beside it that are within the error of it.

    In the first pixel twice the error is allowed, which closes grooves.
    """
    plane, z = fit.plane.copy(), fit.z.copy()
    rough = waiting = np.flatnonzero(plane == ROUGH)
    if len(rough) == len(plane):
        return fit
    for turn, direction in enumerate([0, 1, 2, 3] * _REACH):
        offered = plane[samples.neighbours[direction, waiting]]
        beside, offered = waiting[offered != ROUGH], offered[offered != ROUGH]
        a, b, c = fit.planes.take(offered, axis=1)
        height = a * middles[0][beside] + b * middles[1][beside] + c
        fits = np.abs(height - z[beside]) <= (2 if turn < 4 else 1) * error + FLUSH
        plane[beside[fits]], z[beside[fits]] = offered[fits], height[fits]
        waiting = waiting[plane[waiting] == ROUGH]
    # The foot of a hill is not detail, so ground that stayed rough takes back the samples beside it.
    for direction in [0, 1, 2, 3] * _REACH if len(waiting) else ():
        plane[rough[plane[samples.neighbours[direction, rough]] == ROUGH]] = ROUGH
    return replace(fit, z=np.where(plane == ROUGH, fit.z, z), plane=plane)


def _smoothed(samples: Samples, fit: GroundFit, error: float) -> GroundFit:
    """Even out the ribs and dents of rough ground that are one sample wide, by up to the error."""
    z, rough = fit.z.copy(), np.flatnonzero(fit.plane == ROUGH)
    for axis in (0, 1):
        ahead, behind = (z[samples.neighbours[direction, rough]] - z[rough] for direction in (axis, axis + 2))
        z[rough] += (ahead + behind) / 4 * (ahead * behind > 0)
    return replace(fit, z=np.clip(z, fit.z - error, fit.z + error))


def fit_ground(samples: Samples, faces: Faces, error: float) -> GroundFit:
    """Give each sample a plane, or a smoothed height if its ground is rough.

    error: metres by which rough ground may be missed.
    """
    face_plane, planes, is_small = _modelled_planes(faces, error)
    on_bed = _stands_on_bed(samples, faces, face_plane)
    z = np.where(on_bed, samples.bed_z, samples.top)
    triangle = np.where(on_bed, samples.bed, samples.triangle)
    plane = np.append(face_plane, ROUGH)[faces.number[triangle]]
    if is_small.any():
        is_kept = np.append(~is_small | _stands_out(samples, z, plane, planes, error), False)
        plane, face_plane = (np.where(is_kept[index], index, ROUGH) for index in (plane, face_plane))
    fit = GroundFit(triangle, z, plane, plane != ROUGH, planes, face_plane)
    fit = _with_detail_flattened(samples, fit, faces.canvas.viewport.middles(samples.pixel), error)
    return _smoothed(samples, fit, error)
