"""What a discovery keeps of each step."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class TeamStep:
    """What a team learned in one step."""

    error: float  # percent; see `Discovery.error`
    added: dict[int, list[list[float]]]  # new cells by id, as counter-clockwise [x, y]
    removed: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Step:
    """The state after a step. The first has the one empty region, before anyone has looked."""

    time: float  # seconds
    positions: tuple[tuple[float, float], ...]  # per explorer
    teams: dict[str, TeamStep]
