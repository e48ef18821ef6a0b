"""Levels that are too large to bake, and the objects that make them so."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ....geometry.arrays import Ints
from ....geometry.tolerances import MAX_FRAGMENTS
from ....model.errors import NavmeshError
from ...check.soup import Soup
from .costs import fragments_in
from .districts import District
from .rules import Rules

_NAMED = 3  # objects in an error


def _heaviest(soup: Soup, counts: Ints) -> str:
    """The objects with the highest of some counts, which are by object."""
    order = np.argsort(-counts, kind="stable")[:_NAMED]
    return ", ".join(f"{soup.objects[at].name!r} ({counts[at]:,} triangles)" for at in order if counts[at])


def check_render_size(soup: Soup, rules: Rules, districts: Sequence[District]) -> None:
    """Refuse a level whose dense parts would take hours to render."""
    dense = [each for each in districts if each.is_dense]
    if (
        total := sum(fragments_in(soup, rules, each.triangles, each.window) for each in dense)
    ) > MAX_FRAGMENTS:
        owners = soup.owner[np.unique(np.concatenate([each.triangles for each in dense]))]
        area, limit = (count * rules.pitch**2 / 1e6 for count in (total, MAX_FRAGMENTS))
        raise NavmeshError(
            f"Detail is spread over {area:,.3g} km2 of surfaces, and the limit for this agent is "
            f"{limit:,.3g} km2; check the scale, bake in parts, or thin out or ignore "
            f"{_heaviest(soup, np.bincount(owners))}."
        )


@contextmanager
def blaming_size(soup: Soup) -> Iterator[None]:
    """Turns a lack of memory into an error that names the heaviest objects."""
    try:
        yield
    except MemoryError:
        heaviest = _heaviest(soup, np.bincount(soup.owner))
        raise NavmeshError(
            f"The bake ran out of memory; bake in parts, or thin out or ignore {heaviest}."
        ) from None
