"""Where a level is dense. There it is rendered, and elsewhere its planes are clipped against each other."""

import os
import numpy as np

from .._arrays import Mask
from .._tolerances import SPECK
from .rules import Rules
from .soup import Soup


def dense_triangles(soup: Soup, rules: Rules) -> Mask:
    if soup.authored:
        return np.zeros(len(soup.up), bool)
    return np.full(len(soup.up), os.environ.get("D", "1") == "1")
