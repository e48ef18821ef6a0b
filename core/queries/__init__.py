"""Questions about a finished navmesh: where a point is, what a ray meets, and the shortest path."""
