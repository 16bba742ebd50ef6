"""When a unit's statement was made. That was after the last moment at which it was known not to be saying it.

So no clock on the unit is needed. Nothing here is stored: after a restart, or if control's clock goes back, that
moment is unknown, and is taken to be as long ago as it could be.
"""

from collections.abc import Iterable
from typing import NamedTuple

from trainorder.core.state import State

# An assumption. After longer than this, someone who accepted an authority or gave one up may have done anything.
GOOD_FOR_S = 900


class Made(NamedTuple):
    after_utc_s: int
    heard_utc_s: int


class Statements:
    """What one unit is saying."""

    def __init__(self) -> None:
        self._made: dict[object, Made] = {}
        self._request: object = None
        self._known_utc_s = 0

    def take(self, request: object, others: Iterable[object], utc_s: int) -> None:
        """Note all that a status says."""
        new = Made(self._known_utc_s, utc_s)
        made = {each: self._made.get(each, new) for each in others}
        if request:
            # A unit makes one request at a time, so this one may have waited behind the last.
            made[request] = self._made.get(
                request, new._replace(after_utc_s=self._made.get(self._request, new).after_utc_s)
            )
        self._made, self._request, self._known_utc_s = made, request, utc_s

    def unchanged(self, utc_s: int) -> None:
        """Note that the unit has been heard, with nothing new to say."""
        self._known_utc_s = utc_s

    def forget_times(self) -> None:
        self._known_utc_s = 0
        self._made = dict.fromkeys(self._made, Made(0, 0))

    def made(self, statement: object) -> Made:
        return self._made[statement]


def is_too_old(state: State, made_utc_s: int, good_for_s: int = GOOD_FOR_S) -> bool:
    """A clock that has gone backwards proves nothing about a statement's age."""
    return not 0 <= state.utc_s - made_utc_s <= good_for_s


def not_before(state: State, made_utc_s: int, asked_utc_s: int) -> int:
    """An answer is no older than its question, unless the clock that dated the question may since have gone back."""
    return made_utc_s if asked_utc_s <= state.desk.put_back_utc_s else max(made_utc_s, asked_utc_s)


def if_past(state: State, utc_s: int) -> int:
    """Return a time on record, or 0 if it is still to come: it was read before control's clock was put back."""
    return utc_s if utc_s <= state.utc_s else 0
