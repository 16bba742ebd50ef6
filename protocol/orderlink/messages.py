"""The three messages of a session.

The unit says what it holds in a STATUS. Control says what it holds for that unit in a LEDGER, and sends
the content of a new order in an OFFER. Each is a whole statement made from stored state, so it does no
harm to receive one twice, and a later one makes up for any that was lost.
"""

from orderlink import codes, fields
from orderlink import order as orders
from orderlink.compat import const
from orderlink.mac import DIGEST_BYTES
from orderlink.order import Order
from orderlink.standing import PAST_END
from orderlink.table import MAX_LOCATIONS, MAX_ROADS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Train = tuple[str, str, int]  # number, lead locomotive, length in metres
    Entry = tuple[int, int, bytes, int]  # order number, state, digest, steps done
    Request = tuple[Any, ...]  # id, kind, then the fields of that kind
    Answer = tuple[int, str, str]  # request id, then the rule and reason (empty if granted)

STATUS = const(0)
LEDGER = const(1)
OFFER = const(2)

MAX_ENTRIES = const(4)
MAX_LENGTH_M = const(9999)
MAX_REASON_CHARS = const(400)

# The state of an order. A ledger uses OFFERED, IN_EFFECT, WITHDRAWN and VOID.
OFFERED = const(0)
ACCEPTED = const(1)
IN_EFFECT = const(2)
FULFILLED = const(3)
REFUSED = const(4)
WITHDRAWN = const(5)
LOST = const(6)
VOID = const(7)

# Requests from the driver.
SIGN_ON = const(0)  # train, lead locomotive, length
SIGN_OFF = const(1)
REPORT = const(2)  # order number, step index, location, code or None, standing, road
SUPPLEMENTARY = const(3)  # code; it also says that the holder was consulted and the route is clear

# Status flags.
STORAGE_DAMAGED = const(1)
NOT_UNDERSTOOD = const(2)
RESTARTED_BY_FAULT = const(4)


class Status:
    def __init__(
        self, flags: int, entries: "list[Entry]", request: "Request | None", latest: int = 0
    ) -> None:
        self.latest = latest  # the last order that came into effect, by which control checks its journal
        self.flags = flags
        self.entries = entries
        self.request = request

    def pack(self) -> list[object]:
        entries = [list(entry) for entry in self.entries]
        return [STATUS, self.flags, entries, self.request and pack_request(self.request), self.latest]


class Ledger:
    def __init__(
        self,
        utc_offset_quarters: int,
        train: "Train | None",
        entries: "list[Entry]",
        answer: "Answer | None",
    ) -> None:
        self.utc_offset_quarters = utc_offset_quarters
        self.train = train
        self.entries = entries
        self.answer = answer

    def pack(self) -> list[object]:
        answer = None
        if self.answer:
            answer = list(self.answer) if self.answer[1] else [self.answer[0]]
        entries = [list(entry) for entry in self.entries]
        train = self.train and pack_train(self.train)
        return [LEDGER, self.utc_offset_quarters, train, entries, answer]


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
        _, flags, entries, request, latest = items
        return Status(
            fields.integer(flags, 0, 7),
            _unpack_entries(entries),
            unpack_request(request),
            fields.integer(latest),
        )
    _, offset, train, entries, answer = items
    return Ledger(
        fields.integer(offset, -48, 56),
        unpack_train(train),
        _unpack_entries(entries),
        _unpack_answer(answer),
    )


def pack_train(train: "Train") -> list[object]:
    return [fields.pack_name(train[0]), fields.pack_name(train[1]), train[2]]


def unpack_train(value: object) -> "Train | None":
    if value is None:
        return None
    number, locomotive, length_m = fields.array(value, 3, 3)
    return fields.name(number), fields.name(locomotive), fields.integer(length_m, 1, MAX_LENGTH_M)


def pack_request(request: "Request") -> list[object]:
    items = list(request)
    if request[1] == SIGN_ON:
        items[2] = pack_train(request[2])
    elif request[1] == REPORT and request[5]:
        items[5] = codes.pack(request[5])
    elif request[1] == SUPPLEMENTARY:
        items[2] = codes.pack(request[2])
    return items


def unpack_request(value: object) -> "Request | None":
    if value is None:
        return None
    items = fields.array(value, 2, 8)
    head = (fields.integer(items[0]), fields.integer(items[1], SIGN_ON, SUPPLEMENTARY))
    rest = fields.array(items[2:], *((1, 1), (0, 0), (6, 6), (1, 1))[head[1]])
    if head[1] == SIGN_ON:
        return head + (unpack_train(fields.array(rest[0], 3, 3)),)
    if head[1] == SUPPLEMENTARY:
        return head + (codes.unpack(rest[0]),)
    if head[1] == REPORT:
        return head + (
            fields.integer(rest[0], 1),
            fields.integer(rest[1], 0, orders.MAX_CLAUSES + 1),
            fields.integer(rest[2], 0, MAX_LOCATIONS - 1),
            None if rest[3] is None else codes.unpack(rest[3]),
            fields.integer(rest[4], 0, PAST_END),
            fields.integer(rest[5], 0, MAX_ROADS - 1),
        )
    return head


def _unpack_entries(value: object) -> "list[Entry]":
    entries: list[Entry] = []
    for item in fields.array(value, 0, MAX_ENTRIES):
        number, state, digest, done = fields.array(item, 4, 4)
        if any(number == entry[0] for entry in entries):
            raise ValueError("an order is listed twice")
        entries.append(
            (
                fields.integer(number, 1),
                fields.integer(state, OFFERED, VOID),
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
