"""The Navmesh tab of the 3D viewport's sidebar."""

from . import main, setup, tools

# From the most often needed down.
CLASSES = (
    main.NAVMESH_PT_main,
    tools.NAVMESH_PT_why,
    setup.NAVMESH_PT_roles,
    setup.NAVMESH_PT_corrections,
    tools.NAVMESH_PT_display,
    tools.NAVMESH_PT_live,
    setup.NAVMESH_PT_source,
    setup.NAVMESH_PT_areas,
    setup.NAVMESH_PT_floors,
    setup.NAVMESH_PT_chunks,
    setup.NAVMESH_PT_builder,
    setup.NAVMESH_PT_advanced,
    tools.NAVMESH_PT_discovery,
)
