"""The entry point that the `navmesh` scripts of earlier releases import."""

from .cli import console_script

__all__ = ["console_script"]
