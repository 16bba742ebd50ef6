"""A stand-in for a driver and a unit together, where speed matters: the firmware's order book alone."""

from cabunit import authority
from cabunit.authority import Holding
from cabunit.book import Book
from orderlink import cbor, messages
from orderlink.order import Order
from trainorder.control.control import Control
from trainorder.control.units.conversation import Conversation
from trainorder.core.records import OrderState, Position


class BareUnit:
    """There is no radio, screen or flash. A new one takes on whatever control holds for its address."""

    def __init__(self, control: Control, address: int, conversation: Conversation | None = None) -> None:
        self._book = book = Book(control.table)
        self._conversation = conversation or Conversation(control, address)
        self._journal, self._heard = control.journal, -1
        unit = control.state.units.get(address)
        train = control.state.trains.get(unit.train or "") if unit else None
        for order in control.state.orders_of(train) if train else ():
            if order.state is OrderState.IN_EFFECT:
                sent = control.on_wire(order)
                held = Holding(order.number, messages.IN_EFFECT, sent.digest(control.table.digest), sent)
                held.reported = held.confirmed = order.done
                held.begun = bool(order.done)
                book.holdings.append(held)
        book.latest = unit.granted if unit else 0
        book.train = (train.number, train.locomotive, train.length_m) if train else None

    def catch_up(self) -> None:
        """Listen, unless nothing has been journalled since it last did."""
        if self._journal.appended != self._heard:
            self.listen()

    def listen(self) -> None:
        """Exchange messages until control has nothing new."""
        book, last = self._book, b""
        said = b""
        while True:
            if (status := cbor.encode(book.status(0).pack())) != said:
                said = status
                self._conversation.hear(_as_received(status))
            if (sent := cbor.encode(self._conversation.message())) == last:
                self._heard = self._journal.appended
                return
            last, message = sent, messages.read(sent)
            if isinstance(message, messages.Ledger):
                book.take_ledger(message)
                while note := book.open_note(messages.WARNING):
                    book.answer(note)
            elif isinstance(message, Order):
                book.take_offer(message)

    def sign_on(self, number: str, locomotive: str, length_m: int) -> None:
        self.listen()
        self._book.ask(messages.SIGN_ON, (number, locomotive, length_m))
        self.listen()

    def sign_off(self) -> None:
        self._book.ask(messages.SIGN_OFF)
        self.listen()

    def accept(self) -> None:
        self.catch_up()
        for holding in self._book.holdings:
            holding.apply(authority.ACCEPT)
        self.listen()

    @property
    def may_move(self) -> bool:
        return self._book.authority is not None and not self._book.each_note(messages.WARNING)

    def report(self) -> None:
        self.fulfil_at(Position("", 0))

    def fulfil_at(self, at: Position) -> None:
        if holding := self._book.authority:
            self._book.report(holding, (at.how, at.road))
        self.listen()

    def cross(self, locomotive: str) -> None:
        self._answer(messages.CROSS)

    def answer_cancellation(self) -> None:
        """It always agrees."""
        self.listen()
        for holding in self._book.holdings:
            if note := self._book.cancellation(holding):
                self._book.give_up(holding)
                self._book.answer(note)
        self.listen()

    def read_code(self) -> str:
        """Read out the supplementary code of the Shunt Order that it holds."""
        holding = self._book.authority
        return (holding and holding.order and holding.order.supplementary_code) or ""

    def key_code(self, code: str) -> None:
        self._book.ask(messages.SUPPLEMENTARY, code)
        self.listen()

    def acknowledge(self) -> None:
        self._answer(messages.RESTRICTION)

    def _answer(self, kind: int) -> None:
        self.listen()
        if note := self._book.open_note(kind):
            self._book.answer(note)
        self.listen()


def _as_received(sent: bytes) -> messages.Status:
    status = messages.unpack(cbor.decode(sent))
    assert isinstance(status, messages.Status)
    return status
