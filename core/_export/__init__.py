"""Writing files. The ending chooses the format."""

import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from .._errors import NavmeshError
from .._navmesh import Navmesh
from . import detour, gltf, godot, json_format, obj, svg
from .engines import Written, left_out

Thing = TypeVar("Thing")


class Format(NamedTuple):
    name: str
    purpose: str
    write: Callable[[Navmesh], Written]


FORMATS = {
    ".json": Format("JSON", "Everything that was baked", lambda mesh: Written(json_format.dumps(mesh))),
    ".bin": Format("Detour", "A navmesh set for Detour and recast-navigation", detour.write),
    ".glb": Format("glTF", "Triangles for three-pathfinding, other web engines and Godot", gltf.write),
    ".tres": Format("Godot Resource", "A NavigationMesh for Godot 4", godot.write_resource),
    ".tscn": Format("Godot Scene", "Regions and links for Godot 4", godot.write_scene),
    ".obj": Format("Wavefront", "Triangles for any tool", obj.write),
    ".svg": Format("SVG Map", "A map of each layer", lambda mesh: Written(svg.dumps(mesh), left_out(mesh))),
}


def listed(endings: Iterable[str]) -> str:
    *most, last = endings
    return f"{', '.join(most)} or {last}"


def _unwritable(path: Path, error: OSError) -> NavmeshError:
    return NavmeshError(f"Cannot write {str(path)!r}: {error.strerror}; choose another place.")


def check_paths(paths: Iterable[str | os.PathLike[str]], formats: Collection[str]) -> None:
    """Refuse paths that cannot be written, before any time is spent on a bake."""
    for path in map(Path, paths):
        if path.suffix.lower() not in formats:
            raise NavmeshError(f"Cannot tell a format from {str(path)!r}; end it in {listed(formats)}.")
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
    thing: Thing, paths: Iterable[str | os.PathLike[str]], formats: Mapping[str, Callable[[Thing], Written]]
) -> tuple[str, ...]:
    """Write every file beside its place, and move them in only when all are whole. Returns their notes."""
    given = [Path(path) for path in paths]
    if not given:
        raise NavmeshError("There is no path to save to; give at least one.")
    check_paths(given, formats)
    drafts: dict[Path, Path] = {}
    notes: list[str] = []
    target = given[0]
    try:
        for path in given:
            content, own = formats[path.suffix.lower()](thing)
            notes += [f"{' '.join(path.name.splitlines())}: {note}" for note in own]
            target = Path(os.path.realpath(path))
            draft = target.with_name(f".navmesh-{secrets.token_hex(6)}.tmp")
            drafts[draft] = target
            with draft.open("xb") as file:
                file.write(content if isinstance(content, bytes) else content.encode(errors="replace"))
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
    return tuple(notes)


def save_mesh(mesh: Navmesh, paths: Iterable[str | os.PathLike[str]]) -> tuple[str, ...]:
    return save(mesh, paths, {ending: each.write for ending, each in FORMATS.items()})
