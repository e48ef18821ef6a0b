"""A generated level of any size: blocks of 30 m, each with a house, stairs, a hill, pillars and props."""

import numpy as np

BLOCK = 30.0


def _loft(rings: np.ndarray) -> np.ndarray:
    """The closed solid through (levels, n, 3) convex rings, from the bottom up."""
    low, high = rings[:-1], rings[1:]
    after_low, after_high = np.roll(low, -1, axis=1), np.roll(high, -1, axis=1)
    sides = np.stack([low, after_low, after_high, low, after_high, high], axis=2).reshape(-1, 3, 3)
    fan = np.column_stack(
        [np.zeros(count := rings.shape[1] - 2, int), np.arange(count) + 1, np.arange(count) + 2]
    )
    return np.concatenate([sides, rings[-1][fan], rings[0][fan[:, ::-1]]])


def box(
    x: float, y: float, z: float, width: float, depth: float, height: float, turn: float = 0
) -> np.ndarray:
    corners = np.array([0, width, width + 1j * depth, 1j * depth]) * np.exp(1j * turn) + complex(x, y)
    return _loft(np.array([[(at.real, at.imag, top) for at in corners] for top in (z, z + height)]))


def lathe(x: float, y: float, profile: list[tuple[float, float]], sides: int) -> np.ndarray:
    turns = np.arange(sides) * 2 * np.pi / sides
    return _loft(
        np.array([np.c_[x + r * np.cos(turns), y + r * np.sin(turns), 0 * turns + z] for r, z in profile])
    )


def _ground(random: np.random.Generator) -> np.ndarray:
    x, y = np.meshgrid(*[np.linspace(0, BLOCK, 21)] * 2, indexing="ij")
    hill = np.maximum(1 - ((x - 23) ** 2 + (y - 23) ** 2) / 25, 0) ** 2 * random.uniform(0.5, 1.5)
    p = np.dstack([x, y, hill])
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)


def _block(random: np.random.Generator, detail: int) -> np.ndarray:
    door = random.uniform(4, 9)
    parts = [
        _ground(random),
        box(2, 2, 2.8, 10, 8, 0.2),
        box(2, 2, 0, 0.3, 8, 2.8),
        box(11.7, 2, 0, 0.3, 8, 2.8),
    ]
    parts += [box(2.3, 2, 0, door - 2.3, 0.3, 2.8), box(door + 1.2, 2, 0, 10.5 - door, 0.3, 2.8)]
    parts += [
        box(12, 2 + 0.3 * step, 0, 1.5, 0.3 if step < 14 else 2, 0.2 * step + 0.2) for step in range(15)
    ]
    column = [(0.4, 0), (0.4, 0.5), (0.28, 0.6), (0.3, 1.5), (0.26, 3), (0.4, 3.2)]
    parts += [lathe(18 + 2.5 * n, 4 + random.uniform(0, 6), column, 16 * detail) for n in range(4)]
    crown = [
        (0.15, 0),
        (0.15, 2.4),
        *((1.5 * np.sin(t), 4 - 1.5 * np.cos(t)) for t in np.linspace(0.4, 2.9, 9 * detail)),
    ]
    parts += [lathe(*random.uniform((2, 14), (15, 28)), crown, 16 * detail) for _ in range(2)]
    parts += [
        box(*random.uniform((2, 12), (15, 27)), 0, *random.uniform(0.6, 1.6, 3), random.uniform(0, 3))
        for _ in range(6)
    ]
    return np.concatenate(parts)


def town(blocks: int, detail: int = 1) -> np.ndarray:
    """(n, 3, 3) triangles, about 2,600 a block. More detail makes the pillars and trees finer."""
    random, across = np.random.default_rng(0), int(np.ceil(np.sqrt(blocks)))
    return np.concatenate(
        [_block(random, detail) + np.array([n % across, n // across, 0]) * BLOCK for n in range(blocks)]
    )
