"""Boards: each supplies the radio, keys, display, buzzer, storage and clock of one target."""


def start() -> None:
    """Run the unit on whatever this is."""
    from cabunit.boards import virtual

    virtual.run()
