"""Step 5: divide a sheet's ground by named floor and area type, along the triangles' own edges."""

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

# Pixels from a sample to the farthest ground that it stands for, beside a wall.
_REACH = 1.5


def split_kinds(
    part: SampleSheet, outline: Any, samples: Samples, fit: GroundFit, faces: Faces
) -> tuple[Shapes, Ints]:
    """Divide an outline by kind, which is a pair of floor and area type. Returns shapes and (n, 2) kinds."""
    soup, viewport, step = faces.canvas.soup, faces.canvas.viewport, faces.canvas.rules.step
    if not soup.floor_names and len(soup.area_names) == 1:
        return np.array([outline], object), np.array([[-1, 0]], np.int64)
    triangle_kinds = np.column_stack([soup.floor, soup.area_type])
    number, first = first_rows(triangle_kinds)
    present, kind = np.unique(number[fit.triangle[part.members]], return_inverse=True)
    kinds = triangle_kinds[first[present]]
    if len(kinds) == 1:
        return np.array([outline], object), kinds
    pixel, z = samples.pixel[part.members], fit.z[part.members]
    way, at_border = np.nonzero(kind[part.neighbours] != kind)
    border = np.unique(np.r_[at_border, part.neighbours[:, at_border].ravel()])

    def covered_by(chosen: Ints, margin: float) -> Any:
        mask = np.zeros((viewport.height, viewport.width), bool)
        mask.ravel()[pixel[chosen]] = True
        return grow(area_of(mask, viewport), margin * viewport.pitch)

    # Along a border the triangles say which kind the ground is, and elsewhere the render does.
    zone = covered_by(border, _REACH)
    bands = HeightBands(viewport, pixel[border], z[border] - step, z[border] + step)
    triangles = faces.triangle[faces.among(faces.facing, bands, 1.0)]
    rings = footprint_rings(soup.corners[triangles], SPECK, number[triangles])
    exact = intersect(
        shapes_from([less(rings.get(kind_number, []), []) for kind_number in present.tolist()]), zone
    )
    # Where the triangles of two kinds overlap, the kind that lies higher wins, then the later area type.
    rises = np.bincount(kind[at_border], z[at_border] - z[part.neighbours[way, at_border]], len(kinds))
    rises /= np.maximum(np.bincount(kind[at_border], minlength=len(kinds)), 1)
    shapes, taken = np.empty(len(kinds), object), []
    for at in np.lexsort((kinds[:, 0], kinds[:, 1], np.round(rises / FLUSH)))[::-1].tolist():
        inner = subtract(covered_by(np.flatnonzero(kind == at), _REACH), zone)
        shapes[at] = merge([inner, subtract(exact[at], merge(taken)) if taken else exact[at]])
        taken.append(exact[at])
    return shapes, kinds
