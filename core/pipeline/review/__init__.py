"""Stage 9, Review: warnings of gaps that cut ground off, and of islands and destinations out of reach."""
