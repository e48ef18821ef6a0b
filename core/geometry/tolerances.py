"""The tolerances and limits that the bake's stages share. Lengths are in metres."""

# The mesh's vertices lie on this grid.
DIGITS = 6
GRID = 10.0**-DIGITS
# Anything smaller in the input is rounding noise.
SPECK = 1e-4
# Ground is at least this wide, or rounding could not tell its two walls apart.
HAIR = 2.3e-5
# How far repeated edits may have moved a wall by rounding.
DRIFT = 1.5e-5
# Surfaces closer than this in height are flush.
FLUSH = 1e-3
# A triangle joins a plane if it stays this close to it.
COPLANAR = 3e-4
# Whatever blocks is grown by this much, which gives a wall of no thickness an area.
SKIN = 5e-4
# Gaps up to this wide are floor, unless the settings say otherwise.
CRACK = 0.05
# The same for an object with the role "surface", whose slits are deliberate.
HAIRLINE = 4e-3
# The detail mesh climbs a step by a ramp that reaches this far to each side of it.
RISER = 5e-3
# A simplified outline may come this much nearer to a wall than the agent's radius.
OVERREACH = 3e-3
# The same for the chords that stand for an arc around a corner.
SAGITTA = 4e-3
# Simplifying leaves a passage at least this wide, and an island must be this wide somewhere.
PASSAGE = 8e-3
# The ASFV builder dissolves a cell thinner than this.
SLIVER = 5e-3
# How far beyond the agent's radius the end of a link may be from the mesh.
LINK_SNAP = 1.0
# In steps of the grid: two ends of arcs of the medial axis that are this close are one vertex.
SAME_VERTEX = 4.0
# Radians by which an angle may exceed 180 degrees and still be straight.
STRAIGHT = 2e-5
# Faces steeper than this, in degrees, are walls: no riser, and too thin to see from above.
UPRIGHT = 86.0

# These are arbitrary on purpose, since artists build on round numbers and along the axes.
# A direction in plan that no edge is likely to be square to, and a weight of y that sorts points likewise.
SKEW, SKEW_WEIGHT = (0.83, 0.56), 0.618
# An offset to add before rounding down, so that round coordinates do not fall on the border of two bins.
OFF_ROUND = 0.4321
# The golden ratio less 1. Its multiples modulo 1 shuffle a sequence evenly, and alike on every run.
GOLDEN = 0.6180339887

MAX_TRIANGLES = 20_000_000
# The farthest from the level's middle: beyond it, doubles no longer hold GRID through a polygon overlay.
MAX_REACH = 100_000.0
# Surfaces above one spot.
MAX_DEPTH = 2_000
# Fragments in all the renders of one bake: about half an hour's work.
MAX_FRAGMENTS = 500_000_000
# Seeds of the ASFV builder's grid over one region.
MAX_SEEDS = 2_000_000
# Squares that a world is cut into for discovery.
MAX_SLICES = 1_000_000
