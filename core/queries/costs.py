"""What a mesh's ground and links cost, with the costs that one query gives in place of the baked ones."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from ..model.authoring import LINK_KINDS, Link
from ..model.errors import NavmeshError
from ..model.mesh import MeshData

# Within these, no product or ratio of costs leaves the range of a float.
_LEAST, _MOST = 1e-20, 1e20

Overrides = frozenset[tuple[str, float]]  # names and their costs


def as_overrides(costs: Any) -> Overrides:
    """Check the numbers in a query's `costs`, and return it in a form that can be a key."""
    if not isinstance(costs, Mapping):
        raise NavmeshError(f"The costs are a {type(costs).__name__}; give a mapping from names to numbers.")
    for name, cost in costs.items():
        number: Any = cost if isinstance(cost, Real) and not isinstance(cost, bool) else math.nan
        if not (_LEAST <= number <= _MOST or number == math.inf):
            raise NavmeshError(
                f"The cost of {name!r} is {cost!r}; give a positive number ({_LEAST:g} to {_MOST:g}), "
                "or inf to shut it."
            )
    return frozenset((name, float(cost)) for name, cost in costs.items())


def cost_names(mesh: MeshData) -> dict[str, tuple[str, ...]]:
    """The names that a query can give a cost, under the plural of what they name."""
    return {
        "area types": tuple(kind.name for kind in mesh.area_types),
        "doors": mesh.doors,
        "links": tuple(dict.fromkeys(link.name for link in mesh.links)),
        "kinds of link": LINK_KINDS,
    }


def _require_known(mesh: MeshData, given: Mapping[str, float]) -> None:
    known = cost_names(mesh)
    if unknown := set(given).difference(*known.values()):
        lists = (f"{what}: {', '.join(map(repr, names))}" for what, names in known.items() if names)
        raise NavmeshError(
            f"Nothing on the mesh is named {' or '.join(sorted(map(repr, unknown)))}; "
            f"give costs to its {'; '.join(lists)}."
        )


class Costs:
    """The cost of each kind of ground and of each link. A rate is the cost of one metre of ground.

    A kind of ground is a typed layer, which has one area type and one set of doors.
    """

    def __init__(self, mesh: MeshData, kinds: list[int], overrides: Overrides = frozenset()) -> None:
        self._given = given = dict(overrides)
        if given:
            _require_known(mesh, given)
        self.rate: dict[int, float] = {}  # by kind of ground
        for kind in kinds:
            _, area_type, door_set = mesh._untyped(kind)
            area = mesh.area_types[area_type]
            # Ground between two leaves is in both doors, and the dearer one counts.
            door = max((given.get(mesh.doors[door], 1.0) for door in mesh._door_sets[door_set]), default=1.0)
            self.rate[kind] = door * given.get(area.name, float(area.cost))
        self.shut = frozenset(kind for kind, rate in self.rate.items() if rate == math.inf)
        self.least_rate = min(set(self.rate.values()) - {math.inf}, default=1.0)

    def of_link(self, link: Link) -> float:
        """How many times its length a link costs. Its name wins over its kind."""
        return self._given.get(link.name, self._given.get(link.kind, link.cost))
