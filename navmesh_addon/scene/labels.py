"""The names that go with a scene's objects, for the naming rules and the proposals."""

from typing import Any

from bpy.types import Object

from ...core.addon_api.levels import Labels
from ..properties import of
from .hidden import ancestry
from .roles import Roles


def _bones(item: Any) -> tuple[str, ...]:
    rigs = (modifier.object for modifier in item.modifiers if modifier.type == "ARMATURE")
    rig = next((one for one in (*rigs, item.parent) if one and one.type == "ARMATURE"), None)
    return tuple(rig.data.bones.keys()) if rig else ()


def labels_of(roles: Roles, item: Object, owner: Object) -> Labels:
    """The labels of an object, less its materials. owner: the scene's object that places it, or itself."""
    is_scattered = owner != item and owner.type != "EMPTY"
    both = list(dict.fromkeys((item, owner)))
    marked = both[:1] if is_scattered else both
    return Labels(
        item.name,
        instancer=owner.name if owner != item else "",
        is_scattered=is_scattered,
        is_linked=bool(item.library),
        parents=tuple(parent.name for one in both for parent in ancestry(one.parent)),
        collections=tuple(name for one in both for name in roles.collection_names(one)),
        bones=_bones(item),
        has_own_role=any(of(one).role != "AUTO" for one in both),
        is_settled=any(of(one).dismissed or roles.use(one).collides for one in marked),
    )
