"""Checks of a medial axis that use none of the baker's code."""

import numpy as np
import shapely


def as_lines(axis):
    return shapely.linestrings(axis.vertices[axis.edges][..., :2])


def assert_axis_of(axis, plan, tolerance=1e-5):
    """Vertices and closest points are right, and the ground between the spokes adds up to the plan."""
    points, walls = shapely.points(axis.vertices[:, :2]), shapely.boundary(plan)
    assert np.abs(shapely.distance(walls, points) - axis.clearance).max() < tolerance
    assert shapely.dwithin(plan, points, tolerance).all()
    ends, closest = axis.vertices[axis.edges][..., :2], axis.closest[..., :2]
    spokes = np.linalg.norm(closest - ends[:, :, None], axis=-1)
    assert np.abs(spokes - axis.clearance[axis.edges][..., None]).max() < tolerance
    assert shapely.dwithin(walls, shapely.points(closest), tolerance).all()
    rings = np.stack(
        [ends[:, 0], closest[:, 0, 1], closest[:, 1, 1], ends[:, 1], closest[:, 1, 0], closest[:, 0, 0]], 1
    )
    assert abs(shapely.area(shapely.polygons(rings)).sum() - plan.area) < tolerance * plan.length


def assert_same_axis(one, other, tolerance=1e-3):
    """Each one's vertices are among the other's, and its edges along the other's."""
    for a, b in ((one, other), (other, one)):
        found = shapely.STRtree(shapely.points(b.vertices[:, :2])).query_nearest(
            shapely.points(a.vertices[:, :2]), all_matches=False, return_distance=True
        )
        assert found[1].max() < tolerance, a.vertices[found[1].argmax()]
        assert np.abs(a.clearance - b.clearance[found[0][1]]).max() < tolerance
        middles = shapely.centroid(as_lines(a))
        assert shapely.STRtree(as_lines(b)).query_nearest(middles, return_distance=True)[1].max() < tolerance


def on_foot(bare, point, spokes=180):
    """The distance to the nearest wall by walking straight out in every direction, and at each corner."""
    turns = np.linspace(0, 2 * np.pi, spokes, endpoint=False)
    reach = float(np.ptp(bare.vertices, axis=0).sum())

    def walk(angle):
        toward = (point[0] + reach * np.cos(angle), point[1] + reach * np.sin(angle), 0)
        return bare.raycast(point, toward).distance

    best = min(map(walk, turns))
    walls = [
        (cell[i - 1], cell[i])
        for cell, around in zip(bare.cells, bare.neighbors, strict=True)
        for i in range(len(cell))
        if around[i - 1] < 0
    ]
    walls = shapely.linestrings(bare.vertices[np.array(walls)][..., :2])
    here = shapely.Point(point[:2])
    # A wall's nearest point in plan is the only direction in which it can be nearest on foot.
    for wall in walls[shapely.dwithin(walls, here, best)]:
        x, y = shapely.get_coordinates(shapely.shortest_line(wall, here))[0] - point[:2]
        best = min(best, *(walk(np.arctan2(y, x) + aside) for aside in (-2e-5, 0, 2e-5)))
    return best
