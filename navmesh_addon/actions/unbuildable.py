"""Remember where a scene's last bake failed. It is not saved, since the next bake finds it again."""

from bpy.types import Scene

from ...core import Finding, UnbuildableError

_places: dict[int, Finding] = {}  # by the scene's session_uid


def remember(scene_uid: int, error: UnbuildableError) -> None:
    """Note the place at which a scene's bake has failed."""
    text = "The bake could not build one place. That is a fault of Navmesh Baker; please report the level."
    _places[scene_uid] = Finding(text, "unbuildable", point=error.point)


def forget(scene_uid: int) -> None:
    """Drop the place, as another bake begins."""
    _places.pop(scene_uid, None)


def last_place(scene: Scene) -> Finding | None:
    """The place, if the scene's last bake failed at one."""
    return _places.get(scene.session_uid)
