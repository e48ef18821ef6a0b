"""Levels of named objects, as a reader gives them to the naming rules and the proposals."""

import numpy as np
from levels import box, floor, wall

from navmesh_baker.core import SceneObject, Settings, bake
from navmesh_baker.core.addon_api.files import InputLevel
from navmesh_baker.core.addon_api.levels import Labels, as_meant, propose


def thing(name, *parts, role="auto", **labels):
    """An object of some lists of triangles. With `materials`, each list has the material in its place."""
    corners = np.concatenate([np.reshape(part, (-1, 3, 3)) for part in parts]).astype(float)
    material = np.repeat(np.arange(len(parts)), list(map(len, parts))) if "materials" in labels else None
    return SceneObject(name, len(corners), role=role), Labels(name, material=material, **labels), corners


def level_of(*things, naming_rules=True):
    objects, labels, corners = zip(*things, strict=True)
    vertices = np.concatenate(corners).reshape(-1, 3)
    triangles = np.arange(len(vertices)).reshape(-1, 3)
    return as_meant(
        InputLevel(vertices=vertices, triangles=triangles, objects=objects, labels=labels), naming_rules
    )


def baked(level, **settings):
    return bake(level.vertices, level.triangles, level.marked(Settings(**settings)), objects=level.objects)


def proposed(level, **settings):
    return propose(level, level.marked(Settings(**settings)), [baked(level, **settings)])


YARD = thing("Yard", floor(0, 0, 20, 10))
# It parts the yard at x = 14, but for a doorway from y = 4 to 5.
PARTITION = thing("Partition", wall(14, 0, 14, 4), wall(14, 5, 14, 10))
LEAF = box(13.97, 4, 14.03, 5, 0, 2.1)


def tuft(x, y):
    """Two crossed cards."""
    return np.concatenate([wall(x - 0.2, y, x + 0.2, y, 0, 0.6), wall(x, y - 0.2, x, y + 0.2, 0, 0.6)])
