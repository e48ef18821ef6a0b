"""Draw a level from above after each stage of its bake, as one SVG file a stage.

    python scripts/draw_stages.py FOLDER [--below Z] [LEVEL [options of `navmesh bake`]]

With no level it draws the street of docs/architecture.md. A stage's file is written as the stage ends, so a
bake that fails leaves all that came before. A stage that runs again gets a further file.
"""

import os
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import shapely

from navmesh_baker.core import Link, Navmesh, NavmeshError, SceneObject, Settings
from navmesh_baker.core.baking.context import Context
from navmesh_baker.core.baking.steps import RawLevel
from navmesh_baker.core.formats.readers import InputLevel
from navmesh_baker.core.geometry.arrays import Floats
from navmesh_baker.core.geometry.shapes import rings_of
from navmesh_baker.core.pipeline.check.soup import Soup
from navmesh_baker.core.pipeline.layers.layers import Layers
from navmesh_baker.core.pipeline.regions.regions import Region
from navmesh_baker.core.pipeline.surface.patches.patch import Patch
from navmesh_baker.core.pipeline.surface.rendered.sheet import RenderedSheet
from navmesh_baker.core.recipe import bake_chunk, follow_recipe
from navmesh_baker.navmesh_addon.cli.arguments import given_settings, parse
from navmesh_baker.navmesh_addon.cli.levels import open_level
from navmesh_baker.navmesh_addon.jobs.job import make_settings

SIDE, MARGIN, CAPTION = 1000, 10, 24  # pixels: the level's longer side, and the room around it
COLOURS = ("#9ecae8", "#f6c177", "#a6d9a0", "#d4b3e0", "#f2a7a0", "#e3dd8c", "#8fd6cd")
BACK, INK = "#e5484d", "#333333"
UPRIGHT = 0.02  # the cosine of a slope that is too steep to show its face from above

Mark = tuple[float, str]  # its lowest height in world space, and an SVG element
Picture = tuple[str, Iterable[Mark]]  # a caption, and what is drawn


class Painter:
    """Writes a picture of whatever each stage makes. Its methods are named after the stages."""

    def __init__(self, folder: Path, below: float) -> None:
        self._folder, self._below, self._runs = folder, below, Counter[str]()

    def __call__(self, stage: str, made: Any) -> None:
        caption, marks = getattr(self, stage)(made)
        self._runs[stage] += 1
        number, run = list(self._runs).index(stage) + 1, self._runs[stage]
        width, height = np.ceil(self._size * self._scale) + 2 * MARGIN + (0, CAPTION)
        rows = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
            f'viewBox="0 0 {width:g} {height:g}">',
            f'<rect width="{width:g}" height="{height:g}" fill="white"/>',
            f'<text x="{MARGIN}" y="{CAPTION - 4}" font-family="sans-serif" font-size="15">'
            f"{number}. {stage.title()}: {escape(caption)}</text>",
            f'<g stroke="{INK}" stroke-width="0.6" stroke-linejoin="round" fill-rule="evenodd">',
            *(mark for z, mark in sorted(marks, key=lambda mark: mark[0]) if z < self._below),
            "</g></svg>\n",
        ]
        path = self._folder / f"{number}-{stage}{f'-{run}' if run > 1 else ''}.svg"
        path.write_text("\n".join(rows), encoding="utf-8")
        print(path)

    def _pixels(self, points: Floats) -> list[str]:
        """Points in world space as SVG coordinates, with north up."""
        at = (points[:, :2] - self._corner) * self._scale * (1, -1) + (MARGIN, MARGIN + CAPTION)
        return [f"{x:.1f} {y:.1f}" for x, y in at.tolist()]

    def _path(self, rings: Iterable[Floats], fill: str, more: str = "") -> str:
        steps = "".join(f"M{'L'.join(self._pixels(ring))}Z" for ring in rings)
        return f'<path d="{steps}" fill="{fill}"{more}/>'

    def _polygon(self, shape: shapely.Polygon, low: float, colour: int) -> Mark:
        """A shape around the local origin, with a dot on each vertex."""
        rings = [ring + self._origin[:2] for ring in rings_of(shape)]
        dots = "".join(f"M{at}m-1 -1h2v2h-2z" for ring in rings for at in self._pixels(ring))
        area = self._path(rings, COLOURS[colour % len(COLOURS)])
        return low + self._origin[2], f'{area}<path d="{dots}" fill="{INK}" stroke="none"/>'

    def _triangles(self, soup: Soup) -> Picture:
        marks = []
        for corners, up in zip(soup.corners + soup.origin, soup.up.tolist(), strict=True):
            grey = "#" + f"{round(110 + 125 * abs(up)):02x}" * 3
            fill = "none" if abs(up) < UPRIGHT else BACK if up < 0 else grey
            marks.append((corners[:, 2].min(), self._path([corners], fill)))
        return f"{len(marks):,} triangles; red ones face down", marks

    def _regions(self, regions: Sequence[Region], colours: Iterable[int]) -> Iterator[Mark]:
        for region, colour in zip(regions, colours, strict=True):
            yield self._polygon(region.shape, region.relief.span[0], colour)

    def _cells(self, mesh: Navmesh, colours: Any) -> Iterator[Mark]:
        for cell, colour in zip(mesh.cells, colours.tolist(), strict=True):
            ring = mesh.vertices[list(cell)]
            yield ring[:, 2].min(), self._path([ring], COLOURS[colour % len(COLOURS)])

    def check(self, soup: Soup) -> Picture:
        self._frame(soup)
        return self._triangles(soup)

    def mend(self, soup: Soup) -> Picture:
        self._frame(soup)  # again, since a sky may have gone
        return self._triangles(soup)

    def _frame(self, soup: Soup) -> None:
        low, high = soup.bounds[0].min(axis=1) + soup.origin, soup.bounds[1].max(axis=1) + soup.origin
        self._origin, self._corner, self._size = soup.origin, (low[0], high[1]), (high - low)[:2]
        self._scale = SIDE / (self._size.max() or 1.0)

    def surface(self, districts: list[list[Patch]]) -> Picture:
        patches = list(chain(*districts))
        rendered = [isinstance(patch.sheet, RenderedSheet) for patch in patches]
        caption = f"patches, {rendered.count(False):,} clipped (blue) and {sum(rendered):,} rendered (orange)"
        pairs = zip(patches, rendered, strict=True)
        return caption, [self._polygon(patch.shape, patch.sheet.span[0], way) for patch, way in pairs]

    def regions(self, regions: list[Region]) -> Picture:
        vertices = shapely.get_num_coordinates([region.shape for region in regions]).sum()
        caption = f"a colour for each region; {vertices:,} vertices"
        return caption, self._regions(regions, range(len(regions)))

    simplify = regions

    def layers(self, layers: Layers) -> Picture:
        return f"a colour for each of {len(layers.names)}", self._regions(
            layers.regions, layers.layer.tolist()
        )

    def cells(self, mesh: Navmesh) -> Picture:
        thin = ' stroke-width="0.25" stroke="#777777"'
        corners = mesh.surface.vertices[mesh.surface.triangles]
        surface = [(triangle[:, 2].min(), self._path([triangle], "none", thin)) for triangle in corners]
        caption = f"{len(mesh.cells):,} cells, and the {len(corners):,} triangles of their detail mesh"
        return caption, chain(self._cells(mesh, mesh.layer), surface)

    def links(self, mesh: Navmesh) -> Picture:
        lines = [np.array([link.start, link.end]) for link in mesh.links]
        if axis := mesh.medial_axis:
            lines += list(axis.vertices[axis.edges])
        red = f' stroke="{BACK}" stroke-width="2.5"'
        marks = [(line[:, 2].max() + mesh.agent.max_step, self._path([line], "none", red)) for line in lines]
        caption = f"off-mesh links{' and the medial axis' if axis else ''} in red"
        return caption, chain(self._cells(mesh, mesh.layer), marks)

    def review(self, mesh: Navmesh) -> Picture:
        return f"a colour for each island; warnings: {len(mesh.warnings)}", self._cells(mesh, mesh.island)


def _grid(points: Any) -> Floats:
    """The triangles between an (n, m, 3) grid of points."""
    p = np.array(points, float)
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)


def _slab(x0: float, y0: float, x1: float, y1: float, z0: float, z1: float) -> Floats:
    """A rectangle that faces up, and climbs from z0 to z1 along x."""
    return _grid([[(x0, y0, z0), (x0, y1, z0)], [(x1, y0, z1), (x1, y1, z1)]])


def _block(x0: float, y0: float, x1: float, y1: float, height: float) -> Floats:
    """A box with no bottom, on the ground."""
    ring = (x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)
    walls = _grid([[(x, y, 0), (x, y, height)] for x, y in ring])
    return np.concatenate([walls, _slab(x0, y0, x1, y1, height, height)])


def street() -> InputLevel:
    """A ramp to a deck, pillars, an inside-out crate, a platform with a ladder, and a rocky corner.

    It is too long for one render, so only the end with the rocks is rendered.
    """
    x, y = np.meshgrid(np.linspace(5, 10, 16), np.linspace(2, 7, 16), indexing="ij")
    hill = np.sin((x - 5) * np.pi / 5) * np.sin((y - 2) * np.pi / 5)
    z = hill * (0.5 + 0.12 * np.sin(3 * x) * np.cos(4 * y)) + 2 * np.exp(-((x - 8) ** 2 + (y - 4) ** 2) / 0.4)
    parts = {
        "Ground": _slab(-38, 1, 11, 12, 0, 0),
        "Ramp": _slab(-35, 7, -28, 10, 0, 3),
        "Deck": _slab(-28, 5, -20, 10, 3, 3),
        "Pillars": np.concatenate([_block(at, 3, at + 1, 4, 4) for at in (-33, -25, -17, 2)]),
        "Crate": _block(-16, 7, -13, 10, 1.5)[:, ::-1],
        "Platform": _block(-9, 4, -4, 9, 2.5),
        "Rocks": _grid(np.dstack([x, y, z])),
    }
    vertices = np.concatenate(list(parts.values())).reshape(-1, 3)
    return InputLevel(
        vertices=vertices,
        triangles=np.indices([len(vertices)], np.int64).reshape(-1, 3),
        objects=tuple(SceneObject(name, len(part)) for name, part in parts.items()),
        links=(Link((-10.5, 6, 0), (-8, 6, 2.5), name="Ladder"),),
    )


def main(arguments: Sequence[str]) -> None:
    parser = ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--below", type=float, default=np.inf, help="leave out what starts above this height")
    drawing, rest = parser.parse_known_args(arguments)
    level, settings = street(), Settings()
    if rest:
        options = parse(["bake", *rest, "-o", "unused.json"], in_blender=False)
        opened = open_level(options)
        level, settings = opened.level, make_settings(**opened.settings | given_settings(options))
    if not isinstance(level, InputLevel):
        raise NavmeshError("A floor plan has no stages to draw; bake it to .svg instead.")
    drawing.folder.mkdir(parents=True, exist_ok=True)
    raw, settings = RawLevel(level.vertices, level.triangles, level.objects), level.marked(settings)
    context = Context(show=Painter(drawing.folder, drawing.below))
    mesh = bake_chunk(raw, settings, context) if settings.bounds else follow_recipe(raw, settings, context)
    for warning in mesh.warnings:
        print(f"warning: {warning}", file=sys.stderr)


if __name__ == "__main__":
    status = 0
    try:
        main(sys.argv[1:])
    except (NavmeshError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        status = 1
    sys.stdout.flush()
    os._exit(status)  # the bpy module's own shutdown can hang
