"""Points of the baked ground, which thinned triangles must go on passing near."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from .._arrays import cross, norm
from .._navmesh import Navmesh
from .._values import Point
from .tolerances import HEIGHT, TREAD

Probe = list[float]  # x, y, z, and the height that it may be missed by

# In a triangle, by weights of its corners: the middle, then points by each edge and toward each corner.
_WEIGHTS = np.vstack([np.full(3, 1 / 3), 0.48 - 0.44 * np.eye(3), 0.1 + 0.7 * np.eye(3)])


def probes_of(mesh: Navmesh) -> list[list[Probe]]:
    """For each triangle of the surface. On a tread or beside a step, a probe allows the step's height."""
    points, triangles = mesh.surface.vertices, mesh.surface.triangles
    corners = points[triangles]
    sides = np.roll(corners, -1, axis=1) - corners
    area = cross(sides[:, 0], sides[:, 1])
    steepest = math.tan(math.radians(mesh.agent.max_slope)) + 0.5
    riser = norm(np.cross(sides[:, 0], sides[:, 1])) > steepest * area
    step = np.zeros(len(points))
    np.maximum.at(step, triangles[riser], np.ptp(corners[riser, :, 2], axis=1)[:, None])
    slack = np.maximum(np.minimum(step, mesh.agent.max_step) + HEIGHT / 5, HEIGHT)

    places, longest = _WEIGHTS @ corners, norm(sides).max(axis=1)
    tread = (step[triangles] > 0).all(axis=1) & (area < TREAD * longest)
    near = tread[:, None, None] | (norm(places[:, :, None] - corners[:, None]) < TREAD)
    inner = np.dstack([places, np.where(near, slack[triangles][:, None], HEIGHT).max(axis=2)])
    counts = np.where((longest > TREAD) & ~riser, len(_WEIGHTS), 1)
    probes = [own[:count].tolist() for own, count in zip(inner, counts, strict=True)]
    vertex, corner = np.unique(triangles, return_index=True)
    for owner, probe in zip(corner // 3, np.column_stack([points, slack])[vertex].tolist(), strict=True):
        probes[owner].append(probe)
    return probes


def altitude(corners: Sequence[Point]) -> float:
    """A triangle's least width in plan; negative if it is clockwise."""
    (ax, ay, _), (bx, by, _), (cx, cy, _) = corners
    ux, uy, vx, vy = bx - ax, by - ay, cx - ax, cy - ay
    longest = max(math.hypot(ux, uy), math.hypot(vx, vy), math.hypot(ux - vx, uy - vy))
    return (ux * vy - uy * vx) / (longest or 1.0)


def to_segment(x: float, y: float, a: Point, b: Point) -> tuple[float, float]:
    """The distance in plan to a segment, and the height of its nearest point."""
    dx, dy, x, y = b[0] - a[0], b[1] - a[1], x - a[0], y - a[1]
    share = min(max((x * dx + y * dy) / (dx * dx + dy * dy or 1.0), 0.0), 1.0)
    return math.hypot(x - share * dx, y - share * dy), a[2] + share * (b[2] - a[2])


def _height_in(x: float, y: float, corners: Sequence[Point]) -> float | None:
    (ax, ay, az), (bx, by, bz), (cx, cy, cz) = corners
    if (
        (u := (bx - x) * (cy - y) - (by - y) * (cx - x)) >= 0
        and (v := (cx - x) * (ay - y) - (cy - y) * (ax - x)) >= 0
        and (w := (ax - x) * (by - y) - (ay - y) * (bx - x)) >= 0
        and (total := u + v + w) > 0
    ):
        return (u * az + v * bz + w * cz) / total
    return None


def project(x: float, y: float, corners: Sequence[Point]) -> tuple[float, float]:
    """The distance in plan to a triangle, and the height of its nearest point."""
    if (z := _height_in(x, y, corners)) is not None:
        return 0.0, z
    a, b, c = corners
    return min(to_segment(x, y, a, b), to_segment(x, y, b, c), to_segment(x, y, c, a))


def share_out(
    probes: Iterable[Probe], triangles: Sequence[Sequence[Point]], trim: float
) -> list[list[Probe]] | None:
    """The probes of each triangle, or None if one is missed in height, or by more than `trim` in plan."""
    shares: list[list[Probe]] = [[] for _ in triangles]
    for probe in probes:
        x, y, z, slack = probe
        for owner, corners in enumerate(triangles):  # noqa: B007
            if (height := _height_in(x, y, corners)) is not None:
                break
        else:
            (distance, height), owner = min((project(x, y, each), at) for at, each in enumerate(triangles))
            if distance > trim:
                return None
        if abs(height - z) > slack:
            return None
        shares[owner].append(probe)
    return shares
