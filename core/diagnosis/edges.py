"""For a spot that is too near the edge of the ground: what ends the ground there."""

import numpy as np
import shapely

from ..geometry.tolerances import SKIN
from ..model.answers import Clearance
from ..pipeline.review.causes import Cause, radius_for, remedy_of, too_near_text
from .flights import steep_flight_at
from .inquiry import Inquiry
from .probes import column, near

# A wall this near the edge is what made it: its own skin, with room for rounding and simplifying.
_AT_EDGE = 8 * SKIN
_PLUS = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)])  # a point and four around it


def too_near_edge(inquiry: Inquiry, clearance: Clearance, ground_name: str) -> Cause:
    """Look at the nearest point of the edge for a wall, steep steps or a steep slope, or else a drop."""
    causes = inquiry.causes
    soup, rules, radius, distance = causes.soup, causes.rules, causes.agent.radius, clearance.distance

    def too_near(kind: str, start: str, name: str) -> Cause:
        end = too_near_text(distance, radius)
        if distance >= radius:
            end = f"is {distance:.2f} m away. A radius of {radius:g} m fits, but the mesh cuts this corner."
        remedy = remedy_of("radius", radius_for(distance), distance < radius)
        return Cause(kind, f"Too near {start} {name!r} {end}", [name], distance, radius, remedy)

    edge = np.array(clearance.obstacle) - soup.origin
    outward = (edge - inquiry.at) * (1, 1, 0) / max(distance, SKIN)
    beyond, rise = column(soup, edge + outward * _AT_EDGE)  # the faces just past the edge
    is_level, flight = np.abs(rise) <= rules.step, steep_flight_at(soup, rules, edge)

    nearby = near(soup, edge, max(rules.crack, 2 * rules.pitch))
    walls, wall_triangles = causes.wall_footprints(nearby, edge[2], edge[2], rules.step + SKIN)
    to_walls = shapely.distance(walls, shapely.Point(edge[:2]))
    # Between finely modelled things the edge runs over open floor, up to two pixels from the nearest.
    floor_goes_on = not flight and (rules.gentle[beyond] & is_level).any()
    if len(walls) and to_walls.min() <= (2 * rules.pitch if floor_goes_on else _AT_EDGE):
        return too_near("too_near_wall", "a wall:", soup.name_of(wall_triangles[to_walls.argmin()]))
    if flight:
        start = f"steps of {flight.degrees:.0f} degrees, which are a wall:"
        return too_near("too_near_wall", start, soup.name_of(flight.tread))
    if len(steep := beyond[is_level & ~rules.gentle[beyond] & (soup.up[beyond] > 0)]):
        start = f"a slope of {causes.slope_of(steep[-1]):.0f} degrees:"
        return too_near("too_near_wall", start, soup.name_of(steep[-1]))

    floors_below = rise[(rise < -rules.step) & rules.facing[beyond]]
    drop = f"a drop of {-floors_below[-1]:.2f} m" if len(floors_below) else "a drop"
    # The edge may be a corner of a hole, where every chord is short, so measure at several points.
    width = max(map(inquiry.gap_width, edge + (outward + _PLUS) * rules.crack / 2))
    return causes.with_gap_advice(too_near("too_near_drop", f"{drop}: the edge of", ground_name), width)


def without_trials(inquiry: Inquiry) -> Cause:
    """The answer from the triangles alone, for a spot off the mesh where the trial bake has failed."""
    causes, at, radius = inquiry.causes, inquiry.at, inquiry.causes.agent.radius
    walls, triangles = causes.wall_footprints(near(causes.soup, at, radius), at[2], at[2], causes.rules.step)
    distances = shapely.distance(walls, shapely.Point(at[:2]))
    if len(walls) and (distance := float(distances.min())) < radius:
        name = causes.soup.name_of(triangles[distances.argmin()])
        text = f"Too near a wall: {name!r} {too_near_text(distance, radius)}"
        remedy = remedy_of("radius", radius_for(distance))
        return Cause("too_near_wall", text, [name], distance, radius, remedy)
    text = "There is no mesh here, though no wall is near. Look for an edge nearby, or a way that is cut."
    return Cause("no_room", text)
