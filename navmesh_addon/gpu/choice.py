"""Choose between the GPU and the CPU. Blender is imported only if it is needed."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, takewhile
from typing import Any, TypeVar

from ...core import NavmeshError
from ...core.addon_api.baking import NotchSearch, Rasteriser
from ..quiet import quiet
from .trial import renders_right, searches_right

RASTERS = ("auto", "gpu", "cpu")
_PROBE_SECONDS = 120

Made = TypeVar("Made")


@dataclass(frozen=True)
class RasterChoice:
    """The rasteriser that a bake is to use, and what to tell the user about it."""

    rasteriser: Rasteriser | None  # None is core's own
    label: str  # for the summary
    warnings: tuple[str, ...] = ()

    @property
    def device(self) -> str:
        return "GPU" if self.rasteriser else "CPU"


class _GpuFailure(NavmeshError):
    """The GPU cannot be used."""

    fault: str  # the message without its remedy


def _gpu_failure(fault: str, remedy: str) -> _GpuFailure:
    error = _GpuFailure(f"{fault}; {remedy}.")
    error.fault = fault
    return error


def choose_raster(raster: str) -> RasterChoice:
    """Choose the rasteriser for one of `RASTERS`. Raises NavmeshError if "gpu" is asked for and fails.

    "auto" uses the GPU if Blender has a window. Without one, starting the GPU costs more time than it saves.
    """
    if raster == "cpu":
        return RasterChoice(None, "CPU")
    if raster == "auto" and not _has_window():
        return RasterChoice(None, "CPU (automatic: there is no window)")
    try:
        return RasterChoice(_gpu_rasteriser(), "GPU")
    except _GpuFailure as error:
        if raster == "gpu":
            raise
        warning = f"{error.fault}, so the CPU rendered the level."
        return RasterChoice(None, "CPU (automatic: the GPU failed)", (warning,))


def _has_window() -> bool:
    return "bpy" in sys.modules and not sys.modules["bpy"].app.background


def _wake(alternative: str) -> None:
    """Make sure that there is a GPU context, or raise a NavmeshError that names the alternative."""
    from . import wake as gpu_wake

    if not _has_window() and not gpu_wake.is_awake() and _can_wake():
        with quiet():
            gpu_wake.wake()
    if not gpu_wake.is_awake():
        raise _gpu_failure("There is no GPU context", f"install an OpenGL driver or use the {alternative}")


def _tried(make: Callable[[], Made], is_right: Callable[[Made], bool], alternative: str) -> Made:
    """Compile a shader, and try it on a scene with a known answer."""
    try:
        made = make()
        with suppress(NavmeshError):
            if is_right(made):
                return made
    except Exception as error:  # a shader that does not compile raises nothing narrower
        raise _gpu_failure("The GPU driver refused the bake's shader", f"use the {alternative}") from error
    raise _gpu_failure("The GPU driver drew a test scene wrongly", f"use the {alternative}")


def _gpu_rasteriser() -> Rasteriser:
    _wake("cpu rasteriser")
    from .raster import GpuRasteriser

    return _tried(GpuRasteriser, renders_right, "cpu rasteriser")


def gpu_search() -> NotchSearch:
    """Make the GPU's notch search, and try it. Raises NavmeshError if there is no GPU that works."""
    _wake("index")
    from .search import GpuSearch

    return _tried(GpuSearch, searches_right, "index")


def _backend_options(preferences: Any) -> list[str]:
    """The options that give another Blender this one's GPU backend, from its command line or preferences."""
    arguments = list(takewhile(lambda word: word not in ("--", "-c", "--command"), sys.argv))
    if named := [value for option, value in pairwise(arguments) if option == "--gpu-backend"]:
        return ["--gpu-backend", named[-1]]
    return ["--gpu-backend", "vulkan"] if getattr(preferences.system, "gpu_backend", "") == "VULKAN" else []


@cache
def _can_wake() -> bool:
    """Whether the GPU can be started. A child process tries it, since a failure is a crash."""
    import bpy

    from . import wake as gpu_wake

    if bpy.app.binary_path:
        options = ["--background", "--factory-startup", *_backend_options(bpy.context.preferences)]
        command = [bpy.app.binary_path, *options, "--python", gpu_wake.__file__]
    else:
        command = [sys.executable, "-P", gpu_wake.__file__]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:  # takes the crash report
        try:
            child = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_PROBE_SECONDS,
                env=os.environ | {"TMPDIR": scratch, "TEMP": scratch},
            )
        except (OSError, subprocess.TimeoutExpired):
            return False
    return gpu_wake.AWAKE.encode() in child.stdout
