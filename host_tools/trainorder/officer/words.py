"""Reading a typed command word by word. Letter case is free, and names may have spaces in them."""

import re
from collections.abc import Callable, Collection

from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import plain
from trainorder.network.model import Network
from trainorder.network.posts import Km, read_figure

MAX_CHARS = 2000
_LONGEST_NAME_WORDS = 20
_KM = re.compile(r"[-\u2212]?[0-9]{1,5}(\.[0-9]{1,3})?[A-Za-z]?")
_WORD = re.compile(r'"((?:[^"]|"")*+)"|([^\s"]+)|(")')  # in quotes, "" is one "


def quoted(text: str) -> str:
    """Return text as one word of a command."""
    return '"' + re.sub('["\u201c\u201d]', '""', text) + '"'


class Words:
    def __init__(self, line: str) -> None:
        if len(line) > MAX_CHARS:
            raise UserError(f"The line is longer than the limit of {MAX_CHARS} characters.")
        self._words: list[str] = []
        self._quoted: list[bool] = []
        for match in _WORD.finditer(plain(line).replace("\u201c", '"').replace("\u201d", '"')):
            if match[3]:
                raise UserError('A " has no closing ".')
            self._words.append(match[2] or match[1].replace('""', '"'))
            self._quoted.append(match[2] is None)
        self._at = 0

    def __bool__(self) -> bool:
        return self._at < len(self._words)

    def peek(self) -> str:
        """Return the next word in lower case, or nothing if there is none or it is quoted."""
        return self._words[self._at].casefold() if self and not self._quoted[self._at] else ""

    def next(self, what: str) -> str:
        if not self:
            raise UserError(f"Expected {what} at the end of the line.")
        self._at += 1
        return self._words[self._at - 1]

    def take(self, phrase: str) -> bool:
        """Pass over `phrase` if it comes next."""
        wanted = phrase.split()
        end = self._at + len(wanted)
        found = [word.casefold() for word in self._words[self._at : end]]
        if found != wanted or any(self._quoted[self._at : end]):
            return False
        self._at = end
        return True

    def one_of(self, *phrases: str) -> str:
        for phrase in sorted(phrases, key=len, reverse=True):
            if self.take(phrase):
                return phrase
        choices = ", ".join(phrases)
        word = self.next(f"one of: {choices}," if len(phrases) > 1 else repr(choices))
        raise UserError(f"Found {word!r} but expected: {choices}.{suggestion(word, phrases)}")

    def finish(self) -> None:
        if self:
            raise UserError(f"Did not expect {self._words[self._at]!r} here.")

    def number(self, what: str, low: int, high: int) -> int:
        word = self.next(what)
        if not (word.isascii() and word.isdigit() and len(word) < 12 and low <= int(word) <= high):
            raise UserError(f"Found {word!r} but expected {what}, from {low} to {high}.")
        return int(word)

    def metres(self) -> Km:
        """Read a posted kilometrage. Its letter, if it has one, may stand apart."""
        word = self.next("a kilometrage")
        if word[-1:].isdigit() and re.fullmatch("[a-z]", self.peek()):
            word += self.next("a letter")
        figure = read_figure(word) if _KM.fullmatch(word) else None
        if figure is None:
            raise UserError(f"Found {word!r} but expected a kilometrage such as 120.5, with a point.")
        self.take("km")
        return figure.said

    def train(self) -> str:
        return self.next("a train number").upper()

    def name(self, what: str, stop: Collection[str] = ()) -> str:
        """Read words up to the end of the line or the next of `stop`."""
        words = [self.next(what)]
        while not self._quoted[self._at - 1] and self.peek() and self.peek() not in stop:
            words.append(self.next(what))
        return " ".join(words)

    def pairs(self, is_field: Callable[[str], bool]) -> dict[str, str]:
        """Read fields and their values, to the end of the line. A value that has a field's name in it needs quotes."""
        found: dict[str, str] = {}
        while self or not found:
            field = self.next("a field").casefold()
            value = [self.next(f"the value of {field}")]
            while self and not is_field(self.peek()):
                value.append(self.next("a value"))
            found[field] = " ".join(value)
        return found

    def names_location(self, network: Network) -> bool:
        ends = range(self._at + 1, self._at + _LONGEST_NAME_WORDS)
        return any(network.knows(" ".join(self._words[self._at : end])) for end in ends)

    def location(self, network: Network, stop: Collection[str] = ()) -> str:
        """Read the longest run of words that names a location. A name in quotes is the whole of it."""
        if self and self._quoted[self._at]:
            return network.find(self.next("a location")).name
        for end in range(min(len(self._words), self._at + _LONGEST_NAME_WORDS), self._at, -1):
            name = " ".join(self._words[self._at : end])
            if network.knows(name):
                self._at = end
                return network.find(name).name
        return network.find(self.name("a location", stop)).name
