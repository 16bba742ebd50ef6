"""The live records, and the blocking that follows from them.

Blocking is never written down by itself. It is an index over trains, orders and TOAs, so it cannot disagree
with them, and checking a route costs the same however many trains there are.
"""

from typing import Any, TypeVar

from msgspec.structs import replace

from trainorder.core.grounds import Party, Reason
from trainorder.core.records import Change, Desk, Holder, Order, Record, Sighting, Toa, Train, party_of
from trainorder.errors import UserError
from trainorder.network.compile import unit_table
from trainorder.network.model import Network, Piece
from trainorder.particulars.alarms import Alarm, Subject
from trainorder.particulars.parts import Restriction, Worker
from trainorder.particulars.units import Unit
from trainorder.particulars.warnings import CrewWarning

R = TypeVar("R", bound=Record)


class State:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.table = unit_table(network)
        self.utc_s = 0  # the time of the event in hand
        self.heard_utc_s: dict[Party, int] = {}  # when each party's unit was last heard. It is not stored.
        self.trains: dict[str, Train] = {}
        self.orders: dict[int, Order] = {}
        self.toas: dict[int, Toa] = {}
        self.workers: dict[int, Worker] = {}
        self.units: dict[int, Unit] = {}
        self.sightings: dict[Party, Sighting] = {}
        self.restrictions: dict[int, Restriction] = {}
        self.alarms: dict[Subject, Alarm] = {}
        self.warnings: dict[int, CrewWarning] = {}
        self.desks: dict[str, Desk] = {}
        self._tables: dict[type, dict[Any, Any]] = {
            Train: self.trains,
            Order: self.orders,
            Toa: self.toas,
            Worker: self.workers,
            Unit: self.units,
            Sighting: self.sightings,
            Restriction: self.restrictions,
            Alarm: self.alarms,
            CrewWarning: self.warnings,
            Desk: self.desks,
        }
        self._holders: dict[Piece, dict[tuple[type, object], Holder]] = {}
        self.changes: list[Change] = []  # made since the last `settle`
        self.notes: list[str] = []  # what those changes mean, in words
        self.reasons: list[Reason] = []  # why they may free track
        self._before: dict[tuple[type, object], tuple[Record, bool]] = {}  # each record, and if it existed

    @property
    def desk(self) -> Desk:
        return self.desks["desk"]

    def train(self, number: str) -> Train:
        if number not in self.trains:
            known = ", ".join(sorted(self.trains)[:20]) or "none"
            raise UserError(f"Train {number} has not signed on. Trains: {known}.")
        return self.trains[number]

    def toa(self, number: int) -> Toa:
        if number not in self.toas:
            known = ", ".join(map(str, sorted(self.toas)[:20])) or "none"
            raise UserError(f"There is no TOA {number}. Current: {known}.")
        return self.toas[number]

    def toa_at(self, address: int) -> Toa | None:
        unit = self.units.get(address)
        return self.toas[unit.toa] if unit and unit.toa else None

    def order_of(self, train: Train | None) -> Order | None:
        return self.orders[train.order] if train and train.order else None

    def orders_of(self, train: Train) -> list[Order]:
        """Return its order and its next order, as far as it has them."""
        return [self.orders[number] for number in (train.order, train.next_order) if number]

    def track_of(self, train: Train) -> list[Piece]:
        """Return all that is held for a train: what it stands on, and what its orders block."""
        return [*train.track, *(piece for order in self.orders_of(train) for piece in order.blocks)]

    def records(self) -> list[Record]:
        return [record for table in self._tables.values() for record in table.values()]

    def count(self, what: str) -> int:
        """Return the desk's next number for orders, alarms or the like."""
        number: int = getattr(self.desk, what) + 1
        self.put(replace(self.desk, **{what: number}))
        return number

    def holders(self, piece: Piece) -> list[Holder]:
        """Return the trains that stand on a piece and the authorities that block it, in a fixed order."""
        held = self._holders.get(piece, {})
        return sorted(held.values(), key=lambda holder: (type(holder).__name__, holder.key))

    def holds(self, party: Party, piece: Piece) -> bool:
        return any(party_of(holder) == party for holder in self._holders.get(piece, {}).values())

    def held_pieces(self) -> list[Piece]:
        return list(self._holders)

    def put(self, record: Record) -> None:
        self._change(Change(record))

    def end(self, record: Record) -> None:
        self._change(Change(record, ended=True))

    def note(self, text: str) -> None:
        self.notes.append(text)

    def alarm(self, subject: Subject, rule: str, text: str) -> None:
        if subject not in self.alarms:
            self.put(Alarm(self.count("alarms"), subject, rule, text, self.utc_s))
            self.note(f"ALARM {self.desk.alarms}, {rule}: {text}")

    def end_alarm(self, subject: Subject) -> None:
        if subject in self.alarms:
            self.end(self.alarms[subject])

    def was(self, kind: type[R], key: object) -> R | None:
        """Return a record as it stood before the event in hand."""
        record, existed = self._before.get((kind, key), (self._tables[kind].get(key), True))
        return record if existed and isinstance(record, kind) else None

    def versions(self, kind: type[R], key: object) -> list[R]:
        """Return a record as it stood before the event in hand, and after each change since."""
        records = (self.was(kind, key), *(change.record for change in self.changes))
        return [record for record in records if isinstance(record, kind) and record.key == key]

    def changed_holders(self) -> list[tuple[Holder | None, Holder | None]]:
        """Return each train, order and TOA that the event in hand has changed: as it was, and as it is."""
        return [
            (record if existed else None, self._tables[kind].get(key))
            for (kind, key), (record, existed) in self._before.items()
            if isinstance(record, Holder)
        ]

    def settle(self) -> None:
        """Keep the changes made so far: the journal has them."""
        self.changes, self.notes, self.reasons, self._before = [], [], [], {}

    def roll_back(self) -> None:
        for record, existed in reversed(self._before.values()):
            self.apply(Change(record, ended=not existed))
        self.settle()

    def _change(self, change: Change) -> None:
        old = self._tables[type(change.record)].get(change.record.key)
        if change.ended or old != change.record:
            name = (type(change.record), change.record.key)
            self._before.setdefault(name, (old or change.record, old is not None))
            self.changes.append(change)
            self.apply(change)

    def apply(self, change: Change) -> None:
        record = change.record
        table = self._tables[type(record)]
        name = (type(record), record.key)
        old = table.pop(record.key, None)
        for piece in set(old.track if isinstance(old, Holder) else ()):
            del self._holders[piece][name]
            if not self._holders[piece]:
                del self._holders[piece]
        if not change.ended:
            table[record.key] = record
            if isinstance(record, Holder):
                for piece in record.track:
                    self._holders.setdefault(piece, {})[name] = record
