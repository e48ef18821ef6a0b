"""The tables that queries need, kept in step with edits, so that no query passes over the level."""
