"""A discovery as objects that play on the timeline, one for each team.

Every face knows the frames that it lasts, and a node group deletes the others. So no handler is needed.
"""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...core.addon_api.arrays import np64
from ..jobs.discovery import Recording
from ..properties import of
from . import lift, objects
from .cells import BLUES
from .objects import Drawing
from .shapes import chain, circle, discs, ribbons

_PREFIX = "discovery "
_NODES = "Navmesh Playback"
_FOREVER = 1e9
_TEAMS = (
    ("Red", (1.0, 0.08, 0.04)),
    ("Yellow", (1.0, 0.8, 0.05)),
    ("Green", (0.1, 0.9, 0.2)),
    ("Pink", (1, 0.3, 0.8)),
)

Face = tuple[Any, float, float, int]  # its points, its first step, the step that it is gone at, its colour
# In heights of the agent: the widths of an explorer's trail and ring of sight, and the size of its body.
_TRAIL, _SIGHT, _BODY = 0.1, 0.06, 0.3
# The same: how far a trail is over the floor and a body over that, and each explorer over the last.
_LIFT, _APART = 0.02, 0.002


def _believed(recording: Recording, team: str) -> Iterator[Face]:
    """The face of every cell that a team's mesh ever had, with the steps at which it came and went."""
    standing: dict[int, tuple[Any, int]] = {}
    for number, step in enumerate(recording.steps):
        for cell in step.teams[team].removed:
            yield *standing.pop(cell), number, cell % len(BLUES)
        for cell, ring in step.teams[team].added.items():
            standing[cell] = np.column_stack([ring, np64.full(len(ring), recording.height)]), number
    yield from ((ring, first, _FOREVER, cell % len(BLUES)) for cell, (ring, first) in standing.items())


def _walkers(recording: Recording, size: float) -> Iterator[Face]:
    """Each explorer as a disc with its circle of sight, and its trail."""
    # A team that is named after a colour gets it, and the others take what is left.
    teams, last = list(recording.steps[0].teams), len(recording.steps) - 1
    names = [name for name, _ in _TEAMS]
    spare = cycle([number for number, name in enumerate(names) if name not in teams] or [0])
    colours = {team: names.index(team) if team in names else next(spare) for team in teams}
    for index, explorer in enumerate(recording.explorers):
        colour = len(BLUES) + colours[explorer.team]
        z = recording.height + size * (_LIFT + _APART * index)
        trail = np.array([(*step.positions[index], z) for step in recording.steps])
        for number, quad in enumerate(ribbons(chain(trail), _TRAIL * size), 1):
            yield quad, number, _FOREVER, colour
        for number, at in enumerate(trail):
            body = [
                *discs(at[None] + (0, 0, _LIFT * size), _BODY * size),
                *ribbons(circle(at, explorer.sight), _SIGHT * size),
            ]
            yield from ((quad, number, _FOREVER if number == last else number + 1, colour) for quad in body)


def _nodes() -> Any:
    """Get or make the node group that deletes the faces that do not exist at the current frame."""
    if tree := bpy.data.node_groups.get((_NODES, None)):  # pyright: ignore
        return tree
    tree: Any = bpy.data.node_groups.new(_NODES, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")

    def node(kind: str, column: int, row: int) -> Any:
        made = tree.nodes.new(kind)
        made.location = 220 * column, -180 * row
        return made

    geometry, time = node("NodeGroupInput", 0, 0).outputs[0], node("GeometryNodeInputSceneTime", 0, 1)
    for column, (name, operation) in enumerate((("first", "LESS_THAN"), ("gone", "GREATER_THAN")), 1):
        frame, test = node("GeometryNodeInputNamedAttribute", column, 2), node("ShaderNodeMath", column, 1)
        frame.inputs["Name"].default_value, test.operation = name, operation
        delete = node("GeometryNodeDeleteGeometry", column, 0)
        delete.domain = "FACE"
        tree.links.new(time.outputs["Frame"], test.inputs[0])
        tree.links.new(frame.outputs["Attribute"], test.inputs[1])
        tree.links.new(test.outputs[0], delete.inputs["Selection"])
        tree.links.new(geometry, delete.inputs["Geometry"])
        geometry = delete.outputs[0]
    tree.links.new(geometry, node("NodeGroupOutput", 3, 0).inputs[0])
    return tree


def teams(scene: Scene) -> dict[str, Any]:
    """The recorded teams' objects, by name."""
    items = objects.own_objects(scene)
    return {kind.removeprefix(_PREFIX): item for kind, item in items.items() if kind.startswith(_PREFIX)}


def clear(scene: Scene) -> None:
    """Delete the recorded teams' objects."""
    objects.remove(scene, *(_PREFIX + team for team in teams(scene)))


def show_team(scene: Scene) -> None:
    """Show the chosen team's recording, or else the first team's, and hide the others."""
    recorded = teams(scene)
    chosen = of(scene).discovery.team if of(scene).discovery.team in recorded else next(iter(recorded), "")
    for team, item in recorded.items():
        objects.set_visible(item, team == chosen)


def state(scene: Scene, item: Any) -> tuple[float, float]:
    """The seconds walked and the team's error in percent, at the current frame."""
    step = min(max(scene.frame_current - item["first_frame"], 0), len(item["errors"]) - 1)
    return item["seconds"][step], item["errors"][step]


def record(scene: Scene, recording: Recording, size: float) -> None:
    """Replace the recording with an object for each team. Step 0 is at the scene's first frame."""
    clear(scene)
    palette = [(f"Cell {n}", colour) for n, colour in enumerate(BLUES, 1)]
    palette += [(f"Team {name}", colour) for name, colour in _TEAMS]
    walkers = list(_walkers(recording, size))
    for team in recording.steps[0].teams:
        rings, first, gone, colour = zip(*_believed(recording, team), *walkers, strict=True)
        sizes = np.array([len(ring) for ring in rings])
        first, gone = np.array(first, float), np.array(gone, float)
        frames = {
            "first": np.where(first > 0, first + scene.frame_start - 0.5, -_FOREVER),
            "gone": gone + scene.frame_start - 0.5,
        }
        drawing = Drawing(
            np.concatenate(rings),
            np64.arange(sizes.sum()),
            sizes,
            palette,
            frames | {"material_index": np.array(colour)},
        )
        item = objects.put(scene, _PREFIX + team, drawing, lift(scene, "marker", size))
        item.modifiers.new("Playback", "NODES").node_group = _nodes()
        item.show_in_front = True  # so that an obstacle appears when the team finds it
        item["first_frame"] = scene.frame_start
        item["seconds"] = [float(step.time) for step in recording.steps]
        item["errors"] = [float(step.teams[team].error) for step in recording.steps]
    scene.frame_end = max(scene.frame_end, scene.frame_start + len(recording.steps) - 1)
    show_team(scene)
