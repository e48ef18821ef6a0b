"""Proposals about meshes that are meant as collision: those named so, and hidden obstacles."""

from collections.abc import Container, Iterator, Sequence

import numpy as np

from ..formats.readers.labels import Labels, Run
from ..geometry import np64
from ..geometry.arrays import Floats, Ints, Mask
from ..geometry.plumb import plumb
from ..naming.rules import box_of, in_same_place
from .effects import Thing, measure_effects
from .probe import Crossings, Probe
from .proposal import Proposal, RoleChange, about, named
from .suspects import clues
from .words import WEAK, Mention, mentions, sole_mentions, telling_words

_COVERS = 0.5  # of the mesh must have a floor of the collision, for that to be the whole level's
_WALLED = 0.1  # of its triangles must be steep as well, or it is only the ground's
_SAMPLES = 200


def collision_mention(labels: Labels) -> Mention | None:
    """The word that names an object as collision. Not that of a door, a trigger or a character."""
    said = {clue.mention.kind: clue.mention for clue in clues(labels)}
    return None if said.keys() - {"collision", "foliage"} else said.get("collision")


def _is_general(labels: Labels) -> bool:
    """Whether it is named just as the collision, and not as that of one thing."""
    names = (labels.name, *labels.parents, *labels.collections)
    return any(mention.kind == "collision" for name in names for mention in sole_mentions(name))


def _stem(name: str) -> tuple[str, ...]:
    return tuple(
        word for word in telling_words(name) if all(one.kind != "collision" for one in mentions(word))
    )


def _triangles(runs: Sequence[Run]) -> Ints:
    return np.concatenate([run.triangles for run in runs])


def _thing(probe: Probe, runs: Sequence[Run]) -> Thing:
    boxes = np.array([box_of(probe.level, run) for run in runs])
    return Thing(_triangles(runs), boxes[:, 0], boxes[:, 1])


def _is_of_whole_level(probe: Probe, colliders: Sequence[Run]) -> bool:
    corners, step = probe.corners(_triangles(colliders)), probe.agent.max_step + probe.settings.height_error
    is_gentle, shares = probe.is_gentle(corners), np64.cumsum(probe.ground_areas) / probe.ground_areas.sum()
    points = probe.ground[np.searchsorted(shares, (np64.arange(_SAMPLES) + 0.5) / _SAMPLES)].mean(axis=1)
    line, _, z = plumb(points, corners[is_gentle])
    is_covered = Crossings(np64.arange(_SAMPLES), points[:, 2]).have(Crossings(line, z), -step, step)
    return bool(is_covered.mean() >= _COVERS and (~is_gentle).mean() >= _WALLED)


def _stood_in_for(collider: Run, box: Floats, art: Sequence[Run], boxes: Floats) -> list[Run]:
    """The art that a collider is for: of its name or its parent and in its box, or else with the same box."""
    middles, stem = boxes.mean(axis=1), _stem(collider.labels.name)
    margin = np.linalg.norm(box[1] - box[0]) / 10
    is_within = ((box[0] - margin <= middles) & (middles <= box[1] + margin)).all(axis=1)
    namesakes = [
        art[at]
        for at in np.flatnonzero(is_within).tolist()
        if (stem and telling_words(art[at].labels.name) == stem)
        or art[at].labels.name in collider.labels.parents[:1]
    ]
    return namesakes or [art[at] for at in np.flatnonzero(in_same_place(box, boxes)).tolist()]


def _changes(role: str, runs: Sequence[Run]) -> list[RoleChange]:
    return [RoleChange(role, name) for name in dict.fromkeys(run.labels.name for run in runs)]


def _proposal(probe: Probe, colliders: list[Run], art: list[Run], is_level: Mask, is_whole: bool) -> Proposal:
    hidden = [run for run in colliders if run.labels.is_hidden]
    if is_whole:
        area, point = (
            probe.ground_areas.sum(),
            probe.ground[probe.ground_areas.argmax()].mean(axis=0).tolist(),
        )
    else:
        is_level = is_level.copy()
        is_level[_triangles(colliders)] = True
        effects = measure_effects(probe, [_thing(probe, runs) for runs in (hidden, art) if runs], is_level)
        area = sum(effect.would_take + effect.would_add for effect, _ in effects[: bool(hidden)])
        area += sum(effect.carried + effect.blocked for effect, _ in effects[bool(hidden) :])
        point = effects[0][1]
    x, y, z = point
    marked = _changes("collision", colliders)
    verb = "are" if marked[1:] else "is"
    what = "the level's collision" if is_whole else "collision"
    state = f"but {verb} hidden" if hidden else f"but {verb} baked together with the art"
    reason = f"{named(marked)} {verb} named as {what}, {state}: about {about(area)} is at stake."
    return Proposal("collision", reason, float(area), (x, y, z), (*marked, *_changes("ignore", art)))


def collision_proposals(
    probe: Probe, runs: Sequence[Run], is_level: Mask, spoken_for: Container[str]
) -> Iterator[Proposal]:
    """Propose to bake what is named as collision in place of its art. spoken_for: objects to leave alone."""
    runs = [run for run in runs if not run.labels.is_solid and run.labels.name not in spoken_for]
    said = [collision_mention(run.labels) for run in runs]
    colliders = [(run, mention) for run, mention in zip(runs, said, strict=True) if mention]
    if not colliders:
        return
    art = [
        run
        for run, one in zip(runs, said, strict=True)
        if run.labels.name and not (one or run.labels.is_hidden)
    ]
    boxes = np.array([box_of(probe.level, run) for run in art]).reshape(-1, 2, 3)
    general = [run for run, _ in colliders if _is_general(run.labels)]
    if general and _is_of_whole_level(probe, general):
        thing, middles = _thing(probe, general), boxes.mean(axis=1)
        low, high = thing.low.min(axis=0) - probe.agent.height, thing.high.max(axis=0) + probe.agent.height
        replaced = [
            art[at] for at in np.flatnonzero(((low <= middles) & (middles <= high)).all(axis=1)).tolist()
        ]
        if replaced or any(run.labels.is_hidden for run in general):
            chosen = [run for run, mention in colliders if mention.trust != WEAK or _is_general(run.labels)]
            yield _proposal(probe, chosen, replaced, is_level, is_whole=True)
            return
    chosen, by_name = [], {}
    for run, mention in colliders:
        its_art = _stood_in_for(run, box_of(probe.level, run), art, boxes)
        if its_art or (run.labels.is_hidden and mention.trust != WEAK):
            chosen.append(run)
            by_name |= {(one.item.name, one.triangles[0]): one for one in its_art}
    if chosen:
        yield _proposal(probe, chosen, list(by_name.values()), is_level, is_whole=False)


def hidden_obstacles(probe: Probe, runs: Sequence[Run], is_level: Mask) -> Iterator[Proposal]:
    """Propose to bake the hidden objects that are marked Obstacle Only and stand on the mesh."""
    effects = measure_effects(probe, [_thing(probe, [run]) for run in runs], is_level)
    standing = [(run, *effect) for run, effect in zip(runs, effects, strict=True) if effect[0].would_take]
    if standing:
        changes = _changes("collision", [run for run, _, _ in standing])
        area, verb = sum(effect.would_take for _, effect, _ in standing), "are" if changes[1:] else "is"
        reason = f"{named(changes)} {verb} Obstacle Only but hidden, and would block about {about(area)}."
        yield Proposal("hidden", reason, area, standing[0][2], tuple(changes))
