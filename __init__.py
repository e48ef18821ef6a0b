"""Navmesh Baker. Importing this package does not need Blender; registering it does."""


def register() -> None:
    """Add the add-on to Blender."""
    from .navmesh_addon import registration

    registration.register()


def unregister() -> None:
    """Take the add-on out of Blender again."""
    from .navmesh_addon import registration

    registration.unregister()
