"""Links that the bake generates: drops, climbs and jumps."""
