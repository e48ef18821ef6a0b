"""Stage 1, Check: the input becomes a triangle soup around a local origin."""
