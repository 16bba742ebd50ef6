"""The order book: everything that the unit must remember, and each way in which it changes.

What the unit tells control is made from the book alone, so nothing waits in a queue to be lost.
"""

from cabunit import authority
from cabunit.authority import Holding
from orderlink import fields, messages, wording
from orderlink.messages import (
    ACCEPTED,
    FULFILLED,
    IN_EFFECT,
    LOST,
    OFFERED,
    VOID,
    WITHDRAWN,
    Ledger,
    Status,
)
from orderlink.order import Order
from orderlink.table import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from orderlink.messages import Request, Train

    Notice = tuple[str, str]  # a title and a text for the driver


class Book:
    def __init__(self, table: Table, damaged: bool = False) -> None:
        self.table = table
        self.damaged = damaged  # storage was unreadable, and control has not yet said what it holds
        self.train: Train | None = None
        self.holdings: list[Holding] = []
        self.request: Request | None = None
        self.utc_offset_quarters: int | None = None
        self.latest = 0  # the last order that came into effect
        self._last_request_id = 0

    @property
    def current(self) -> "Holding | None":
        """The order that the driver must attend to. One in doubt comes before any other."""
        for holding in self.holdings:
            if holding.state in (LOST, VOID):
                return holding
        return self.holdings[0] if self.holdings else None

    def status(self, flags: int) -> Status:
        entries = [(held.number, held.state, held.digest, held.reported) for held in self.holdings]
        return Status(
            flags | (messages.STORAGE_DAMAGED if self.damaged else 0), entries, self.request, self.latest
        )

    # What the driver does.

    def ask(self, kind: int, *details: object) -> None:
        """Make the one request that stands until control answers it."""
        self._last_request_id = self._last_request_id % 255 + 1
        self.request = (self._last_request_id, kind) + details

    def report(self, holding: Holding, standing: tuple[int, int] = (0, 0)) -> None:
        """Report the next step. After the last, the order is no authority, whatever control says."""
        if holding.order is None or holding.state not in (IN_EFFECT, FULFILLED):
            raise ValueError("no order to report on")
        step = holding.next_step
        holding.bounced = False
        holding.reported = max(holding.reported, step + 1)
        if step + 1 == len(holding.order.steps()):
            holding.standing = standing
            holding.apply(authority.FULFIL)
        self._ask_for_reports()

    # What control says.

    def take_offer(self, order: Order) -> None:
        """Hold a new order for the driver to read. Raise `ValueError` if it cannot be shown."""
        if any(holding.number == order.number for holding in self.holdings):
            return
        if self.train is None or self.train[:2] != (order.train, order.locomotive):
            raise ValueError("order is for another train")
        if self.holdings:
            raise ValueError("another order is held")
        wording.sentences(order, self.table)
        self.holdings.append(Holding(order.number, OFFERED, order.digest(self.table.digest), order))

    def take_ledger(self, ledger: Ledger) -> "Notice | None":
        """Bring the book into line with control's, and return what the driver should be told."""
        notice = None
        if self.damaged and not ledger.entries:
            notice = ("Storage was damaged", "Control confirms that this unit holds no order.")
        self.damaged = False
        self.train = ledger.train
        self.utc_offset_quarters = ledger.utc_offset_quarters
        listed = {entry[0]: entry for entry in ledger.entries}
        for holding in self.holdings:
            unanswered = holding.state in (OFFERED, ACCEPTED)
            holding.hear(listed.pop(holding.number, None))
            if holding.state == IN_EFFECT:
                self.latest = holding.number
            if unanswered and holding.state in (WITHDRAWN, authority.GONE):
                notice = (
                    f"Order {holding.number} withdrawn",
                    "Control took it back. Do not act on it.",
                )
        self.holdings = [holding for holding in self.holdings if holding.state != authority.GONE]
        for number, state, digest, _ in listed.values():
            if state != OFFERED and len(self.holdings) < messages.MAX_ENTRIES:
                self.holdings.append(Holding(number, state if state == WITHDRAWN else LOST, digest, None))
        notice = self._take_answer(ledger) or notice
        self._ask_for_reports()
        return notice

    def _take_answer(self, ledger: Ledger) -> "Notice | None":
        request = self.request
        if request is None:
            return None
        reporting = None
        if request[1] == messages.REPORT:
            for holding in self.holdings:
                if (holding.number, holding.confirmed) == request[2:4]:
                    reporting = holding
            if reporting is None or reporting.state not in (IN_EFFECT, FULFILLED):
                self.request = None  # control has taken this step, or it no longer matters
                return None
        if ledger.answer is None or ledger.answer[0] != request[0]:
            return None
        self.request = None
        if ledger.answer[1]:
            if reporting:
                reporting.bounced = True
            return "Control refused: " + ledger.answer[1], ledger.answer[2]
        if request[1] == messages.SUPPLEMENTARY:
            return "Code accepted", "It is not an authority. Wait for an order."
        return None

    def _ask_for_reports(self) -> None:
        for held in self.holdings:
            owed = held.confirmed < held.reported and held.state in (IN_EFFECT, FULFILLED)
            if owed and held.order and not held.bounced and self.request is None:
                steps = held.order.steps()
                _, place, code = steps[held.confirmed]
                how, road = held.standing if held.confirmed + 1 == len(steps) else (0, 0)
                self.ask(messages.REPORT, held.number, held.confirmed, place, code, how, road)

    def pack(self) -> list[object]:
        return [
            self.table.digest,
            self.damaged,
            self.train and messages.pack_train(self.train),
            [holding.pack() for holding in self.holdings],
            self.request and messages.pack_request(self.request),
            self._last_request_id,
            self.utc_offset_quarters,
            self.latest,
        ]


def unpack(items: "list[Any]", table: Table) -> Book:
    """Read a stored book, or raise `ValueError`."""
    table_digest, damaged, train, holdings, request, last_request_id, offset, latest = items
    if holdings and table_digest != table.digest:
        raise ValueError("the stored orders name locations in another track table")
    book = Book(table, damaged)
    book.train = messages.unpack_train(train)
    book.holdings = [authority.unpack(holding) for holding in holdings]
    book.request = messages.unpack_request(request)
    book.utc_offset_quarters = offset
    book.latest = fields.integer(latest)
    book._last_request_id = fields.integer(last_request_id)
    return book
