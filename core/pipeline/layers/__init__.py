"""Stage 6, Layers: regions are stacked in layers, and divided by floor and area type."""
