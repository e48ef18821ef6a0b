"""What the operators do. Each raises `NavmeshError` before it has changed anything."""

from typing import Any

from ..core import NavmeshError
from . import _display, _job
from ._properties import of, saved_settings
from ._scene import read_scene
from ._stored import store


def bake_scene(context: Any, progress: _job.Progress | None = None) -> _job.Report:
    scene = context.scene
    if scene.library:
        raise NavmeshError(
            f"The scene {scene.name!r} is linked, so it cannot keep a result; bake its own file."
        )
    settings = _job.make_settings(**saved_settings(scene))
    _display.check_replaceable(scene)
    mesh, report = _job.run(read_scene(context), settings, of(scene).raster.lower(), progress)
    store(scene, mesh, report)
    _display.show(scene, mesh)
    return report
