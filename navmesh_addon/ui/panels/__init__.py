"""The Navmesh tab of the 3D viewport's sidebar: a panel for each task.

In a panel, text that comes and goes is drawn under the buttons that cause it, so that those stay in place.
"""

from . import exporting, inspecting, main, marking, methods, warning_list

CLASSES = (
    warning_list.NAVMESH_UL_warnings,
    inspecting.NAVMESH_UL_doors,
    inspecting.NAVMESH_MT_probe_costs,
    main.NAVMESH_PT_main,
    inspecting.NAVMESH_PT_inspect,
    marking.NAVMESH_PT_mark,
    exporting.NAVMESH_PT_export,
    methods.NAVMESH_PT_methods,
)
