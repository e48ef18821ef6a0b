"""The live preview of one scene: its mesh with the dynamic obstacles on it, and the path probe."""

from typing import Any

import numpy as np
import shapely

from ...core import Navmesh, NavmeshError, Obstacle
from ...core.doors.arrays import Floats
from ...core.doors.tools import footprints_of
from .. import display
from ..display import overlays
from ..properties import of
from ..scene import position, read_dynamic
from ..scene.stored import stored_navmesh


class Preview:
    """It keeps no Blender data, which undo would invalidate."""

    def __init__(self, scene: Any) -> None:
        self.stamp: str = of(scene).result.report  # tells one result from another
        self.mesh: Navmesh = stored_navmesh(scene)
        self.problem = ""
        self.probe: list[tuple[str, str]] = []  # what the probe found, as rows for the panel
        self._editor = self.mesh.edit()
        self._standing: dict[tuple, tuple[Floats, list[tuple[Obstacle, Any]]]] = {}
        self._drawn: Navmesh | None = None
        self._asked: Any = None

    @property
    def obstacles(self) -> int:
        return len(self._standing)

    def obstacle_near(self, point: Floats) -> tuple[str, float] | None:
        """The name of the nearest dynamic obstacle on a point's floor, and how far it is."""
        spot, height = shapely.Point(point[:2]), self.mesh.agent.height
        found = [
            (shape.distance(spot), key[0])
            for key, (_, placed) in self._standing.items()
            for _, (shape, z) in placed
            if abs(z - point[2]) < height
        ]
        return min(found)[::-1] if found else None

    def forget_drawing(self) -> None:
        self._drawn = None

    def _place(self, key: tuple, corners: Floats | None) -> None:
        editor, (_, placed) = self._editor, self._standing.get(key, (None, []))
        self._standing[key] = np.empty(0), placed  # if a call raises, the next update tries again
        if corners is not None and not np.isfinite(corners).all():
            raise NavmeshError("It has a coordinate that is NaN or infinite; fix or delete that vertex.")
        wanted = [] if corners is None else footprints_of(editor._scene, corners)
        while len(placed) > len(wanted):
            editor.remove(placed[-1][0])
            placed.pop()
        for number, footprint in enumerate(wanted):
            if number < len(placed):
                editor.move(placed[number][0], *footprint)
                placed[number] = placed[number][0], footprint
            else:
                placed.append((editor.add(*footprint), footprint))
        if corners is None:
            del self._standing[key]
        else:
            self._standing[key] = corners, placed

    def update(self, context: Any) -> None:
        """Repair around what has changed, and draw what that changes."""
        scene, solids, self.problem = context.scene, read_dynamic(context), ""
        for key in sorted(self._standing.keys() | solids.keys()):
            if (
                key not in solids
                or key not in self._standing
                or not np.array_equal(solids[key], self._standing[key][0])
            ):
                try:
                    self._place(key, solids.get(key))
                except NavmeshError as error:
                    self.problem = f"{key[0]!r}: {error}"
        try:
            self.mesh = self._editor.navmesh()
        except NavmeshError as error:
            self.problem = str(error)
        if self.mesh is not self._drawn:
            display.show(scene, self.mesh)
            self._drawn, self._asked = self.mesh, None
        self._route(context)

    def _route(self, context: Any) -> None:
        scene, probe, size = context.scene, of(context.scene).probe, self.mesh.agent.height
        ends = [tuple(position(context, end)) for end in (probe.start, probe.goal) if end and end.users_scene]
        by_radius = probe.use_radius and self.mesh._corridors is not None
        if (asked := (ends, by_radius, probe.radius, probe.margin)) == self._asked:
            return
        self._asked, self.probe, route, corridor = asked, [], None, None
        try:
            if len(ends) == 2 and by_radius:
                corridor = self.mesh.find_corridor(
                    ends[0], ends[1], probe.radius, margin=probe.margin, snap=size
                )
                route, widest = (
                    corridor and corridor.route,
                    None if corridor else self.mesh.widest(ends[0], ends[1], snap=size),
                )
                self.probe += [("Bottleneck", f"{corridor.bottleneck.width:.2f} m wide")] if corridor else []
                self.probe += [("Fits", f"radius {widest.width / 2:.2f} m")] if widest else []
            elif len(ends) == 2:
                route = self.mesh.find_path(ends[0], ends[1], snap=size)
                self.probe += (
                    [("Cost", f"{route.cost:.2f}")] if route and abs(route.cost - route.length) > 5e-3 else []
                )
            if len(ends) == 2:
                self.probe.insert(0, ("Length", f"{route.length:.2f} m" if route else "No route"))
        except NavmeshError:
            self.probe = [("Length", "Off the mesh")]
        display.put(scene, "path", route and overlays.path(route, size), size)
        display.put(scene, "corridor", corridor and overlays.corridor(corridor, size), size)
