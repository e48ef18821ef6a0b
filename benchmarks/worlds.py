"""Floor plans for the benchmarks: generated, or read from a file."""

from pathlib import Path

import numpy as np
import shapely
from shapely import affinity

from navmesh_baker.core.formats.readers import read_geojson, read_obj


def scatter(random: np.random.Generator, size: float, things: list[shapely.Polygon]) -> shapely.Polygon:
    """A square with things in it at random places, none touching another or the square's edge."""
    world, placed = shapely.box(0, 0, size, size), []
    for thing in things:
        while True:
            moved = affinity.translate(thing, *random.uniform(0, size, 2))
            if world.contains_properly(moved) and not shapely.intersects(moved, placed).any():
                placed.append(moved)
                break
    return world.difference(shapely.union_all(placed))


def town(seed: int, buildings: int, size: float = 100.0) -> shapely.Polygon:
    """Every other building is turned off the axes."""
    random = np.random.default_rng(seed)
    widest = 0.7 * size / np.sqrt(buildings + 4)
    boxes = [shapely.box(0, 0, *random.uniform(0.3 * widest, widest, 2)) for _ in range(buildings)]
    return scatter(
        random, size, [affinity.rotate(box, n % 2 * random.uniform(0, 90)) for n, box in enumerate(boxes)]
    )


def read_plan(path: Path) -> shapely.Polygon | shapely.MultiPolygon:
    """A .geojson plan, or a flat .obj with Y up."""
    if path.suffix.lower() == ".geojson":
        return read_geojson(path, 1).floor
    level = read_obj(path).placed(turns=1)
    return shapely.union_all(shapely.polygons(level.vertices[level.triangles, :2]), grid_size=1e-6)
