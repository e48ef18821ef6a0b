"""The numpy rasteriser, against point-in-polygon tests."""

import numpy as np
import shapely
from hypothesis import given
from plans import seeded, seeds

from navmesh_baker.core.pipeline.surface.shared.raster import rasterise


@seeded
@given(seeds)
def test_every_surface_under_a_pixel_gives_one_fragment(seed):
    triangles = np.random.default_rng(seed).uniform(-8, 24, (12, 3, 3))
    row, column = np.divmod(np.arange(16 * 16), 16)
    inside = shapely.contains_xy(
        shapely.polygons(triangles[..., :2]), column[:, None] + 0.5, row[:, None] + 0.5
    )
    assert sorted(np.column_stack(rasterise(triangles, 16)).tolist()) == np.argwhere(inside).tolist()
