"""The list of objects that a warning names."""

import numpy as np

from ...geometry.arrays import Floats, Ints
from .soup import Soup

_NAMED = 8  # objects; the rest are only counted, to keep a warning to one line


def owners(soup: Soup, triangles: Ints, areas: Floats, least: float = 0.0) -> list[str]:
    """The names of the objects that have over the least area among some triangles."""
    names, name = np.unique([item.name for item in soup.objects], return_inverse=True)
    return names[np.bincount(name[soup.owner[triangles]], areas, len(names)) > least].tolist()


def ranked_names(soup: Soup, triangles: Ints, areas: Floats, least: float = 0.0) -> str:
    """The objects of some triangles, from the most area at stake down. Empty if none has over the least."""
    names, name = np.unique([item.name for item in soup.objects], return_inverse=True)
    total = np.bincount(name[soup.owner[triangles]], areas, len(names))
    ranked = [repr(str(names[at])) for at in np.argsort(-total, kind="stable") if total[at] > least]
    return ", ".join(ranked[:_NAMED]) + (f" and {len(ranked) - _NAMED} more" if len(ranked) > _NAMED else "")
