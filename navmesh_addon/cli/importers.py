"""The file types that Blender imports. This module needs no Blender, so that `--help` can list them."""

# The operators of `bpy.ops` that import each kind of file.
IMPORTERS = {
    **dict.fromkeys((".glb", ".gltf"), "import_scene.gltf"),
    ".fbx": "import_scene.fbx",
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), "wm.usd_import"),
    ".abc": "wm.alembic_import",
    ".ply": "wm.ply_import",
    ".stl": "wm.stl_import",
}
