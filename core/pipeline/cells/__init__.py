"""Stage 7, Cells: a builder cuts regions into convex cells, which are welded and given a height surface."""
