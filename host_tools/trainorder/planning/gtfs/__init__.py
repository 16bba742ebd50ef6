"""Drafting a network and its timetable from one route of a GTFS feed."""
