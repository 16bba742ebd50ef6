"""What the driver can do, each as a generator that yields prompts and is sent their answers.

A dialogue changes the book only after its last question. The panel drops a dialogue whenever the order
that it began with changes, so no answer is ever applied to another order.
"""

from cabunit import authority
from cabunit.authority import Holding
from cabunit.book import Book
from cabunit.position.watch import Watch
from cabunit.screens.prompts import Choice, Digits, Message, Question, mixed
from cabunit.screens.screen import COLUMNS
from orderlink import codes, messages, standing, wording
from orderlink import order as orders
from orderlink.order import Order
from orderlink.table import SIDING, SIDING_ROAD, Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from cabunit.screens.prompts import Dialogue


def accept(book: Book, holding: Holding, order: Order, reread: "Callable[[], None]") -> "Dialogue":
    """TO-11. The limit is hidden while it is picked, so the driver must have taken it in."""
    name, sign = wording.limit(order, book.table)
    names = mixed(name, _nearby(order, book.table), holding.digest[0])
    sign = _short(sign)
    signs = mixed(sign, _other_signs(order, book.table), holding.digest[1])
    name_picked = names[(yield Choice("Where is your limit?", names, True))]
    sign_picked = signs[(yield Choice("Which sign or point?", signs, True))]
    if (name_picked, sign_picked) == (name, sign):
        holding.unread = False
        holding.apply(authority.ACCEPT)
        book.settle()
    else:
        reread()
        yield Message("That is not the limit", ["Read every page again."])


def refuse(holding: Holding) -> "Dialogue":
    yield Question(f"Refuse order {holding.number}?", "Control will be told. You get no authority from it.")
    holding.apply(authority.REFUSE)


def report(book: Book, watch: Watch, holding: Holding, order: Order) -> "Dialogue":
    """TO-12 to TO-14. The question states the rule's condition, and the crew answers for it unless GPS knows better."""
    kind, index, _ = order.steps()[holding.next_step]
    place = book.table.place(index)
    chosen = (0, 0)
    if kind == orders.DEPART:
        yield Question("Departed " + place.name + "?", wording.departure_condition(place))
    elif kind == orders.ARRIVE:
        signs = wording.shunt_signs(place)
        yield Question("Arrived " + place.name + "?", f"Is the whole train between the {signs}?")
    else:
        assert book.train is not None
        choices = standing.choices(order.limit, order.road, place, book.train[2], book.may_enter(holding))
        options = [wording.position(how, road, place) for how, road in choices]
        picked = yield Choice("Where is the train?", options)
        chosen = choices[picked]
        stands = "" if chosen[0] == standing.PAST_END else "Standing still. "
        text = f"{options[picked]}. {stands}This ends your authority."
        yield Question("Fulfil at " + wording.limit(order, book.table)[0] + "?", text, "#")
    verdict = watch.on_report(holding, *chosen)
    if verdict is False:
        yield Message("Refused: TO-29", ["GPS does not have the train there. Check. If it is, call control."])
    else:
        book.report(holding, chosen, bool(verdict))


def show_supplementary_code(order: Order, table: Table) -> "Dialogue":
    """TO-17 and TO-19."""
    name = table.place(order.destination).name
    yield Message(
        f"Supplementary code {order.supplementary_code}",
        [
            f"Lets other traffic get an order for {name}. Never give it to control.",
            "Give it only to a driver who has consulted you, and only if their route is clear.",
        ],
    )


def key_supplementary_code(book: Book) -> "Dialogue":
    """TO-18."""
    title = "Supplementary code"
    yield Question(
        title,
        "Have you consulted the holder of the Shunt Order, and been told that your route is clear?",
    )
    code = yield Digits(title, "Key the holder's code", codes.CODE_DIGITS, codes.CODE_DIGITS)
    while not codes.well_formed(code):
        again = "Misheard or miskeyed. Ask for the code again."
        code = yield Digits(title, again, codes.CODE_DIGITS, codes.CODE_DIGITS)
    book.ask(messages.SUPPLEMENTARY, code)


def _nearby(order: Order, table: Table) -> list[str]:
    """Return the locations most easily taken for the limit, likeliest first."""
    indexes = [leg.neighbour for leg in table.place(order.destination).legs] + [order.origin]
    indexes += [step[1] for step in order.steps()] + [leg.neighbour for leg in table.place(indexes[0]).legs]
    return [table.place(index).name for index in indexes]


def _other_signs(order: Order, table: Table) -> list[str]:
    end = table.place(order.destination)
    if order.is_shunt:
        limits = [(orders.WITHIN_SHUNT_LIMITS, 0), (orders.WITHIN_YARD_LIMITS, 0)]
    else:
        roads = [index for index, road in enumerate(end.roads) if road[1] != SIDING_ROAD]
        limits = [(orders.YARD_LIMIT, 0)] + [(orders.CLEARANCE_POINT, road) for road in roads]
        limits += [(orders.SHUNT_LIMIT, road) for road in roads if end.kind == SIDING]
    limits += [(orders.SHUNT_LIMIT, 0), (orders.END_AT_SIGNALLED, 0), (orders.END_NETWORK_CONTROL, 0)]
    return [_short(wording.sign(limit, road, end)) for limit, road in limits]


def _short(sign: str) -> str:
    """Make room for the number in front of a choice."""
    return sign if len(sign) <= COLUMNS - 2 else sign.replace(" sign", "").replace(" point", "")
