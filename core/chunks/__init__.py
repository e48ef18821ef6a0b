"""A world as a grid of chunks. The recipe bakes each one, from its `Settings.bounds`."""
