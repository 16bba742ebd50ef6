"""Run by MicroPython: the firmware's display driver, on a panel that is only memory.

Each line of input is a screen in JSON, and is answered with the whole glass.
"""

import json
import sys


class Tft:
    def __init__(self) -> None:
        self.glass = bytearray(2 * 320 * 240)

    def draw(self, left: int, top: int, width: int, height: int, pixels: memoryview) -> None:
        for row in range(height):
            start = 2 * ((top + row) * 320 + left)
            self.glass[start : start + 2 * width] = pixels[2 * row * width : 2 * (row + 1) * width]

    def wake(self) -> None:
        pass

    def backlight(self, level: int) -> None:
        pass


def main() -> None:
    sys.modules["cabunit.drivers.tft"] = __import__(__name__)  # the real one needs a board's pins
    from cabunit.drivers.display import Display
    from cabunit.screens.screen import Screen

    panel = Tft()
    display = Display(panel, ".")  # type: ignore[arg-type]
    while line := sys.stdin.readline():
        display.show(Screen(*json.loads(line)))
        sys.stdout.buffer.write(panel.glass)


main()
