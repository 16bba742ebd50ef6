"""Start-up: choose the board, run the unit."""

from cabunit.boards import start

start()
