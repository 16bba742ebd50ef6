"""A logbook's entries, in words and with their times. The numbers here are a stored format: see `cabunit.recorder`."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from enum import IntEnum
from operator import index
from typing import Any

from orderlink import messages, phrases, wording
from orderlink import order as orders
from orderlink.order import Order
from orderlink.table import DamagedTable, Table
from trainorder.network.posts import Figure, read_figure

DAMAGED = "damaged"
Kind = IntEnum(
    "Kind",
    "TOA START CLOCK TRAIN ORDER INSTRUCTION STATE NOTE ALERT BRAKE SPEED NO_FIX FAULT MISSED",
    start=0,
)

_STATES = {
    messages.OFFERED: "is offered",
    messages.ACCEPTED: "is confirmed by the driver",
    messages.IN_EFFECT: "is in effect",
    messages.FULFILLED: "is fulfilled by the driver",
    messages.REFUSED: "is refused by the driver",
    messages.WITHDRAWN: "is withdrawn",
    messages.LOST: "is lost",
    messages.VOID: "is void",
    messages.CANCELLED: "is given up by the driver",
    messages.ON_PAPER: "is on paper",
}
ALERTS = (
    "No alert stands",
    "A report is due",
    "Reminder of the limit",
    "Warning of a lower speed ahead",
    "OVERSPEED",
    "Warning of the limit",
    "LIMIT PASSED",
    "MOVED WITHOUT AUTHORITY",
)
_OVERSPEED, _FIRST_ALARM = ALERTS.index("OVERSPEED"), ALERTS.index("LIMIT PASSED")
QUALITIES = ("The GPS receiver is silent", "The GPS receiver has no fix", "The GPS fix is poor")
_NOTE_CHANGES = ("From control", "The driver answers", "Ended")


@dataclass(frozen=True)
class Place:
    kmh: int
    permitted_kmh: int | None
    km: Figure
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Entry:
    number: int
    kind: str
    text: str
    utc_s: int | None = None
    running_s: int | None = None  # since the unit started
    place: Place | None = None
    to_the_minute: bool = False

    @property
    def time(self) -> datetime | None:
        return None if self.utc_s is None else datetime.fromtimestamp(self.utc_s, UTC)

    @property
    def when(self) -> str:
        if self.time:
            return f"{self.time:%Y-%m-%d %H:%M}{'' if self.to_the_minute else f'{self.time::%S}'} UTC"
        return "time unknown" if self.running_s is None else f"start + {self.running_s} s"


def read_entries(logged: list[tuple[int, Any]], table: Table) -> list[Entry]:
    """A unit has the time only from control. So each entry is dated by the clock readings of its own start."""
    reader, entries = _Reader(table), []
    spell: list[Entry] = []  # since the last start, or the last gap
    for number, items in logged:
        if not isinstance(items, list) or items[:1] == [Kind.START]:
            entries += reader.dated(spell)
            spell = []
        try:
            spell.append(reader.read(number, *items))
        except (TypeError, ValueError, LookupError, OverflowError):
            text = (
                "Entries are lost here, to damage."
                if items is None
                else "This release cannot read this entry."
            )
            spell.append(Entry(number, DAMAGED, text))
    return entries + reader.dated(spell)


class _Reader:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._clocks: list[tuple[int, int]] = []  # the seconds since the start, and the UTC second then
        self._orders: dict[int, Order] = {}
        self._states: dict[int, list[int]] = {}

    def dated(self, spell: list[Entry]) -> list[Entry]:
        clocks, self._clocks = self._clocks, []
        dated = []
        for entry in spell:
            if clocks and entry.running_s is not None:
                running_s, utc_s = max(
                    (each for each in clocks if each[0] <= entry.running_s), default=clocks[0]
                )
                entry = replace(entry, utc_s=utc_s + entry.running_s - running_s)
            dated.append(entry)
        return dated

    def read(self, number: int, kind: int, time: int, *fields: Any) -> Entry:
        if kind == Kind.TOA:
            return Entry(number, "toa", fields[0], 60 * time or None, to_the_minute=True)
        if kind == Kind.CLOCK:
            minute, second = fields
            self._clocks.append((time, 60 * minute + second))
        if kind != Kind.SPEED:
            return Entry(number, *self._words(Kind(kind), list(fields)), running_s=time)
        kmh, permitted_kmh, said, latitude, longitude = fields
        km = read_figure(said) if isinstance(said, str) else Figure(index(said))
        if km is None:
            raise ValueError("not a kilometrage")
        text = f"{kmh} km/h" if kmh else "Standing"
        text += f" at km {km}"
        text += "." if permitted_kmh is None else f", permitted {permitted_kmh} km/h."
        place = Place(kmh, permitted_kmh, km, latitude / 1e6, longitude / 1e6)
        return Entry(number, "speed", text, running_s=time, place=place)

    def _words(self, kind: Kind, fields: list[Any]) -> tuple[str, str]:
        entry: list[Any] = [kind, *fields]
        match entry:
            case Kind.START, fault:
                self._states = {}
                return (
                    "start",
                    f"The unit started again after a fault: {fault}." if fault else "The unit started.",
                )
            case Kind.CLOCK, _, _:
                return "clock", "The time is control's."
            case Kind.TRAIN, None, _:
                return "train", "Signed off."
            case Kind.TRAIN, [number, locomotive, length_m], percent:
                return "train", f"Train {number}, loco {locomotive}, {length_m} m, brakes {percent}%."
            case Kind.ORDER, table_digest, head, clauses:
                return "order", self._order(table_digest, head, clauses)
            case Kind.INSTRUCTION, number, text:
                return "order", f"Order {number}, instruction: {text}"
            case Kind.STATE, number, state:
                return "state", self._state(number, state)
            case Kind.NOTE, note, change:
                kind_of_note = "warning" if note[0] == messages.WARNING else "note"
                return kind_of_note, f"{_NOTE_CHANGES[change]}: {_note(note, self._table)}"
            case Kind.ALERT, alert, overspeed:
                text = ALERTS[alert] + (", and OVERSPEED." if overspeed and alert != _OVERSPEED else ".")
                return "alarm" if overspeed or alert >= _FIRST_ALARM else "alert", text
            case Kind.BRAKE, applied, wired:
                text = "Brake applied." if applied else "Brake released."
                return "brake", text if wired else "The brake would apply, but no output is wired."
            case Kind.NO_FIX, quality:
                return "gps", f"{QUALITIES[quality]}. The position is unknown."
            case Kind.FAULT, text:
                return "fault", f"{text}."
            case Kind.MISSED, count:
                return DAMAGED, f"{count} entries could not be stored."
        raise ValueError(kind)

    def _order(self, table_digest: bytes, head: list[Any], clauses: list[list[Any]]) -> str:
        whole = [(*clause, "") if clause[0] == orders.REPORT else tuple(clause) for clause in clauses]
        number, minute, offset, train, locomotive, origin, destination, limit, road = head
        order = Order(number, minute, offset, train, locomotive, origin, destination, limit, road, "", whole)
        self._orders.pop(number, None)
        if table_digest == self._table.digest:
            try:
                text = " ".join(wording.sentences(order, self._table))
            except (DamagedTable, OSError):
                pass
            else:
                self._orders[number] = order
                return text
        return (
            f"Order {number} to train {train}, loco {locomotive}, from location {origin + 1} to location "
            f"{destination + 1} of a track table that the unit no longer has."
        )

    def _state(self, number: int, now: list[int] | None) -> str:
        if now is None:
            self._states.pop(number, None)
            return f"Order {number} has ended."
        state, reported, taken, unread = now
        was, was_reported, was_taken, was_unread = self._states.get(number, [-1, reported, taken, False])
        self._states[number] = now
        said = [f"Order {number} {_STATES[state]}."] * (state != was)
        if state != messages.FULFILLED:
            said += [f"{self._step(number, step)} is reported." for step in range(was_reported, reported)]
        said += [f"{self._step(number, step)} is taken by control." for step in range(was_taken, taken)]
        if unread != was_unread:
            said.append(f"Order {number} {'awaits' if unread else 'is confirmed by'} the new driver.")
        return " ".join(said) or f"Order {number} {_STATES[state]}."

    def _step(self, number: int, step: int) -> str:
        order = self._orders.get(number)
        if order is None:
            return f"Order {number}: step {step + 1}"
        kind, _, _ = order.steps()[step]
        verb = {orders.DEPART: "departure from", orders.ARRIVE: "arrival at", orders.FULFIL: "fulfilment at"}[
            kind
        ]
        return f"Order {number}: {verb} {wording.step_place(order, step, self._table)}"


def _note(note: list[Any], table: Table) -> str:
    km = table.km
    match note:
        case messages.WARNING, _, what, words:
            return f"{phrases.WARNINGS[what]}. {words}"
        case messages.RESTRICTION, _, _, from_m, to_m, kmh:
            return f"SPEED {kmh} km/h from {km(from_m)} to {km(to_m)} km."
        case messages.CROSS, _, _, train, locomotive:
            return f"cross train {train}, loco {locomotive}."
        case messages.CANCEL | messages.CANCEL_NEXT, _, order, *_:
            return f"cancellation of order {order}."
        case messages.WITHIN, toa, _, low_m, high_m:
            return f"leave to move in TOA {toa}, from {km(low_m)} to {km(high_m)} km."
        case messages.ASK, _, _, text:
            return str(text)
    return f"a note of kind {note[0]}."
