"""The buttons. Each only calls a function that needs no interface."""

from . import bake, discovery, export, lists, remedies, why
from .base import running, stop

CLASSES = tuple(each for part in (bake, discovery, export, why, lists, remedies) for each in part.CLASSES)

__all__ = ["CLASSES", "running", "stop"]
