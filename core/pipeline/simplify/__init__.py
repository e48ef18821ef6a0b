"""Stage 5, Simplify: the regions' outlines lose corners, and keep every route."""
