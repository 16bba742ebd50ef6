"""Diagrams for the page. A day is read a little at a time, so that the radio never waits long for it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime

from trainorder.console.office import Office
from trainorder.core.journal import Journal
from trainorder.errors import UserError
from trainorder.officer.diagram import DayReader, Diagram
from trainorder.storage.eventlog import JournalError

_EVENTS_AT_A_TIME = 2000  # about 12 ms
_DAYS_KEPT = 3
_READ_AHEAD_S = 30


class Days:
    """Use it from any thread, but not inside a `call`."""

    def __init__(self, office: Office) -> None:
        self._office = office
        self._readers: dict[tuple[Journal, date], DayReader] = {}

    def today(self) -> date:
        return datetime.fromtimestamp(self._office.utc_s(), self._office.network.timezone).date()

    def diagram(self, day: date) -> Diagram:
        def read_on() -> Diagram | None:
            reader, is_whole = self._read_on(day)
            return reader.diagram() if is_whole else None

        while (found := self._office.call(read_on)) is None:
            continue
        return found

    @contextmanager
    def reading_ahead(self) -> Iterator[None]:
        """Keep today read, so that its diagram has only to be drawn."""
        ended = threading.Event()

        def is_behind() -> bool:
            try:
                return not self._read_on(self.today())[1]
            except JournalError:  # it is for whoever asks for the diagram to hear of, and stops nothing yet
                ended.set()
                return False

        def keep_up() -> None:
            while not ended.is_set():
                with suppress(UserError):  # control is off, or stopping
                    while not ended.is_set() and self._office.call(is_behind):
                        continue
                ended.wait(_READ_AHEAD_S)

        threading.Thread(target=keep_up, name="diagram", daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _read_on(self, day: date) -> tuple[DayReader, bool]:
        journal = self._office.control.journal
        reader = self._readers.pop((journal, day), None) or DayReader(journal, self._office.network, day)
        is_whole = reader.catch_up(_EVENTS_AT_A_TIME)
        readers = [*self._readers.items(), ((journal, day), reader)]
        self._readers = dict(
            readers[-_DAYS_KEPT:] if is_whole else readers
        )  # none is dropped for one half read
        return reader, is_whole


def window(diagram: Diagram, now_s: int, hours: int, has_plan: bool) -> tuple[int, int]:
    """Return the latest hours of today, with room ahead; or all of any other day."""
    if hours == 24 or now_s >= diagram.to_utc_s:
        return diagram.from_utc_s, diagram.to_utc_s
    span_s, step_s = 3600 * hours, 300 * hours
    first_s = min((each.from_utc_s for each in diagram.bands[:1]), default=now_s)
    first_s = min((first_s, *(mark.utc_s for mark in diagram.marks[:1])))
    to_s = max(
        (now_s // step_s + (7 if has_plan else 3)) * step_s,
        (first_s // step_s - 2) * step_s + span_s,
        diagram.from_utc_s + span_s,
    )
    to_s = min(to_s, diagram.to_utc_s)
    return to_s - span_s, to_s
