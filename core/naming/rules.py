"""Apply the engines' naming rules to a level, and say what each did."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..formats.readers.labels import Labels, Run
from ..formats.readers.level import InputLevel
from ..geometry.arrays import Floats
from ..model.errors import NavmeshError
from ..model.findings import Finding
from . import engines

LEFT_OUT_BY_NAME, COUNTED_BY_NAME = "left_out_by_name", "counted_by_name"  # the kinds of the rules' findings
_MOST_NAMES = 3  # that a message lists
_SAME_PLACE = 0.5  # two boxes that share this much of their joint extent along each axis hold copies
_FLAT = 0.1  # of a box's longest side: the least thickness that it is compared with


def listing(names: Iterable[str]) -> str:
    """Names for a message, such as "'A', 'B', 'C' and 4 more"."""
    quoted = [repr(name) for name in dict.fromkeys(names)]
    if len(quoted) > _MOST_NAMES:
        quoted[_MOST_NAMES - 1 :] = [f"{len(quoted) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))


def box_of(level: InputLevel, run: Run) -> Floats:
    """(2, 3) the lowest and highest corner of an object that has triangles."""
    points = level.vertices[level.triangles[run.triangles].ravel()].T.copy()
    return np.stack([points.min(axis=1), points.max(axis=1)])


def in_same_place(box: Floats, others: Floats) -> np.ndarray:
    """Whether each of (n, 2, 3) boxes is about the same as one (2, 3) box."""
    margin = _FLAT * (box[1] - box[0]).max()
    shared = np.minimum(box[1], others[:, 1]) - np.maximum(box[0], others[:, 0]) + margin
    joint = np.maximum(box[1], others[:, 1]) - np.minimum(box[0], others[:, 0]) + margin
    return (shared >= _SAME_PLACE * joint).all(axis=1)


def _names(labels: Labels) -> list[str]:
    return [name for name in (labels.name, labels.whole) if name]


def _note(rule: str, runs: Sequence[Run], kind: str = LEFT_OUT_BY_NAME) -> list[Finding]:
    if not runs:
        return []
    text = f"{rule.format(listing(run.labels.name for run in runs))}."
    return [Finding(text, kind, dict.fromkeys(run.item.name for run in runs))]


def _is_ruled(run: Run) -> bool:
    """Whether a name may leave an object out. A role that was chosen for it wins."""
    return not run.labels.has_own_role and run.item.role != "surface"


def _by_godot(runs: list[Run]) -> tuple[list[Run], list[Finding]]:
    """Leave out what Godot makes no geometry of, and count what it collides with even if that is hidden."""
    kept, left_out, revealed = [], defaultdict(list), []
    for run in runs:
        names = _names(run.labels)
        leaving = (engines.leaving_hint(name, (run.labels.instancer, *run.labels.parents)) for name in names)
        if _is_ruled(run) and (hint := next(filter(None, leaving), "")):
            left_out[hint] += [] if run.labels.is_hidden else [run]
        elif any(engines.godot_hint(name) in engines.GODOT_COLLIDES for name in names):
            revealed += [run] if run.labels.is_hidden else []
            kept.append(run._replace(labels=replace(run.labels, is_hidden=False, is_solid=True)))
        else:
            kept.append(run)
    notes = [note for hint in left_out for note in _note(f"Godot's -{hint} leaves out {{}}", left_out[hint])]
    return kept, notes + _note("Godot's -col or -colonly counts the hidden {}", revealed, COUNTED_BY_NAME)


def _lod_family(labels: Labels) -> tuple[tuple[str, ...], engines.Lod]:
    """An object's level of detail, and what its copies at other levels have in common with it."""
    chain = (labels.name, *labels.parents)
    for at, name in enumerate(chain):
        if lod := engines.lod_of(name):
            above = [parent for parent in chain[at + 1 :] if not engines.lod_of(parent)]
            return (labels.instancer, *above[:1]), lod
    for at, name in enumerate(labels.collections):
        if lod := engines.lod_of(name):
            return (labels.instancer, *labels.collections[at + 1 : at + 2]), lod
    return (labels.instancer, *labels.parents[:1]), engines.as_finest(labels.name)


def _by_lod(level: InputLevel, runs: list[Run]) -> tuple[list[Run], list[Finding]]:
    """Leave out each LOD copy that has a finer one, either by the rest of its name or in the same place."""
    by_base = defaultdict(list)
    for at, run in enumerate(runs):
        if run.item.count and not run.labels.is_hidden and not engines.is_unreal_collider(run.labels.name):
            family, lod = _lod_family(run.labels)
            by_base[lod.base].append((at, (family, lod.rest), lod.level))
    coarse = set()
    for copies in (copies for copies in by_base.values() if len({copy[2] for copy in copies}) > 1):
        finest = {key: detail for _, key, detail in sorted(copies, key=lambda copy: -copy[2])}
        coarse |= {at for at, key, detail in copies if detail > finest[key]}
        rest = [(at, detail) for at, _, detail in copies if at not in coarse]
        if len(set(details := np.array([detail for _, detail in rest]))) > 1:
            boxes = np.array([box_of(level, runs[at]) for at, _ in rest])
            coarse |= {
                at
                for (at, detail), box in zip(rest, boxes, strict=True)
                if detail and in_same_place(box, boxes[details < detail]).any()
            }
    coarse = {at for at in coarse if _is_ruled(runs[at]) and not runs[at].labels.is_solid}
    kept = [run for at, run in enumerate(runs) if at not in coarse]
    return kept, _note("Only the finest LOD counts, which leaves out {}", [runs[at] for at in sorted(coarse)])


def _by_unreal(runs: list[Run]) -> tuple[list[Run], list[Finding]]:
    """Put each Unreal collider in the place of the mesh that it names, under that mesh's name and marks."""
    colliders = {
        at: name
        for at, run in enumerate(runs)
        for name in _names(run.labels)
        if run.item.count and engines.is_unreal_collider(name)
    }
    art: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))  # by instancer and key
    for at, (item, labels, _) in enumerate(runs if colliders else ()):
        if at not in colliders and not labels.is_hidden and item.role != "surface":
            for key in {key for name in _names(labels) for key in engines.unreal_keys(name)}:
                art[labels.instancer][key].append(at)
    kept, replaced = dict(enumerate(runs)), {}
    for at, name in colliders.items():
        collider = runs[at]
        siblings = art[collider.labels.instancer]
        if key := engines.named_by_collider(name, siblings):
            replaced |= {other: runs[other] for other in siblings[key]}
            item, labels, _ = min(
                (runs[other] for other in siblings[key]), key=lambda run: run.item.role != "auto"
            )
            role = collider.item.role if item.role == "auto" else item.role
            kept[at] = collider._replace(
                item=replace(item, count=collider.item.count, role=role),
                labels=replace(labels, materials=(), material=None, is_solid=True),
            )
    rule = "Unreal's UCX_, UBX_, USP_ or UCP_ collision is baked in place of {}"
    notes = _note(rule, list(replaced.values()), COUNTED_BY_NAME)
    return [run for at, run in kept.items() if at not in replaced], notes


def rule_against(name: str, warnings: Iterable[str]) -> Finding | None:
    """The one of some warnings that says that an object was left out by its name, if there is one."""
    findings = (warning for warning in warnings if isinstance(warning, Finding))
    return next((one for one in findings if one.kind == LEFT_OUT_BY_NAME and name in one.objects), None)


def follow_naming_rules(level: InputLevel) -> InputLevel:
    """The level as an engine would import it, with a warning for each rule that changed it."""
    runs, by_godot = _by_godot(level.runs())
    runs, by_lod = _by_lod(level, runs)
    runs, by_unreal = _by_unreal(runs)
    notes = (*by_godot, *by_lod, *by_unreal)
    if notes and not any(run.item.count for run in runs if not run.labels.is_hidden):
        raise NavmeshError(
            f"{notes[0]} That leaves nothing to bake; rename it, or turn the naming rules off."
        )
    if not notes and len(runs) == len(level.objects):
        return replace(level, labels=tuple(run.labels for run in runs))
    return replace(level.with_runs(runs), warnings=(*level.warnings, *notes))
