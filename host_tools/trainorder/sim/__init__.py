"""A railway in a box: a clock, a radio channel, trains, scripted people and scenario files."""
