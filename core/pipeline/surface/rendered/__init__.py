"""Patches of a dense district: a render decides which ground exists, and the triangles where it ends.

`recipe.py` has the steps. Within this folder x and y are in pixels of the canvas, and z is in metres.
Arrays of points have their axes first, as (3, n), which numpy works through fastest.
"""
