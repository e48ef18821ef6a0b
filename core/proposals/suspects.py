"""The objects and materials whose names and shapes say that they are not level."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ..formats.readers.labels import Labels, Run
from ..formats.readers.level import InputLevel
from ..geometry.arrays import Ints
from .kinds import KINDS
from .proposal import RoleChange
from .shapes import Pieces, measure_shapes
from .words import (
    LIKELY,
    WEAK,
    Mention,
    is_skeleton,
    mentions,
    rules_out,
    sole_mentions,
    telling_words,
    words_of,
)

_WALKED_THROUGH = ("effect", "foliage")  # which a name that gives collision in an engine rules out
_FAR = 1e9  # metres


@dataclass(frozen=True, eq=False)
class Suspect:
    """Triangles that a word speaks of, and the changes that would give them that kind's role."""

    mention: Mention
    changes: tuple[RoleChange, ...]
    triangles: Ints


class Clue(NamedTuple):
    """A mention that holds for a whole object."""

    mention: Mention
    bearer: str  # the object that is to get the role
    figure: str = ""  # a parent whose children make one shape together


def _materials(labels: Labels) -> list[tuple[int, str]]:
    """The materials that an object's triangles have, each with its index."""
    if labels.material is None or not labels.materials[1:]:
        return list(enumerate(labels.materials[:1]))
    return [(at, labels.materials[at]) for at in np.flatnonzero(np.bincount(labels.material)).tolist()]


def _own_clues(name: str, materials: Sequence[str]) -> Iterator[Clue]:
    for mention in mentions(name):
        # A River of water and rock, or a Bush of leaves and bark, is left to its materials.
        is_mixed = materials[1:] and any(rules_out(material, mention.kind) for material in materials)
        if not (is_mixed and mention.kind in ("water", "foliage")):
            yield Clue(mention, name)


def _clues_around(labels: Labels, materials: Sequence[str]) -> Iterator[Clue]:
    """What an object's parents, collections, only material and armature say of it."""
    name = labels.name

    def from_parent(mention: Mention, parent: str) -> Clue:
        is_one_door = mention.kind == "door" and mention.word in words_of(parent)  # and not a group of Doors
        return Clue(mention, parent if is_one_door else name, parent)

    # Importers put a mesh such as Object_4 under an empty that has its real name.
    if not telling_words(name) and (parent := next(filter(telling_words, labels.parents), "")):
        yield from (from_parent(mention, parent) for mention in mentions(parent))
    yield from (
        from_parent(mention, parent) for parent in labels.parents for mention in sole_mentions(parent)
    )
    yield from (Clue(mention, name) for group in labels.collections for mention in sole_mentions(group))
    if len(materials) == 1:
        yield from (Clue(mention, name) for mention in mentions(materials[0]) if mention.trust != WEAK)
    if is_skeleton(labels.bones):
        yield Clue(Mention("character", "character", LIKELY), name, (*labels.parents, name)[0])


def clues(labels: Labels) -> list[Clue]:
    """What the names that go with an object say of it, the most direct first."""
    if not labels.name:
        return []
    materials, instancer = (
        [name for _, name in _materials(labels)],
        labels.instancer * (not labels.is_scattered),
    )
    direct = list(_own_clues(labels.name, materials))
    placing = [Clue(mention, instancer, instancer) for mention in mentions(instancer)]
    hearsay = (*placing, *_clues_around(labels, materials))
    said = direct + [clue for clue in hearsay if not rules_out(labels.name, clue.mention.kind)]
    return sorted(said, key=lambda clue: labels.is_linked and clue.bearer != instancer)


def _of_objects(runs: Sequence[Run], kinds: Container[str]) -> Iterator[Suspect]:
    members: dict[tuple[Mention, str, str], dict[int, str]] = defaultdict(dict)
    held = defaultdict(list)  # by a parent or an instancer: the names of the objects under it
    for _, labels, _ in runs:
        for holder in (labels.instancer, *labels.parents):
            held[holder].append(labels.name)

    @cache
    def is_mixed(holder: str, kind: str) -> bool:
        """Whether it also holds something else, such as the wall around a door, that would get its role."""
        return any(rules_out(name, kind) for name in held[holder])

    for at, (_, labels, _) in enumerate(runs):
        said = {}
        for clue in clues(labels):
            kind = clue.mention.kind
            if kind in kinds and not (labels.is_solid and kind in _WALKED_THROUGH):
                said.setdefault(kind, clue)
        for kind, (mention, bearer, figure) in said.items():
            if bearer != labels.name and is_mixed(bearer, kind):
                bearer = labels.name
            shape = figure if figure and kind == "character" else bearer
            members[mention, labels.instancer, shape][at] = bearer
    for (mention, _, _), bearers in members.items():
        changes = tuple(
            RoleChange(KINDS[mention.kind].role, name) for name in dict.fromkeys(bearers.values())
        )
        yield Suspect(mention, changes, np.concatenate([runs[at].triangles for at in bearers]))


def _of_materials(runs: Sequence[Run], kinds: Container[str]) -> Iterator[Suspect]:
    """Materials that are a part of some object. Their roles go to all their faces, so all are measured."""
    faces, partial = defaultdict(list), set()
    for _, labels, triangles in runs:
        materials = _materials(labels)
        for at, name in (material for material in materials if mentions(material[1])):
            faces[name].append(triangles[labels.material == at] if materials[1:] else triangles)
            if (materials[1:] or not labels.name) and not labels.is_solid:
                partial.add(name)
    for name in sorted(partial):
        for mention in mentions(name):
            if mention.kind in kinds and mention.trust != WEAK:
                change = RoleChange(KINDS[mention.kind].role, name, is_material=True)
                yield Suspect(mention, (change,), np.concatenate(faces[name]))


def find_suspects(
    level: InputLevel, runs: Sequence[Run], height: float, kinds: Container[str] = KINDS
) -> tuple[dict[int, Suspect], Pieces | None]:
    """The suspects among some objects, and their pieces, whose `part` is a suspect's key.

    A triangle goes to the first that fits: objects before materials, weak words last, else as in the table.
    """
    runs, order = [run for run in runs if run.item.count], list(KINDS)
    named = sorted(
        (*_of_objects(runs, kinds), *_of_materials(runs, kinds)),
        key=lambda one: (
            one.changes[0].is_material,
            one.mention.trust == WEAK,
            order.index(one.mention.kind),
        ),
    )
    # The bake names the object that has a coordinate that is not finite.
    measured = [(one, level.vertices[level.triangles[one.triangles]]) for one in named]
    measured = [(one, corners) for one, corners in measured if np.abs(corners).max() < _FAR]
    if not measured:
        return {}, None
    shapes, pieces = measure_shapes([corners for _, corners in measured], height)
    suspects, is_taken = {}, np.zeros(len(level.triangles), bool)
    for at, ((suspect, _), shape) in enumerate(zip(measured, shapes, strict=True)):
        mention = suspect.mention
        if KINDS[mention.kind].fits(shape, mention.trust == WEAK) and not is_taken[suspect.triangles].all():
            suspects[at], is_taken[suspect.triangles] = suspect, True
    return suspects, pieces
