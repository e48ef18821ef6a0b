"""Why the agent cannot walk somewhere: at one spot, or as a map of the rejected ground."""
