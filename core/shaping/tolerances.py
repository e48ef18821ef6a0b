"""How far an engine's file may depart from the mesh. Lengths are in metres."""

# Thinned triangles stay this close to the ground in height, except on steps.
HEIGHT = 0.05
# Ground beside a step that is narrower than this is a tread, which may become part of a ramp.
TREAD = 0.6
# Thinning may take this much ground along a wall.
TRIM = 2e-3
# A vertex may be this far off the plane of its polygon.
PLANAR = 5e-3
# A corner that a tile border cuts off, and that Detour cannot join, is dropped up to this many m2.
CRUMB = 0.01
# From the origin. Farther out, 32-bit floats are more than 2 mm apart; and then more than 8 mm.
FAR = 2.0**15
TOO_FAR = 2.0**17
# Radians by which every corner of a Detour polygon turns at least. Its ray cannot tell edges in line apart.
STRAIGHT_CORNER = 0.035
