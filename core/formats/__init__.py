"""Files: levels are read, and navmeshes are written and read back."""
