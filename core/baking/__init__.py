"""What the recipe runs on: the place that is baked, its retries, its progress and its cache."""
