"""The buttons. Each only calls a function that needs no interface."""

from . import bake, export, lists, remedies, why
from .base import running, stop

CLASSES = (*bake.CLASSES, *export.CLASSES, *why.CLASSES, *lists.CLASSES, *remedies.CLASSES)

__all__ = ["CLASSES", "running", "stop"]
