"""The Explicit Corridor Map: the medial axis of the un-eroded ground, across layers.

Up to `graph`, points are complex numbers in steps of the grid from a local origin, so that walls
have whole coordinates and tests between them are exact.
"""
