"""The objects that a warning names."""

from collections.abc import Sequence

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..check.soup import Soup

_MOST_QUOTED = 8  # the rest are only counted, to keep a warning to one line


def names_by_area(soup: Soup, triangles: Ints, areas: Floats, least: float = 0.0) -> list[str]:
    """The names of the objects with more than `least` area among some triangles, the largest first."""
    names, name = np.unique([item.name for item in soup.objects], return_inverse=True)
    total = np.bincount(name[soup.owner[triangles]], areas, len(names))
    return [str(names[at]) for at in np.argsort(-total, kind="stable") if total[at] > least]


def quoted(names: Sequence[str], most: int = _MOST_QUOTED) -> str:
    """Names as text, such as "'Shed', 'Bin' and 3 more"."""
    more = len(names) - most
    return ", ".join(map(repr, names[:most])) + (f" and {more} more" if more > 0 else "")
