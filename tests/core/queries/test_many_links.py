"""Paths over many links, against a search of the graph of all walks between their ends."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from plans import baked_plan, random_plan, seeded, seeds

from navmesh_baker.core import Link


@settings(seeded, max_examples=8)
@given(seeds)
def test_path_over_links_is_the_cheapest_of_all_chains_of_walks_and_links(seed):
    plan, rng = random_plan(seed) - shapely.box(9, 0, 10, 20), np.random.default_rng(seed)
    bare = baked_plan(plan, 0.3)
    points = np.round([bare.random_point(rng).point for _ in range(16)], 6)
    costs = rng.choice([1, 1, 2, 0.2] if seed % 2 else [1, 1.5], 6)
    links = [Link(*points[2 * n : 2 * n + 2], two_way=n % 3 == 0, cost=costs[n]) for n in range(6)]
    best = np.array([[r.cost if (r := bare.find_path(a, b)) else np.inf for b in points] for a in points])
    for n, link in enumerate(links):
        for ends in [(2 * n, 2 * n + 1), (2 * n + 1, 2 * n)][: 1 + link.two_way]:
            best[ends] = min(best[ends], link.cost * link.length)
    for via in range(len(points)):
        best = np.minimum(best, best[:, via, None] + best[via])
    mesh = baked_plan(plan, 0.3, links=links)
    for asked in (mesh, mesh.edit()):
        answers = [
            [r.cost if (r := asked.find_path(a, b)) else np.inf for b in points[10:]] for a in points[10:]
        ]
        assert np.array(answers) == pytest.approx(best[10:, 10:], abs=1e-4)
