"""Run a bake and say how it went, alike for the panel and the command. Blender is not needed."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from ...core import Agent, BakeCache, Navmesh, NavmeshError, Settings, bake, bake_polygon
from ...core.addon_api.baking import NotchSearch, prefixed
from ...core.addon_api.files import FloorPlan, InputLevel
from ...core.addon_api.tools import Finding, missed_destinations, reworded
from ..gpu.choice import RasterChoice, choose_raster
from .fingerprints import fingerprint
from .marked import destinations_of

Progress = Callable[[str, float], None]


@dataclass(frozen=True, kw_only=True)
class Report:
    """The summary of a bake: its counts, time and warnings.

    It is stored in .blend files by field name, so a new field needs a default.
    """

    area: float  # square metres
    cells: int
    portals: int
    layers: int
    islands: int
    seconds: float
    raster: str | None  # the rasteriser that was chosen; None if the input needs none
    warnings: tuple[str, ...]
    fingerprint: int | None = None  # of the input
    has_axis: bool = False
    adopted: bool = False  # edited by hand
    from_starts: bool = False  # it has only what start points lead to
    facts: tuple[dict[str, Any], ...] = ()  # the attributes of the first warnings, or of all
    links: dict[str, int] = field(default_factory=dict)  # how many there are of each kind
    rendered: bool = True  # False if it was all clipped, so that the rasteriser did nothing
    rendered_share: float | None = None  # of the ground, from 0 to 1, if that is known
    cut_by: str = ""  # the name of the bounds box, if some of the level lies outside it
    ground_above: float = 0.0  # the most metres by which rough ground stands above the mesh

    def findings(self) -> list[Finding]:
        """The warnings with their facts. Those that an earlier release stored have none."""
        facts = [{key: own[key] for key in own.keys() & vars(Finding(""))} for own in self.facts]
        return [
            Finding(text, **own) for text, own in zip(self.warnings, chain(facts, repeat({})), strict=False)
        ]

    def is_of_another(self, level: InputLevel, settings: Settings) -> bool:
        """Whether the bake was of other input. False if an old release kept no fingerprint to tell by."""
        return self.fingerprint not in (None, fingerprint(level, settings))

    def summary(self) -> str:
        counts = {"cell": self.cells, "portal": self.portals, "layer": self.layers, "island": self.islands}
        done = (
            f"Adopted {self.area:,.1f} m2"
            if self.adopted
            else f"Baked {self.area:,.1f} m2 in {self.seconds:.1f} s"
        )
        cut = f", cut by the bounds box {self.cut_by!r}" if self.cut_by else ""
        share = f"; {self.how_much_rendered()}" if self.raster and self.rendered_share is not None else ""
        return f"{done}: {counted(counts | generated(self.links))}{cut}{share}"

    def how_much_rendered(self) -> str:
        """The rendered share as text. Only none is 0%, and only all is 100%."""
        share = self.rendered_share or 0.0
        return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%} rendered"


def counted(counts: Mapping[str, int]) -> str:
    """Counts by noun as text, such as "1 cell, 2 portals"."""
    return ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items())


def generated(links: Mapping[str, int]) -> dict[str, int]:
    """Of counts by kind of link, those of the generated kinds that there are."""
    return {kind: links[kind] for kind in ("drop", "climb", "jump") if links.get(kind)}


def describe(mesh: Navmesh, **more: Any) -> Report:
    """Make the report of a mesh. `more` has the fields that the mesh does not tell, such as the time."""
    return Report(
        area=mesh.area,
        cells=len(mesh.cells),
        portals=len(mesh.portals),
        layers=len(mesh.layer_names),
        islands=int(mesh.island.max(initial=-1)) + 1,
        warnings=tuple(map(str, mesh.warnings)),
        facts=tuple(vars(each) if isinstance(each, Finding) else {} for each in mesh.warnings),
        links=dict(Counter(link.kind for link in mesh.links)),
        rendered_share=mesh.rendered_share,
        has_axis=mesh._corridors is not None,
        **more,
    )


def make_settings(**values: Any) -> Settings:
    """Make `Settings` from the fields of `Agent` and of `Settings`, given side by side."""
    agent = {each.name: values.pop(each.name) for each in fields(Agent) if each.name in values}
    return Settings(agent=Agent(**agent), **values)


def check_files(files: Mapping[str, Sequence[str | Path]], remedy: str = "") -> None:
    """Raise NavmeshError unless some profile has a file to export to, and no two have the same."""
    owners: dict[Path, str] = {}
    for name, path in ((name, Path(path)) for name, own in files.items() for path in own):
        if (other := owners.setdefault(path.resolve(), name)) != name:
            remedy = remedy or "give each its own file"
            raise NavmeshError(f"The profiles {other!r} and {name!r} would both write {path}; {remedy}.")
    if not owners:
        raise NavmeshError(
            "No profile has an export file; export each once in Blender, and it remembers the file."
        )


@contextmanager
def blaming(profile: str) -> Iterator[None]:
    """Put a profile's name, if it has one, before the message of a NavmeshError."""
    try:
        yield
    except NavmeshError as error:
        if not profile:
            raise
        raise prefixed(error, profile) from None


def _named(warnings: Iterable[str], level: InputLevel | FloorPlan) -> tuple[str, ...]:
    """Warnings with their destinations' names. One that came as bare text is about the objects it quotes."""
    if isinstance(level, FloorPlan):
        return tuple(warnings)
    names, found = {point: name for name, point in destinations_of(level)}, []
    for each in warnings:
        if not isinstance(each, Finding):
            known = {thing.name for thing in (*level.objects, *level.links, *level.corrections)}
            each = Finding(each, objects=sorted(name for name in known if repr(name) in each))
        elif each.destination and (name := names.get(each.destination)):
            each = reworded(each, f"{name!r}: {each}", objects=each.objects or [name])
        found.append(each)
    return tuple(found)


def missed(level: InputLevel, settings: Settings, mesh: Navmesh) -> tuple[str, ...]:
    """The warnings of a level's destinations that a mesh which was edited by hand does not reach."""
    found = missed_destinations(level.vertices, level.triangles, level.marked(settings), level.objects, mesh)
    return _named(found, level)


def raster_for(level: InputLevel | FloorPlan, raster: str, render_all: bool = False) -> RasterChoice | None:
    """Choose the rasteriser for a level. None for a floor plan or a clipped walkable surface."""
    if isinstance(level, FloorPlan) or (
        not render_all and any(part.role == "surface" for part in level.objects)
    ):
        return None
    return choose_raster(raster)


def _cutting_box(level: InputLevel | FloorPlan, settings: Settings) -> str:
    """The name of the level's bounds box, if it has one that leaves some of it out."""
    if isinstance(level, FloorPlan) or settings.bounds or not level.boxes:
        return ""
    bounds, plan = level.boxes[0].bounds(), level.vertices[:, :2]
    return level.boxes[0].name if (plan < bounds[:2]).any() or (plan > bounds[2:]).any() else ""


def run(
    level: InputLevel | FloorPlan,
    settings: Settings,
    choice: RasterChoice | None,
    progress: Progress | None = None,
    search: NotchSearch | None = None,
    cache: BakeCache | None = None,
) -> tuple[Navmesh, Report]:
    """Bake a level or floor plan, with a report. Start points in the settings replace the level's own."""
    began = time.perf_counter()
    if isinstance(level, FloorPlan):
        mesh = bake_polygon(level.floor, settings, notch_search=search)
    else:
        mesh = bake(
            level.vertices,
            level.triangles,
            level.marked(settings),
            objects=level.objects,
            rasteriser=choice.rasteriser if choice else None,
            notch_search=search,
            progress=progress,
            cache=cache,
        )
    mesh = replace(mesh, warnings=_named(level.warnings + mesh.warnings, level))
    report = describe(mesh, seconds=time.perf_counter() - began, raster=choice.label if choice else None)
    from_starts = bool(settings.starts or (isinstance(level, InputLevel) and level.starts))
    warnings = report.warnings + (choice.warnings if choice else ())
    report = replace(report, warnings=warnings, from_starts=from_starts, rendered=bool(mesh.rendered_share))
    return mesh, replace(report, cut_by=_cutting_box(level, settings))
