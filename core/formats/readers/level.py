"""A level as it was read from a file or a scene: its triangles, and what a designer has marked in it."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...geometry.arrays import Floats, Ints
from ...geometry.footprints import silhouette
from ...model.authoring import AreaType, Link, Volume
from ...model.errors import NavmeshError
from ...model.outline import Outline
from ...model.settings import SceneObject, Settings, headroom_of
from ...model.values import Point

_BOUNDS_DIGITS = 3  # boxes that were snapped side by side in 32-bit floats then share their side exactly


@dataclass(frozen=True, eq=False)
class Solid:
    """A volume as it was modelled, before it becomes an upright prism."""

    name: str
    corners: Floats  # (n, 3, 3)
    area_type: AreaType | None = None  # None blocks

    def volume(self) -> Volume:
        """The upright prism around it."""
        if not np.isfinite(self.corners).all():
            raise NavmeshError(f"{self.name!r} has a coordinate that is NaN or infinite; fix or delete it.")
        z = self.corners[..., 2]
        return Volume(silhouette(self.corners), z.min(), z.max(), area_type=self.area_type, name=self.name)

    def bounds(self) -> tuple[float, float, float, float]:
        """Its extent from above, to the millimetre. Raises NavmeshError unless it fills that rectangle."""
        footprint = self.volume().footprint
        if footprint.envelope.boundary.hausdorff_distance(footprint.boundary) > 10**-_BOUNDS_DIGITS:
            raise NavmeshError(
                f"The bounds {self.name!r} are no box along X and Y; clear its rotation, or use a cube."
            )
        x0, y0, x1, y1 = (round(value, _BOUNDS_DIGITS) for value in footprint.bounds)
        return x0, y0, x1, y1


@dataclass(frozen=True, eq=False)
class Correction:
    """A drawn outline. It adds ground if `adds` is set; otherwise it sets an area type or removes ground."""

    name: str
    points: Floats  # (n, 3) in order
    adds: bool = False
    area_type: AreaType | None = None

    def outline(self) -> Outline:
        return Outline(tuple(map(tuple, self.points.tolist())), area_type=self.area_type, name=self.name)


def _area(outline: Outline) -> float:
    return shapely.Polygon(outline.points).area


@dataclass(frozen=True, eq=False, kw_only=True)
class InputLevel:
    """A level's triangles and objects, with the points, volumes, links and outlines marked in it."""

    vertices: Floats  # (n, 3)
    triangles: Ints  # (m, 3) counter-clockwise from the front
    objects: tuple[SceneObject, ...]  # their counts add up to m
    starts: tuple[Point, ...] = ()  # in the vertices' space
    solids: tuple[Solid, ...] = ()
    links: tuple[Link, ...] = ()
    no_links: tuple[Solid, ...] = ()
    corrections: tuple[Correction, ...] = ()
    boxes: tuple[Solid, ...] = ()  # they give the bounds, so a bake takes one at most
    warnings: tuple[str, ...] = ()

    def placed(self, *, turns: int = 0, scale: float = 1.0) -> "InputLevel":
        """Scale the level, and rotate it about X by quarter turns. One turn takes Y up to Z up."""

        def place(points: Floats) -> Floats:
            x, y, z = np.moveaxis(points, -1, 0)
            for _ in range(turns % 4):
                y, z = 0.0 - z, y  # unlike -z, this makes no negative zeros
            with np.errstate(over="ignore"):  # the bake names the object that overflowed
                return np.stack([x, y, z], axis=-1) * scale

        def moved(solids: tuple[Solid, ...]) -> tuple[Solid, ...]:
            return tuple(replace(solid, corners=place(solid.corners)) for solid in solids)

        return replace(
            self,
            vertices=place(self.vertices),
            starts=tuple(map(tuple, place(np.array(self.starts).reshape(-1, 3)).tolist())),
            solids=moved(self.solids),
            no_links=moved(self.no_links),
            boxes=moved(self.boxes),
            corrections=tuple(replace(drawing, points=place(drawing.points)) for drawing in self.corrections),
            links=tuple(
                replace(link, start=place(np.array(link.start)), end=place(np.array(link.end)))
                for link in self.links
            ),
        )

    def marked(self, settings: Settings) -> Settings:
        """Add the level's marks to some settings. Start points and bounds in the settings take priority."""
        # Where volumes or outlines overlap, the smaller one decides, so it comes later.
        sized = [(volume.footprint.area, (volume,)) for volume in map(Solid.volume, self.solids)]
        drawn = [drawing.outline() for drawing in self.corrections if not drawing.adds]
        sized += [(_area(outline), outline.volumes(headroom_of(settings.agent))) for outline in drawn]
        volumes = (volume for _, group in sorted(sized, key=lambda pair: -pair[0]) for volume in group)
        added = (drawing.outline() for drawing in self.corrections if drawing.adds)
        return replace(
            settings,
            starts=settings.starts or self.starts,
            volumes=(*volumes, *settings.volumes),
            links=(*self.links, *settings.links),
            no_links=(*map(Solid.volume, self.no_links), *settings.no_links),
            added_ground=(*sorted(added, key=lambda one: (-_area(one), one.points)), *settings.added_ground),
            bounds=settings.bounds or self._bounds(),
        )

    def _bounds(self) -> tuple[float, float, float, float] | None:
        if self.boxes[1:]:
            one, other = (box.name for box in self.boxes[:2])
            raise NavmeshError(f"{one!r} and {other!r} both give the bounds; hide or ignore all but one.")
        return self.boxes[0].bounds() if self.boxes else None
