"""An order book, with a test playing control."""

from cabunit import authority
from cabunit.book import Book
from orderlink import cbor, table
from orderlink import order as orders
from orderlink.messages import IN_EFFECT, Ledger
from portable.support import CODES, TABLE, UTC_S

TRAIN = ("8124", "8101", 400)
LINE = table.in_memory(*TABLE)


def order(number, origin, destination, *clauses, limit=orders.YARD_LIMIT):
    return orders.Order(
        number, UTC_S // 60, 44, *TRAIN[:2], origin, destination, limit, 0, CODES[number % 4], list(clauses)
    )


def signed_on():
    book = Book(LINE)
    book.take_ledger(Ledger(44, TRAIN, [], None))
    return book


def tell(book, *entries, answer=None, notes=()):
    """An entry is a number, a state and perhaps the steps done. An answer is a rule, which is empty to grant."""
    digests = {held.number: held.digest for held in book.holdings}
    listed = [(number, state, digests.get(number, bytes(8)), sum(done)) for number, state, *done in entries]
    reply = None if answer is None else (book.request[0], answer, "Why.")
    return book.take_ledger(Ledger(44, TRAIN, listed, reply, list(notes)))


def holding(*offers, notes=()):
    """Return a book with these orders in effect."""
    book = signed_on()
    for offer in offers:
        book.take_offer(offer)
        book.holdings[-1].apply(authority.ACCEPT)
        tell(book, *((held.number, IN_EFFECT) for held in book.holdings), notes=notes)
    return book


def finish(book, stands=(0, 0)):
    """Make every report of the first order, with no word from control."""
    first = book.holdings[0]
    while first.next_step < len(first.order.steps()):
        book.report(first, stands)


def restarted(book, line=LINE):
    fresh = Book(line)
    fresh.restore(cbor.decode(cbor.encode(book.pack())))
    return fresh


def states(book):
    return [(held.number, held.state) for held in book.holdings]
