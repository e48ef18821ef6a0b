"""These draw through Blender's real gpu module, and compare with the numpy rasteriser."""

import bpy
import numpy as np
import pytest
from levels import Baked, Placement, divided, random_level

from navmesh_baker.core.pipeline.surface.shared.raster import rasterise
from navmesh_baker.navmesh_addon.gpu.choice import choose_raster

SIZE = 256


@pytest.fixture
def draw():
    return choose_raster("gpu").rasteriser


def fragments(rasteriser, triangles, size=SIZE):
    pixel, triangle = rasteriser(np.array(triangles, float).reshape(-1, 3, 3), size)
    return np.sort(triangle * size * size + pixel)


def sheet(low, high, z):
    return [
        [(low, low, z), (high, low, z), (high, high, z)],
        [(low, low, z), (high, high, z), (low, high, z)],
    ]


def grid(points):
    a, b, c, d = points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]
    return np.concatenate([np.stack([a, b, c], axis=2), np.stack([a, d, c], axis=2)]).reshape(-1, 3, 3)


def test_pixels_are_numbered_by_row_from_the_low_corner(draw):
    pixel, triangle = draw(np.array([[(3.2, 7.2, 0), (4.1, 7.2, 0), (3.2, 8.1, 0)]]), SIZE)
    assert (pixel.tolist(), triangle.tolist()) == ([7 * SIZE + 3], [0])


@pytest.mark.parametrize("size", [16, 100, SIZE])
def test_random_triangles_match_numpy(draw, size):
    triangles = np.random.default_rng(size).uniform(-0.3 * size, 1.3 * size, (80, 3, 3))
    expected = fragments(rasterise, triangles, size)
    assert len(np.setxor1d(fragments(draw, triangles, size), expected)) <= 2 + 1e-4 * len(expected)


@pytest.mark.parametrize("gap", [0, 1e-9, 1e-4])
def test_coincident_faces_all_survive(draw, gap):
    triangles = [triangle for z in (*(5000 + gap * np.arange(6)), -3000) for triangle in sheet(-10, 300, z)]
    pixel, _ = draw(np.array(triangles), SIZE)
    assert (np.bincount(pixel, minlength=SIZE**2) == 7).all()


def test_deep_stack_is_peeled_to_the_bottom(draw):
    triangles = [triangle for z in range(150) for triangle in sheet(10, 14, z)]
    assert fragments(draw, triangles).tolist() == fragments(rasterise, triangles).tolist()


@pytest.mark.parametrize("reach", [1e3, 1e5, 1e7])
def test_edge_of_a_vast_triangle_stays_in_place(draw, reach):
    triangles = [
        [(100 - reach, 90.3 - 0.37 * reach, 0), (100 + reach, 90.3 + 0.37 * reach, 50), (0, reach, 9)]
    ]
    assert fragments(draw, triangles).tolist() == fragments(rasterise, triangles).tolist()


@pytest.mark.parametrize("jitter", [0, 1e-6, 1])
def test_mesh_has_no_cracks_or_overlaps_even_with_corners_on_samples(draw, jitter):
    random = np.random.default_rng(1)
    lines = np.r_[-1e6, np.arange(-3.5, 262, 5), 1e6]
    points = np.dstack([*np.meshgrid(lines, lines), random.uniform(0, 9, (len(lines),) * 2)])
    pixel, _ = draw(grid(points + random.uniform(-jitter, jitter, points.shape)), SIZE)
    assert (np.bincount(pixel, minlength=SIZE**2) == 1).all()


def test_more_triangles_than_one_batch_are_all_drawn(draw):
    x, y = np.meshgrid(*[np.arange(SIZE + 1.0)] * 2)
    layer = grid(np.dstack([x + 0.2, y - 0.1, 0 * x]))
    triangles = np.concatenate([layer, layer + np.array([0, 0, 3])])
    assert np.array_equal(fragments(draw, triangles), fragments(rasterise, triangles))


@pytest.mark.parametrize(
    "triangles",
    [[], [[(0, 0, 0), (90, 90, 0), (90, 90, 5)]], [[(5.5, 5.5, 0)] * 3], sheet(300, 400, 0)],
    ids=["none", "upright", "point", "outside"],
)
def test_triangles_that_cover_nothing_give_no_fragments(draw, triangles):
    assert len(fragments(draw, triangles)) == 0


@pytest.mark.parametrize("seed", range(6))
def test_both_rasterisers_give_the_same_reach_and_area(draw, seed):
    tiles = []

    def counted(triangles, size):
        tiles.append(size)
        return draw(triangles, size)

    level, place = divided(random_level(seed), 0.2), Placement(31 * seed, (450.0 * seed, 7.7, 0))
    gpu, cpu = Baked(level, place, rasteriser=counted).mesh, Baked(level, place).mesh
    assert tiles
    assert gpu.area == pytest.approx(cpu.area, rel=0.001)
    assert gpu.island.tolist() == cpu.island.tolist()


def test_waking_the_gpu_leaves_nothing_in_the_file():
    from navmesh_baker.navmesh_addon.gpu import wake as gpu_wake

    choose_raster("gpu")
    before = set(bpy.data.user_map())
    gpu_wake.wake()
    assert set(bpy.data.user_map()) == before
