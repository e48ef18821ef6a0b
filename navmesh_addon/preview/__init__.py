"""The live preview of dynamic obstacles and of the path probe."""
