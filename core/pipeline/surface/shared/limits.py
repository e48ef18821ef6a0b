"""Errors for levels that are too large to bake, which name the objects that make them so."""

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
    """Text that names the objects with the most triangles. `counts` is by object."""
    order = np.argsort(-counts, kind="stable")[:_NAMED]
    return ", ".join(f"{soup.objects[at].name!r} ({counts[at]:,} triangles)" for at in order if counts[at])


def check_render_size(soup: Soup, rules: Rules, districts: Sequence[District]) -> None:
    """Refuse a level whose dense parts would take hours to render."""
    dense = [district for district in districts if district.is_dense]
    total = sum(fragments_in(soup, rules, district.triangles, district.window) for district in dense)
    if total > MAX_FRAGMENTS:
        owners = soup.owner[np.unique(np.concatenate([district.triangles for district in dense]))]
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
