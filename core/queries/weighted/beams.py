"""Beams of straight paths, and how they refract on a border between two costs.

Points and directions in plan are complex numbers. For two of them, `(a.conjugate() * b)` has their dot
product as its real part and their cross product as its imaginary part.
"""

from math import sqrt
from typing import NamedTuple

# The cosine of a ray that runs along a border. It is a hair under 1, so that the ray does leave the border.
_GRAZING = 1 - 1e-12
# Stands for a length of zero in a divisor.
TINY = 1e-300
# A fit is checked at three points, and may be this many times as far off between them.
_UNSEEN_ERROR = 1.5
# A beam is split no nearer to its side than this share of its width.
_LEAST_SHARE = 1e-4


class Wavefront(NamedTuple):
    """Where the rays of a beam come from: a circular wavefront, which may be a point or a straight line.

    The ray at a point p runs along `heading + curvature * (p - anchor)`.
    """

    anchor: complex  # a point of the wavefront
    heading: complex  # the unit direction of the ray there, or 0 if all rays start there
    curvature: float  # 1 over the radius: 0 for parallel rays. It is 1 if all rays start at the anchor.
    paid: float  # the cost of the path up to the anchor
    rate: float  # the cost of a metre from here on
    error: float  # how far the costs may be off, either way

    def ray_at(self, point: complex) -> complex:
        """A vector along the ray through a point. Its length grows with the distance from the centre."""
        return self.heading + self.curvature * (point - self.anchor)

    def cost_at(self, point: complex) -> float:
        """The cost of the path along the ray to a point. This form stays exact as the radius grows."""
        anchor, heading, curvature, paid, rate, _ = self
        offset = point - anchor
        ray = heading + curvature * offset
        return paid + rate * ((heading + ray) * offset.conjugate()).real / (abs(heading) + abs(ray) + TINY)


def point_source(point: complex, paid: float, rate: float, error: float) -> Wavefront:
    """Rays that all start at one point."""
    return Wavefront(point, 0j, 1.0, paid, rate, error)


# Where one side of a beam crosses a portal, the unit direction of the ray there, and the cost up to there.
# It is a plain tuple, as a search makes thousands.
Side = tuple[complex, complex, float]


def side_at(source: Wavefront, point: complex) -> Side:
    """The ray from a source through a point."""
    anchor, heading, curvature, paid, rate, _ = source
    offset = point - anchor
    ray = heading + curvature * offset
    length = abs(ray) + TINY
    walked = ((heading + ray) * offset.conjugate()).real / (abs(heading) + length)
    return point, ray / length, paid + rate * walked


def side_with_cosine(source: Wavefront, right: complex, left: complex, along: complex, cosine: float) -> Side:
    """The ray between two points of a portal that has a given cosine with its unit direction, `along`."""
    ray = source.ray_at(right) / along
    reach = (-ray.imag * cosine / sqrt(1 - cosine * cosine) - ray.real) / (source.curvature + TINY)
    point = right + along * min(max(reach, 0.0), abs(left - right))
    return point, along * complex(cosine, -sqrt(1 - cosine * cosine)), source.cost_at(point)


def split_point(source: Wavefront, right: complex, left: complex) -> complex:
    """Where to halve a beam on a portal: between the middle of its width and that of its angle."""
    near, far = sqrt(abs(source.ray_at(right))), sqrt(abs(source.ray_at(left)))
    return right + (left - right) * min(max(near / (near + far + TINY), _LEAST_SHARE), 1 - _LEAST_SHARE)


def _bent(direction: complex, along: complex, ratio: float) -> complex:
    """Snell's law: a ray's direction beyond a border, relative to `along`. The ratio is old rate to new."""
    cosine = ratio * (direction / along).real
    cosine = _GRAZING if cosine > _GRAZING else -_GRAZING if cosine < -_GRAZING else cosine
    return complex(cosine, -sqrt(1 - cosine * cosine))


def refracted(
    source: Wavefront, right: Side, left: Side, along: complex, rate: float
) -> tuple[Wavefront, complex, complex]:
    """The source of a beam beyond a border, and the directions of its right and left sides there.

    The true wavefront is no circle any more. The one returned has the same two sides, so that neighbouring
    beams leave no gap, and its error grows by how far its costs are off along the border.
    """
    (a, into_a, cost_a), (b, into_b, cost_b), ratio = right, left, source.rate / rate
    out_a, out_b = _bent(into_a, along, ratio), _bent(into_b, along, ratio)
    curvature = max(out_b.real * out_a.imag / out_b.imag - out_a.real, 0.0) / abs(b - a)
    heading, middle = out_a * along, split_point(source, a, b)
    fit = Wavefront(a, heading, curvature, cost_a, rate, 0.0)
    misses = 0.0, fit.cost_at(b) - cost_b, fit.cost_at(middle) - source.cost_at(middle)
    high, low = max(misses), min(misses)
    error = source.error + _UNSEEN_ERROR * (high - low) / 2
    return Wavefront(a, heading, curvature, cost_a - (high + low) / 2, rate, error), heading, out_b * along
