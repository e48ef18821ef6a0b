"""All that touches Blender: read the scene, call core, write objects. Also the command line."""
