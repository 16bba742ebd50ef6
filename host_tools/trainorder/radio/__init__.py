"""Serial ports, keys and link sessions: how control reaches its units."""
