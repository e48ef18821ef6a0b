"""Array and shape helpers, for reading scenes and drawing results."""

from ..geometry import np64
from ..geometry.arrays import (
    Floats,
    Ints,
    Mask,
    are_planar,
    components,
    cross,
    dot,
    groups,
    half_edges,
    least,
    most,
    norm,
    spread,
    twins,
)
from ..geometry.overlay import merge
from ..geometry.shapes import boxes, from_rings, spots, triangles_of
from ..geometry.tolerances import FLUSH
from ..geometry.voronoi import as_points, feet

__all__ = [
    "FLUSH",
    "Floats",
    "Ints",
    "Mask",
    "are_planar",
    "as_points",
    "boxes",
    "components",
    "cross",
    "dot",
    "feet",
    "from_rings",
    "groups",
    "half_edges",
    "least",
    "merge",
    "most",
    "norm",
    "np64",
    "spots",
    "spread",
    "triangles_of",
    "twins",
]
