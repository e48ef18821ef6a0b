"""Find the closed parts of a level whose faces do not all point out.

A closed part is a shell, or a manifold of one (`manifolds.py`), with no hole. A missing bottom is allowed,
since artists delete the bottoms of things that stand on the floor.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask
from ...geometry.tolerances import FLUSH
from ..check.rays import pierce
from ..check.soup import Soup, bounds_by, numbered
from .manifolds import back_to_back, find_manifolds, signed_volumes
from .screening import screen_shells

# Which way a face points. NEITHER is for a wall inside a part, and for a face that is in no closed part.
OUTWARD, INWARD, NEITHER = 1, -1, 0
# A hole is a missing bottom if it is within a step, and this share of the height, of a part's lowest point.
_BASE_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class ClosedParts:
    """The triangles of some closed parts."""

    triangles: Ints  # (m,) rising indices into the soup
    part: Ints  # (m,) each one's part, numbered from 0
    facing: Ints  # (m,) OUTWARD, INWARD or NEITHER
    doubled: Mask  # (m,) the soup also has this triangle the other way round
    bounds: Floats  # (2, 3, parts) the lowest and highest x, y and z
    bottomless: Mask  # (parts,)


class _PartFaces(NamedTuple):
    """A batch of rows for `ClosedParts`, with every field given per triangle."""

    triangles: Ints
    part: Ints
    facing: Ints
    doubled: Mask
    bottomless: Mask


def faulty_parts(soup: Soup, step: float) -> ClosedParts | None:
    """The closed parts that are inside out, double-sided or partly flipped, or have one-sided inner walls."""
    # A watertight shell that is inside out is one part as it is. Other suspects are split into manifolds.
    is_inside_out, is_suspect = screen_shells(soup, step)
    faces = np.flatnonzero(is_inside_out[soup.shell])
    all_false = np.zeros(len(faces), bool)
    batches = [_PartFaces(faces, soup.shell[faces], np64.full(len(faces), INWARD), all_false, all_false)]
    if is_suspect.any():
        batches += _faulty_among(soup, np.flatnonzero(is_suspect[soup.shell]), step, len(is_suspect))
    triangles, part, facing, doubled, bottomless = map(np.concatenate, zip(*batches, strict=True))
    if not len(triangles):
        return None
    order = np.argsort(triangles, kind="stable")
    triangles, part = triangles[order], numbered(part[order])
    return ClosedParts(
        triangles=triangles,
        part=part,
        facing=facing[order],
        doubled=doubled[order],
        bounds=bounds_by(soup.bounds.take(triangles, axis=2), part),
        bottomless=np.bincount(part, bottomless[order]) > 0,
    )


def _faulty_among(soup: Soup, faces: Ints, step: float, first_part: int) -> list[_PartFaces]:
    # Of two triangles that lie back to back, only one is oriented. The other then faces the opposite way.
    fronts, backs = back_to_back(soup.vertex.take(faces, axis=0))
    single = np.delete(faces, backs)
    front = np.searchsorted(single, faces[fronts])  # per pair: its position in `single`
    doubled = np.bincount(front, minlength=len(single)) > 0
    part, facing, bottomless = _orient(soup[single], numbered(soup.shell[single]), step)
    part = part + first_part

    # A part is faulty if a face or its twin points in, or if a wall inside it has only one side.
    has_inward_face = np.bincount(part, (facing == INWARD) | (doubled & (facing == OUTWARD))) > 0
    has_inner_wall = np.bincount(part, (facing == NEITHER) & ~doubled & ~bottomless) > 0
    has_outside = np.bincount(part, facing) > 0
    is_faulty = (has_inward_face | (has_inner_wall & has_outside))[part]
    kept = np.flatnonzero(is_faulty)
    backs, front = backs[is_faulty[front]], front[is_faulty[front]]
    return [
        _PartFaces(single[kept], part[kept], facing[kept], doubled[kept], bottomless[kept]),
        _PartFaces(faces[backs], part[front], -facing[front], doubled[front], bottomless[front]),
    ]


def _orient(soup: Soup, shell: Ints, step: float) -> tuple[Ints, Ints, Mask]:
    """Per triangle: its part, which way it faces, and whether that part is bottomless.

    No two of the triangles may lie back to back.
    """
    manifolds = find_manifolds(soup)
    manifold, winding = manifolds.label, manifolds.winding
    shell_is_closed, shell_has_hole, shell_base = _closure(soup, shell, manifolds.boundary, step)
    # A block that shares its lower edges with the floor is not a shell of its own, but is a manifold.
    borders = np.r_[manifolds.boundary, manifolds.junctions]
    is_closed, has_hole, base = _closure(soup, manifold, borders, step)

    # A closed manifold is a part, and the sign of its volume tells which way it faces.
    volume = signed_volumes(soup, manifold, bounds_by(soup.bounds[:, 2:], manifold)[0, 0], winding)
    manifold_facing = np.where(is_closed, np.sign(volume), NEITHER).astype(np.int64)
    # The open manifolds of a closed shell make one part together. A ray from the largest face orients each.
    in_shell_part = shell_is_closed[shell] & ~is_closed[manifold]
    if len(faces := np.flatnonzero(in_shell_part)):
        faces = faces[np.lexsort((-soup.areas[faces], manifold[faces]))]
        largest = faces[np.diff(manifold[faces], prepend=-1) > 0]
        manifold_facing[manifold[largest]] = _facing_by_rays(soup, largest) * winding[largest]

    # Parts are numbered with the shells first and the manifolds after them.
    part = np.where(in_shell_part, shell, len(shell_is_closed) + manifold)
    facing, bottomless = manifold_facing[manifold] * winding, np.r_[shell_has_hole, has_hole][part]
    # A bottomless part may share vertices with the floor under it. That floor must not be flipped.
    is_floor = bottomless & (soup.up > 0) & (soup.heights[:, 1] <= np.r_[shell_base, base][part])
    return part, np.where(is_floor & (facing == INWARD), NEITHER, facing), bottomless


def _closure(soup: Soup, label: Ints, borders: Ints, step: float) -> tuple[Mask, Mask, Floats]:
    """Per label: whether it is closed, whether it has any hole, and how high a missing bottom may reach.

    borders: the half-edges along the holes.
    """
    low, high = bounds_by(soup.bounds[:, 2:], label)[:, 0]
    base = low + np.minimum(step, _BASE_SHARE * (high - low))
    face, corner = np.divmod(borders, 3)
    edge_top = np.maximum(soup.corners[face, corner, 2], soup.corners[face, (corner + 1) % 3, 2])
    is_raised = edge_top > base[label[face]]
    is_closed = (np.bincount(label[face[is_raised]], minlength=len(low)) == 0) & (high - low > FLUSH)
    return is_closed, np.bincount(label[face], minlength=len(low)) > 0, base


def _facing_by_rays(soup: Soup, faces: Ints) -> Ints:
    """Per face: OUTWARD if a line through it hits its shell only behind it, INWARD if only in front."""
    main_axis, facing = np.abs(soup.normals[faces]).argmax(axis=1), np.zeros(len(faces), np.int64)
    for axis in range(3):
        batch = faces[main_axis == axis]
        sign = np.sign(soup.normals[batch, axis]).astype(np.int64)
        face, _, distance = pierce(soup, soup.corners[batch].mean(axis=1), axis, soup.shell[batch])
        ahead = distance * sign[face]
        hits_in_front = np.bincount(face[ahead > FLUSH], minlength=len(batch)) > 0
        hits_behind = np.bincount(face[ahead < -FLUSH], minlength=len(batch)) > 0
        # Hits on both sides or none give NEITHER, except at the top of a bottomless part: its outside is up.
        is_top = (axis == 2) & ~hits_in_front & ~hits_behind
        facing[main_axis == axis] = np.where(is_top, sign, hits_behind.astype(np.int64) - hits_in_front)
    return facing
