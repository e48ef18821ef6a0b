"""Writing files. The ending chooses the format."""

import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from .._errors import NavmeshError
from .._navmesh import Navmesh
from . import json_format, svg

Thing = TypeVar("Thing")

FORMATS: dict[str, Callable[[Navmesh], str]] = {".json": json_format.dumps, ".svg": svg.dumps}


def _unwritable(path: Path, error: OSError) -> NavmeshError:
    return NavmeshError(f"Cannot write {str(path)!r}: {error.strerror}; choose another place.")


def check_paths(paths: Iterable[str | os.PathLike[str]], formats: Collection[str]) -> None:
    """Refuse paths that cannot be written, before any time is spent on a bake."""
    for path in map(Path, paths):
        if path.suffix.lower() not in formats:
            raise NavmeshError(f"Cannot tell a format from {str(path)!r}; end it in {' or '.join(formats)}.")
        try:
            is_folder, has_folder = path.is_dir(), path.parent.is_dir()
        except OSError as error:
            raise _unwritable(path, error) from error
        if is_folder:
            raise NavmeshError(f"{str(path)!r} is a folder; name a file to write.")
        if not has_folder:
            raise NavmeshError(
                f"The folder {str(path.parent)!r} does not exist; create it or choose another."
            )


def save(
    thing: Thing, paths: Iterable[str | os.PathLike[str]], formats: Mapping[str, Callable[[Thing], str]]
) -> None:
    """Write every file beside its place, and move them in only when all are whole."""
    given = [Path(path) for path in paths]
    if not given:
        raise NavmeshError("There is no path to save to; give at least one.")
    check_paths(given, formats)
    drafts: dict[Path, Path] = {}
    target = given[0]
    try:
        for path in given:
            target = Path(os.path.realpath(path))
            draft = target.with_name(f".navmesh-{secrets.token_hex(6)}.tmp")
            drafts[draft] = target
            with draft.open("xb") as file:
                file.write(formats[path.suffix.lower()](thing).encode(errors="replace"))
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for draft, target in drafts.items():
            draft.replace(target)
    except OSError as error:
        raise _unwritable(target, error) from error
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


def save_mesh(mesh: Navmesh, paths: Iterable[str | os.PathLike[str]]) -> tuple[str, ...]:
    save(mesh, paths, FORMATS)
    return ()
