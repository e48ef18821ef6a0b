"""The buttons. Each only calls a function that needs no interface."""

from . import bake, discovery, export, lists, outlines, remedies, renders, why
from .base import running, stop
from .outlines import stop_drawing

CLASSES = tuple(
    each
    for part in (bake, discovery, export, why, lists, outlines, remedies, renders)
    for each in part.CLASSES
)

__all__ = ["CLASSES", "running", "stop", "stop_drawing"]
