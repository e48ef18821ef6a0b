"""Finds a dense district's walkable ground by rendering it from above (Oliva and Pelechano, section 3).

The render decides which ground exists and how it connects, as Recast's heightfield does. Unlike in Recast,
the level's triangles decide where the ground ends, and not the pixels, so a doorway keeps its true width.

`render_district` in `recipe.py` runs the steps:

1. Samples (`samples.py`, `cracks.py`). Every surface under every pixel is a fragment. A fragment of ground
   with headroom is a walkable sample, like an open span of Recast's compact heightfield, and has up to four
   neighbours. Samples that fell through a crack are put back.
2. Cliffs (`cliffs.py`). Steep samples go if they climb more than a step, and stay if they are detail.
3. Barriers (`barriers.py`, then `walls.py`, `drops.py` and `steep_flights.py`). The edges of the triangles
   that may stop the agent are cut into sections, one to a pixel. A sample is blocked if a section in its
   pixel is in the agent's way, and is otherwise open.
4. Contours (`tiling.py`, `contours.py`). The open samples are split into sheets that do not lie over
   themselves. A walk round each gives its contours, whose vertices are points of the barriers.
5. Heights (`plane_fit.py`, `breaklines.py`, `floors_and_areas.py`). Floors, ramps and treads get their exact
   planes back. All other ground is called rough, and keeps its samples' heights for the detail mesh.

The result is a `RenderedSheet` (`sheet.py`, `isolines.py`) for each sheet. It is not yet eroded by the
agent's radius: `../patches/` does that, on polygons.

The steps share `canvas.py` (the pixel grid), `faces.py` (triangles with their adjacency), `segments.py`
(segments and the triangles under them) and `height_bands.py` (a quick cull by height).

In this folder x and y are in pixels of the canvas and z is in metres, unless a comment says otherwise. Arrays
of points have their axes first, as (3, n), which numpy works through fastest. A step is the agent's max step.
A face is gentle if it is within the max slope, and otherwise steep. A skin is `SKIN`, half a millimetre.
A share of a segment is 0 at its start and 1 at its end. A rim is an edge that only one face of ground has.
"""
