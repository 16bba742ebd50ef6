"""The simulated railway against the wall clock, kept on disk, and beside real units."""
