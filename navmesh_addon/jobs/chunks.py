"""Bake a grid of chunks into files. The panel and the command share this."""

import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...core import Chunk, Settings, bake_chunks, bake_polygon_chunks
from ...core.addon_api.baking import NotchSearch
from ...core.addon_api.files import FORMATS, FloorPlan, InputLevel, check_paths, ending_of, write_all
from ...core.addon_api.levels import Proposal, propose
from ...core.addon_api.tools import Finding
from ..gpu.choice import RasterChoice
from . import job
from .marked import blaming_hidden

_MOST_NAMES = 4  # that a message lists


@dataclass(frozen=True, eq=False, kw_only=True)
class BakedGrid:
    """A baked grid: its files, which are not written yet, and its messages."""

    contents: dict[Path, bytes]
    summary: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]  # from the formats' writers
    proposals: tuple[Proposal, ...] = ()


def bake_grid(
    level: InputLevel | FloorPlan,
    settings: Settings,
    size: float,
    paths: Sequence[Path],
    choice: RasterChoice | None,
    progress: job.Progress | None = None,
    search: NotchSearch | None = None,
) -> BakedGrid:
    """Bake a level in chunks. Each path gets a file for each chunk with ground, as in world_x0_y0.json."""
    began, contents, tried, area = time.perf_counter(), {}, set(), 0.0
    warnings: dict[str, list[str]] = defaultdict(list)  # each with the chunks that have it
    notes: dict[str, list[str]] = defaultdict(list)
    counts, links = Counter(chunk=0, cell=0), Counter[str]()
    settings, meshes = level.marked(settings) if isinstance(level, InputLevel) else settings, []
    for chunk in _chunks(level, settings, size, choice, progress, search):
        tried.add(chunk.name)
        if (mesh := chunk.mesh) is None:
            continue
        mesh = replace(mesh, warnings=level.warnings + mesh.warnings)
        area += mesh.area
        meshes.append(mesh)
        counts.update(chunk=1, cell=len(mesh.cells))
        links.update(link.kind for link in mesh.links + mesh._leaving_links)
        for warning in mesh.warnings:
            warnings[str(warning)].append(chunk.name)
        for path in paths:
            with job.blaming(f"Chunk {chunk.name}"):
                content, file_notes = FORMATS[ending_of(path)].write(mesh)
            encoded = content if isinstance(content, bytes) else content.encode(errors="replace")
            stem, ending = _stem_and_ending(path)
            contents[path.with_name(f"{stem}_{chunk.name}{ending}")] = encoded
            for note in file_notes:
                notes[f"{path.name}: {note}"].append(chunk.name)
    seconds, made = time.perf_counter() - began, job.counted(dict(counts) | job.generated(links))
    return BakedGrid(
        contents=contents,
        summary=f"Baked {area:,.1f} m2 in {seconds:.1f} s: {made}",
        warnings=(
            *_with_chunk_names(warnings, counts["chunk"]),
            *(choice.warnings if choice else ()),
            *_left_over(paths, contents, tried if settings.bounds else None),
        ),
        notes=tuple(_with_chunk_names(notes, counts["chunk"])),
        proposals=tuple(propose(level, settings, meshes) if isinstance(level, InputLevel) else ()),
    )


def _chunks(
    level: InputLevel | FloorPlan,
    settings: Settings,
    size: float,
    choice: RasterChoice | None,
    progress: job.Progress | None,
    search: NotchSearch | None,
) -> Iterator[Chunk]:
    if isinstance(level, FloorPlan):
        yield from bake_polygon_chunks(level.floor, size, settings, notch_search=search)
        return
    with blaming_hidden(level):
        yield from bake_chunks(
            level.vertices,
            level.triangles,
            size,
            settings,
            objects=level.objects,
            rasteriser=choice.rasteriser if choice else None,
            notch_search=search,
            progress=progress,
        )


def _stem_and_ending(path: Path) -> tuple[str, str]:
    at = len(path.name) - len(ending_of(path))
    return path.name[:at], path.name[at:]


def _first_few(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)


def _with_chunk_names(messages: Mapping[str, list[str]], count: int) -> Iterator[str]:
    """Each message after the names of its chunks, unless all of three or more chunks have it."""
    for text, names in messages.items():
        yield text if len(names) == count > 2 else f"{_first_few(names)}: {text}"


def _left_over(paths: Iterable[Path], written: Mapping[Path, bytes], among: set[str] | None) -> Iterator[str]:
    """Warn of files from an earlier bake that an engine would take for chunks of this grid.

    among: the names of the chunks that were tried, if that was only a part of the grid.
    """
    for path in paths:
        stem, ending = map(re.escape, _stem_and_ending(path))
        pattern = re.compile(rf"{stem}_(x-?\d+_y-?\d+){ending}")
        others = (other.name for other in path.parent.glob("*_x*_y*") if other not in written)
        matches = filter(None, map(pattern.fullmatch, others))
        if names := sorted(match[0] for match in matches if among is None or match[1] in among):
            yield f"Files of an earlier grid have no ground in this one; delete {_first_few(names)}."


def write_grids(grids: Iterable[BakedGrid]) -> None:
    """Write the files of some grids, all or none."""
    contents = {path: content for grid in grids for path, content in grid.contents.items()}
    check_paths(contents, FORMATS)
    write_all(contents)


def missed_in_whole(
    level: InputLevel | FloorPlan,
    settings: Settings,
    choice: RasterChoice | None,
    progress: job.Progress,
) -> list[Finding]:
    """Bake the whole level for the warnings of its destinations, which no chunk can check alone."""
    level, settings = (
        replace(level, boxes=()) if isinstance(level, InputLevel) else level,
        replace(settings, bounds=None),
    )
    warnings = job.run(level, settings, choice, progress)[0].warnings
    return [warning for warning in warnings if isinstance(warning, Finding) and warning.destination]
