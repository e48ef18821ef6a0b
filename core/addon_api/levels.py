"""Reading a game level as its artist means it: the engines' naming rules, and the proposals."""

from ..formats.readers.labels import Labels
from ..naming import engines
from ..naming.rules import COUNTED_BY_NAME, LEFT_OUT_BY_NAME, rule_against
from ..proposals.collision import collision_mention
from ..proposals.kinds import ALL_KINDS
from ..proposals.proposal import Proposal, RoleChange, about
from ..proposals.propose import explains, propose
from ..proposals.reading import accepted, as_meant

__all__ = [
    "ALL_KINDS",
    "COUNTED_BY_NAME",
    "LEFT_OUT_BY_NAME",
    "Labels",
    "Proposal",
    "RoleChange",
    "about",
    "accepted",
    "as_meant",
    "collision_mention",
    "engines",
    "explains",
    "propose",
    "rule_against",
]
