"""The three messages of a session.

The unit says what it holds in a STATUS. Control says what it holds for that unit in a LEDGER, and sends
the content of a new order in an OFFER. Each is a whole statement made from stored state, so it does no
harm to receive one twice, and a later one makes up for any that was lost.
"""

from orderlink import fields, tagged
from orderlink import order as orders
from orderlink.compat import const
from orderlink.mac import DIGEST_BYTES
from orderlink.order import Order
from orderlink.table import MAX_LOCATIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Train = tuple[str, str, int]  # number, lead locomotive, length in metres
    Entry = tuple[int, int, bytes, int]  # order number, state, digest, steps done
    Request = tuple[Any, ...]  # id, kind, then the fields of that kind
    Answer = tuple[int, str, str]  # request id, then the rule and reason (empty if granted)
    Note = tuple[Any, ...]  # kind, number, then the fields of that kind
    Sighting = tuple[int, int, int, int, int]  # a spot, km/h, and the UTC second modulo a day

STATUS = const(0)
LEDGER = const(1)
OFFER = const(2)

MAX_ENTRIES = const(4)
MAX_NOTES = const(16)
MAX_REASON_CHARS = const(400)
DAY_S = const(86_400)

# The state of an order. A ledger never says ACCEPTED, FULFILLED or REFUSED.
OFFERED = const(0)
ACCEPTED = const(1)
IN_EFFECT = const(2)
FULFILLED = const(3)
REFUSED = const(4)
WITHDRAWN = const(5)
LOST = const(6)
VOID = const(7)
CANCELLED = const(8)  # from a unit: the driver has given it up. From control: it ended without the unit.
ON_PAPER = const(9)

# Requests from the driver.
SIGN_ON = const(0)  # train
SIGN_OFF = const(1)
REPORT = const(2)  # order number, step index, location, code or None, standing, road, whether GPS bore it out
SUPPLEMENTARY = const(3)  # code; it also says that the holder was consulted and the route is clear
DECLINE = const(4)  # the number of a cancellation
NEW_CREW = const(5)  # the new driver has confirmed every order
# Requests from a trackside unit. A time is HHMM, and a vehicle that was not seen is 0.
SIGN_ON_TO_SHUNT = const(6)  # train
# Worker, line, two limits, work, the worksite's two ends, track vehicles and the last one's number, protection,
# clearance, start time plus one or 0 for now, finish time, and the vehicle that was seen to pass.
ASK_FOR_TOA = const(7)
# The number or 0 if suspended, its code, whether to suspend, a bit for each check, and a restriction:
# km/h or 0 for none, line, from metres, to metres.
HAND_BACK = const(8)
REINSTATE = const(9)  # the TOA's number, and the vehicle that was seen to pass
EXTEND = const(10)  # time
CONSENT = const(11)  # a question's number, and 1 to agree
HAND_OVER = const(12)  # worker
DROP = const(13)  # the TOA that was requested is not wanted
_REQUESTS = ("T", "", "1SPcSRS", "C", "1", "", "T", "1PIISIISISSIII", "IcSIIPII", "1I", "I", "1S", "1", "")

# Notes in a ledger. A status lists the kind and number of each that the driver has answered.
RESTRICTION = const(0)  # number, line, from metres, to metres, km/h
CROSS = const(1)  # the order that stated it, location, train, lead locomotive
CANCEL = const(2)  # number, order, then where the train stands: location, standing, road, kilometrage
CANCEL_NEXT = const(3)  # number, order
WITHIN = const(4)  # a TOA that the train may enter and move in: its number, line, low metres, high metres
TOA = const(5)  # a trackside unit's: number, phase, line, from metres, to metres, holder
EXTENSION = const(6)  # number, the UTC minute of expiry, the clock's offset then, Train Controller
ASK = const(7)  # number, kind, text
_NOTES = ("1PIIK", "1PNN", "11PSRI", "11", "1PII", "1SPIIW", "1IIW", "1SW")

# Status flags.
STORAGE_DAMAGED = const(1)
NOT_UNDERSTOOD = const(2)
RESTARTED_BY_FAULT = const(4)
WORKING_ON_PAPER = const(8)

# What supervision found. A status has the count of these so far, and the last.
PASSED_LIMIT = const(0)
MOVED = const(1)


class Status:
    def __init__(
        self, flags: int, entries: "list[Entry]", request: "Request | None", latest: int = 0
    ) -> None:
        self.latest = latest  # the last order that came into effect, by which control checks its journal
        self.flags = flags
        self.entries = entries
        self.request = request
        self.answered: list[tuple[int, int]] = []
        self.incident = (0, 0)
        self.sighting: Sighting | None = None

    def pack(self) -> list[object]:
        request = self.request and pack_request(self.request)
        head = [STATUS, self.flags, [list(entry) for entry in self.entries], request, self.latest]
        answered = [list(pair) for pair in self.answered]
        return head + [
            answered,
            2 * self.incident[0] + self.incident[1],
            self.sighting and list(self.sighting),
        ]


class Ledger:
    def __init__(
        self,
        utc_offset_quarters: int,
        train: "Train | None",
        entries: "list[Entry]",
        answer: "Answer | None",
        notes: "list[Note] | None" = None,
    ) -> None:
        self.utc_offset_quarters = utc_offset_quarters
        self.train = train
        self.entries = entries
        self.answer = answer
        self.notes = notes or []

    def pack(self) -> list[object]:
        answer = None
        if self.answer:
            answer = list(self.answer) if self.answer[1] else [self.answer[0]]
        entries = [list(entry) for entry in self.entries]
        train = self.train and fields.pack_train(self.train)
        return [LEDGER, self.utc_offset_quarters, train, entries, pack_notes(self.notes), answer]


def pack_offer(order: Order) -> list[object]:
    items = order.pack()
    items.insert(0, OFFER)
    return items


def unpack(value: object) -> "Status | Ledger | Order":
    """Read any message, or raise `ValueError`."""
    items = fields.array(value, 1, 64)
    kind = fields.integer(items[0], STATUS, OFFER)
    if kind == OFFER:
        return orders.unpack(items[1:])
    if kind == STATUS:
        return _unpack_status(items)
    _, offset, train, entries, notes, answer = items
    return Ledger(
        fields.integer(offset, -48, 56),
        None if train is None else fields.train(train),
        _unpack_entries(entries),
        _unpack_answer(answer),
        unpack_notes(notes),
    )


def pack_request(request: "Request") -> list[object]:
    items = tagged.write(request[1:], _REQUESTS)
    items.insert(0, request[0])
    return items


def unpack_request(value: object) -> "Request | None":
    if value is None:
        return None
    items = fields.array(value, 2, 24)
    return (fields.integer(items[0]),) + tagged.read(items[1:], _REQUESTS)


def pack_notes(notes: "list[Note]") -> list[object]:
    return [tagged.write(note, _NOTES) for note in notes]


def unpack_notes(value: object) -> "list[Note]":
    return [tagged.read(item, _NOTES) for item in fields.array(value, 0, MAX_NOTES + 1)]


def unpack_answered(value: object) -> list[tuple[int, int]]:
    return [tagged.read(item, ("1",) * len(_NOTES)) for item in fields.array(value, 0, MAX_NOTES + 1)]


def _unpack_status(items: "list[Any]") -> Status:
    _, flags, entries, request, latest, answered, incident, sighting = items
    status = Status(
        fields.integer(flags, 0, 15),
        _unpack_entries(entries),
        unpack_request(request),
        fields.integer(latest),
    )
    status.answered = unpack_answered(answered)
    status.incident = divmod(fields.integer(incident), 2)
    if sighting is not None:
        one, other, along_m, kmh, second = fields.array(sighting, 5, 5)
        status.sighting = (
            fields.integer(one, 0, MAX_LOCATIONS - 1),
            fields.integer(other, 0, MAX_LOCATIONS - 1),
            fields.integer(along_m, -fields.MAX_INT),
            fields.integer(kmh, 0, 999),
            fields.integer(second, 0, DAY_S - 1),
        )
    return status


def _unpack_entries(value: object) -> "list[Entry]":
    entries: list[Entry] = []
    for item in fields.array(value, 0, MAX_ENTRIES):
        number, state, digest, done = fields.array(item, 4, 4)
        if any(number == entry[0] for entry in entries):
            raise ValueError("an order is listed twice")
        entries.append(
            (
                fields.integer(number, 1),
                fields.integer(state, OFFERED, ON_PAPER),
                fields.blob(digest, DIGEST_BYTES),
                fields.integer(done, 0, orders.MAX_CLAUSES + 2),
            )
        )
    return entries


def _unpack_answer(value: object) -> "Answer | None":
    if value is None:
        return None
    items = fields.array(value, 1, 3)
    if len(items) == 1:
        return fields.integer(items[0]), "", ""
    request_id, rule, reason = items
    return fields.integer(request_id), fields.text(rule, 8), fields.text(reason, MAX_REASON_CHARS)
