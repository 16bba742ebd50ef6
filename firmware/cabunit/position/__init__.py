"""Where the train is: from NMEA sentences, to a spot on the track, to what its authority makes of that."""
