"""The shortcuts that a large level is read with change nothing."""

import numpy as np
import pytest
from levels import box, floor, indexed, rough, stones

from navmesh_baker.core import Settings
from navmesh_baker.core.pipeline.check.soup import make_soup
from navmesh_baker.core.pipeline.surface.shared.chunk_districts import triangles_in
from navmesh_baker.core.pipeline.surface.shared.density import dense_among, dense_triangles
from navmesh_baker.core.pipeline.surface.shared.rules import make_rules


@pytest.mark.parametrize("offset", [0.0, 4_090.0, -9_000.0])
@pytest.mark.parametrize("in_chunks", [False, True])
def test_loose_triangles_give_the_soup_of_their_welded_mesh(offset, in_chunks):
    vertices, triangles = indexed([rough(0, 0, 9, 3), box(0, 0, 1, 1, 0, 1)])
    vertices = vertices + offset
    places, number = np.unique(vertices, axis=0, return_inverse=True)
    loose = make_soup(vertices, triangles, None, in_chunks=in_chunks)
    welded = make_soup(places, number.reshape(-1, 3), None, in_chunks=in_chunks)
    step = 8_192 if in_chunks else 16
    assert np.array_equal(loose.origin, np.round(np.median(vertices, axis=0) / step) * step)
    assert np.array_equal(loose.corners, welded.corners)
    assert np.array_equal(loose.vertex, welded.vertex)


def test_a_part_is_as_dense_as_it_is_in_the_whole():
    random = np.random.default_rng(0)
    ribs = [floor(x, 0, x + 0.05, 2, 0, 0.02) for x in np.arange(90, 99, 0.1)]
    level = [floor(-5, -5, 100, 9), *ribs, np.reshape(stones(random, 0, 0, 3, 3), (-1, 3, 3))]
    level += [rough(x, 0, x + 0.5, 0.5, pitch=0.2, seed=x) for x in range(10, 70)]
    soup = make_soup(*indexed(level), None)
    rules = make_rules(soup, Settings())
    whole = dense_triangles(soup, rules)
    assert whole[soup.bounds[0, 0] + soup.origin[0] > 89].sum() > 80  # ribs, only because of the far stones
    small = np.ptp(soup.bounds[:, 0], axis=0) < 5
    for x in range(-5, 100, 3):
        chosen = triangles_in(soup, np.array([(x, -5), (x + 3, 9)]) - soup.origin[:2])
        chosen = chosen[small[chosen]]
        assert np.array_equal(dense_among(soup, rules, chosen), whole[chosen])
