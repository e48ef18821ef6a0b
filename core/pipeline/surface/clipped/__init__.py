"""A plain district's sheets, found by clipping each plane of ground against what stands on it."""
