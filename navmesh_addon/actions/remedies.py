"""The buttons under a warning or an explanation: which to offer, and what each does."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import bpy
from bpy.types import Scene
from mathutils import Matrix, Vector

from ...core import NavmeshError
from ...core.addon_api.baking import LEFT_OUT
from ...core.addon_api.tools import Finding, Islands
from ..preview import live
from ..properties import AGENT_FIELDS, metres_per_unit, of
from ..scene import OUTPUT
from ..scene.stored import stored_navmesh, stored_report
from . import markers, staleness, unbuildable, why

# The button's label for each key of a finding's remedy.
_REMEDY_LABELS = {
    "two_sided": "Turn On Two-Sided",
    "max_gap": "Raise Max Gap to {:g} m",
    "max_step": "Raise Max Step to {:g} m",
    "max_slope": "Raise Max Slope to {:g}°",
    "max_stair_slope": "Raise Max Stair Slope to {:g}°",
    "height": "Lower Height to {:g} m",
    "crouch_height": "Lower Crouch Height to {:g} m",
    "radius": "Lower Radius to {:g} m",
    "min_island": "Lower Min Island to {:g} m²",
    "scale": "Scale the Units by {:g}",
    "up": "Turn the Level Upright",
    "starts": "Keep Only the Main Ground",
}
# The kinds of finding that ignoring their objects can mend.
_IN_THE_WAY = ("sky", "inside_solid", "faces_down", "wall", "ceiling_too_low", "too_near_wall", "blocked")
_ROOMY = 0.9  # of the widest radius that gets through, since that itself would open only a hairline
_VIEW_DISTANCE = 6  # agent heights between the viewpoint and a place that is shown


class Button(NamedTuple):
    """A remedy as the panel offers it."""

    action: str
    label: str
    icon: str


def finding_of(scene: Scene, source: str, index: int = 0) -> Finding:
    """A warning of the bake, the answer for the marked spot, or the reason that the probe has no route."""
    finding = None
    if source == "SPOT":
        finding = why.last_answer(scene)
    elif source == "PROBE":
        finding = (preview := live.preview_of(scene)) and preview.stop
    elif source == "FAILURE":
        finding = unbuildable.last_place(scene)
    elif source == "MAIN":
        finding = Finding(
            "Main", "islands", remedy={"starts": [Islands(stored_navmesh(scene)).roomy.tolist()]}
        )
    elif (report := stored_report(scene)) and index < len(report.warnings):
        finding = report.findings()[index]
    if not finding:
        raise NavmeshError("That message is no longer there; bake, or pick the spot again.")
    return finding


def _objects(scene: Scene, finding: Finding) -> list[Any]:
    """The scene's objects that a finding names. For an instance, that is its instancer."""
    items = (scene.objects.get(name) or scene.objects.get(name.split(" > ")[0]) for name in finding.objects)
    return list(dict.fromkeys(filter(None, items)))


def _to_mark(scene: Scene, finding: Finding) -> list[Any]:
    """The objects whose roles decide what a finding names. For scattered copies, that is their original."""
    items = []
    for name in finding.objects:
        instancer, _, original = name.partition(" > ")
        item = scene.objects.get(name) or scene.objects.get(instancer)
        is_scattered = item and item.name != name and item.type != "EMPTY"
        items.append(bpy.data.objects.get(original) if is_scattered else item)
    return [item for item in dict.fromkeys(items) if item and not item.library]


def _values(finding: Finding) -> dict[str, Any]:
    """A finding's remedy as the buttons apply it."""
    if finding.kind == "too_narrow" and "radius" in finding.remedy:
        return finding.remedy | {"radius": float(f"{_ROOMY * finding.remedy['radius']:.2g}")}
    return finding.remedy


def buttons(scene: Scene, finding: Finding) -> Iterator[Button]:
    """The remedies of a finding, the likeliest first. SELECT and VIEW change nothing, and the rest bake."""
    for key, value in _values(finding).items():
        if key in _REMEDY_LABELS:
            yield Button(key.upper(), _REMEDY_LABELS[key].format(value), "CHECKMARK")
    named, report = _objects(scene, finding), stored_report(scene)
    editable = _to_mark(scene, finding)
    is_door = finding.remedy.get("role") == "door"
    if is_door and editable:
        yield Button("DOOR", "Make It a Door", "CHECKMARK")
    if finding.kind == "inside_solid":
        yield Button("START", "It Is a Room: Start in It", "EMPTY_SINGLE_ARROW")
    elif finding.kind in ("walkable", "not_connected") and not (report and report.from_starts):
        yield Button("START", "Keep What Is Reachable from Here", "EMPTY_SINGLE_ARROW")
    elif finding.kind == "not_connected":
        yield Button("START", "Add a Start Point Here", "EMPTY_SINGLE_ARROW")
    elif finding.kind == "unbuildable":
        yield Button("LEAVE_OUT", "Bake Without This Place", "MESH_CUBE")
    elif finding.kind == "one_way" and editable:
        yield Button("TWO_WAY", "Make the Link Two-Way", "ARROW_LEFTRIGHT")
    elif finding.kind == "obstacle" and any(of(item).role != "AUTO" for item in editable):
        yield Button("AUTOMATIC", "Clear Its Role", "X")
    what = "Object" if len(named) == 1 else f"{len(named)} Objects"
    others = (
        item for item in scene.objects if item.type == "MESH" and OUTPUT not in item and item not in editable
    )
    if (is_door or finding.kind in _IN_THE_WAY) and editable and any(others):
        more = f" and {len(editable) - 1:,} More" * bool(editable[1:])
        yield Button("IGNORE", f"Ignore {editable[0].name!r}{more}", "HIDE_ON")
    if named and finding.kind != "walkable":
        yield Button("SELECT", f"Select the {what}", "RESTRICT_SELECT_OFF")
    if finding.point:
        yield Button("VIEW", "Show the Place", "VIEWZOOM")


def _turn_upright(scene: Scene, up: str) -> None:
    way = Vector([(up[1] == axis) * (-1 if up[0] == "-" else 1) for axis in "xyz"])
    turn: Matrix = way.rotation_difference(Vector((0, 0, 1))).to_matrix().to_4x4()
    for item in scene.objects:
        if not (item.parent or item.library or OUTPUT in item):
            item.matrix_basis = turn @ item.matrix_basis


def apply(context: Any, finding: Finding, action: str) -> None:
    """Do what one of a finding's buttons says."""
    scene, key = context.scene, action.lower()
    offered = [button.action for button in buttons(scene, finding)]
    if action not in offered:
        raise NavmeshError(f"This has no remedy {action!r}; it has {', '.join(offered) or 'none'}.")
    if key in ("scale", "up") and staleness.has_changed(context):  # or a second click would do it twice
        raise NavmeshError("The scene has changed since this warning; bake again first.")
    saved, named, value = of(scene), _objects(scene, finding), _values(finding).get(key)
    if action == "SELECT":
        select(context, named)
    elif action == "VIEW":
        view(context, finding.point or ())
    elif action in ("START", "STARTS"):
        for point in value or filter(None, [finding.point]):
            markers.add_marker(context, "START", Vector(point) / metres_per_unit(scene))
    elif action == "LEAVE_OUT":
        blocker = markers.add_marker(context, "BLOCKER", Vector(finding.point or ()) / metres_per_unit(scene))
        blocker.name, blocker.empty_display_size = "Left Out", LEFT_OUT / metres_per_unit(scene)
    elif action in ("IGNORE", "DOOR", "AUTOMATIC", "TWO_WAY"):
        for mark in map(of, _to_mark(scene, finding)):
            if action == "TWO_WAY":
                mark.link.two_way = True
            else:
                mark.role = "AUTO" if action == "AUTOMATIC" else action
    elif action == "SCALE":
        units = scene.unit_settings
        units.scale_length = metres_per_unit(scene) * finding.remedy[key]
        units.system = "METRIC" if units.system == "NONE" else units.system
    elif action == "UP":
        _turn_upright(scene, finding.remedy[key])
    else:
        value = math.radians(finding.remedy[key]) if key.endswith("slope") else value
        setattr(saved.agent if key in AGENT_FIELDS else saved, key, value)


def select(context: Any, items: list[Any]) -> None:
    """Select some objects, and no others."""
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for item in context.view_layer.objects:
        item.select_set(item in items)
    chosen = [item for item in items if item.name in context.view_layer.objects and item.select_get()]
    if not chosen:
        raise NavmeshError(f"{items[0].name!r} is hidden or cannot be selected; change that in the outliner.")
    context.view_layer.objects.active = chosen[0]


def view(context: Any, point: Sequence[float]) -> None:
    """Turn the 3D viewports to a point in metres."""
    unit = metres_per_unit(context.scene)
    for area in context.screen.areas if context.screen else ():
        if area.type == "VIEW_3D":
            region = area.spaces.active.region_3d
            region.view_location = Vector(point) / unit
            region.view_distance = _VIEW_DISTANCE * of(context.scene).agent.height / unit
