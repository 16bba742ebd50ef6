"""Drivers for the reference hardware. Only a board imports these."""
