"""Generated off-mesh links: drops, climbs and jumps. docs/links.md has the rules that a user sees.

Start at `generate.py`. It takes a finished mesh and the level's triangles, and runs these in order:

1. search: propose candidates, from the mesh alone. Probes along the mesh's `boundary` look outward for
   more mesh. A candidate (`candidates.py`) is a pair of points, an upper and a lower.
2. validation: test each candidate against the level's triangles, in three parts:
   nearby: gather the triangles around it, in its own axes.
   ledges: find where the ground really ends on each side, and hold the gap and the fall to the `limits`.
   sweep: check that the agent's body has room along it.
3. selection: keep a few of the valid candidates, by the short searches of `walking.py`.

`start_points.py` serves a bake that keeps only what its start points reach. `mesh_points.py` and
`banded_index.py` are the spatial look-ups that the steps share.
"""
