"""What a person makes of a screen that asks something, and the keys that answer it."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from cabunit.screens.screen import Screen

HEED = "Acknowledge"  # the label of the key that answers a warning or a reminder


class Kind(Enum):
    MESSAGE = auto()
    CHOICE = auto()
    QUESTION = auto()
    FIGURE = auto()


@dataclass(frozen=True)
class Prompt:
    kind: Kind
    title: str
    rows: list[str]
    labels: str  # of its keys
    message: str  # the last that was read, up to and including this page

    @property
    def text(self) -> str:
        return " ".join(self.rows)

    @property
    def options(self) -> list[str]:
        return [row[2:] for row in self.rows]

    def keys_for(self, answer: str | bool) -> str:
        """Return the keys that give an answer from here, or none if it cannot be given."""
        if not answer:
            return ""
        if self.kind is Kind.MESSAGE:
            return "#"
        if self.kind is Kind.QUESTION:
            return self.labels.removesuffix(" Yes")[-1]
        assert isinstance(answer, str)
        if self.kind is Kind.CHOICE:
            return str(self.options.index(answer) + 1) if answer in self.options else ""
        return self._keys_to_enter(answer)

    def _keys_to_enter(self, answer: str) -> str:
        """A letter is looked up in the chart on the screen. Its digit may have been keyed already."""
        groups = re.findall(r"\b(\d)([A-Z]{2,3})\b", " ".join(self.rows[1:-1]))
        chart = {".": "A", "-": "B"} | {
            letter: digit + key for digit, group in groups for key, letter in zip("ABC", group, strict=False)
        }
        keyed = re.sub(r"^> (km )?|[_ ].*", "", self.rows[-1])
        wanted, done = ("".join(chart.get(char, char) for char in text) for text in (answer, keyed))
        is_offered = wanted[len(done) :][:1] not in ("A", "B", "C") or "A=" in self.rows[-1] or not groups
        return wanted[len(done) :] + "#" if wanted.startswith(done) and is_offered else "*"


def prompt_on(screen: Screen, message: str) -> Prompt | None:
    """`message` is the last that was read. Return None if no dialogue or notice is open."""
    labels, rows = screen.keys, list(filter(None, screen.body))
    if labels.endswith(("# More", "# Close")):
        kind, message = (
            Kind.MESSAGE,
            " ".join([message if labels.startswith("* Back") else screen.title, *rows]),
        )
    elif labels.endswith(("Key its number", "A Send")):
        kind = Kind.CHOICE
    elif labels.startswith("* No"):
        kind = Kind.QUESTION
    elif rows and rows[-1].startswith("> ") and labels.startswith("*"):
        kind = Kind.FIGURE
    else:
        return None
    return Prompt(kind, screen.title, rows, labels, message)
