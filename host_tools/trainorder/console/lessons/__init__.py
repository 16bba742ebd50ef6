"""Guided lessons, each on a practice railway of its own."""
