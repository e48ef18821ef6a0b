"""Which objects Geometry Nodes scatter. Unless As Instance is ticked, their copies have no name."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import bpy
from bpy.types import Collection, NodeTree, Object

from .shapes import slots_of

_REALIZED_SCATTER = {"GeometryNodeInstanceOnPoints", "GeometryNodeRealizeInstances"}


def has_nodes(item: Object) -> bool:
    """Whether an object has a Geometry Nodes modifier."""
    return any(modifier.type == "NODES" for modifier in item.modifiers)


class Scatters:
    """Looks up what the node modifiers of a file's objects read."""

    def __init__(self) -> None:
        self._inputs: dict[Object, set[Any]] = {}

    @cached_property
    def _used_by(self) -> dict[Any, set[Any]]:
        used_by, data = defaultdict(set), bpy.data
        blocks: Any = [*data.objects, *data.collections, *data.node_groups]
        for used, users in data.user_map(subset=blocks, value_types={"OBJECT", "NODETREE"}).items():
            for user in users:
                used_by[user].add(used)
        return used_by

    def _read_by(self, owner: Object) -> set[Any]:
        """The node trees, collections and objects that an object with a node modifier points at."""
        if owner not in self._inputs:
            reached = self._inputs[owner] = set()
            waiting = set(self._used_by[owner]) - {owner.parent} if has_nodes(owner) else set()
            while waiting:
                reached.add(block := waiting.pop())
                if isinstance(block, NodeTree):
                    waiting |= self._used_by[block] - reached
                elif isinstance(block, Collection):
                    reached.update(block.all_objects)
        return self._inputs[owner]

    def plants(self, owner: Object) -> list[Any]:
        """The meshes that an object's node modifiers read, by name."""
        meshes = (one for one in self._read_by(owner) if isinstance(one, Object) and one.type == "MESH")
        return sorted((one for one in meshes if one != owner), key=lambda one: one.name)

    def plant_of(self, owner: Object, mesh_name: str) -> Object | None:
        """The object that a nameless instance is a copy of. The copy keeps the name of its mesh."""
        if owner.data and owner.data.name == mesh_name:
            return None
        return next((plant for plant in self.plants(owner) if plant.data.name == mesh_name), None)

    def realized_plants(self, owner: Object) -> dict[str, Object]:
        """For copies that were made part of an object's own mesh: the materials that tell whose they are."""
        trees = (block for block in self._read_by(owner) if isinstance(block, NodeTree))
        if not {node.bl_idname for tree in trees for node in tree.nodes} >= _REALIZED_SCATTER:
            return {}
        users = defaultdict(set)
        for item in (owner, *self.plants(owner)):
            for slot in slots_of(item):
                users[slot.material].add(item)
        return {name: its.pop() for name, its in users.items() if name and len(its) == 1 and owner not in its}
