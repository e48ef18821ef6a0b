"""The buttons. Each only calls a function that needs no interface."""

from . import bake, lists, why
from .base import running, stop

CLASSES = (*bake.CLASSES, *why.CLASSES, *lists.CLASSES)

__all__ = ["CLASSES", "running", "stop"]
