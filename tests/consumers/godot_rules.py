"""What Godot 4 does with our text files, after its NavRegionBuilder3D. None of it is the exporter's code."""

import json
import re
from collections import defaultdict

import numpy as np
import shapely

STRING = r'"(?:[^"\\]|\\.)*"'


def _value(text):
    text = re.sub(r"^(?:Vector3|PackedVector3Array|SubResource)\((.*)\)$", r"[\1]", text)
    return json.loads(re.sub(r"PackedInt32Array\(([^)]*)\)", r"[\1]", text) if text[0] == "[" else text)


def sections(path):
    """Each section's tag, attributes and properties as one dict. Every line must parse."""
    found = []
    for line in filter(None, path.read_text(encoding="utf-8").split("\n")):
        if head := re.fullmatch(rf"\[(\w+)((?: \w+=(?:{STRING}|\d+))*)\]", line):
            pairs = re.findall(rf" (\w+)=({STRING}|\d+)", head[2])
            found.append({"tag": head[1]} | {key: json.loads(value) for key, value in pairs})
        else:
            key, value = re.fullmatch(r"([\w/]+) = (.+)", line).groups()
            found[-1][key] = _value(value)
    return found


def polygons_in(section):
    vertices = np.array(section["vertices"], np.float32).reshape(-1, 3)
    return [vertices[ring] for ring in section["polygons"]]


def scale_in(notes):
    """The merge scale that notes ask for."""
    return float(found[1]) if (found := re.search(r"cell_scale to ([\d.]*\d)", " ".join(notes))) else 1.0


def grid_of(notes):
    """The coarsest scale that our meshes must suit. With a note, it is that of Godot 4.6 with nothing set."""
    return 1.0 if scale_in(notes) == 1 else 0.1


def assert_well_formed(polygons):
    for corners in polygons:
        corners = corners.astype(float) - corners[0]
        normal = np.cross(corners[2], corners[1])  # of a clockwise face
        assert normal[1] > 0, "not clockwise from above, or the first three vertices are in line"
        assert np.abs(corners @ normal).max() < 0.005 * np.linalg.norm(normal), "not planar"
        plan = shapely.Polygon(corners[:, ::2])
        assert plan.convex_hull.area - plan.area < 5e-4 * plan.length, "not convex"


def merged_parts(polygons, scale):
    """Each polygon's connected part once edges are merged. No merge may fail, or join unlike edges."""
    cube, edges = np.float32(0.25) * np.float32(scale), defaultdict(list)
    for number, corners in enumerate(polygons):
        keys, places = list(map(tuple, np.floor(corners / cube).tolist())), corners.tolist()
        for at in range(len(keys)):
            edges[frozenset((keys[at - 1], keys[at]))].append((number, [places[at - 1], places[at]]))
    part = list(range(len(polygons)))

    def root(number):
        while part[number] != number:
            part[number] = part[part[number]]
            number = part[number]
        return number

    for (one, ends), *others in edges.values():
        assert len(others) < 2, "more than two edges have one key"
        for other, their_ends in others:
            assert their_ends == ends[::-1], "two different edges have one key"
            part[root(one)] = root(other)
    return np.array([root(number) for number in range(len(polygons))])


def under(polygons, points):
    """For each point with Y up: the polygon that is nearest, its distance in plan, and in height."""
    fans = [
        (at, corners[[0, k, k + 1]])
        for at, corners in enumerate(polygons)
        for k in range(1, len(corners) - 1)
    ]
    owner, corners = np.array([at for at, _ in fans]), np.array([face for _, face in fans], float)
    shapes, spots = shapely.polygons(corners[..., ::2]), shapely.points(points[:, ::2])
    real = np.flatnonzero(shapely.area(shapes) > 1e-9)
    point, face = shapely.STRtree(shapes[real]).query(spots, "dwithin", 0.2)
    face = real[face]
    feet = shapely.get_coordinates(shapely.shortest_line(shapes[face], spots[point]))[::2]
    a, b, c = corners[face].transpose(1, 0, 2)
    normal = np.cross(b - a, c - a)
    height = a[:, 1] - ((feet - a[:, ::2]) * normal[:, ::2]).sum(axis=1) / normal[:, 1]
    aside, above = np.linalg.norm(feet - points[point, ::2], axis=1), np.abs(height - points[point, 1])
    order = np.lexsort([aside + above / 1e6 + (above > 0.6), point])
    best = order[np.unique(point[order], return_index=True)[1]]
    assert len(best) == len(points), "some ground is missing"
    return owner[face[best]], aside[best], above[best]
