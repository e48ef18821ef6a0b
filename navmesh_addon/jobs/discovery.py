"""Run a discovery on one floor of a level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...core import Discovery, Explorer, NavmeshError, Settings
from ...core.addon_api.arrays import Floats, from_rings, merge
from ...core.addon_api.baking import Point
from ...core.addon_api.files import InputLevel
from ...core.addon_api.tools import Step, footprints_of
from .job import Progress, run
from .marked import destinations_of

_BAKING = 0.2  # the share of a discovery's progress that goes to the bake before it
_THINNEST = 1e-3  # metres: the thickness given to an obstacle that has none

ObstacleShapes = Sequence[Floats]  # the (n, 3, 3) triangles of each dynamic obstacle


class Floor:
    """One connected part of one layer of a level, up to its walls. It is all that a discovery explores."""

    def __init__(
        self, level: InputLevel, settings: Settings, at: Point | None, progress: Progress | None
    ) -> None:
        """Bake the level, and take the part at a point, or else the largest."""
        agent = replace(settings.agent, radius=0.0, drop_height=0.0, climb_height=0.0, jump_distance=0.0)
        level = replace(level, destinations=()) if destinations_of(level) else level
        self.mesh = mesh = run(level, replace(settings, agent=agent, builder="notch"), None, progress)[0]
        cells = from_rings([mesh.vertices[list(cell), :2] for cell in mesh.cells])
        part, areas = mesh.island * len(mesh.layer_names) + mesh.layer, shapely.area(cells)
        if at is None:
            self._is_explored, self.height = part == np.bincount(part, areas).argmax(), None
        elif spot := mesh.locate(at):
            self._is_explored, self.height = part == part[spot.cell], spot.point[2]
        else:
            raise NavmeshError(
                "The explorer at ({:g}, {:g}, {:g}) is not on a floor; move it onto one.".format(*at)
            )
        self.plan = merge(cells[self._is_explored])
        self._area, self._whole = float(areas[self._is_explored].sum()), float(areas.sum())

    @property
    def left_out(self) -> tuple[str, ...]:
        """A line that says how much ground is not explored, if any."""
        if self._is_explored.all():
            return ()
        rest = self._whole - self._area
        return (
            f"Discovery explores one connected part of one layer: {self._area:,.1f} m2. "
            f"The other {rest:,.1f} m2, {100 * rest / self._whole:.3g}% of the ground, is left out.",
        )

    def plans(
        self, solids: Mapping[int, ObstacleShapes]
    ) -> dict[int, shapely.Polygon | shapely.MultiPolygon]:
        """By step: the plan, less the dynamic obstacles that are in the way on this floor then."""
        surface, scene, plans = self.mesh.surface, self.mesh.edit()._scene, {}
        ground = surface.vertices[surface.triangles[self._is_explored[surface.cell]]]
        index = shapely.STRtree(np.asarray(shapely.polygons(ground[..., :2])))
        for step, obstacles in solids.items():
            plans[step] = self.plan
            for shape, z, _ in (
                footprint for corners in obstacles for footprint in footprints_of(scene, corners)
            ):
                under = ground[index.query(shape, "intersects"), :, 2]
                nearest = np.clip(z, under.min(axis=1), under.max(axis=1))
                if (np.abs(z - nearest) < self.mesh.agent.height).any():
                    plans[step] -= shape if shape.area else shape.buffer(_THINNEST / 2, cap_style="square")
            if plans[step].is_empty:
                raise NavmeshError(f"Dynamic obstacles cover all of the floor at step {step}; move one.")
        return plans


@dataclass(frozen=True, eq=False)
class Recording:
    """A finished discovery, as the timeline needs it."""

    explorers: Sequence[Explorer]
    steps: Sequence[Step]
    height: float  # of the floor
    warnings: tuple[str, ...]


def discover(
    level: InputLevel,
    settings: Settings,
    explorers: Sequence[tuple[Explorer, float]],
    timing: tuple[float, float, int],  # seconds in all, seconds a step, and the seed
    solids: Mapping[int, ObstacleShapes],  # by the steps at which they change
    _: None,
    progress: Progress,
) -> Recording:
    """Run a discovery on the floor that the first explorer stands on."""
    (first, z), (seconds, step, seed) = explorers[0], timing
    floor = Floor(level, settings, (*first.start, z), lambda stage, done: progress(stage, _BAKING * done))
    # The corridor map itself plays no part in discovery.
    settings = replace(settings, builder="notch") if settings.builder == "ecm" else settings
    discovery = Discovery(floor.plan, [explorer for explorer, _ in explorers], settings, seed=seed)

    def report(_: float = 0.0) -> None:
        progress("Exploring", _BAKING + (1 - _BAKING) * discovery.time / seconds)

    # `run` stops once all is explored, so step by hand until the world's last change.
    plans = floor.plans(solids) if solids else {}
    for number in range(max(plans, default=-1) + 1):
        if number in plans:
            discovery.change_world(plans[number])
        if number:
            discovery.step(step)
            report()
    discovery.run(max(seconds - discovery.time, 0.0), step, report)
    return Recording(
        discovery.explorers, discovery.steps, z if floor.height is None else floor.height, floor.left_out
    )
