"""The operators and the panels."""
