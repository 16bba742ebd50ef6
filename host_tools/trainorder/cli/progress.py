"""A progress bar: redrawn in place on a terminal, and a line for each quarter elsewhere."""

import sys

_WIDTH = 30


class Bar:
    def __init__(self, label: str) -> None:
        self._label = label
        self._shown = -1

    def __call__(self, done: int, total: int) -> None:
        live = sys.stderr.isatty()
        percent = 100 * done // total
        step = percent if live else percent // 25
        if step != self._shown:
            self._shown = step
            line = f"{self._label} [{'#' * (_WIDTH * done // total):{_WIDTH}}] {percent:3}%"
            print(line, end="\r" if live and done < total else "\n", file=sys.stderr, flush=True)
