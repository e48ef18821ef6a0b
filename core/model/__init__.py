"""Plain data: the settings, the mesh, answers and errors, and the check of the format's rules."""
