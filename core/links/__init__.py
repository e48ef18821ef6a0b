"""Generated off-mesh links: drops, climbs, jumps and vaults. docs/links.md has the rules that a user sees.

Start at `survey.py`. It takes a mesh of all the ground and the level's triangles, and runs these in order,
the first three through `generate.py`:

1. `search.py` proposes candidates (`candidates.py`), each an upper and a lower point on the mesh. It looks
   outward for more mesh from probes, which are points spaced along the mesh's boundary (`boundary.py`).
2. `validation.py` tests each candidate against the level's triangles, in these parts:
   `nearby.py` gathers the triangles around it, in its own axes.
   `ledges.py` finds where the ground really ends on each side, and checks gap and fall against `limits.py`.
   `walls.py` does the same for a low wall. Both measure in a vertical section (`section.py`).
   `sweep.py` checks that the agent's body has room along it.
3. `selection.py` keeps the valid candidates that save a walk (`walking.py`) and duplicate no other.
4. `stepping_stones.py` decides which islands under the min island area the links make useful.

`placing.py` then puts the links on the finished mesh. `mesh_points.py` and `banded_index.py` are the spatial
look-ups that the steps share.
"""
