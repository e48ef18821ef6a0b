"""The level's triangles: checked, moved to a local origin and put in one canonical order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._arrays import Floats, Ints, Mask, components, first_rows, label_rows, spread
from .._errors import NavmeshError
from .._settings import SceneObject
from .._shapes import lines, spots
from .._tolerances import MAX_REACH, MAX_TRIANGLES, SPECK

# Metres. An edit seldom moves the level's middle this far, and a new origin would change every number.
_ORIGIN_STEP = 16
_FEW = 400  # points


@dataclass(frozen=True, eq=False)
class Soup:
    corners: Floats  # (n, 3, 3) metres from the origin, counter-clockwise from the front
    vertex: Ints  # (n, 3) a label that corners in the same place share
    origin: Floats  # (3,) world space, whole metres
    owner: Ints  # (n,) index into objects
    objects: tuple[SceneObject, ...]

    def __getitem__(self, chosen: Ints) -> "Soup":
        return Soup(self.corners[chosen], self.vertex[chosen], self.origin, self.owner[chosen], self.objects)

    @cached_property
    def normals(self) -> Floats:
        """(n, 3), as long as twice the triangle's area."""
        return _normals(self.corners)

    @cached_property
    def up(self) -> Floats:
        """(n,) the cosine of the slope; negative for a face that points down."""
        return self.normals[:, 2] / np.linalg.norm(self.normals, axis=1)

    @cached_property
    def planes(self) -> Floats:
        """(n, 3) as z = ax + by + c; meaningless for upright faces."""
        slopes = -self.normals[:, :2] / np.where(np.abs(self.up) > 1e-9, self.normals[:, 2], 1.0)[:, None]
        # A tilt that is only rounding would grow with the distance from the origin, and split a floor.
        slopes[self.heights[:, 1] - self.heights[:, 0] < SPECK] = 0
        first = self.corners[:, 0]
        return np.column_stack([slopes, first[:, 2] - (slopes * first[:, :2]).sum(axis=1)])

    @cached_property
    def bounds(self) -> Floats:
        """(2, 3, n) the lowest and highest x, y and z."""
        corners = self.corners.transpose(1, 2, 0).copy()
        return np.stack([corners.min(axis=0), corners.max(axis=0)])

    @cached_property
    def heights(self) -> Floats:
        """(n, 2) the lowest and highest z."""
        return self.bounds[:, 2].T

    @cached_property
    def index(self) -> shapely.STRtree:
        """The triangles' boxes in plan."""
        return shapely.STRtree(lines(self.bounds.transpose(2, 0, 1)))

    def over(self, points: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a triangle whose box holds it in plan. For a few, no index is built."""
        if len(points) > _FEW or "index" in vars(self):
            point, triangle = self.index.query(spots(points))
            return point, triangle
        order, (low, high) = np.argsort(points[:, 0]), self.bounds
        x, y = points[order, :2].T
        first = np.searchsorted(x, low[0])
        triangle, rank = spread(np.searchsorted(x, high[0], "right") - first)
        point = first[triangle] + rank
        held = (low[1][triangle] <= y[point]) & (y[point] <= high[1][triangle])
        return order[point[held]], triangle[held]

    @cached_property
    def shell(self) -> Ints:
        """(n,) a label that triangles share if they hang together by their corners."""
        vertex = self.vertex
        return components(vertex.max() + 1, vertex[:, :2].ravel(), vertex[:, 1:].ravel())[vertex[:, 0]]

    @cached_property
    def obstacle(self) -> Mask:
        """(n,) whether the triangle is marked as an obstacle only."""
        return np.array([item.role == "obstacle" for item in self.objects])[self.owner]

    @cached_property
    def floor_names(self) -> tuple[str, ...]:
        return tuple(sorted({item.floor for item in self.objects if item.floor is not None}))

    @cached_property
    def floor(self) -> Ints:
        """(n,) index into floor_names, or -1."""
        number = {name: index for index, name in enumerate(self.floor_names)}
        return np.array([-1 if o.floor is None else number[o.floor] for o in self.objects])[self.owner]

    @cached_property
    def name(self) -> Ints:
        """(n,) a label that objects of one name share, as the parts of one with several materials do."""
        return np.unique([item.name for item in self.objects], return_inverse=True)[1][self.owner]

    @cached_property
    def area_names(self) -> tuple[str, ...]:
        """The first is empty, for no area type."""
        return ("", *sorted({item.area_type.name for item in self.objects if item.area_type}))

    @cached_property
    def area_type(self) -> Ints:
        """(n,) index into area_names."""
        number = {name: index for index, name in enumerate(self.area_names)}
        return np.array([number[o.area_type.name] if o.area_type else 0 for o in self.objects])[self.owner]

    @property
    def authored(self) -> bool:
        """Whether this is a ready walkable surface."""
        return self.objects[self.owner[0]].role == "surface"


def _normals(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def _checked(vertices: ArrayLike, triangles: ArrayLike) -> tuple[Floats, Ints]:
    try:
        points, indices = np.asarray(vertices, np.float64), np.asarray(triangles)
    except (TypeError, ValueError):
        raise NavmeshError("The level is not two arrays of numbers; pass (n, 3) and (m, 3) arrays.") from None
    if indices.size == 0:
        raise NavmeshError("The level has no faces; add a mesh to walk on, or check what is being baked.")
    if points.shape[1:] != (3,) or indices.shape[1:] != (3,) or indices.dtype.kind not in "iu":
        raise NavmeshError(
            f"The vertices have shape {points.shape} and the triangles {indices.shape} of {indices.dtype}; "
            "pass (n, 3) numbers and (m, 3) integers."
        )
    if indices.min() < 0 or indices.max() >= len(points):
        bad = indices.min() if indices.min() < 0 else indices.max()
        raise NavmeshError(f"A triangle uses vertex {bad}; use indices from 0 to {len(points) - 1}.")
    return points, indices.astype(np.int64, copy=False)


def make_soup(vertices: ArrayLike, triangles: ArrayLike, objects: Sequence[SceneObject] | None) -> Soup:
    """Check the input, and order it so that the bake cannot depend on the order it came in."""
    points, indices = _checked(vertices, triangles)
    given = list(objects) if objects is not None else [SceneObject("level", len(indices))]
    if (claimed := sum(item.count for item in given)) != len(indices):
        raise NavmeshError(f"The objects count {claimed} triangles of {len(indices)}; make them add up.")
    if len(indices) > MAX_TRIANGLES:
        largest = max(given, key=lambda item: item.count)
        raise NavmeshError(
            f"The level has {len(indices):,} triangles and the limit is {MAX_TRIANGLES:,}; "
            f"decimate or ignore {largest.name!r}, which has {largest.count:,}."
        )
    keys = [
        (o.role != "obstacle", o.name, o.floor or "", o.area_type.name if o.area_type else "") for o in given
    ]
    order = sorted(range(len(given)), key=keys.__getitem__)
    named = tuple(given[i] for i in order)
    owner = np.repeat(np.argsort(order), [item.count for item in given])
    if (ready := np.array([item.role == "surface" for item in named])).any():
        indices, owner = indices[ready[owner]], owner[ready[owner]]
        if not len(indices):
            raise NavmeshError("The walkable surface has no faces; give it some, or remove the mark.")
    corners = points.take(indices, axis=0)
    if not (finite := np.isfinite(corners)).all():
        raise NavmeshError(
            f"{named[owner[~finite.all(axis=(1, 2))][0]].name!r} has a coordinate that is NaN or infinite; "
            "fix or delete that vertex."
        )

    origin = np.round(np.median(corners.reshape(-1, 3), axis=0) / _ORIGIN_STEP) * _ORIGIN_STEP + 0.0
    points = points - origin + 0.0  # adding zero turns -0.0 into 0.0
    corners = points.take(indices, axis=0)
    if (reach := np.abs(corners)).max() > MAX_REACH:
        raise NavmeshError(
            f"{named[owner[reach.argmax() // 9]].name!r} reaches {reach.max() / 1000:,.6g} km from the "
            f"level's middle and the limit is {MAX_REACH / 1000:g} km; "
            "move it, ignore it, or check the scale."
        )
    real = np.linalg.norm(_normals(corners), axis=1) > SPECK**2 / 100
    if not real.any():
        raise NavmeshError("Every face of the level has no area; check the objects' scale.")
    indices, owner = indices[real], owner[real]

    label = label_rows(points)
    indices = np.take_along_axis(indices, (label[indices].argmin(axis=1)[:, None] + np.arange(3)) % 3, 1)
    vertex, by_owner = label[indices], np.argsort(owner, kind="stable")
    kept = by_owner[
        first_rows(np.column_stack([vertex[:, 0] << 32 | vertex[:, 1], vertex[:, 2]])[by_owner])[1]
    ]
    return Soup(points.take(indices[kept], axis=0), vertex[kept], origin, owner[kept], named)
