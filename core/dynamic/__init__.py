"""Local updates for obstacles that come, move and go (Hale and Youngblood, 2009)."""
