"""Diagrams for the page. A day is read a little at a time, so that the radio never waits long for it."""

from datetime import date

from trainorder.console.office import Office
from trainorder.core.journal import Journal
from trainorder.officer.diagram import DayReader, Diagram

_EVENTS_AT_A_TIME = 1000
_DAYS_KEPT = 3


class Days:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._readers: dict[tuple[Journal, date], DayReader] = {}

    def diagram(self, day: date) -> Diagram:
        """Call this from any thread but the railway's."""
        while (found := self._office.call(lambda: self._read_on(day))) is None:
            continue
        return found

    def _read_on(self, day: date) -> Diagram | None:
        journal = self._office.control.journal
        reader = self._readers.pop((journal, day), None) or DayReader(journal, self._office.network, day)
        if not reader.catch_up(_EVENTS_AT_A_TIME):
            self._readers[journal, day] = reader
            return None
        self._readers = dict([*self._readers.items(), ((journal, day), reader)][-_DAYS_KEPT:])
        return reader.diagram()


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
