"""The long work, with no Blender in it, and the child process that runs it."""
