"""The buttons. Each only calls a function that needs no interface."""

from . import bake, discovery, export, lists, outlines, proposals, remedies, renders, why
from .base import running, stop
from .outlines import stop_drawing

_MODULES = bake, discovery, export, why, lists, outlines, proposals, remedies, renders
CLASSES = tuple(cls for module in _MODULES for cls in module.CLASSES)

__all__ = ["CLASSES", "running", "stop", "stop_drawing"]
