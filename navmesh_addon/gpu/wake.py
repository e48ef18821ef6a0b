"""Start the GPU in a Blender that has no window. With no OpenGL, this kills the process.

A child process runs this file alone to find that out, so it imports nothing from the package.
"""

from typing import Any

import bpy

# isort: split
import gpu  # outside the application, this exists only once bpy is imported

AWAKE = "navmesh: the GPU is awake"


def is_awake() -> bool:
    types: Any = gpu.types
    try:
        types.GPUOffScreen(1, 1).free()
    except (SystemError, RuntimeError):
        return False
    return True


def wake() -> None:
    if start := getattr(gpu, "init", None):
        start()
        return
    # Before Blender 5.2 only a render makes a context, which then stays.
    scene: Any = bpy.data.scenes.new("Navmesh GPU")
    lens = bpy.data.cameras.new(scene.name)
    camera = bpy.data.objects.new(scene.name, lens)
    images = set(bpy.data.images)
    try:
        scene.collection.objects.link(camera)
        scene.camera = camera
        scene.render.engine = "BLENDER_WORKBENCH"
        scene.render.resolution_x = scene.render.resolution_y = 4
        scene.display.render_aa = "OFF"
        bpy.ops.render.render(scene=scene.name)
    finally:
        # Not scenes.remove, which crashes under --command, where the context has no window.
        bpy.data.batch_remove([scene, camera, lens, *(set(bpy.data.images) - images)])


if __name__ == "__main__":
    wake()
    if is_awake():
        print(AWAKE, flush=True)
