"""The soup's order and its rays, against slow methods."""

import tracemalloc

import numpy as np
import pytest
from levels import box, floor, indexed

from navmesh_baker.core.geometry.pairing import points_in_boxes
from navmesh_baker.core.pipeline.check.rays import enclosing, pierce
from navmesh_baker.core.pipeline.check.soup import make_soup


@pytest.mark.parametrize(("points", "boxes"), [(0, 5), (5, 0), (1, 40_000), (30, 200), (900, 3_000)])
@pytest.mark.parametrize("digits", [0, 6])
def test_boxes_hold_the_points_that_comparing_all_pairs_finds(points, boxes, digits):
    random = np.random.default_rng(points)
    at, low = (random.uniform(-9, 9, (count, 2)).round(digits) for count in (points, boxes))
    high = low + random.exponential(5, low.shape).round(digits)
    batches = [np.column_stack(pairs) for pairs in points_in_boxes(*at.T, tuple(low.T), tuple(high.T))]
    expected = np.argwhere(((at[:, None] >= low) & (at[:, None] <= high)).all(axis=2))
    assert sorted(np.concatenate(batches).tolist()) == expected.tolist()


def test_soup_has_each_triangle_once_in_sorted_order():
    corners = np.random.default_rng(0).integers(0, 3, (4_000, 3, 3)).astype(float)
    real = corners[np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).any(axis=1)]
    expected = sorted({min(tuple(np.roll(corners, k, axis=0).ravel()) for k in range(3)) for corners in real})
    assert list(map(tuple, make_soup(*indexed([corners]), None).corners.reshape(-1, 9))) == expected


@pytest.mark.parametrize("axis", range(3))
def test_line_that_is_held_to_a_shell_meets_just_that(axis):
    random = np.random.default_rng(axis)
    soup = make_soup(*indexed([box(0, 0, 3, 3, 0, 3) + at for at in random.uniform(0, 4, (40, 3))]), None)
    points, shell = random.uniform(1, 6, (500, 3)), random.integers(0, 40, 500)
    every = [
        (p, t) for p, t in zip(*pierce(soup, points, axis)[:2], strict=True) if soup.shell[t] == shell[p]
    ]
    assert len(every) > 100
    assert sorted(zip(*pierce(soup, points, axis, shell)[:2], strict=True)) == sorted(every)


def test_solids_are_found_in_a_tall_tower_in_little_memory():
    heights = 2.5 * np.arange(1_500)
    level = [*(floor(0, 0, 9, 9, z) for z in heights), box(1, 1, 3, 3, 99, 901)]
    soup = make_soup(*indexed(level), None)
    points = np.array([(x, 2.1, z + 1) for z in heights for x in (2, 4, 5, 6, 7, 8)])
    tracemalloc.start()
    inside = enclosing(soup, points - soup.origin) >= 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(inside, (points[:, 0] == 2) & (points[:, 2] > 99) & (points[:, 2] < 901))
    assert peak < 100e6
