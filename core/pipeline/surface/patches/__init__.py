"""Sheets of either kind, eroded by the agent's radius into patches."""
