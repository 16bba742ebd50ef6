"""A unit as a person in the cab has it: a screen to read and keys to press, and nothing else."""

import re

from cabunit.screens.screen import Screen
from trainorder.bench.picture import draw
from trainorder.sim.people.prompts import HEED
from trainorder.sim.railway.world import World

PATIENCE_MS = 180_000  # enough to lose a session and make another, on a poor channel

_MOST_TURNS = 100
_BUSY = ("Waiting for control", "AWAITING CONTROL", "TELLING CONTROL", "Sending:")
_DARK = Screen(0, "", "", "", "", "", "", [], "")


class Unmet(Exception):
    """What was expected did not happen."""

    def __init__(self, expected: str, seen: list[str]) -> None:
        super().__init__("\n".join([f"expected: {expected}", "seen:", *(f"  {line}" for line in seen)]))
        self.expected = expected


class Cab:
    def __init__(self, world: World, name: str) -> None:
        self.world = world
        self.name = name
        self.device = world.devices[name]

    @property
    def screen(self) -> Screen:
        return self.device.screen or _DARK

    def shows(self, text: str) -> bool:
        """Whether the screen has these words, in this letter case, however its rows break them."""
        return " ".join(text.split()) in " ".join(" ".join(self.screen.lines()).split())

    def unmet(self, expected: str) -> Unmet:
        return Unmet(expected, draw(self.name, self.device.screen))

    def await_text(self, text: str) -> None:
        if not self.world.wait_until(lambda: self.shows(text), PATIENCE_MS):
            raise self.unmet(f'{self.name} to show "{text}"')

    def await_control(self) -> None:
        """Wait for control's answer, unless the scenario has made one impossible."""
        if self.world.station and self.world.is_in_reach(self.name):
            answered = self.world.wait_until(lambda: not any(map(self.shows, _BUSY)), PATIENCE_MS)
            if not answered:
                raise self.unmet(f"control to answer {self.name}")

    def keys(self, keys: str) -> None:
        for key in keys:
            self.world.press(self.name, key)

    def key_labelled(self, label: str) -> str:
        found = re.search(rf"(\S) {re.escape(label)}", self.screen.keys)
        return found[1] if found else ""

    def use(self, label: str) -> None:
        """Press the key that the screen labels so."""
        if not (key := self.key_labelled(label)):
            raise self.unmet(f'{self.name} to have a key labelled "{label}"')
        self.keys(key)

    def options(self) -> dict[str, str]:
        """Return the key for each row of a list."""
        return {row[2:]: row[0] for row in self.screen.body if re.match(r"\d ", row)}

    def pick(self, option: str) -> None:
        if option not in self.options():
            raise self.unmet(f'{self.name} to list "{option}"')
        self.keys(self.options()[option])

    def begin(self, label: str) -> None:
        self.close_notice()
        self.use(label)

    def confirm(self) -> None:
        self.use("Yes")
        self.await_control()

    def heed(self) -> None:
        """Answer each warning that covers the screen. What was there before is then there again."""
        while key := self.key_labelled(HEED):
            self.keys(key)

    def close_notice(self) -> str:
        """Answer any warning, read any notice to its end, and return the notice's text."""
        rows = []
        self.heed()
        while self.screen.keys.endswith(("# More", "# Close")):
            rows += [self.screen.title, *self.screen.body]
            self.keys("#")
            self.heed()
        return " ".join(filter(None, rows))

    def read_pages(self) -> str:
        """Turn through every page and back to this one, and return their text in order."""
        self.heed()
        first, _ = self._page()
        pages: dict[int, list[str]] = {}
        for _ in range(_MOST_TURNS):  # news from control takes the unit back to the first page
            page, count = self._page()
            pages = {each: rows for each, rows in pages.items() if each <= count} | {page: self.screen.body}
            if len(pages) == count and page == min(first, count):
                break
            self.keys("#")
            self.heed()
        return " ".join(row for page in sorted(pages) for row in pages[page] if row)

    def _page(self) -> tuple[int, int]:
        """Return this page's number, and how many there are."""
        found = re.search(r"(\d+)/(\d+)$", self.screen.title)
        return (int(found[1]), int(found[2])) if found else (1, 1)
