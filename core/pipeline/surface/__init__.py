"""Stage 3, Surface: where the agent's centre may stand, as patches.

`tracing.py` takes each district to its sheets by one of two ways, `clipped/` or `rendered/`, and
`patches/` erodes them. `shared/` has what both ways use.
"""
