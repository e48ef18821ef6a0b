"""A rendered sheet's ground divided by floor and area type, along the triangles' own edges."""

from typing import Any

import numpy as np

from ....geometry.arrays import Ints, Shapes, first_rows
from ....geometry.clipper import less, shapes_from
from ....geometry.footprints import footprint_rings
from ....geometry.overlay import grow, intersect, merge, subtract
from ....geometry.tolerances import FLUSH, SPECK
from .faces import Faces
from .height_bands import HeightBands
from .plane_fit import GroundFit
from .samples import Samples
from .sheet import area_of
from .tiling import SampleSheet

# Pixels from a foothold to the farthest ground that it stands for, beside a wall.
_REACH = 1.5


def split_kinds(
    part: SampleSheet, outline: Any, found: Samples, fit: GroundFit, faces: Faces
) -> tuple[Shapes, Ints]:
    """Shapes that do not overlap, and the (n, 2) floor and area type of each."""
    soup, viewport, step = faces.canvas.soup, faces.canvas.viewport, faces.canvas.rules.step
    if not soup.floor_names and len(soup.area_names) == 1:
        return np.array([outline], object), np.array([[-1, 0]], np.int64)
    every = np.column_stack([soup.floor, soup.area_type])
    number, first = first_rows(every)
    present, kind = np.unique(number[fit.triangle[part.members]], return_inverse=True)
    kinds = every[first[present]]
    if len(kinds) == 1:
        return np.array([outline], object), kinds
    pixel, z = found.pixel[part.members], fit.z[part.members]
    way, own = np.nonzero(kind[part.joins] != kind)
    border = np.unique(np.r_[own, part.joins[:, own].ravel()])

    def area(chosen: Ints, spread: float) -> Any:
        mask = np.zeros((viewport.height, viewport.width), bool)
        mask.ravel()[pixel[chosen]] = True
        return grow(area_of(mask, viewport), spread * viewport.pitch)

    # Along a border the triangles say which kind the ground is, and elsewhere the render does.
    zone = area(border, _REACH)
    bands = HeightBands(viewport, pixel[border], z[border] - step, z[border] + step)
    triangles = faces.triangle[faces.among(faces.facing, bands, 1.0)]
    rings = footprint_rings(soup.corners[triangles], SPECK, number[triangles])
    exact = intersect(shapes_from([less(rings.get(each, []), []) for each in present.tolist()]), zone)
    rises = np.bincount(kind[own], z[own] - z[part.joins[way, own]], len(kinds))
    rises /= np.maximum(np.bincount(kind[own], minlength=len(kinds)), 1)
    shapes, taken = np.empty(len(kinds), object), []
    for at in np.lexsort((kinds[:, 0], kinds[:, 1], np.round(rises / FLUSH)))[::-1].tolist():
        inner = subtract(area(np.flatnonzero(kind == at), _REACH), zone)
        shapes[at] = merge([inner, subtract(exact[at], merge(taken)) if taken else exact[at]])
        taken.append(exact[at])
    return shapes, kinds
