"""The railway as data: load it, check it, find routes on it, and compile it for the unit."""
