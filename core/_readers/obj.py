"""Wavefront OBJ."""

from pathlib import Path

import numpy as np

from .._arrays import Floats, Ints, Mask, spread
from .._errors import NavmeshError
from .._settings import SceneObject
from .level import Level
from .ngons import triangulate
from .text import read_text
from .words import NotANumberError, Words

_PLACEHOLDER_NAMES = ("", "default", "(null)", "off")
_AGAIN = "correct it or export the level again"


def read_obj(path: Path) -> Level:
    """The file's faces in its own axes and units, with an object for each `o` or `g` name."""
    words = Words(read_text(path))

    def refuse(wrong: Mask, where: Ints, cause: str) -> None:
        if wrong.any():
            word = int(where[wrong.argmax()])
            cause = cause.format(repr(words.text(word)[:40]))
            raise NavmeshError(f"{path}, line {words.line_number(word)}: {cause}; {_AGAIN}.")

    points, counts = words.statements(b"v")
    faces, sizes = words.statements(b"f")
    if not len(faces):
        raise NavmeshError(f"{path} has no faces; export the level's meshes as Wavefront OBJ.")
    refuse(counts < 3, points, "a vertex has fewer than three coordinates")
    refuse(sizes < 3, faces, "a face has fewer than three corners")

    coordinates = (points[:, None] + [1, 2, 3]).ravel()
    face, rank = spread(sizes)
    references = faces[face] + rank + 1
    try:
        values: Floats = words.numbers(coordinates, np.float64)
        corners: Ints = words.numbers(references, np.int64, until=b"/")
    except NotANumberError as error:
        text = words.text(error.word)[:40]
        remedy = "write decimals with a point, and spaces between numbers" if "," in text else _AGAIN
        wanted = "a coordinate" if error.word in coordinates else "a vertex number"
        line = words.line_number(error.word)
        raise NavmeshError(f"{path}, line {line}: {text!r} is not {wanted}; {remedy}.") from None
    refuse(~np.isfinite(values), coordinates, "the coordinate {} is not a finite number")

    # A negative reference counts back from the last vertex before its face.
    corners = np.where(corners < 0, corners + np.searchsorted(points, faces)[face], corners - 1)
    missing = (corners < 0) | (corners >= len(points))
    refuse(missing, references, f"a face uses vertex {{}}, which is not among the file's {len(points)}")

    with np.errstate(over="ignore", invalid="ignore"):  # the bake refuses coordinates that large
        vertices, triangles, face = triangulate(values.reshape(-1, 3), corners, sizes)
    return Level(vertices=vertices, triangles=triangles, objects=_objects(words, faces[face], path.stem))


def _objects(words: Words, statement: Ints, unnamed: str) -> tuple[SceneObject, ...]:
    """Cut the triangles, given by their face's first word, wherever a name is stated."""
    starts, names = [0], [unnamed]
    for word in words.statements(b"og")[0].tolist():
        if (name := words.rest_of_line(word)) not in _PLACEHOLDER_NAMES:
            starts.append(word)
            names.append(name)
    counts = np.diff(np.searchsorted(statement, starts), append=len(statement)).tolist()
    return tuple(SceneObject(name, count) for name, count in zip(names, counts, strict=True) if count)
