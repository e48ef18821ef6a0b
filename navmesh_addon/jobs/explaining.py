"""Why not here, for a level that may have outlines and bounds. Blender is not needed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...core import Explanation, Navmesh, Settings, bake, explain
from ...core.doors.arrays import FLUSH, Floats, boxes, cross, triangles_of
from ...core.doors.baking import NothingWalkable, Point, home_islands
from ...core.doors.files import Level
from ...core.doors.tools import Finding, rejected_ground, reworded
from .job import Progress


def _say(reason: str, text: str, point: Point, name: str | None) -> Explanation:
    message = Finding(text, reason, [name] if name else [], point)
    return Explanation(reason=reason, message=message, point=point, object=name)


def explain_level(
    level: Level, settings: Settings, at: Sequence[float], mesh: Navmesh | None = None
) -> Explanation:
    """Why the agent cannot walk at a point. mesh: the bake of the same input, if there is one at hand."""
    settings, point = level.marked(settings), (at[0], at[1], at[2])
    if settings.bounds and np.isfinite(point).all() and not _touches(shapely.box(*settings.bounds), point):
        text = "Out of bounds: only X from {0:g} to {2:g} and Y from {1:g} to {3:g} is baked."
        name = level.boxes[0].name if level.boxes else None
        return _say("out_of_bounds", text.format(*settings.bounds), point, name)
    if (added := _added_at(settings, point)) and mesh is None:
        with suppress(NothingWalkable):
            mesh = bake(level.vertices, level.triangles, settings, objects=level.objects)
    if added:
        found = _on_added(settings, mesh, *added)
    else:
        found = explain(level.vertices, level.triangles, point, settings, objects=level.objects, mesh=mesh)
    if found.reason == "blocked" and any(each.name == found.object for each in level.corrections):
        text = found.message.replace("blocker volume", "outline", 1).replace("holds this", "removes this")
        message = reworded(found.message, text) if isinstance(found.message, Finding) else text
        return replace(found, message=message)
    return found


def _touches(shape: shapely.Polygon, point: Point) -> bool:
    return bool(shape.intersects(shapely.Point(point[:2])))


def _weights(corners: Floats, points: Floats) -> Floats:
    """The (..., 3) barycentric weights, in plan, of (..., 2) points in (..., 3, 3) triangles."""
    own = corners[..., :2] - points[..., None, :]
    areas = cross(own[..., [1, 2, 0], :], own[..., [2, 0, 1], :])
    with np.errstate(divide="ignore", invalid="ignore"):
        return areas / areas.sum(axis=-1, keepdims=True)


def _added_at(settings: Settings, point: Point) -> tuple[str, Point] | None:
    """The added ground that takes the place of whatever is at a point, and the point put on it."""
    reach = (settings.agent.max_step + settings.agent.height) / 2
    for outline in reversed(settings.added_ground):
        weights = _weights(corners := outline._triangles, np.array(point[:2]))
        for z in (weights * corners[..., 2]).sum(axis=1)[(weights >= -1e-9).all(axis=1)].tolist():
            if abs(z - point[2]) < reach:
                return outline.name, (point[0], point[1], z)
    return None


def _on_added(settings: Settings, mesh: Navmesh | None, name: str, point: Point) -> Explanation:
    """Added ground is mesh whatever the level is like there, so only blockers and reach can be to blame."""
    agent = settings.agent
    if mesh and (spot := mesh.locate(point)) and spot.distance <= agent.max_step + FLUSH:
        if mesh.island[spot.cell] in home_islands(mesh, settings):
            return _say("walkable", f"The agent can walk here, on the added ground {name!r}.", point, name)
    else:
        gaps = [
            (volume.footprint.distance(shapely.Point(point[:2])), volume.name)
            for volume in settings.volumes
            if not volume.area_type and volume.bottom - agent.max_step <= point[2] <= volume.top + FLUSH
        ]
        # A mitred corner reaches further than the radius.
        if gaps and (nearest := min(gaps))[0] <= 2 * agent.radius:
            gap, blocker = nearest
            where = f"is {gap:.2f} m away, and the agent's radius is {agent.radius:g} m"
            text = f"The blocker volume {blocker!r} {where if gap else 'holds this ground'}."
            return replace(_say("blocked", text, point, blocker), value=gap, limit=agent.radius)
    origin = "a start point" if settings.starts else "the main ground"
    text = (
        f"Not connected: the added ground {name!r} is not reached from {origin}; end it on a floor that is."
    )
    return _say("not_connected", text, point, name)


def rejected(level: Level, settings: Settings, mesh: Navmesh, progress: Progress) -> dict[str, Floats]:
    """A level's rejected ground by reason, less what is out of bounds and what added ground covers."""
    settings = level.marked(settings)
    found = rejected_ground(
        level.vertices,
        level.triangles,
        replace(settings, bounds=None),
        level.objects,
        mesh,
        lambda done: progress("Sorting the ground", done),
    )
    if not (settings.bounds or settings.added_ground):
        return found
    is_home = np.isin(mesh.island[mesh.surface.cell], list(home_islands(mesh, settings)))
    walked = mesh.surface.vertices[mesh.surface.triangles[is_home]]
    return {reason: _uncovered(corners, walked, settings) for reason, corners in found.items()}


def _uncovered(corners: Floats, walked: Floats, settings: Settings) -> Floats:
    """The parts of (n, 3, 3) triangles that are in bounds, and not within a step of (m, 3, 3) others."""
    shapes: Any = shapely.polygons(corners[..., :2])
    covers: Any = shapely.polygons(walked[..., :2])
    own, other = shapely.STRtree(covers).query(boxes(corners, 0.0))
    shared = shapely.intersection(shapes[own], covers[other])
    real = shapely.area(shared) > FLUSH**2
    own, other, middles = own[real], other[real], shapely.get_coordinates(shapely.centroid(shared[real]))
    low, high = (
        (_weights(each, middles) * each[..., 2]).sum(axis=1) for each in (corners[own], walked[other])
    )
    near = np.abs(high - low) <= settings.agent.max_step
    own, other, is_cut = own[near], other[near], np.zeros(len(corners), bool)
    for at in np.unique(own):
        shapes[at], is_cut[at] = (
            shapely.difference(shapes[at], shapely.union_all(covers[other[own == at]])),
            True,
        )
    if settings.bounds:
        is_cut |= (beyond := ~shapely.covers(box := shapely.box(*settings.bounds), shapes))
        shapes[beyond] = shapely.intersection(shapes[beyond], box)
    parts = [corners[~is_cut]]
    for at in np.flatnonzero(is_cut & (shapely.area(shapes) > FLUSH**2)):
        flat = triangles_of(shapes[at])[0]
        parts.append(_weights(corners[at], flat) @ corners[at])
    return np.concatenate(parts)
