"""Core's `Rasteriser` on the GPU: an orthographic view from above, peeled a surface at a time.

The hardware snaps corners to a coarse grid and clips far ones in single precision, which moves the
edges of a triangle that is kilometres long. So each triangle is drawn as a small rectangle round
its part of the tile, and the fragment shader tests edges that were set up in double precision.

A rectangle lies level, at a depth that is its triangle's rank by height. So no fragment writes its own
depth, which Metal allows only if it is declared, and Python cannot declare before Blender 4.5.
"""

from collections.abc import Iterator

import gpu
import numpy as np

from ...core import NavmeshError
from ...core.addon_api.arrays import Floats, Ints, Mask, cross, norm, np64
from .target import Target, chosen_quads, compiled, nearest_wins, types, vertex_buffer

# Every pass draws its batch again, so these bound the time of a pass, and the work that a deep pile repeats.
_BATCH = 1 << 15  # triangles
_BATCH_FILL = 1 << 18  # pixels
_CULLED_AT_ONCE = 1 << 17  # triangles
_DEPTH_LEVELS = 4 * _BATCH  # more than a batch has ranks, and few enough for any depth buffer to tell apart
_MARGIN = 0.25  # pixels round each rectangle; more than the hardware's snapping
# Modelled corners often fall exactly on a sample, where rounding could leave it in none of the
# triangles that meet there. This many pixels aside, the answer is clear of rounding.
_NUDGE = np.array([3e-4, 1.1e-4])

_VERTEX = f"""
void main() {{
  edge_x = in_edge_x;
  edge_y = in_edge_y;
  edge_c = in_edge_c;
  rank = in_rank;
  gl_Position = vec4(corner / half_size, (in_rank + 1.0) / {_DEPTH_LEVELS}.0, 1.0);
}}
"""

# Each pass keeps the first triangle after that of the pass before, which the depth test picks.
_FRAGMENT = """
bool inside(float gap, float x, float y) {
  return gap > 0.0 || (gap == 0.0 && (x > 0.0 || (x == 0.0 && y > 0.0)));
}

void main() {
  vec2 at = floor(gl_FragCoord.xy) + 0.5 - half_size;
  vec3 gap = edge_x * at.x + edge_y * at.y + edge_c;
  float last = texelFetch(peeled, ivec2(gl_FragCoord.xy), 0).x;
  if (!(inside(gap.x, edge_x.x, edge_y.x) && inside(gap.y, edge_x.y, edge_y.y) &&
        inside(gap.z, edge_x.z, edge_y.z)) || rank <= last) {
    discard;
  }
  out_colour = vec4(rank, 0.0, 0.0, 1.0);
}
"""
_NOTHING = float(_DEPTH_LEVELS)
_BEFORE_ALL = (-1.0, 0.0, 0.0, 0.0)
_AFTER_ALL = (_NOTHING, 0.0, 0.0, 0.0)
_FLAT = {"edge_x": "VEC3", "edge_y": "VEC3", "edge_c": "VEC3", "rank": "FLOAT"}


class GpuRasteriser:
    """A `Rasteriser` that finds every fragment of a tile by depth peeling.

    Needs a live GPU context. Make one for each bake, so that no GPU object outlives its context.
    """

    def __init__(self) -> None:
        self._shader = _compile()

    def __call__(self, triangles: Floats, size: int, /) -> tuple[Ints, Ints]:
        pixel, triangle = np.concatenate(list(self.passes(triangles, size)), axis=1)
        return pixel, triangle

    def passes(self, triangles: Floats, size: int) -> Iterator[Ints]:
        """Render in one or more short steps, each of which yields (2, n) pixels and triangles.

        The GPU's state is restored after each, so a window can draw in between.
        """
        triangles, centre = np.asarray(triangles, np.float64), np.array([*(size / 2 + _NUDGE), 0])
        seen = []
        for first in range(0, len(triangles) or 1, _CULLED_AT_ONCE):
            seen.append(first + _may_cover_a_sample(triangles[first : first + _CULLED_AT_ONCE], size))
            yield np.zeros((2, 0), np.int64)
        drawn = np.concatenate(seen)
        targets = Target(size, size), Target(size, size)
        for unranked in _batches(triangles[drawn], size):
            batch = unranked[np.argsort(-triangles[drawn[unranked], :, 2].sum(axis=1), kind="stable")]
            ranked = triangles[drawn[batch]]
            for pixel, triangle in self._peel(ranked - centre, _sample_boxes(ranked, size), size, *targets):
                yield np.stack([pixel, drawn[batch[triangle]]])

    def _peel(
        self, centred: Floats, boxes: Ints, size: int, last: Target, target: Target
    ) -> Iterator[tuple[Ints, Ints]]:
        """Each pass's pixels and triangles, from the highest triangle down."""
        corners, left = _corners(centred, size), np64.arange(len(centred))
        with last.frame.bind():
            last.frame.clear(color=_BEFORE_ALL)
        before = np64.full(size * size, -1.0)
        while len(left):
            with nearest_wins(), target.frame.bind():
                target.frame.clear(color=_AFTER_ALL, depth=1.0)
                self._shader.bind()
                self._shader.uniform_float("half_size", size / 2)
                self._shader.uniform_sampler("peeled", last.colour)
                chosen_quads(corners, left).draw(self._shader)
                triangle = target.read(0)
            pixel = np.flatnonzero(triangle != _NOTHING)
            # Ranks rise at every pixel, which also bounds the passes whatever the driver returns.
            ranks = triangle[pixel]
            if not ((ranks >= before[pixel] + 1) & (ranks < len(centred))).all():
                raise NavmeshError("The GPU driver returned a wrong render; use the cpu rasteriser.")
            before = triangle
            yield pixel, ranks.astype(np.int64)
            # A pixel that gave nothing has nothing deeper, so a triangle over such pixels alone is finished.
            left = left[_holds_any((triangle != _NOTHING).reshape(size, size), boxes[:, left])]
            last, target = target, last


def _compile() -> gpu.types.GPUShader:
    passed, info = types.GPUStageInterfaceInfo("navmesh_triangle"), types.GPUShaderCreateInfo()
    info.vertex_in(0, "VEC2", "corner")
    for slot, (name, kind) in enumerate(_FLAT.items(), 1):
        info.vertex_in(slot, kind, f"in_{name}")
        passed.flat(kind, name)
    info.vertex_out(passed)
    info.push_constant("FLOAT", "half_size")
    info.sampler(0, "FLOAT_2D", "peeled")
    return compiled(info, _VERTEX, _FRAGMENT)


def _sample_boxes(triangles: Floats, size: int) -> Ints:
    """(4, n): the samples that each triangle may cover, as first column and row, then one past the last."""
    a, b, c = np.ascontiguousarray(triangles[..., :2].transpose(1, 2, 0))
    first = np.ceil(np.minimum(np.minimum(a, b), c) - 0.5 - 2 * _NUDGE[:, None])
    stop = np.floor(np.maximum(np.maximum(a, b), c) + 0.5)
    return np.clip(np.concatenate([first, stop]), 0, size).astype(np.int64)


def _may_cover_a_sample(triangles: Floats, size: int) -> Ints:
    """The indices of the triangles that have an area and whose box holds a pixel's centre."""
    west, south, east, north = _sample_boxes(triangles, size)
    near = np.flatnonzero((west < east) & (south < north))
    a, b, c = triangles[near].transpose(1, 0, 2)
    return near[cross(b - a, c - a) != 0]


def _holds_any(image: Mask, boxes: Ints) -> Mask:
    """Whether each box of samples has a pixel that is set, by a summed-area table."""
    west, south, east, north = boxes
    sums = np.pad(image, (1, 0)).cumsum(axis=1, dtype=np.int32).cumsum(axis=0, dtype=np.int32)
    return sums[north, east] - sums[north, west] > sums[south, east] - sums[south, west]


def _batches(triangles: Floats, size: int) -> list[Ints]:
    """Group triangles by size, so that a floor is not drawn again for each leaf of a plant on it."""
    west, south, east, north = _sample_boxes(triangles, size)
    a, b, c = triangles.transpose(1, 0, 2)
    width, depth = east - west, north - south
    fill = np.minimum(width * depth, np.abs(cross(b - a, c - a)) + width + depth)
    order = np.argsort(fill, kind="stable")
    batch = np.maximum(fill[order] / _BATCH_FILL, 1 / _BATCH).cumsum().astype(np.int64)
    return np.split(order, np.flatnonzero(np.diff(batch)) + 1) if len(order) else []


def _corners(triangles: Floats, size: int) -> gpu.types.GPUVertBuf:
    values = (*_edges(triangles), np64.arange(len(triangles))[:, None])
    columns = {f"in_{name}": np.repeat(value, 4, axis=0) for name, value in zip(_FLAT, values, strict=True)}
    columns["corner"] = _rectangles(triangles[..., :2], size).reshape(-1, 2)
    return vertex_buffer(columns)


def _edges(triangles: Floats) -> tuple[Floats, Floats, Floats]:
    """(x, y, c) of each edge's distance function, positive inside.

    Swapping an edge's ends negates every term exactly, so two neighbours never leave a crack.
    """
    start, end = triangles, np.roll(triangles, -1, axis=1)
    along = end - start
    scale = np.sign(cross(along[:, 0], along[:, 1]))[:, None] / norm(along)
    return -along[..., 1] * scale, along[..., 0] * scale, cross(start + end, along) / 2 * scale


def _rectangles(triangles: Floats, size: int) -> Floats:
    """(n, 4, 2): a box along each triangle's longest edge, cut down to about the tile."""
    edges = np.roll(triangles, -1, axis=1) - triangles
    along = edges[np64.arange(len(edges)), norm(edges).argmax(axis=1)]
    along = along / norm(along)[:, None]
    axes = np.stack([along, along[:, ::-1] * [-1, 1]], axis=1)
    local = triangles @ axes.transpose(0, 2, 1)
    reach = np.abs(along).sum(axis=1, keepdims=True) * size / 2
    low = np.clip(local.min(axis=1) - _MARGIN, -reach, reach)
    high = np.clip(local.max(axis=1) + _MARGIN, -reach, reach)
    far = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], bool)
    return np.where(far, high[:, None], low[:, None]) @ axes
