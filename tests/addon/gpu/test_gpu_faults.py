"""Drivers that we cannot have, imitated: Metal's rules for shaders, and a GPU that returns nonsense."""

import re

import bpy
import numpy as np
import pytest
from blender_scenes import bake, plane

from navmesh_baker.core import NavmeshError
from navmesh_baker.navmesh_addon.gpu import choice as raster_choice
from navmesh_baker.navmesh_addon.gpu import raster as gpu_raster
from navmesh_baker.navmesh_addon.gpu import search as gpu_search
from navmesh_baker.navmesh_addon.gpu.target import Target
from navmesh_baker.navmesh_addon.scene.stored import stored_report

# Words of Metal and of C++ that GLSL leaves free.
RESERVED = "fragment|vertex|kernel|constant|device|thread|threadgroup|half|auto|new|signed|char|not|and|or"
FAULTS = {
    "zeros": np.zeros_like,
    "nan": lambda image: image * np.nan,
    "upside down": lambda image: image[::-1],
    "huge": lambda image: image + 1e9,
}


@pytest.fixture(params=FAULTS)
def spoil(request, monkeypatch):
    read = Target.read
    return lambda: monkeypatch.setattr(Target, "read", lambda *given: FAULTS[request.param](read(*given)))


@pytest.mark.parametrize("module", [gpu_raster, gpu_search])
def test_shaders_need_nothing_that_metal_refuses(module):
    code = re.sub("//.*", "", module._VERTEX + module._FRAGMENT)
    assert not re.findall(rf"\b({RESERVED}|gl_FragDepth)\b", code)


def test_automatic_choice_falls_back_with_a_warning(scene, spoil, monkeypatch):
    plane()
    assert raster_choice.choose_raster("gpu").label == "GPU"
    monkeypatch.setattr(raster_choice, "_has_window", lambda: True)
    spoil()
    assert bake().area == pytest.approx(9.4**2, abs=0.05)
    report = stored_report(scene)
    assert report.raster.startswith("CPU")
    assert report.warnings == ("The GPU driver drew a test scene wrongly, so the CPU rendered the level.",)
    scene.navmesh_baker.raster = "GPU"
    with pytest.raises(RuntimeError, match="drew a test scene wrongly"):
        bpy.ops.navmesh.bake()


def test_driver_that_turns_to_zeros_ends_the_render_and_fails_the_search(monkeypatch):
    rasteriser, passes = raster_choice.choose_raster("gpu").rasteriser, iter(range(20))
    monkeypatch.setattr(Target, "read", lambda target, _: np.zeros(np.prod(target._size)) * next(passes))
    with pytest.raises(NavmeshError, match="wrong render"):
        rasteriser(np.array([[(0, 0, 0), (9, 0, 0), (0, 9, 0)]], float), 16)
    with pytest.raises(NavmeshError, match="drew a test scene wrongly; use the index"):
        raster_choice.gpu_search()


@pytest.mark.parametrize(
    ("arguments", "passed_on"),
    [
        (["-b", "--gpu-backend", "vulkan", "--command", "navmesh"], ["--gpu-backend", "vulkan"]),
        (["-b", "--", "--gpu-backend", "vulkan"], []),
    ],
)
def test_blender_that_tries_the_gpu_gets_the_backend_that_this_one_was_given(
    monkeypatch, arguments, passed_on
):
    monkeypatch.setattr("sys.argv", ["blender", *arguments])
    assert raster_choice._backend_options(bpy.context.preferences) == passed_on
