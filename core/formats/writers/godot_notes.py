"""The settings that Godot needs for a mesh, as notes."""

from collections.abc import Iterator, Sequence

from ...geometry.arrays import Floats, Ints
from ...shaping.shaped import GODOT_SEARCHES
from .merge_grid import SCALES, colliding, edges_of

_MERGE_SCALE = "navigation/3d/merge_rasterizer_cell_scale"


def _merge_scale(points: Floats, edges: Ints) -> Iterator[str]:
    clashes = [colliding(points, edges, scale) for scale in SCALES]
    if len(clashes[-1]):
        x, y, z = points[clashes[-1][0, 0]]
        yield (
            f"In Godot, set {_MERGE_SCALE} to {SCALES[-1]:g}. Even then {len(clashes[-1])} edges may join "
            f"wrongly, the first near ({x:.2f}, {y:.2f}, {z:.2f}); simplify the level there."
        )
    elif any(map(len, clashes)):
        # Never 0.1: Godot 4.6 takes that value for no change, and stays with cubes of a whole cell.
        yield (
            f"In Godot, set the project setting {_MERGE_SCALE} to {SCALES[-1]:g}, "
            "or short edges may not join."
        )


def advice(
    points: Floats,
    rings: Sequence[Sequence[int]] | Ints,
    *,
    makes_regions: bool = False,
    is_chunk: bool = False,
) -> tuple[str, ...]:
    """Make a note for each of Godot's default settings that will not do for a mesh.

    A file with regions has their edge connections off.
    """
    notes = list(_merge_scale(points, edges_of(rings)))
    if is_chunk:
        # Neither a collision with the next chunk's edges nor the number of its polygons is known here.
        notes = notes or [f"In Godot, set the project setting {_MERGE_SCALE} to {SCALES[-1]:g} for chunks."]
        notes.append(
            "In Godot, set path_search_max_polygons to 0, since it counts the polygons of all chunks."
        )
        if not makes_regions:
            notes.append("In Godot, turn off the region's use_edge_connections; chunks join without them.")
        return tuple(notes)
    if len(rings) > GODOT_SEARCHES:
        notes.append(
            f"In Godot, set path_search_max_polygons to 0 on agents and queries, or long paths end short: "
            f"the default is {GODOT_SEARCHES:,} and the mesh has {len(rings):,}."
        )
        if not makes_regions:
            notes.append("In Godot, turn off the region's use_edge_connections, or it is slow to load.")
    return tuple(notes)
