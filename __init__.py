"""Navmesh Baker. Importing this package does not need Blender; registering it does."""


def register() -> None:
    from .navmesh_addon import _registration

    _registration.register()


def unregister() -> None:
    from .navmesh_addon import _registration

    _registration.unregister()
