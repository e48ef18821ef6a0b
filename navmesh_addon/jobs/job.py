"""Run a bake and say how it went, alike for the panel and the command. Blender is not needed."""

import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import shapely

from ...core import Agent, BakeCache, Navmesh, NavmeshError, Settings, bake, bake_polygon
from ...core.doors.arrays import from_rings, merge, np64
from ...core.doors.baking import NotchSearch, Point, with_radius
from ...core.doors.files import FloorPlan, Level
from ..gpu.choice import RasterChoice, choose_raster

Progress = Callable[[str, float], None]

# Fingerprints in .blend files outlive a release. So a setting that was added after the first ones were stored
# enters a fingerprint only when it differs from the value here, which is what those files load with.
_ADDED_SETTINGS = {"max_stair_slope": 60.0, "height_error": 0.05}


@dataclass(frozen=True, kw_only=True)
class Report:
    """Stored in .blend files by field name, so a new field needs a default."""

    area: float  # square metres
    cells: int
    portals: int
    layers: int
    islands: int
    seconds: float
    raster: str | None  # None if nothing was rendered
    warnings: tuple[str, ...]
    fingerprint: int | None = None  # of the input
    has_axis: bool = False
    adopted: bool = False  # edited by hand

    def is_of_another(self, level: Level, settings: Settings) -> bool:
        """False if that is not known, as for a result from a release that kept no fingerprint."""
        return self.fingerprint not in (None, fingerprint(level, settings))

    def summary(self) -> str:
        counts = {"cell": self.cells, "portal": self.portals, "layer": self.layers, "island": self.islands}
        parts = [f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items()]
        done = (
            f"Adopted {self.area:,.1f} m2"
            if self.adopted
            else f"Baked {self.area:,.1f} m2 in {self.seconds:.1f} s"
        )
        return f"{done}: {', '.join(parts)}"


def describe(mesh: Navmesh, **more: Any) -> Report:
    return Report(
        area=mesh.area,
        cells=len(mesh.cells),
        portals=len(mesh.portals),
        layers=len(mesh.layer_names),
        islands=int(mesh.island.max(initial=-1)) + 1,
        warnings=mesh.warnings,
        has_axis=mesh._corridors is not None,
        **more,
    )


def make_settings(**values: Any) -> Settings:
    """Settings from the fields of `Agent` and `Settings` side by side."""
    agent = {field.name: values.pop(field.name) for field in fields(Agent) if field.name in values}
    return Settings(agent=Agent(**agent), **values)


def _settings_text(record: Settings | Agent) -> str:
    """The record's repr, less the added settings that are unchanged."""
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    listed = (
        f"{name}={_settings_text(value) if isinstance(value, Agent) else repr(value)}"
        for name, value in values.items()
        if (name, value) not in _ADDED_SETTINGS.items()
    )
    return f"{type(record).__name__}({', '.join(listed)})"


def fingerprint(level: Level, settings: Settings) -> int:
    """It changes with anything that a bake's shape depends on, and not with objects' names or order."""
    corners = np.ascontiguousarray(level.vertices[level.triangles], np.float32)
    runs = np.split(corners, np64.cumsum([item.count for item in level.objects])[:-1])
    parts = [
        (zlib.crc32(run.tobytes()), replace(item, name=""))
        for run, item in zip(runs, level.objects, strict=True)
    ]
    parts += [
        (zlib.crc32(solid.corners.astype(np.float32).tobytes()), solid.area_type) for solid in level.solids
    ]
    contents = sorted(map(repr, [*parts, *level.links]))
    return zlib.crc32(f"({contents!r}, {level.starts!r}, {_settings_text(settings)})".encode())


def raster_for(level: Level | FloorPlan, raster: str) -> RasterChoice | None:
    """None if nothing will be rendered."""
    if isinstance(level, FloorPlan) or any(part.role == "surface" for part in level.objects):
        return None
    return choose_raster(raster)


def run(
    level: Level | FloorPlan,
    settings: Settings,
    choice: RasterChoice | None,
    progress: Progress | None = None,
    search: NotchSearch | None = None,
    cache: BakeCache | None = None,
) -> tuple[Navmesh, Report]:
    """Start points in the settings replace the level's own."""
    began = time.perf_counter()
    if isinstance(level, FloorPlan):
        mesh = bake_polygon(level.floor, settings, notch_search=search)
    else:
        mesh = bake(
            level.vertices,
            level.triangles,
            level.marked(settings),
            objects=level.objects,
            rasteriser=choice.rasteriser if choice else None,
            notch_search=search,
            progress=progress,
            cache=cache,
        )
    mesh = replace(mesh, warnings=level.warnings + mesh.warnings)
    report = describe(mesh, seconds=time.perf_counter() - began, raster=choice.label if choice else None)
    return mesh, replace(report, warnings=report.warnings + (choice.warnings if choice else ()))


def one_floor(
    level: Level, settings: Settings, at: Point | None, progress: Progress | None
) -> tuple[Any, Navmesh]:
    """The plan, up to its walls, of a part of a level that is connected and one layer, and the level's mesh.

    It is the part at a point, or else the largest.
    """
    thin = replace(with_radius(settings, 0.0), builder="notch")
    mesh = run(level, thin, None, progress)[0]
    cells = from_rings([mesh.vertices[list(cell), :2] for cell in mesh.cells])
    part = mesh.island * len(mesh.layer_names) + mesh.layer
    if at is None:
        return merge(cells[part == np.bincount(part, shapely.area(cells)).argmax()]), mesh
    if (spot := mesh.locate(at)) is None:
        raise NavmeshError(
            "The explorer at ({:g}, {:g}, {:g}) is not on a floor; move it onto one.".format(*at)
        )
    return merge(cells[part == part[spot.cell]]), mesh
