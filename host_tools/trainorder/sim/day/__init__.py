"""A day of planned traffic: simulated crews and gangs, with delays, for a controller to work."""
