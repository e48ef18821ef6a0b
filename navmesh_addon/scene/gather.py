"""What is drawn in a view layer, and the hidden collision that goes with it, sorted by how it is used."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from collections.abc import Collection as Among
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object

from ...core.addon_api.arrays import Floats, Ints, np64
from ...core.addon_api.levels import Labels, engines
from .colliders import Colliders, HiddenCopy
from .hidden import read_hidden
from .labels import labels_of
from .loops import loops_of
from .markers import put_away_markers, world_matrix
from .roles import GEOMETRY, OUTPUT, POINTS, VOLUMES, Roles, Use
from .scatter import Scatters
from .shapes import NO_SHAPE, Shape, Slot, shape_of, slots_of

_NO_ID = 2**31 - 1  # pads an instance's persistent_id

Copies = dict[Shape, list[Any]]  # each shape's world matrices

# An empty that is a volume stands for the cube that it is drawn as.
CUBE = Shape(
    np.array([(x, y, z) for x in (-1.0, 1.0) for y in (-1.0, 1.0) for z in (-1.0, 1.0)]),
    np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])[
        :, [0, 1, 2, 0, 2, 3]
    ].reshape(-1, 3),
)


@dataclass(frozen=True, eq=False)
class Gathered:
    """The contents of a view layer: meshes by name and use, the objects that mark points, and outlines."""

    meshes: dict[tuple[str, Use], Copies] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    labels: dict[tuple[str, Shape], Labels] = field(default_factory=dict)  # of the meshes, less materials
    points: list[tuple[Object, str, Any]] = field(default_factory=list)  # each with its role and world matrix
    outlines: list[tuple[str, Object, Floats]] = field(default_factory=list)  # name, object, world points


class _Unevaluated(NamedTuple):
    """Stands in for the instance of a marker that is put away, and so is not in the dependency graph."""

    object: Any
    matrix_world: Any
    show_self: bool = False


class Scope(NamedTuple):
    """The objects that the level's own geometry may come from, and whether their names count."""

    visible: set[Object]
    hidden: set[Object]
    naming_rules: bool = False


def _with_slot(use: Use, slot: Slot) -> Use:
    """The use of an object's faces that have a material. The object's own marks win, but for Ignored."""
    if slot.role == "IGNORE" and use.role not in VOLUMES:
        return Use("IGNORE")
    if slot.role != "AUTO" and use.role == "AUTO":
        return Use(slot.role, use.floor, collides=use.collides)
    if use.role in ("AUTO", "SURFACE") and not use.area_type:
        return replace(use, area_type=slot.area_type)
    return use


def _by_material(shape: Shape, use: Use) -> list[tuple[Use, Shape]]:
    """A shape's faces, split by their materials' roles and area types."""
    uses = [_with_slot(use, slot) for slot in shape.slots]
    parts = ((kind, shape.of_slots([other == kind for other in uses])) for kind in dict.fromkeys(uses))
    return [(kind, part) for kind, part in parts if kind.role != "IGNORE" and len(part.triangles)]


def _name(item: Object, owner: Object, use: Use) -> str:
    return use.door or (owner.name if item == owner else f"{owner.name} > {item.name}")


class _Meshes:
    """Adds the copies of meshes to a `Gathered`. What copies have in common is worked out once."""

    def __init__(self, context: Any, gathered: Gathered, roles: Roles, naming_rules: bool) -> None:
        self._context, self._gathered, self._roles, self._naming_rules = (
            context,
            gathered,
            roles,
            naming_rules,
        )
        self._scatters = Scatters()
        self.colliders = Colliders(context, roles, self._scatters, naming_rules)
        self._shapes: dict[tuple[int, tuple[Slot, ...]], Shape] = {}
        self._parts: dict[tuple[Shape, Use], list[tuple[Use, Shape]]] = {}
        self._lists: dict[tuple[Any, ...], tuple[Object | None, list[list[Any]]]] = {}
        self._drawn: set[tuple[Object, Object]] = set()

    def _matrices(self, name: str, labels: Labels, use: Use, shape: Shape) -> list[list[Any]]:
        """The lists that the matrices of a shape's copies go in, one for each use of its faces."""
        if (shape, use) not in self._parts:
            self._parts[shape, use] = [(use, shape)] if shape is NO_SHAPE else _by_material(shape, use)
        self._gathered.labels.update(((name, part), labels) for _, part in self._parts[shape, use])
        return [self._gathered.meshes[name, kind][part] for kind, part in self._parts[shape, use]]

    def _shape(self, drawn: Any, is_instance: bool) -> Shape:
        """An evaluated object's shape. The faces of realized copies get the role of their original."""
        if (key := (drawn.data.as_pointer(), slots_of(drawn))) not in self._shapes:
            self._shapes[key] = shape_of(drawn)
        shape = self._shapes[key]
        if is_instance or not (plants := self._scatters.realized_plants(drawn.original)):
            return shape
        roles = {material: self._roles.use(plant).role for material, plant in plants.items()}
        marked = {material: role for material, role in roles.items() if role in ("IGNORE", "OBSTACLE")}
        slots = (slot._replace(role=marked.get(slot.material, slot.role)) for slot in shape.slots)
        return replace(shape, slots=tuple(slots))

    def _first_copy(self, instance: Any, owner: Object, use: Use) -> tuple[Object | None, list[list[Any]]]:
        """The original that a drawn mesh is a true copy of, if it is in the level, and its `_matrices`."""
        drawn = instance.object
        item = drawn.original
        plant = self._scatters.plant_of(item, drawn.data.name) if instance.is_instance else None
        if plant and (role := self._roles.use(plant).role) != "AUTO":
            use = self._roles.use(plant).inside(use) if role in ("IGNORE", "OBSTACLE") else use
        if use.role == "IGNORE":
            return None, []
        name, labels = _name(plant or item, owner, use), labels_of(self._roles, plant or item, owner)
        if plant:
            labels = replace(labels, is_scattered=True, listed_as=_name(item, owner, use))
        is_ruled = self._naming_rules and use.role in GEOMETRY and use.role != "SURFACE"
        parents = (labels.instancer, *labels.parents)
        if is_ruled and not labels.has_own_role and engines.leaving_hint(labels.name, parents):
            return None, self._matrices(name, labels, use, NO_SHAPE)  # only its name is needed, to report it
        shape = self._shape(drawn, instance.is_instance)
        # Nodes may have moved a plant's vertices, and then its colliders would not fit the copies.
        is_moved = plant and not np.allclose(shape_of(plant).vertices[:1], shape.vertices[:1])
        is_art = use.role in GEOMETRY and not is_moved
        return (plant or item) if is_art else None, self._matrices(name, labels, use, shape)

    def add_drawn(self, instance: Any, owner: Object, use: Use, matrix: Any) -> Iterator[HiddenCopy]:
        """Add a mesh that is drawn, and yield the colliders that go with it."""
        if (
            key := (instance.object.data.as_pointer(), instance.object.original, owner, use)
        ) not in self._lists:
            self._lists[key] = self._first_copy(instance, owner, use)
        art, lists = self._lists[key]
        for matrices in lists:
            matrices.append(matrix)
        if art:
            self._drawn.add((art, owner))
            yield from self.colliders.of_art(art, owner, matrix)

    def add_hidden(self, copies: Iterable[HiddenCopy]) -> None:
        """Add the copies that were not drawn. This comes last, since it may evaluate the scene anew."""
        copies = [copy for copy in copies if (copy.item, copy.owner) not in self._drawn]
        if not copies:
            return
        items = list(dict.fromkeys(copy.item for copy in copies))
        owners = {copy.owner for copy in copies if copy.owner != copy.item}
        shapes, lists = read_hidden(self._context, items, owners), {}
        for item, owner, use, moved in copies:
            for shape, matrix in shapes[item]:
                if (key := (item, owner, use, shape)) not in lists:
                    labels = replace(labels_of(self._roles, item, owner), is_hidden=not use.collides)
                    lists[key] = self._matrices(_name(item, owner, use), labels, use, shape)
                for matrices in lists[key]:
                    matrices.append(moved @ matrix)


def gather(
    context: Any,
    visible: set[Object],
    scope: Scope,
    wanted: Among[str],
    is_door: Callable[[str], bool] | None = None,
) -> Gathered:
    """Collect the visible instances with some roles, and hidden collision. Geometry must be in the scope.

    is_door: as for `Roles`.
    """
    gathered, depsgraph, roles = Gathered(), context.evaluated_depsgraph_get(), Roles(context.scene, is_door)
    meshes = _Meshes(context, gathered, roles, scope.naming_rules)
    hidden = list(meshes.colliders.in_scene(scope.hidden))
    put_away = (
        (_Unevaluated(item, world_matrix(depsgraph, item)), item, roles.use(item))
        for item in put_away_markers(context.scene) - visible
    )
    for instance, owner, use in chain(_instances(depsgraph, visible, roles), put_away):
        item = instance.object
        if use.role not in wanted or (owner not in scope.visible and use.role in GEOMETRY):
            continue
        matrix = instance.matrix_world.copy()
        if use.role in POINTS:
            gathered.points.append((item.original, use.role, matrix))
        elif use.role == "OUTLINE":
            if item.type == item.original.type:  # a curve may come a second time, as a mesh
                name = _name(item.original, owner, use)
                gathered.outlines.extend((name, item.original, loop) for loop in loops_of(item, matrix, name))
        elif use.role in VOLUMES and item.type == "EMPTY" and not item.is_instancer:
            cubes = gathered.meshes[_name(item.original, owner, use), use][CUBE]
            cubes.append(np.array(matrix) * (*[item.empty_display_size] * 3, 1))
        elif item.type == "EMPTY" and use.role in GEOMETRY:
            hidden += meshes.colliders.in_instance(item.original, owner, use, matrix)
        # Curves, text and metaballs come a second time, as instances of the mesh that they make.
        elif item.type == "MESH" and instance.show_self:
            if OUTPUT in item.original:  # a copy of baked cells, which are drawn clear of the floor
                matrix.translation -= item.delta_location
            hidden += meshes.add_drawn(instance, owner, use, matrix)
    meshes.add_hidden(hidden)
    return gathered


def _instances(depsgraph: Any, visible: set[Object], roles: Roles) -> Iterator[tuple[Any, Object, Use]]:
    """Each thing that is drawn, the scene's object that it comes from, and its use.

    Blender reuses an instance's memory for the next one, so none may be kept.
    """
    instancers: dict[tuple[Object, tuple[int, ...]], Use] = {}
    for instance in depsgraph.object_instances:
        item = instance.object.original
        owner = instance.parent.original if instance.is_instance else item
        if owner not in visible:
            continue
        use = roles.use(item)
        if instance.is_instance:
            # An instance's id is its own number followed by the id of the instancer that it is in.
            path = tuple(number for number in instance.persistent_id if number != _NO_ID)
            instancer = instancers.get((owner, path[1:])) or roles.use(owner)
            if instancer.role in POINTS or instancer.role == "OUTLINE":  # whatever it is drawn with
                instancer = Use("IGNORE")
            use = use.inside(instancer)
            if use.door and not instancer.door:  # each copy of a house has its own doors
                use = replace(use, door=f"{owner.name} > {use.door}")
            instancers[owner, path] = use
        yield instance, owner, use


def count(copies: Copies) -> int:
    """The number of triangles in all the copies of some shapes."""
    return sum(len(shape.triangles) * len(matrices) for shape, matrices in copies.items())


def placed(copies: Copies) -> tuple[Floats, Ints]:
    """Join the copies of some shapes into vertices in world space, and triangles."""
    vertices, triangles, base = [], [], 0
    for shape, matrices in copies.items():
        matrix = np.array(matrices, np.float64)
        with np.errstate(invalid="ignore"):  # the bake names the object that has a NaN
            moved = shape.vertices @ matrix[:, :3, :3].transpose(0, 2, 1) + matrix[:, None, :3, 3]
            mirrored = np.linalg.det(matrix[:, :3, :3]) < 0
        # Mirroring reverses the winding, while Blender keeps the same side outward.
        wound = np.where(mirrored[:, None, None], shape.triangles[:, ::-1], shape.triangles)
        first = base + len(shape.vertices) * np64.arange(len(matrix))
        vertices.append(moved.reshape(-1, 3))
        triangles.append((wound + first[:, None, None]).reshape(-1, 3))
        base += len(vertices[-1])
    return np.concatenate(vertices), np.concatenate(triangles)
