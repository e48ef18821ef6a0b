"""Reading levels from Wavefront OBJ files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...geometry.arrays import Floats, Ints, Mask, spread
from ...model.errors import NavmeshError
from ...model.settings import SceneObject
from .labels import Labels
from .level import InputLevel
from .ngons import triangulate
from .text import QUOTED, read_text
from .words import NotANumberError, Words

_PLACEHOLDER_NAMES = ("", "default", "(null)", "off")
_AGAIN = "correct it or export the level again"


def read_obj(path: Path) -> InputLevel:
    """Read an OBJ file's faces in its own axes and units, with an object for each `o` or `g` name."""
    words = Words(read_text(path))

    def refuse(wrong: Mask, where: Ints, cause: str) -> None:
        if wrong.any():
            word = int(where[wrong.argmax()])
            cause = cause.format(repr(words.text(word)[:QUOTED]))
            raise NavmeshError(f"{path}, line {words.line_number(word)}: {cause}; {_AGAIN}.")

    def left_out(where: Ints, things: str, remedy: str) -> None:
        if len(where):
            line = words.line_number(int(where[0]))
            warnings.append(f"{things} were left out ({len(where)}, from line {line}); {remedy}.")

    warnings: list[str] = []
    points, counts = words.statements(b"v")
    faces, sizes = words.statements(b"f")
    surfaces = words.keywords(b"surf")
    if not len(faces):
        cause = "has only free-form surfaces, and no faces" if len(surfaces) else "has no faces"
        raise NavmeshError(f"{path} {cause}; export the level's meshes as Wavefront OBJ.")
    refuse(counts < 3, points, "a vertex has fewer than three coordinates")
    if (sizes < 3).all():
        refuse(sizes < 3, faces, "a face has fewer than three corners")
    left_out(surfaces, "Free-form surfaces", "convert them to meshes before the export")
    left_out(faces[sizes < 3], "Faces of fewer than three corners", "check that the file is whole")
    faces, sizes = faces[sizes >= 3], sizes[sizes >= 3]

    face, rank = spread(sizes)
    references = faces[face] + rank + 1
    coordinates = (points[:, None] + [1, 2, 3]).ravel()
    try:
        values: Floats = words.numbers(coordinates, np.float64)
        corners: Ints = words.numbers(references, np.int64, until=b"/")
    except NotANumberError as error:
        text = words.text(error.word)[:QUOTED]
        remedy = "write decimals with a point, and spaces between numbers" if "," in text else _AGAIN
        wanted = "a coordinate" if error.word in coordinates else "a vertex number"
        line = words.line_number(error.word)
        raise NavmeshError(f"{path}, line {line}: {text!r} is not {wanted}; {remedy}.") from None

    # A negative reference counts back from the last vertex before its face.
    corners = np.where(corners < 0, corners + np.searchsorted(points, faces)[face], corners - 1)
    missing = (corners < 0) | (corners >= len(points))
    refuse(missing, references, f"a face uses vertex {{}}, which is not among the file's {len(points)}")
    is_used, unsound = np.bincount(corners, minlength=len(points)) > 0, ~np.isfinite(values)
    refuse(unsound & is_used.repeat(3), coordinates, "the coordinate {} is not a finite number")
    left_out(points[unsound.reshape(-1, 3).any(axis=1)], "Unused vertices that are not finite", "delete them")
    values[unsound] = 0

    with np.errstate(over="ignore", invalid="ignore"):  # the bake refuses coordinates that large
        vertices, triangles, face = triangulate(values.reshape(-1, 3), corners, sizes)
    objects, labels = zip(*_objects(words, faces[face], path.stem), strict=True)
    return InputLevel(
        vertices=vertices, triangles=triangles, objects=objects, labels=labels, warnings=tuple(warnings)
    )


def _objects(words: Words, statement: Ints, unnamed: str) -> Iterator[tuple[SceneObject, Labels]]:
    """Split the triangles into objects at each `o` or `g`. `statement` is the `f` word of each triangle."""
    starts, named, whole = [0], [Labels("")], ""
    for word in words.statements(b"og")[0].tolist():
        if (name := words.rest_of_line(word)) not in _PLACEHOLDER_NAMES:
            is_group = words.text(word).lower() == "g"
            whole = whole if is_group else name
            starts.append(word)
            named.append(Labels(name, whole=whole, parents=(whole,)) if is_group and whole else Labels(name))
    switches = words.keywords(b"usemtl")
    materials, of_switch = np.unique(["", *map(words.rest_of_line, switches.tolist())], return_inverse=True)
    material = of_switch[np.searchsorted(switches, statement)]
    for labels, of_triangle in zip(
        named, np.split(material, np.searchsorted(statement, starts[1:])), strict=True
    ):
        if len(of_triangle):
            used, slots = np.unique(of_triangle, return_inverse=True)
            yield (
                SceneObject(labels.name or unnamed, len(slots)),
                replace(labels, materials=tuple(materials[used].tolist()), material=slots),
            )
