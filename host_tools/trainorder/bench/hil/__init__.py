"""Running the hil suite from an install, and the report of a run. The tests themselves are data."""
