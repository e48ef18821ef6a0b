"""What long work needs, whatever it computes: a cache, threads, progress and file locks."""
