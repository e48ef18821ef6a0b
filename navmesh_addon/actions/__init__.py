"""What the buttons do, as functions that need no interface."""
