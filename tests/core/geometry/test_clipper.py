"""Clipper's unions as shapes, against GEOS."""

import threading

import numpy as np
import pytest
import shapely
from hypothesis import given
from plans import random_obstacle, seeded, seeds

from navmesh_baker.core.geometry.clipper import (
    less,
    rings_from,
    rings_of_each,
    shapes_from,
    united,
    wound_twice,
)
from navmesh_baker.core.geometry.footprints import footprint_rings, footprints
from navmesh_baker.core.support.threads import in_threads


def assert_same(rings, shape):
    (built,) = shapes_from([less(rings, [])])
    assert built.is_valid
    assert built.symmetric_difference(shape).area < 2e-6 * shape.length


@seeded
@given(seeds)
def test_union_of_a_pile_that_touches_everywhere(seed):
    random = np.random.default_rng(seed)
    shapes = np.array([random_obstacle(random, snap=seed % 2 == 0) for _ in range(60)], object)
    assert_same(united(rings_of_each(shapes)), shapely.union_all(shapes, grid_size=1e-6))


def test_what_rings_wind_around_twice_is_their_overlap_less_their_holes():
    holed, other = shapely.box(0, 0, 4, 4) - shapely.box(2, 2, 3, 3), shapely.box(1, 1, 6, 6)
    assert_same(wound_twice(rings_from([holed, other])), holed & other)
    assert not wound_twice(rings_from(holed))


def test_island_in_a_hole_in_an_island_keeps_its_own_hole():
    squares = [shapely.box(-n, -n, n, n) for n in (9, 7, 5, 3, 1)]
    nest = (squares[0] - squares[1]) | (squares[2] - squares[3]) | squares[4]
    assert_same(rings_from(nest), nest)


@seeded
@given(seeds)
def test_faces_on_a_grid_share_edges_and_lines_yet_lose_nothing(seed):
    random = np.random.default_rng(seed)
    faces = (random.integers(0, 7, (80, 1, 3)) + random.integers(0, 2, (80, 3, 3))).astype(float)
    label = random.integers(0, 2, 80)
    for number, rings in footprint_rings(faces, 0.01, label).items():
        assert_same(rings, shapely.union_all(footprints(faces[label == number], 0.01), grid_size=1e-6))


def test_threads_keep_the_order_pass_errors_on_and_end_with_the_call():
    before = threading.active_count()
    assert in_threads(lambda n: n * n, range(500)) == [n * n for n in range(500)]
    with pytest.raises(ZeroDivisionError):
        in_threads(lambda n: 1 / (n - 250), range(500))
    assert threading.active_count() == before
