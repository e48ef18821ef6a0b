"""Stage 9, Review: warn of gaps that cut ground off, of squeezes, and of what the agent cannot reach."""
