"""What both ends of the Train Order link share. Runs on MicroPython and CPython, without I/O."""
