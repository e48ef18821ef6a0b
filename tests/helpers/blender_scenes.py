"""Build Blender scenes in code."""

from pathlib import Path

import bpy
import numpy as np

from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "sample_blends"
BOX_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def add(name, data=None, into=None, at=(0, 0, 0)):
    item = bpy.data.objects.new(name, data)
    item.location = at
    (into or bpy.context.scene.collection).objects.link(item)
    return item


def mesh(name, vertices, faces, **where):
    data = bpy.data.meshes.new(name)
    data.from_pydata(vertices, [], faces)
    return add(name, data, **where)


def plane(name="Floor", width=10, depth=10, down=False, **where):
    corners = [(0, 0, 0), (width, 0, 0), (width, depth, 0), (0, depth, 0)]
    return mesh(name, corners, [(3, 2, 1, 0) if down else (0, 1, 2, 3)], **where)


def box(name="Box", size=(1, 1, 1), **where):
    corners = [(x, y, z) for x in (0, size[0]) for y in (0, size[1]) for z in (0, size[2])]
    return mesh(name, corners, BOX_FACES, **where)


def collection(name, into=None, linked=True):
    made = bpy.data.collections.new(name)
    if linked:
        (into or bpy.context.scene.collection).children.link(made)
    return made


def instance(name, of, **where):
    item = add(name, **where)
    item.instance_type, item.instance_collection = "COLLECTION", of
    return item


def scatter(item, prototype=None):
    """Geometry nodes that keep the object and put the prototype, or a unit cube, on each vertex."""
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    source, output = tree.nodes.new("NodeGroupInput"), tree.nodes.new("NodeGroupOutput")
    points, join = tree.nodes.new("GeometryNodeInstanceOnPoints"), tree.nodes.new("GeometryNodeJoinGeometry")
    if prototype:
        node = tree.nodes.new("GeometryNodeObjectInfo")
        node.inputs["Object"].default_value = prototype
        node.inputs["As Instance"].default_value = True
        shape = node.outputs["Geometry"]
    else:
        shape = tree.nodes.new("GeometryNodeMeshCube").outputs["Mesh"]
    tree.links.new(source.outputs[0], points.inputs["Points"])
    tree.links.new(shape, points.inputs["Instance"])
    tree.links.new(source.outputs[0], join.inputs[0])
    tree.links.new(points.outputs[0], join.inputs[0])
    tree.links.new(join.outputs[0], output.inputs[0])
    item.modifiers.new("Scatter", "NODES").node_group = tree


def save(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


def bake():
    assert bpy.ops.navmesh.bake() == {"FINISHED"}
    return stored_navmesh(bpy.context.scene)


def world_points(name):
    """As it is drawn, with its modifiers."""
    item = bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([item.matrix_world @ vertex.co for vertex in item.data.vertices])


def drawn_area(name="Navmesh Cells"):
    item = bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get())
    return sum(face.area * face.normal.z for face in item.data.polygons)


def open_sample(name):
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / f"{name}.blend"))
    return bpy.context.scene
