"""A 4 x 4 matrix keypad without diodes.

Rows are open-drain, so keys pressed together short nothing. At rest every row is low, and one look at the
columns shows that no key is down.
"""

from time import sleep_us

from machine import Pin

from cabunit.drivers.debounce import SEVERAL, Debouncer

_KEYS = ("123A", "456B", "789C", "*0#D")


class Keypad:
    def __init__(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> None:
        self._rows = [Pin(number, Pin.OPEN_DRAIN, value=0) for number in rows]
        self._columns = [Pin(number, Pin.IN, Pin.PULL_UP) for number in columns]
        self._debouncer = Debouncer()

    def poll(self, ticks_ms: int) -> str:
        """Return a key that has just been pressed, or nothing. Call it every few milliseconds."""
        down = self.down()
        return "" if self._debouncer.at_rest and not down else self._debouncer.feed(down, ticks_ms)

    def down(self) -> str:
        """Return the key that is down now, SEVERAL, or nothing."""
        one, two, three, four = self._columns
        if one() and two() and three() and four():
            return ""
        found = ""
        for row in self._rows:
            row(1)
        for row, keys in zip(self._rows, _KEYS):
            row(0)
            sleep_us(20)  # for the weak pull-ups to charge a metre of ribbon cable
            for column, key in zip(self._columns, keys):
                if not column():
                    found = SEVERAL if found else key
            row(1)
        for row in self._rows:
            row(0)
        return found
