"""Turning faces that someone has edited by hand back into a navmesh."""
