"""Core's `NotchSearch` on the GPU (Oliva and Pelechano, section 4.1), with one row of pixels per notch.

A row is the view across the notch's area of interest. Each edge is drawn at least a pixel wide, and
at the depth of its nearest point there, so the closest one cannot be missed however small it is.
"""

from typing import Any

import numpy as np

from ...core.addon_api.arrays import Floats, Ints, cross, dot, least, most, np64
from .target import Target, compiled, nearest_wins, quads, types

_WIDTH = 64
_ROWS = 64

_VERTEX = f"""
float turn(vec2 a, vec2 b) {{ return a.x * b.y - a.y * b.x; }}

// Narrows a share of the edge to where a value, given at its ends, is not negative.
vec2 inside(vec2 share, float first, float last) {{
  if (first < 0.0 && last < 0.0) return vec2(1.0, 0.0);
  if (first < 0.0) share.x = max(share.x, first / (first - last));
  if (last < 0.0) share.y = min(share.y, first / (first - last));
  return share;
}}

void main() {{
  int row = gl_InstanceID;
  vec4 notch = texelFetch(notches, ivec2(0, row), 0);  // x, y, far, the angle of view
  vec4 sides = texelFetch(notches, ivec2(1, row), 0);
  vec2 a = edge.xy - notch.xy, b = edge.zw - notch.xy;
  // A little wider than the exact test, which has the last word.
  vec2 spare = 2e-5 * vec2(length(a), length(b)) + slack;
  vec2 share = inside(vec2(0.0, 1.0), turn(sides.xy, a) + spare.x, turn(sides.xy, b) + spare.y);
  share = inside(share, turn(a, sides.zw) + spare.x, turn(b, sides.zw) + spare.y);
  vec2 run = b - a;
  float foot = clamp(-dot(a, run) / max(dot(run, run), 1e-20), share.x, max(share.x, share.y));
  float depth = length(a + run * foot);
  colour = corner.z;
  if (share.x > share.y || turn(a, b) <= 0.0 || depth > notch.z + slack) {{
    gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
    return;
  }}
  vec2 end = a + run * (corner.x < 0.0 ? share.x : share.y);
  vec2 ahead = vec2(sides.w - sides.y, sides.x - sides.z) + sides.xy + sides.zw;
  float across = clamp(atan(turn(ahead, end), dot(ahead, end)) / notch.w * 2.0, -1.0, 1.0);
  float y = (float(row) + 0.5 + 0.4 * corner.y) / {_ROWS}.0 * 2.0 - 1.0;
  gl_Position = vec4(across + corner.x * 1.1 / {_WIDTH}.0, y, depth / (notch.z + 2.0 * slack) * 0.9, 1.0);
}}
"""
_FRAGMENT = "void main() { out_colour = vec4(colour, 0.0, 0.0, 1.0); }"
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_NARROWEST = 1e-3  # radians; a narrower wedge is drawn as this wide, so that its pixels have a width
_FLOAT_ERROR = 4e-7  # as a share of the largest coordinate: a few roundings of a 32-bit float


def _neighbourhoods(points: Floats) -> list[Ints]:
    """Batches of points that lie near each other, so that few edges are in range of a batch."""
    waiting, batches = [np64.arange(len(points))], []
    while waiting:
        if len(group := waiting.pop()) <= _ROWS:
            batches.append(group)
        else:
            waiting += np.array_split(
                group[points[group, np.ptp(points[group], axis=0).argmax()].argsort()], 2
            )
    return batches


class GpuSearch:
    """A `NotchSearch` that renders the edges as each notch sees them.

    Needs a live GPU context. Make one for each bake, so that no GPU object outlives its context.
    """

    def __init__(self) -> None:
        passed, info = types.GPUStageInterfaceInfo("navmesh_edge"), types.GPUShaderCreateInfo()
        passed.flat("FLOAT", "colour")
        info.vertex_in(0, "VEC4", "edge")
        info.vertex_in(1, "VEC3", "corner")
        info.vertex_out(passed)
        info.push_constant("FLOAT", "slack")
        info.sampler(0, "FLOAT_2D", "notches")
        self._shader: Any = compiled(info, _VERTEX, _FRAGMENT)
        self._target = Target(_WIDTH, _ROWS)

    def __call__(self, edges: Floats, apexes: Floats, sides: Floats, far: Floats, /) -> tuple[Ints, Ints]:
        low, high = least(edges), most(edges)
        pairs: list[Ints] = [np.empty((0, 2), np.int64)]
        with nearest_wins():
            for batch in _neighbourhoods(apexes):
                reach = far[batch].max()
                near = (high >= apexes[batch].min(axis=0) - reach) & (
                    low <= apexes[batch].max(axis=0) + reach
                )
                near, middle = np.flatnonzero(near.all(axis=1)), apexes[batch].mean(axis=0)
                seen = self._render(edges[near] - middle, apexes[batch] - middle, sides[batch], far[batch])
                row, column = np.nonzero(seen >= 0)
                pairs.append(np.unique(np.column_stack([batch[row], near[seen[row, column]]]), axis=0))
        notch, edge = np.concatenate(pairs).T
        return notch, edge

    def _render(self, edges: Floats, apexes: Floats, sides: Floats, far: Floats) -> Ints:
        """(notches, width) the edge at each pixel, or -1."""
        angle = np.abs(np.arctan2(cross(sides[:, 0], sides[:, 1]), dot(sides[:, 0], sides[:, 1])))
        rows = np.column_stack([apexes, far, np.maximum(angle, _NARROWEST), sides.reshape(-1, 4)]).astype(
            np.float32
        )
        data = types.Buffer("FLOAT", rows.size, rows.ravel())
        notches = types.GPUTexture((2, len(rows)), format="RGBA32F", data=data)
        corners = np.column_stack([np.tile(_CORNERS, (len(edges), 1)), np.repeat(np64.arange(len(edges)), 4)])
        batch: Any = quads({"edge": np.repeat(edges.reshape(-1, 4), 4, axis=0), "corner": corners})
        with self._target.frame.bind():
            self._target.frame.clear(color=(-1.0, 0.0, 0.0, 0.0), depth=1.0)
            self._shader.bind()
            self._shader.uniform_float("slack", _FLOAT_ERROR * float(np.abs(edges).max()))
            self._shader.uniform_sampler("notches", notches)
            batch.draw_instanced(self._shader, instance_start=0, instance_count=len(rows))
            return self._target.read(0).reshape(_ROWS, _WIDTH)[: len(rows)].astype(np.int64)
