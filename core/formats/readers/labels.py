"""What a file says of an object besides its triangles. The naming rules and the proposals go by this."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple

from ...geometry.arrays import Ints, Mask
from ...model.settings import SceneObject


@dataclass(frozen=True, eq=False)
class Labels:
    """The names that go with one of a level's objects, and how its artist has marked it."""

    name: str  # the mesh's own, which for an instance is that of its original. Empty if it has none.
    _: KW_ONLY
    instancer: str = ""  # the object in the scene that places it, if it is an instance
    is_scattered: bool = False  # its instancer is a mesh itself, such as the terrain that it grows on
    listed_as: str = ""  # for a scattered copy that Blender gives no name of its own: the name that it gives
    is_linked: bool = False  # it is from another file, so it cannot be marked in this one
    whole: str = ""  # for a group of an OBJ file, the object that it is in
    parents: tuple[str, ...] = ()  # the nearest first
    collections: tuple[str, ...] = ()  # the nearest first
    bones: tuple[str, ...] = ()  # of the armature that moves it
    materials: tuple[str, ...] = ()
    material: Ints | None = None  # (triangles,) in materials; None if all have the first
    is_hidden: bool = False
    has_own_role: bool = False  # which overrules its name
    is_settled: bool = False  # the artist has said that it belongs to the level
    is_solid: bool = False  # its name gives it collision in an engine


class Run(NamedTuple):
    """One of a level's objects, with its labels and the indices of its triangles."""

    item: SceneObject
    labels: Labels
    triangles: Ints

    def part(self, chosen: Mask) -> "Run":
        """The object with only some of its triangles."""
        material = None if self.labels.material is None else self.labels.material[chosen]
        item = replace(self.item, count=int(chosen.sum()))
        return Run(item, replace(self.labels, material=material), self.triangles[chosen])
