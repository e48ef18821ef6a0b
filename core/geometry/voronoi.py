"""The Voronoi diagram of segments, from Boost. Points are complex numbers, in steps of the grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvoronoi
from numpy.typing import NDArray

from .arrays import Ints

ComplexPoints = NDArray[np.complexfloating[Any, Any]]

_SPAN = 2**32 - 16  # Boost takes 32-bit integers
_START, _END = 1, 2  # its source categories for a segment's ends


@dataclass(frozen=True, eq=False)
class Diagram:
    """A Voronoi diagram's finite edges, less those between a segment and its own end."""

    vertices: ComplexPoints  # (n,)
    edges: Ints  # (m, 2) vertices
    segment: Ints  # (m, 2) the site on the left and the one on the right: a segment,
    end: Ints  # (m, 2) and which end of it, or -1 for its inside


def fits(segments: ComplexPoints) -> bool:
    """Whether segments span little enough for Boost's 32-bit coordinates."""
    return bool(max(np.ptp(segments.real), np.ptp(segments.imag)) < _SPAN)


def voronoi(segments: ComplexPoints) -> Diagram:
    """The diagram of (n, 2) segments that fit, have whole coordinates, and meet only at their ends."""
    plan = np.stack([segments.real, segments.imag], axis=2).astype(np.int64)
    middle = (plan.min(axis=(0, 1)) + plan.max(axis=(0, 1))) // 2
    boost: Any = pyvoronoi.Pyvoronoi(1)
    for segment in (plan - middle).tolist():
        boost.AddSegment(segment)
    boost.Construct()

    cells = np.array([(cell.site, cell.source_category) for cell in boost.GetCells()], np.int64)
    rows = []
    for number in range(0, boost.CountEdges(), 2):  # twins are side by side
        edge = boost.GetEdge(number)
        if edge.is_primary and edge.start >= 0 and edge.end >= 0:
            rows.append((edge.start, edge.end, edge.cell, boost.GetEdge(edge.twin).cell))
    table = np.array(rows, np.int64).reshape(-1, 4)
    segment, category = cells[table[:, 2:]].transpose(2, 0, 1)
    return Diagram(
        vertices=np.array([complex(vertex.X, vertex.Y) for vertex in boost.GetVertices()]) + complex(*middle),
        edges=table[:, :2],
        segment=segment,
        end=np.select([category == _START, category == _END], [0, 1], -1),
    )


def as_points(plan: Any) -> ComplexPoints:
    """Complex points from (..., 2 or 3) coordinates."""
    return plan[..., 0] + 1j * plan[..., 1]


def as_plan(points: Any) -> NDArray[np.float64]:
    """The (..., 2) coordinates of complex points."""
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def feet(a: ComplexPoints, b: ComplexPoints, points: ComplexPoints | complex) -> ComplexPoints:
    """The nearest points on segments, which may have no length."""
    run = b - a
    square = np.abs(run) ** 2
    return a + run * np.clip(((points - a) * run.conj()).real / np.where(square, square, 1), 0, 1)
