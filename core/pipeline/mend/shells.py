"""Which parts of a level are closed, and which side of each of their faces is the outside."""

from dataclasses import dataclass

import numpy as np

from ...geometry import np64
from ...geometry.arrays import Floats, Ints, Mask, components
from ...geometry.tolerances import FLUSH
from ..check.rays import pierce
from ..check.soup import Soup, bounds_by, numbered

_FEWEST = 3  # faces, as in a pyramid with no bottom
# An opening no higher than this share of a part, and no higher than a step, is a deleted bottom.
_HEM = 0.25
# A shell with less volume than this share of its box may have every face twice, back to back.
_HOLLOW = 1e-3
# An open shell of more faces, all wound alike, is a scan or a sculpt, and is not searched for blocks.
_DENSE = 50_000
_FOLDED = 0.9999  # the cosine of the widest angle between faces that lie back to back
# Large primes that mix three vertices into one key. Equal keys are then compared exactly.
_MIX = 1_000_003, 1_000_033


@dataclass(frozen=True, eq=False)
class ClosedParts:
    """Closed parts that have faces pointing inward. Such a part may lack its bottom."""

    triangles: Ints  # (m,) rising indices into the soup
    part: Ints  # (m,) numbers from 0
    facing: Ints  # (m,) 1 if the front is on the outside, -1 if on the inside, and 0 for a partition
    doubled: Mask  # (m,) the soup also has this triangle the other way round
    bounds: Floats  # (2, 3, parts)
    bottomless: Mask  # (parts,)


def _volumes(soup: Soup, label: Ints, base: Floats, sign: Ints | int = 1) -> Floats:
    """Per label: the signed volume between its faces and its base height; positive if they face out."""
    z = soup.corners[..., 2]
    return (
        np.bincount(label, sign * soup.normals[:, 2] * ((z[:, 0] + z[:, 1] + z[:, 2]) / 3 - base[label])) / 2
    )


def _scrambled(labels: Ints) -> Floats:
    """Whole numbers that look random, after SplitMix64, and small enough for their sums to be exact."""
    mixed = labels.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return (mixed >> np.uint64(34)).astype(np.float64)


def _screen(soup: Soup, step: float) -> tuple[Mask, Mask]:
    """Per shell, with no sorting: whether it is plainly inside out, and whether its edges need a look."""
    shell, (low, high) = soup.shell, soup.shell_bounds
    deep = (np.bincount(shell) >= _FEWEST) & (high[2] - low[2] > FLUSH)
    # Where every edge has its reverse, the corners that follow a vertex are those that precede it.
    a, b, c = soup.vertex.T.copy()
    code = _scrambled(np64.arange(soup.vertex.max() + 1))
    p, q, r = code[a], code[b], code[c]
    balance = sum(np.bincount(at, by, len(code)) for at, by in ((a, q - r), (b, r - p), (c, p - q)))
    odd = np.asarray(balance) != 0
    at_fault = odd[a] | odd[b] | odd[c]
    regular = np.bincount(shell[at_fault], minlength=len(deep)) == 0
    volume = _volumes(soup, shell, low[2])
    regular &= np.abs(volume) > _HOLLOW * (high - low).prod(axis=0)
    # A surface that faces up everywhere, as terrain does, has nothing that points into it.
    deep &= np.bincount(shell[soup.normals[:, 2] <= 0], minlength=len(deep)) > 0
    if len(faces := np.flatnonzero(at_fault & (np.bincount(shell) > _DENSE)[shell])):
        deep &= ~_merely_open(soup, faces, odd, step)
    return deep & regular & (volume < 0), deep & ~regular


def _merely_open(soup: Soup, faces: Ints, odd: Mask, step: float) -> Mask:
    """Per shell: whether it is open above its bottom, and has no other fault.

    odd: per vertex, whether some edge at it lacks its reverse. faces: all that have such a corner.
    """
    vertex, low = soup.vertex[faces], soup.shell_bounds[0, 2]
    order, first = _edges(vertex)
    face, corner = np.divmod(order, 3)
    start, end = vertex[face, corner], vertex[face, (corner + 1) % 3]
    uneven = (np.add.reduceat(np.sign(end - start), first) != 0) & (odd[start] & odd[end])[first]
    shell, is_rim = soup.shell[faces[face[first]]], np.diff(first, append=len(order)) == 1
    raised = soup.corners[faces[face[first]], corner[first], 2] > low[shell] + step
    opened, faulty = (np.bincount(shell[uneven & each], minlength=len(low)) > 0 for each in (raised, ~is_rim))
    return opened & ~faulty


def _edges(vertex: Ints) -> tuple[Ints, Ints]:
    """The sides (3t + k) of triangles, with those of one edge together, and where each edge starts."""
    start, end = vertex.ravel(), vertex[:, [1, 2, 0]].ravel()
    key = np.minimum(start, end) * (vertex.max() + 1) + np.maximum(start, end)
    if (key.max() + 1.0) * len(key) < 2.0**62:  # sorting numbers is quicker than finding their order
        bits = len(key).bit_length()
        packed = np.sort(key << bits | np64.arange(len(key)))
        order, key = packed & (1 << bits) - 1, packed >> bits
    else:
        order = np.argsort(key, kind="stable")
        key = key[order]
    return order, np.flatnonzero(np.r_[True, key[1:] != key[:-1]])


def _twins(vertex: Ints) -> tuple[Ints, Ints]:
    """Pairs of triangles with the same corners. Both start at their lowest, as in any soup."""
    a, b, c = vertex.T
    low, high = np.minimum(b, c), np.maximum(b, c)
    key = (a * _MIX[0] + low) * _MIX[1] + high
    order = np.argsort(key, kind="stable")
    same = np.flatnonzero(np.diff(key[order]) == 0)
    one, other = order[same], order[same + 1]
    real = (a[one] == a[other]) & (b[one] == c[other]) & (c[one] == b[other])
    return one[real], other[real]


def _skins(soup: Soup) -> tuple[Ints, Mask, Ints, Ints]:
    """Skins are joined across edges that have just two faces.

    Returns each triangle's skin, whether it is wound against the first of that skin, and the sides (3t + k)
    that have no other face, and that have several.
    """
    order, first = _edges(soup.vertex)
    size = np.diff(first, append=len(order))
    one, other = order[first[size == 2]], order[first[size == 2] + 1]
    clash = soup.vertex.ravel()[one] == soup.vertex.ravel()[other]
    forks, rim = order[np.repeat(size > 2, size)], order[first[size == 1]]
    # The edge of a double-sided sheet has two faces too, but they lie back to back.
    forked = np.zeros(len(soup.vertex), bool)
    forked[forks // 3] = True
    folds = np.flatnonzero(forked[one // 3] & forked[other // 3] & ~clash)
    a, b = one[folds] // 3, other[folds] // 3
    folds = folds[
        (soup.normals[a] * soup.normals[b]).sum(axis=1) < -_FOLDED * 4 * soup.areas[a] * soup.areas[b]
    ]
    if len(folds):
        rim = np.r_[rim, one[folds], other[folds]]
        one, other, clash = (np.delete(each, folds) for each in (one, other, clash))
    one, other, count = one // 3, other // 3, len(soup.vertex)
    run = numbered(components(count, one[~clash], other[~clash]))
    # Each run of one winding has a node for either side, and a clash joins opposite sides.
    one, other = 2 * run[one[clash]], 2 * run[other[clash]]
    side = components(2 * run.max() + 2, np.r_[one, one + 1], np.r_[other + 1, other])[2 * run]
    return numbered(side // 2), side % 2 == 1, rim, forks


def _closed(soup: Soup, label: Ints, rim: Ints, step: float) -> tuple[Mask, Mask, Floats]:
    """Per label: whether any rim it has is under its hem, whether it has one, and the height of that hem."""
    low, high = bounds_by(soup.bounds[:, 2:], label)[:, 0]
    face, corner = np.divmod(rim, 3)
    top = np.maximum(soup.corners[face, corner, 2], soup.corners[face, (corner + 1) % 3, 2])
    hem = low + np.minimum(step, _HEM * (high - low))
    raised = top > hem[label[face]]
    closed = (np.bincount(label[face[raised]], minlength=len(low)) == 0) & (high - low > FLUSH)
    return closed, np.bincount(label[face], minlength=len(low)) > 0, hem


def _seen_from_outside(soup: Soup, faces: Ints) -> Ints:
    """Per face: 1 if its shell leaves only its front in the open, -1 if only its back, or else 0."""
    axes, seen = np.abs(soup.normals[faces]).argmax(axis=1), np.zeros(len(faces), np.int64)
    for axis, own in enumerate(np.flatnonzero(axes == axis) for axis in range(3)):
        point, _, distance = pierce(soup, soup.corners[faces[own]].mean(axis=1), axis, soup.shell[faces[own]])
        ahead = distance * np.sign(soup.normals[faces[own], axis])[point]
        before, behind = (np.bincount(point[way * ahead > FLUSH], minlength=len(own)) > 0 for way in (1, -1))
        seen[own] = behind.astype(np.int64) - before
        if axis == 2:  # with no bottom, a top is in the open on both sides
            seen[own] += ~before * ~behind * np.sign(soup.normals[faces[own], 2]).astype(np.int64)
    return seen


def _irregular(soup: Soup, shell: Ints, step: float) -> tuple[Ints, Ints, Mask]:
    """For triangles that are there once each: their closed part, their facing, and if that part has a rim.

    The facing is 1 for outward, -1 for inward, and 0 for a partition or a face of nothing closed.
    """
    skin, against, rim, forks = _skins(soup)
    whole, has_rim, hem = _closed(soup, shell, rim, step)
    # A block that shares its lower edges with the floor is no shell of its own, but is a skin.
    alone, has_hem, own_hem = _closed(soup, skin, np.r_[rim, forks], step)
    sign = np.where(against, -1, 1)
    volume = _volumes(soup, skin, bounds_by(soup.bounds[:, 2:], skin)[0, 0], sign)
    way = np.where(alone, np.sign(volume), 0).astype(np.int64)
    asked = np.flatnonzero(whole[shell] & ~alone[skin])
    if len(asked):
        asked = asked[np.lexsort((-soup.areas[asked], skin[asked]))]
        asked = asked[np.diff(skin[asked], prepend=-1) > 0]
        way[skin[asked]] = _seen_from_outside(soup, asked) * sign[asked]
    part = np.where(whole[shell] & ~alone[skin], shell, len(whole) + skin)
    rimmed = np.r_[has_rim, has_hem][part]
    # What has no bottom may share corners with the floor, which is then no face of it.
    is_floor = rimmed & (soup.up > 0) & (soup.heights[:, 1] <= np.r_[hem, own_hem][part])
    facing = way[skin] * sign
    return part, np.where(is_floor & (facing < 0), 0, facing), rimmed


def inward_parts(soup: Soup, step: float) -> ClosedParts | None:
    """The closed parts of a level that are inside out, double-sided, or have some faces flipped."""
    plain, irregular = _screen(soup, step)
    chosen = np.flatnonzero(plain[soup.shell])
    found = [(chosen, soup.shell[chosen], np64.full(len(chosen), -1), *np.zeros((2, len(chosen)), bool))]
    if irregular.any():
        chosen = np.flatnonzero(irregular[soup.shell])
        one, other = _twins(soup.vertex.take(chosen, axis=0))
        single = np.delete(chosen, other)
        part, facing, rimmed = _irregular(soup[single], numbered(soup.shell[single]), step)
        part, twin = part + len(plain), np.searchsorted(single, chosen[one])
        doubled = np.bincount(twin, minlength=len(single)) > 0
        faulty = np.bincount(part, (facing < 0) | (doubled & (facing > 0))) > 0
        faulty |= (np.bincount(part, (facing == 0) & ~doubled & ~rimmed) > 0) & (
            np.bincount(part, facing) > 0
        )
        own, twice = faulty[part], faulty[part[twin]]
        twin = twin[twice]
        found.append((single[own], part[own], facing[own], doubled[own], rimmed[own]))
        found.append((chosen[other[twice]], part[twin], -facing[twin], doubled[twin], rimmed[twin]))
    triangles, part, facing, doubled, rimmed = map(np.concatenate, zip(*found, strict=True))
    if not len(triangles):
        return None
    order = np.argsort(triangles, kind="stable")
    triangles, part = triangles[order], numbered(part[order])
    bounds = bounds_by(soup.bounds.take(triangles, axis=2), part)
    return ClosedParts(
        triangles, part, facing[order], doubled[order], bounds, np.bincount(part, rimmed[order]) > 0
    )
