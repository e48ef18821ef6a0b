"""The exception that bad input raises, and the two kinds of it that the bake tells apart."""


class NavmeshError(ValueError):
    """Input that cannot be used. The message is one line: the cause, then the remedy."""


class Unsound(NavmeshError):
    """A result broke the format's rules. That is the baker's fault, and it tries again."""


class NothingWalkable(NavmeshError):
    """The input is sound, but has no ground for this agent."""
