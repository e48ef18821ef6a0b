"""Navmesh Baker. Importing this package does not need Blender; registering it does."""


def register() -> None:
    from .navmesh_addon import registration

    registration.register()


def unregister() -> None:
    from .navmesh_addon import registration

    registration.unregister()
