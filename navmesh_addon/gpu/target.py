"""Drawing numbers off screen, with a depth test, and reading them back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gpu
import numpy as np

from ...core.addon_api.arrays import Floats, Ints, np64

types: Any = gpu.types  # the stubs lack its constructors


class Target:
    """An image of four floats a pixel, with its depth buffer."""

    def __init__(self, width: int, height: int) -> None:
        self._size = width, height
        self.colour = types.GPUTexture(self._size, format="RGBA32F")
        self._depth = types.GPUTexture(self._size, format="DEPTH_COMPONENT32F")
        self.frame = types.GPUFrameBuffer(color_slots=self.colour, depth_slot=self._depth)

    def read(self, channel: int) -> Floats:
        """Read one channel of every pixel, row after row."""
        pixels = self.frame.read_color(0, 0, *self._size, 4, 0, "FLOAT")
        pixels.dimensions = self._size[0] * self._size[1] * 4  # with more axes, Blender 4 gives wrong strides
        return np.array(pixels, np.float32)[channel::4]


@contextmanager
def nearest_wins() -> Iterator[None]:
    """Draw with a depth test and no blending or culling, and restore blending and depth afterward."""
    state: Any = gpu.state
    blend, test, mask = state.blend_get(), state.depth_test_get(), state.depth_mask_get()
    state.blend_set("NONE")
    state.depth_test_set("LESS")
    state.depth_mask_set(True)
    state.face_culling_set("NONE")
    try:
        yield
    finally:
        state.blend_set(blend)
        state.depth_test_set(test)
        state.depth_mask_set(mask)


def compiled(info: Any, vertex: str, fragment: str) -> gpu.types.GPUShader:
    """Compile a shader whose inputs `info` declares. It writes `out_colour`, a pixel of a `Target`."""
    info.fragment_out(0, "VEC4", "out_colour")
    info.vertex_source(vertex)
    info.fragment_source(fragment)
    return gpu.shader.create_from_info(info)


def quads(columns: dict[str, Any]) -> gpu.types.GPUBatch:
    """Make a batch of quads from the shader's inputs by name, with four rows a quad."""
    return chosen_quads(vertex_buffer(columns), np64.arange(len(next(iter(columns.values()))) // 4))


def vertex_buffer(columns: dict[str, Any]) -> gpu.types.GPUVertBuf:
    """Upload the shader's inputs, which are given by name."""
    layout, count = types.GPUVertFormat(), len(next(iter(columns.values())))
    for name, column in columns.items():
        layout.attr_add(id=name, comp_type="F32", len=column.shape[1], fetch_mode="FLOAT")
    corners = types.GPUVertBuf(layout, count)
    for name, column in columns.items():
        corners.attr_fill(name, np.ascontiguousarray(column, np.float32))
    return corners


def chosen_quads(corners: gpu.types.GPUVertBuf, numbers: Ints) -> gpu.types.GPUBatch:
    """Make a batch of some of the quads in a buffer that has four rows a quad."""
    halves = (4 * numbers[:, None] + [0, 1, 2, 0, 2, 3]).reshape(-1, 3).astype(np.int32)
    return types.GPUBatch(type="TRIS", buf=corners, elem=types.GPUIndexBuf(type="TRIS", seq=halves))
