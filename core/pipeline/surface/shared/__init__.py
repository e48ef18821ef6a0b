"""What clipping and rendering share: the agent's rules, the districts, and the choice between the two."""
