"""Targets on which the firmware runs, provisioning, and measurement."""
