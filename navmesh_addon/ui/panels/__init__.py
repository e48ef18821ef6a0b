"""The Navmesh tab of the 3D viewport's sidebar."""

from . import main, setup, tools

CLASSES = (*main.CLASSES, *tools.CLASSES, *setup.CLASSES)
