"""Generated off-mesh links: drops, climbs and jumps. docs/links.md has the rules that a user sees.

Start at `generate.py`. It takes a finished mesh and the level's triangles, and runs these in order:

1. `search.py` proposes candidates (`candidates.py`), each an upper and a lower point on the mesh. It looks
   outward for more mesh from probes, which are points spaced along the mesh's boundary (`boundary.py`).
2. `validation.py` tests each candidate against the level's triangles, in three parts:
   `nearby.py` gathers the triangles around it, in its own axes.
   `ledges.py` finds where the ground really ends on each side, and checks gap and fall against `limits.py`.
   `sweep.py` checks that the agent's body has room along it.
3. `selection.py` keeps the valid candidates that save a walk (`walking.py`) and duplicate no other.

`start_points.py` serves a bake that keeps only what its start points reach. `mesh_points.py` and
`banded_index.py` are the spatial look-ups that the steps share.
"""
