"""Stage 3, Surface: finds where the agent's centre may stand, as polygons called patches.

`tracing.py` takes the level a district at a time. `clipped/` or `rendered/` finds the district's ground as
sheets, which have one height over each point, and `patches/` erodes those by the agent's radius. `shared/`
has what both ways use, and the choice between them. `added/` then puts in the ground that an artist drew. A
floor plan needs only `plan.py`.
"""
