"""Roles that objects get by their names."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import compress
from typing import Any

import numpy as np

from ...geometry import np64
from ...model.errors import NavmeshError
from ...model.settings import SceneObject
from .level import InputLevel, Solid

_MARKS = ("solids", "links", "no_links", "corrections", "boxes")  # a level's lists of named things


def _matches(name: str, pattern: str) -> bool:
    """Whether a name matches a pattern. For an instance, named "instancer > object", either part may."""
    return any(part == pattern or fnmatchcase(part, pattern) for part in (name, *name.split(" > ")))


def _any(name: str, patterns: Iterable[str]) -> bool:
    return any(_matches(name, pattern) for pattern in patterns)


@dataclass(frozen=True)
class Patterns:
    """Wildcard patterns for objects' names, by the role that they give. Ignoring wins, then a door."""

    ignore: tuple[str, ...] = ()
    obstacle: tuple[str, ...] = ()
    no_links: tuple[str, ...] = ()  # no generated link starts or ends on these
    no_links_in: tuple[str, ...] = ()  # these are no geometry, but volumes that generated links keep out of
    door: tuple[str, ...] = ()

    @property
    def _all(self) -> tuple[str, ...]:
        return (*self.ignore, *self.obstacle, *self.no_links, *self.no_links_in, *self.door)

    def ignores(self, name: str) -> bool:
        return _any(name, self.ignore)

    def is_obstacle(self, name: str) -> bool:
        return _any(name, self.obstacle)

    def is_door(self, name: str) -> bool:
        return _any(name, self.door)

    def unused(self, names: Iterable[str]) -> tuple[str, ...]:
        """A warning for each pattern that matches none of the names."""
        known = sorted(set(names))
        such = f", such as {known[0]!r}" if known else ""
        return tuple(
            f"No object's name matches {pattern!r}; check it against the level's names{such}."
            for pattern in self._all
            if not any(_matches(name, pattern) for name in known)
        )

    def applied(self, level: InputLevel) -> InputLevel:
        """Apply the patterns to a level: drop ignored objects and marks, and give the others their roles."""
        if not self._all:
            return level
        owner = np.repeat(np64.arange(len(level.objects)), [item.count for item in level.objects])
        is_volume = [_any(item.name, self.no_links_in) for item in level.objects]
        kept = [not (self.ignores(item.name) or is_volume[at]) for at, item in enumerate(level.objects)]
        if not any(kept):
            raise NavmeshError("Every object of the level is ignored or a volume; give a narrower pattern.")
        used, triangles = np.unique(level.triangles[np.array(kept)[owner]], return_inverse=True)
        volumes = tuple(
            Solid(item.name, level.vertices[level.triangles[owner == at]])
            for at, item in enumerate(level.objects)
            if is_volume[at] and item.count
        )
        marks: dict[str, Any] = {key: getattr(level, key) for key in _MARKS}
        names = [item.name for items in (level.objects, *marks.values()) for item in items]
        marks["no_links"] += volumes
        return replace(
            level,
            vertices=level.vertices[used],
            triangles=triangles.reshape(-1, 3),
            objects=tuple(map(self._marked, compress(level.objects, kept))),
            labels=tuple(compress(level.labels, kept)),
            warnings=level.warnings + self.unused(names),
            **{
                key: tuple(item for item in items if not self.ignores(item.name))
                for key, items in marks.items()
            },
        )

    def _marked(self, item: SceneObject) -> SceneObject:
        is_door = item.role == "door" or self.is_door(item.name)
        role = "door" if is_door else "obstacle" if self.is_obstacle(item.name) else item.role
        return replace(item, role=role, links=item.links and not _any(item.name, self.no_links))
