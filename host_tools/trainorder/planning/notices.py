"""The notice that a possession needs (PTA, 5.2.2). A length that falls between two bands takes the longer notice."""

from datetime import timedelta
from typing import NamedTuple

from trainorder.inputs.when import local, minute_at
from trainorder.planning import master
from trainorder.planning.diary import Booking, Diary
from trainorder.planning.journeys import Line
from trainorder.planning.model import Inputs, Possession, PossessionKind

_WEEK = timedelta(6)


class Notice(NamedTuple):
    needed: str
    due: int | None = None
    short: bool = False


def check(inputs: Inputs, line: Line, possession: Possession) -> Notice:
    zone = inputs.network.timezone
    if possession.kind is PossessionKind.EMERGENCY:
        return Notice("as soon as practicable", None, possession.notified is None)
    if not _affected(inputs, line, possession):
        return Notice("none: no path is affected")
    starts, hours = local(possession.starts, zone), (possession.ends - possession.starts) / 60
    needed, day = "2 days", starts.date() - timedelta(2)
    if hours >= 48:
        year, month = divmod(starts.year * 12 + starts.month - 7, 12)
        last_of_month = (starts.date().replace(year, month + 1, 1) + timedelta(31)).replace(
            day=1
        ) - timedelta(1)
        needed, day = "6 months", last_of_month.replace(day=min(starts.day, last_of_month.day))
    elif hours >= 6:
        needed, day = "2 weeks", starts.date() - timedelta(14)
    due = minute_at(day, starts.hour * 60 + starts.minute, zone)
    return Notice(needed, due, possession.notified is None or possession.notified > due)


def _affected(inputs: Inputs, line: Line, possession: Possession) -> list[Booking]:
    """Return the paths that would use its track if there were no possessions. A week of them shows the pattern."""
    first, last = (
        local(minute, inputs.network.timezone).date() for minute in (possession.starts, possession.ends)
    )
    days = master.days_from(first - timedelta(1), min(last, first + _WEEK))
    taken = Diary(line, [possession])
    bookings = master.build(inputs, line, days, []).bookings
    bookings += filter(
        None, (Diary(line).find(each) for each in inputs.requests if days[0] <= each.day <= last)
    )
    return [
        booking for booking in bookings if not booking.request.spare and not taken.is_free(booking.holds())
    ]
