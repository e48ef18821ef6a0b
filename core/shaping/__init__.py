"""Reshaping a mesh for an engine's path search. The builders' cells stay as they are."""
