"""Run a bake and say how it went, alike for the panel and the command. Blender is not needed."""

import time
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from ..core import Agent, Navmesh, Settings, bake, bake_polygon
from ..core._readers import FloorPlan, Level
from ._raster_choice import choose_raster

Progress = Callable[[str, float], None]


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

    def summary(self) -> str:
        counts = {"cell": self.cells, "portal": self.portals, "layer": self.layers, "island": self.islands}
        parts = [f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items()]
        return f"Baked {self.area:,.1f} m2 in {self.seconds:.1f} s: {', '.join(parts)}"


def make_settings(**values: Any) -> Settings:
    """Settings from the fields of `Agent` and `Settings` side by side."""
    agent = {field.name: values.pop(field.name) for field in fields(Agent) if field.name in values}
    return Settings(agent=Agent(**agent), **values)


def run(
    level: Level | FloorPlan, settings: Settings, raster: str, progress: Progress | None = None
) -> tuple[Navmesh, Report]:
    """Start points in the settings replace the level's own."""
    choice = None
    if isinstance(level, Level) and not any(part.role == "surface" for part in level.objects):
        choice = choose_raster(raster)
    began = time.perf_counter()
    if isinstance(level, FloorPlan):
        mesh = bake_polygon(level.floor, settings)
    else:
        mesh = bake(
            level.vertices,
            level.triangles,
            replace(settings, starts=settings.starts or level.starts),
            objects=level.objects,
            rasteriser=choice.rasteriser if choice else None,
            progress=progress,
        )
    mesh = replace(mesh, warnings=level.warnings + mesh.warnings)
    return mesh, Report(
        area=mesh.area,
        cells=len(mesh.cells),
        portals=len(mesh.portals),
        layers=len(mesh.layer_names),
        islands=int(mesh.island.max(initial=-1)) + 1,
        seconds=time.perf_counter() - began,
        raster=choice.label if choice else None,
        warnings=mesh.warnings,
    )
