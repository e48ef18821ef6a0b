"""Bakes and other long work, and the child process that runs them. Nothing here imports Blender."""
