"""Making a network file from what a railway publishes: a table of locations, track, or a GTFS feed."""
