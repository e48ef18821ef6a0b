"""A level as it was read from a file or a scene: its triangles, and what a designer has marked in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...geometry import np64
from ...geometry.arrays import Floats, Ints
from ...geometry.footprints import silhouette
from ...model.authoring import AreaType, Link, Volume
from ...model.errors import NavmeshError
from ...model.outline import Outline
from ...model.settings import SceneObject, Settings, headroom_of
from ...model.values import Point
from .labels import Labels, Run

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
    labels: tuple[Labels, ...] = ()  # one for each object, or none if the file says no more than their names
    hidden: "InputLevel | None" = None  # meshes that are not baked, but may be meant as collision
    water: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))  # triangles that are no main ground

    def labelled(self) -> list[tuple[SceneObject, Labels]]:
        """Each object with its labels."""
        return list(
            zip(self.objects, self.labels or [Labels(item.name) for item in self.objects], strict=True)
        )

    def with_runs(self, runs: Sequence[Run]) -> "InputLevel":
        """The level with other objects, which are made of its present triangles."""
        triangles = self.triangles[np.concatenate([np.empty(0, np.int64), *(run.triangles for run in runs)])]
        is_used = np.bincount(triangles.ravel(), minlength=len(self.vertices)) > 0
        return replace(
            self,
            vertices=self.vertices[is_used],
            triangles=(np64.cumsum(is_used) - 1)[triangles],
            objects=tuple(run.item for run in runs),
            labels=tuple(run.labels for run in runs),
        )

    def runs(self) -> list[Run]:
        """Each object with its labels and the indices of its triangles."""
        stops = np64.cumsum([0, *(item.count for item in self.objects)])[1:].tolist()
        return [
            Run(item, labels, np64.arange(stop - item.count, stop))
            for (item, labels), stop in zip(self.labelled(), stops, strict=True)
        ]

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
            hidden=self.hidden and self.hidden.placed(turns=turns, scale=scale),
            water=place(self.water),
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
            _water=self.water,
        )

    def _bounds(self) -> tuple[float, float, float, float] | None:
        if self.boxes[1:]:
            one, other = (box.name for box in self.boxes[:2])
            raise NavmeshError(f"{one!r} and {other!r} both give the bounds; hide or ignore all but one.")
        return self.boxes[0].bounds() if self.boxes else None
