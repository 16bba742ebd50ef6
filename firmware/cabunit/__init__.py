"""Firmware of the in-cab unit. `runner` is the main loop; nothing below it does I/O but `storage`."""
