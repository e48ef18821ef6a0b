"""The Explicit Corridor Map: the medial axis of the ground before erosion, across layers.

`ground` and `boundary` hold the walls, and `sites` the Voronoi sites and the arcs between them. `construct`
builds the axis, `dynamic` and `repair` update it around obstacles, and `queries` searches it.
Inside this package a point is a complex number, in steps of the grid from a local origin. Walls then have
whole coordinates, so tests between them are exact.
"""
