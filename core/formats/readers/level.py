"""A level as triangles, ready for `bake`."""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...geometry.footprints import silhouette
from ...model.authoring import AreaType, Link, Volume
from ...model.errors import NavmeshError
from ...model.settings import SceneObject, Settings
from ...model.values import Point


@dataclass(frozen=True, eq=False)
class Solid:
    """A volume as it was modelled."""

    name: str
    corners: Floats  # (n, 3, 3)
    area_type: AreaType | None  # None blocks

    def volume(self) -> Volume:
        if not np.isfinite(self.corners).all():
            raise NavmeshError(f"{self.name!r} has a coordinate that is NaN or infinite; fix or delete it.")
        z = self.corners[..., 2]
        return Volume(silhouette(self.corners), z.min(), z.max(), area_type=self.area_type, name=self.name)


@dataclass(frozen=True, eq=False, kw_only=True)
class Level:
    vertices: Floats  # (n, 3)
    triangles: Ints  # (m, 3) counter-clockwise from the front
    objects: tuple[SceneObject, ...]  # their counts add up to m
    starts: tuple[Point, ...] = ()  # in the vertices' space
    solids: tuple[Solid, ...] = ()
    links: tuple[Link, ...] = ()
    warnings: tuple[str, ...] = ()

    def placed(self, *, turns: int = 0, scale: float = 1.0) -> "Level":
        """Scaled, and turned about X in quarters. One quarter takes Y up to Z up, as Blender does."""

        def place(points: Floats) -> Floats:
            x, y, z = np.moveaxis(points, -1, 0)
            for _ in range(turns % 4):
                y, z = 0.0 - z, y  # unlike -z, this makes no negative zeros
            with np.errstate(over="ignore"):  # the bake names the object that overflowed
                return np.stack([x, y, z], axis=-1) * scale

        return replace(
            self,
            vertices=place(self.vertices),
            starts=tuple(map(tuple, place(np.array(self.starts).reshape(-1, 3)).tolist())),
            solids=tuple(replace(solid, corners=place(solid.corners)) for solid in self.solids),
            links=tuple(
                replace(e, start=place(np.array(e.start)), end=place(np.array(e.end))) for e in self.links
            ),
        )

    def marked(self, settings: Settings) -> Settings:
        """With the level's volumes and links, and its start points unless the settings have some."""
        volumes = tuple(solid.volume() for solid in self.solids)
        return replace(
            settings,
            starts=settings.starts or self.starts,
            # Where volumes overlap, the smaller one decides.
            volumes=(*sorted(volumes, key=lambda volume: -volume.footprint.area), *settings.volumes),
            links=(*self.links, *settings.links),
        )
