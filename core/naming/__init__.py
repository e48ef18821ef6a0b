"""The naming rules of Godot, Unreal and Unity, which say what is solid in a game. See docs/game-levels.md."""
