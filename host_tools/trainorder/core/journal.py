"""The journal, from which control restarts exactly.

Each event carries the records that it changed, as they then stood. Restarting applies those and runs no
rule, so a later release with other rules still reads the same railway from an old journal.
A checkpoint has every live record after one event, so that a restart need not read the events before it.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import msgspec

from trainorder.core.grounds import Reason
from trainorder.core.records import Change, Record
from trainorder.storage import format1
from trainorder.storage.eventlog import EventLog, JournalError, Request, Row

CHECKPOINT_EVENTS = 5000
T = TypeVar("T")


class Refused(NamedTuple):
    rule: str
    reason: str


class Event(NamedTuple):
    utc_s: int
    actor: str
    text: str  # for people to read
    reasons: tuple[Reason, ...] | None = ()  # for freeing track. None in an event of format 1.
    refused: Refused | None = None


class Journal(EventLog):
    def append(
        self,
        event: Event,
        changes: list[Change],
        live: Callable[[], list[Record]] = list,
        request: Request | None = None,
    ) -> int:
        """Return the event's number once it is on disk. `live` gives every record as the event leaves them."""
        encoded = (msgspec.json.encode(part).decode() for part in (changes, event[3:]))
        number = self.insert((*event[:3], *encoded), request)
        if number % CHECKPOINT_EVENTS == 0:
            self.insert_checkpoint(
                number, msgspec.json.encode([Change(record) for record in live()]).decode()
            )
        return number

    def checkpoint(self, before_utc_s: int | None = None) -> tuple[int, list[Change]]:
        """Return the last event with a checkpoint, or the last before a time, and the records after it."""
        row = self.checkpoint_row(before_utc_s)
        return (row.number, self.changes(row)) if row else (0, [])

    def after(self, number: int, limit: int = -1) -> Iterator[tuple[Event, list[Change]]]:
        return ((self._event(row), self.changes(row)) for row in self.rows_after(number, limit))

    def event(self, number: int) -> Event | None:
        return self._event(row) if (row := self.row(number)) else None

    def last(self, count: int) -> list[Event]:
        """Return the last events that have any text."""
        return list(map(self._event, self.last_rows(count)))

    def _event(self, row: Row) -> Event:
        if row.grounds is None:
            refused = format1.refusal(row.text)
            return Event(row.utc_s, row.actor, row.text, None, Refused(*refused) if refused else None)
        grounds = self._decode(row, lambda: _GROUNDS.decode(row.grounds or ""))
        return Event(row.utc_s, row.actor, row.text, *grounds)

    def changes(self, row: Row) -> list[Change]:
        if row.grounds is None:
            return self._decode(row, lambda: msgspec.convert(format1.changes(row.changes), list[Change]))
        return self._decode(row, lambda: _CHANGES.decode(row.changes))

    def _decode(self, row: Row, read: Callable[[], T]) -> T:
        try:
            return read()
        except (ValueError, LookupError, TypeError) as error:
            raise JournalError(f"{self.name}: event {row.number} is damaged: {error}.") from None


_CHANGES = msgspec.json.Decoder(list[Change])
_GROUNDS = msgspec.json.Decoder(tuple[tuple[Reason, ...], Refused | None])
