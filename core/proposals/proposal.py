"""A proposal: what is probably not level, the area at stake, and the roles that would mend it."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from ..model.values import Point
from ..naming.rules import listing

_ACTIONS = {
    "ignore": "ignore {}",
    "obstacle": "make {} Obstacle Only",
    "door": "give {} the role Door",
    "collision": "give {} the role Collision",
}


class RoleChange(NamedTuple):
    """A new role for an object or a material."""

    role: str  # "ignore", "obstacle", "door" or "collision"
    name: str
    is_material: bool = False


@dataclass(frozen=True)
class Proposal:
    """Something that is probably not meant as it was baked. It is stored in .blend files by field name."""

    kind: str
    reason: str  # a sentence that names it and gives the area
    area: float  # square metres at stake
    point: Point  # a place where it matters
    changes: tuple[RoleChange, ...]  # those of what the reason names come first

    @classmethod
    def of_json(cls, values: dict[str, Any]) -> "Proposal":
        """A proposal from its fields, as JSON has them."""
        changes = tuple(RoleChange(*change) for change in values["changes"])
        return cls(values["kind"], values["reason"], values["area"], tuple(values["point"]), changes)

    @property
    def subjects(self) -> list[RoleChange]:
        """The changes of the things that it is about, and not of the art that those replace."""
        return [change for change in self.changes if change.role == self.changes[0].role]

    @property
    def action(self) -> str:
        """What accepting it does, such as "ignore the material 'Leaves'"."""
        by_role = groupby(self.changes, lambda change: change.role)
        return ", and ".join(_ACTIONS[role].format(named(list(changes))) for role, changes in by_role)


def named(changes: list[RoleChange]) -> str:
    """The objects and materials of some changes, for a message."""
    objects = [change.name for change in changes if not change.is_material]
    materials = [change.name for change in changes if change.is_material]
    texts = [listing(objects)] if objects else []
    texts += [f"the material{'s' * (len(materials) > 1)} {listing(materials)}"] if materials else []
    return " and ".join(texts)


def about(area: float) -> str:
    """An area to two figures, since it is measured from samples."""
    rounded = float(f"{area:.2g}")
    return f"{rounded:,.0f} m2" if rounded >= 10 else f"{rounded:.1f} m2"
