"""The floors, ramps and treads among a district's ground.

They are planes that someone made, and keep their exact heights. All other ground is rough.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....geometry import np64
from ....geometry.arrays import Floats, Ints, Mask, components, first_rows
from ....geometry.tolerances import COPLANAR, FLUSH, OFF_ROUND
from ..shared.flatness import SHARP, is_terrain
from .faces import Faces
from .samples import Samples

ROUGH = -1
# Square metres. A plane of the first size counts unless it is fine terrain. One of the second must be level
# or have sharp edges, and must stand out from what is around it, which a paving stone does not.
_LARGE, _SMALL = 2.0, 0.1
# Metres, as twice the area over the perimeter: of a level plane, and of one that slopes. A rib is neither.
_NARROWEST = 0.1, 0.25
# Square metres: a loose thing with less than this to stand on is trodden past.
_FOOT = 0.05
# Slopes that differ by less than this are one plane.
_SAME = 2e-3
# In height errors, as a crease's bend times its facet's width. The error spares few vertices of coarser
# terrain, so its own facets are fewer than the triangles that samples would ask for.
_COARSE = 4.0
# Pixels over which a floor takes in the low detail that lies on it.
_REACH = 3
_MAJORITY = 5  # of a foothold and the eight around it


@dataclass(frozen=True, eq=False)
class GroundFit:
    """The plane and the height that were fitted to the ground under each foothold."""

    triangle: Ints  # the one that the foot is on
    z: Floats
    plane: Ints  # index into planes, or ROUGH
    true: Mask  # whether that plane is the very ground there
    planes: Floats  # (3, k) as z = ax + by + c
    face_plane: Ints  # per face


def _plan_areas(faces: Faces) -> Floats:
    return np.abs(faces.canvas.soup.normals[faces.triangle, 2]) / 2


def _terrain(faces: Faces) -> Mask:
    """Per face: whether it is a facet of terrain, by the rule that clipped ground is decimated by."""
    soup, gentle = faces.canvas.soup, faces.triangle[faces.gentle]
    is_down = soup.up[gentle] < 0
    vertex, corners = soup.vertex[gentle], soup.corners[gentle]
    vertex[is_down], corners[is_down] = vertex[is_down, ::-1], corners[is_down, ::-1]
    _, first, triangles = np.unique(vertex.ravel(), return_index=True, return_inverse=True)
    is_facet = faces.gentle.copy()
    is_facet[faces.gentle] = is_terrain(corners.reshape(-1, 3)[first], triangles.reshape(-1, 3))
    return is_facet


def _coplanar(faces: Faces, error: float) -> tuple[Ints, Floats, Mask]:
    """Per face its plane or ROUGH, the (3, k) planes, and which are small."""
    canvas, area = faces.canvas, _plan_areas(faces)
    planes = canvas.planes.take(faces.triangle, axis=1)
    side, face = np.nonzero(faces.gentle & faces.across(faces.gentle))
    other = faces.twins[side, face]
    a, b = planes[:2] / canvas.viewport.pitch
    bend, level = np.abs(a[face] - a[other]) + np.abs(b[face] - b[other]), (a == 0) & (b == 0)
    same = (bend < _SAME) & (level[face] == level[other])
    group = components(len(faces), face[same], other[same])
    lengths = canvas.viewport.pitch * np.hypot(
        *(faces.corners[[1, 2, 0], :2] - faces.corners[:, :2]).transpose(1, 0, 2)
    )
    lengths[side[same], face[same]] = 0
    perimeter = np.bincount(group, lengths.sum(axis=0), len(faces))
    smooth = ~same & (bend < SHARP)
    soft = np.bincount(group[face[smooth]], minlength=len(faces))
    border = np.bincount(group, minlength=len(faces)) * 3 - np.bincount(
        group[face[same]], minlength=len(faces)
    )
    total = np.bincount(group, area * faces.gentle, len(faces))
    counts = (total >= _LARGE) | ((total >= _SMALL) & (level | ((2 * soft < border) & (border > 3))))
    counts &= 2 * total >= perimeter * np.where(level, *_NARROWEST)
    if (counts & ~level).any():
        is_facet = _terrain(faces)
        at_facet = is_facet[face]
        if at_facet.any() and np.mean((bend * np.sqrt(area[face]))[at_facet]) < _COARSE * error:
            counts &= 2 * np.bincount(group, area * is_facet, len(faces)) <= total
    own = np.flatnonzero(counts[group] & faces.gentle)
    roots, label = np.unique(group[own], return_inverse=True)
    corners = faces.corners.take(own, axis=2)

    def mean(values: Floats) -> Floats:
        return np.bincount(label, values * area[own], len(roots)) / total[roots]

    a, b, (x, y, z) = mean(planes[0][own]), mean(planes[1][own]), map(mean, corners.mean(axis=0))
    found = np.stack([a, b, z - a * x - b * y])
    a, b, c = found.take(label, axis=1)
    fits = np.abs(a * corners[:, 0] + b * corners[:, 1] + c - corners[:, 2]).max(axis=0) <= 2 * COPLANAR
    # Tiles that are not welded are one floor all the same.
    scale = np.array([[canvas.viewport.width], [canvas.viewport.height], [1]]) / COPLANAR
    merged, first = first_rows(np.floor(found * scale + OFF_ROUND).T)
    face_plane = np64.full(len(faces), ROUGH, np.int64)
    face_plane[own[fits]] = merged[label[fits]]
    return face_plane, found[:, first], np.bincount(merged, total[roots] >= _LARGE, len(first)) == 0


def _trodden_past(found: Samples, faces: Faces, face_plane: Ints) -> Mask:
    """Per foothold: whether the foot comes down on the ground beneath its uppermost triangle."""
    face, loose = faces.number[found.triangle], found.bed != found.triangle
    if not (loose := loose & (face >= 0) & (face_plane[face] == ROUGH)).any():
        return loose
    rough = faces.facing & (face_plane == ROUGH)
    side, own = np.nonzero(rough & faces.across(faces.facing) & (faces.twins > np64.arange(len(faces))))
    thing = components(len(faces), own, faces.twins[side, own])
    room = np.bincount(thing, _plan_areas(faces), len(faces))[thing[face]]
    is_blade = np.bincount(thing, faces.gentle, len(faces))[thing[face]] == 0
    small = loose & (room < _FOOT)
    # Small stones that cover the ground are the ground.
    sparse = found.around(small.astype(np.int8), np.add) < _MAJORITY
    is_bevel = found.steep & (np.append(face_plane, ROUGH)[faces.slopes[1][face]] != ROUGH)
    return loose & (is_blade | (small & sparse) | is_bevel)


def _stands_out(found: Samples, z: Floats, plane: Ints, planes: Floats, error: float) -> Mask:
    """Per plane: whether it is further than the error from some ground that it is joined to, or slopes."""
    stands = np.append(np.abs(planes[:2]).sum(axis=0) > error / 8, False)
    for way in (0, 1):
        other = found.joins[way]
        own = np.flatnonzero(np.abs(z[other] - z) > error)
        stands[plane[own]] = stands[plane[other[own]]] = True
    return stands[:-1]


def _with_detail_flattened(found: Samples, fit: GroundFit, middles: Floats, error: float) -> GroundFit:
    """Rough ground within the error of a plane beside it takes that plane, and a groove within twice that."""
    plane, z = fit.plane.copy(), fit.z.copy()
    rough = waiting = np.flatnonzero(plane == ROUGH)
    if len(rough) == len(plane):
        return fit
    for turn, way in enumerate([0, 1, 2, 3] * _REACH):
        offered = plane[found.joins[way, waiting]]
        own, offered = waiting[offered != ROUGH], offered[offered != ROUGH]
        a, b, c = fit.planes.take(offered, axis=1)
        height = a * middles[0][own] + b * middles[1][own] + c
        fits = np.abs(height - z[own]) <= (2 if turn < 4 else 1) * error + FLUSH
        plane[own[fits]], z[own[fits]] = offered[fits], height[fits]
        waiting = waiting[plane[waiting] == ROUGH]
    # The foot of a hill is not detail.
    for way in [0, 1, 2, 3] * _REACH if len(waiting) else ():
        plane[rough[plane[found.joins[way, rough]] == ROUGH]] = ROUGH
    return replace(fit, z=np.where(plane == ROUGH, fit.z, z), plane=plane)


def _smoothed(found: Samples, fit: GroundFit, error: float) -> GroundFit:
    """Ribs and dents that are narrower than a foot are evened out, by up to the error."""
    z, rough = fit.z.copy(), np.flatnonzero(fit.plane == ROUGH)
    for axis in (0, 1):
        ahead, behind = (z[found.joins[way, rough]] - z[rough] for way in (axis, axis + 2))
        z[rough] += (ahead + behind) / 4 * (ahead * behind > 0)
    return replace(fit, z=np.clip(z, fit.z - error, fit.z + error))


def fit_ground(found: Samples, faces: Faces, error: float) -> GroundFit:
    """Give each foothold a plane, or a smoothed height if its ground is rough.

    error: metres by which rough ground may be missed.
    """
    face_plane, planes, small = _coplanar(faces, error)
    past = _trodden_past(found, faces, face_plane)
    z = np.where(past, found.bed_z, found.top)
    triangle = np.where(past, found.bed, found.triangle)
    plane = np.append(face_plane, ROUGH)[faces.number[triangle]]
    if small.any():
        counts = np.append(~small | _stands_out(found, z, plane, planes, error), False)
        plane, face_plane = (np.where(counts[each], each, ROUGH) for each in (plane, face_plane))
    fit = GroundFit(triangle, z, plane, plane != ROUGH, planes, face_plane)
    return _smoothed(
        found, _with_detail_flattened(found, fit, faces.canvas.viewport.middles(found.pixel), error), error
    )
