"""The GPU's closest-element search, against the index."""

import numpy as np
import pytest
import shapely
from plans import random_plan

from navmesh_baker.core import Agent, Settings, bake_polygon
from navmesh_baker.navmesh_addon.gpu.choice import gpu_search


@pytest.mark.parametrize("radius", [0, 0.3])
def test_mesh_is_that_of_the_index(radius):
    search, settings = gpu_search(), Settings(agent=Agent(radius=radius))
    for seed in range(6):
        plan = random_plan(seed, count=20 + 20 * seed, size=20 + 15 * seed)
        by_gpu, by_index = bake_polygon(plan, settings, notch_search=search), bake_polygon(plan, settings)
        assert by_gpu.cells == by_index.cells
        assert np.array_equal(by_gpu.vertices, by_index.vertices)


def test_edge_far_smaller_than_a_pixel_is_seen_in_front_of_a_wall():
    edges = np.array(
        [[(9, -5), (9, 5)], [(8, 0.1), (8, 0.1001)], [(7, 1), (7, -1)], [(-1, 5), (-1, -5)]], float
    )
    sides = np.array([[(0.6, -0.8), (0.6, 0.8)]])
    search = gpu_search()
    assert set(search(edges, np.zeros((1, 2)), sides, np.array([20.0]))[1]) == {0, 1}
    assert set(search(edges, np.zeros((1, 2)), sides, np.array([8.5]))[1]) == {1}


def test_command_takes_the_option(navmesh, tmp_path):
    (tmp_path / "plan.geojson").write_text(shapely.to_geojson(random_plan(1)))
    for search in ("gpu", "index"):
        assert (
            navmesh("bake", "plan.geojson", "-o", f"{search}.json", "--notch-search", search).returncode == 0
        )
    assert (tmp_path / "gpu.json").read_bytes() == (tmp_path / "index.json").read_bytes()
