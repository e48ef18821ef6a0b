"""Propose roles for what is probably no part of a level, such as its sea. See docs/game-levels.md.

1. `words.py` and `suspects.py` pick objects and materials by whole words in their names.
2. `shapes.py` measures their shapes, and `kinds.py` has the table of what each kind must be like.
3. `probe.py`, `effects.py` and `doors.py` measure what they do to the baked mesh.
4. `propose.py` lists those that matter, with those of `collision.py`.

`reading.py` prepares a level for this, and applies the proposals that are accepted.
"""
