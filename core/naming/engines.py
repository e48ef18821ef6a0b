"""What a name means to an engine's importer."""

import re
from collections.abc import Container, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

# In the order in which Godot's scene importer tries them. The first that a name has decides.
_GODOT_HINTS = ("noimp", "colonly", "convcolonly", "col", "convcol", "navmesh", "occonly")
GODOT_COLLIDES = ("col", "convcol", "colonly", "convcolonly")
_UNREAL = re.compile(r"U(?:CX|BX|SP|CP)_(?P<named>.+?)(?P<copy>\.\d+)?")
_LOD = re.compile(r"(?P<base>.*?)(?:^|[_\-. ]|(?<=[a-z])(?=L))(?i:LOD)[_ ]?(?P<level>\d+)(?P<rest>.*)")
_COPY = re.compile(r"\.\d+$")  # as Blender numbers objects of one name


@lru_cache(maxsize=4096)
def godot_hint(name: str) -> str:
    """The import hint in a name, such as "noimp", or "".

    As in Godot, it follows - or _ at the end of the name, before any number, or follows $ anywhere.
    """
    bare = name.lower().rstrip("0123456789._ \t")
    hints = (hint for hint in _GODOT_HINTS if f"${hint}" in bare or bare.endswith((f"-{hint}", f"_{hint}")))
    return next(hints, "")


def leaving_hint(name: str, parents: Iterable[str]) -> str:
    """The Godot hint that makes an object no geometry, or "". Only "noimp" passes to the children."""
    if any(godot_hint(parent) == "noimp" for parent in parents):
        return "noimp"
    return "" if godot_hint(name) in GODOT_COLLIDES else godot_hint(name)


def is_unreal_collider(name: str) -> bool:
    """Whether a name begins with UCX_, UBX_, USP_ or UCP_."""
    return bool(_UNREAL.fullmatch(name))


def unreal_keys(name: str) -> Iterator[str]:
    """The keys under which an Unreal collider can name a mesh: its name, and that less any LOD suffix."""
    yield name.lower()
    if lod := lod_of(name):
        yield lod.base + lod.rest


def named_by_collider(name: str, keys: Container[str]) -> str | None:
    """Which of some `unreal_keys` a collider names. UCX_Rock_01 names Rock_01, or failing that Rock."""
    if not (match := _UNREAL.fullmatch(name)):
        return None
    named, copy = match["named"].lower(), match["copy"] or ""
    stems = named, named.rpartition("_")[0]
    return next((stem + end for end in (copy, "") for stem in stems if stem and stem + end in keys), None)


class Lod(NamedTuple):
    """A name such as Rock_LOD1.002, taken apart. Its texts are in lower case."""

    base: str
    level: int  # 0 is the finest
    rest: str


def lod_of(name: str) -> Lod | None:
    """The level of detail in a name, if it has one."""
    match = _LOD.fullmatch(name) if "lod" in name.lower() else None
    return match and Lod(match["base"].lower(), int(match["level"]), match["rest"].lower())


def as_finest(name: str) -> Lod:
    """A name with no level of detail, as the finest of its kind: Rock goes with Rock_LOD1."""
    base = _COPY.sub("", name)
    return Lod(base.lower(), 0, name[len(base) :])
