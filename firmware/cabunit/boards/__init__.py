"""Boards: each supplies the radio, GPS, keys, display, buzzer, storage and clock of one target."""

import sys

STORAGE = "/unit"  # on a board
MAINTENANCE = b"trainorder: stop for maintenance"  # the one line on the console that stops a unit
IN_SERVICE = "trainorder: in service"  # a service image's answer to a request that is meant for a bench unit


def start() -> None:
    """Run the unit on whatever this is."""
    if sys.platform in ("rp2", "esp32"):
        from cabunit.boards import startup

        startup.run()
    else:
        from cabunit.boards import virtual

        virtual.run()
