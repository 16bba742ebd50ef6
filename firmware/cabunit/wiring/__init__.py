"""One small file for each board. Pins are GPIO numbers. `trainorder flash` installs one of them."""
