"""A level as triangles, ready for `bake`."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Ints
from .._settings import SceneObject
from .._values import Point


@dataclass(frozen=True, eq=False, kw_only=True)
class Level:
    vertices: Floats  # (n, 3)
    triangles: Ints  # (m, 3) counter-clockwise from the front
    objects: tuple[SceneObject, ...]  # their counts add up to m
    starts: tuple[Point, ...] = ()  # in the vertices' space
    warnings: tuple[str, ...] = ()

    def placed(self, *, turns: int = 0, scale: float = 1.0) -> "Level":
        """Scaled, and turned about X in quarters. One quarter takes Y up to Z up, as Blender does."""

        def place(points: Floats) -> Floats:
            x, y, z = points.T
            for _ in range(turns % 4):
                y, z = 0.0 - z, y  # unlike -z, this makes no negative zeros
            with np.errstate(over="ignore"):  # the bake names the object that overflowed
                return np.stack([x, y, z], axis=1) * scale

        starts = place(np.array(self.starts).reshape(-1, 3)).tolist()
        return replace(self, vertices=place(self.vertices), starts=tuple(map(tuple, starts)))
