"""The one exception that bad input raises."""


class NavmeshError(ValueError):
    """Input that cannot be used. The message is one line: the cause, then the remedy."""


class Unsound(NavmeshError):
    """A result broke the format's rules. That is the baker's fault, and it tries again."""


class NothingWalkable(NavmeshError):
    """The input is sound, but has no ground for this agent."""
