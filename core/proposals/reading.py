"""Turn a level as it was read into the one that is baked, and apply accepted proposals to it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..formats.readers.labels import Run
from ..formats.readers.level import InputLevel
from ..model.errors import NavmeshError
from ..model.settings import Agent
from ..naming.rules import follow_naming_rules
from .proposal import Proposal, RoleChange
from .suspects import find_suspects


def with_hidden(level: InputLevel) -> InputLevel:
    """The level with its hidden meshes after its other objects."""
    if level.hidden is None:
        return level
    return replace(
        level,
        vertices=np.concatenate([level.vertices, level.hidden.vertices]),
        triangles=np.concatenate([level.triangles, level.hidden.triangles + len(level.vertices)]),
        objects=level.objects + level.hidden.objects,
        labels=level.labels + level.hidden.labels,
        hidden=None,
    )


def _ready(level: InputLevel) -> InputLevel:
    """Set a level's hidden meshes aside, and find its water."""
    runs = level.runs()
    if hidden := [run for run in runs if run.labels.is_hidden]:
        bare = InputLevel(vertices=level.vertices, triangles=level.triangles, objects=())
        level = level.with_runs([run for run in runs if not run.labels.is_hidden])
        level = replace(level, hidden=bare.with_runs(hidden))
    if not level.objects:
        raise NavmeshError("Every visible object of the level is ignored; ignore fewer.")
    unsettled = [run for run in level.runs() if not run.labels.is_settled]
    waters = find_suspects(level, unsettled, Agent().height, ["water"])[0].values()
    triangles = np.concatenate([np.empty(0, np.int64), *(water.triangles for water in waters)])
    return replace(level, water=level.vertices[level.triangles[triangles]])


def as_meant(level: InputLevel, naming_rules: bool = True) -> InputLevel:
    """The level to bake, from one that is in metres with Z up and still holds its hidden meshes."""
    return _ready(follow_naming_rules(level) if naming_rules else level)


def _with_role(run: Run, role: str) -> list[Run]:
    if role == "ignore":
        return []
    if role == "collision":
        labels = replace(run.labels, is_hidden=False, is_settled=True)
        return [Run(replace(run.item, role="auto"), labels, run.triangles)]
    return [run._replace(item=replace(run.item, role=role))]


def _changed(run: Run, objects: dict[str, str], materials: dict[str, str]) -> list[Run]:
    labels = run.labels
    if role := objects.get(labels.name) or (not labels.is_scattered and objects.get(labels.instancer)):
        return _with_role(run, role)
    if run.item.role == "auto" and (
        door := next((up for up in labels.parents if objects.get(up) == "door"), "")
    ):
        name = f"{labels.instancer} > {door}" if labels.instancer else door
        return [run._replace(item=replace(run.item, name=name, role="door"))]
    roles = np.array([materials.get(name, "") for name in labels.materials])
    if not any(roles):
        return [run]
    of_triangle = roles[np.zeros(run.item.count, np.int64) if labels.material is None else labels.material]
    parts = ((str(role), run.part(of_triangle == role)) for role in np.unique(of_triangle))
    return [changed for role, part in parts for changed in (_with_role(part, role) if role else [part])]


def accepted(level: InputLevel, proposals: Iterable[Proposal]) -> InputLevel:
    """The level with the roles of some proposals."""
    changes: list[RoleChange] = [change for proposal in proposals for change in proposal.changes]
    objects = {change.name: change.role for change in changes if not change.is_material}
    materials = {change.name: change.role for change in changes if change.is_material}
    level = with_hidden(level)
    return _ready(level.with_runs([new for run in level.runs() for new in _changed(run, objects, materials)]))
