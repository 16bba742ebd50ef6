"""The officer's commands, which are the same at the prompt and in a scenario file.

Reading a command gives a function that carries it out, so a whole file can be checked before any of it
runs. That function returns the lines to show, beyond what control's listeners are told.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, cast, get_args

from orderlink import order as wire
from trainorder.control import views
from trainorder.control.control import Control
from trainorder.control.reports import Report
from trainorder.control.requests import Limit, OrderRequest, ShuntRequest, SpeedRequest
from trainorder.control.words import Words
from trainorder.errors import UserError, suggestion
from trainorder.network.model import Network

Action = Callable[[Control], object]

_CLAUSES = ("limit", "road", "report", "shunt", "cross", "speed", "note")
_REPORTS = {"departed": wire.DEPART, "arrived": wire.ARRIVE, "fulfilled": wire.FULFIL}


class Command(NamedTuple):
    read: Callable[[Words, Network], Action]
    usage: str
    purpose: str
    more: str = ""


def _order(words: Words, network: Network) -> Action:
    train = words.train()
    origin = words.location(network, ["to"]) if words.take("from") else None
    words.one_of("to")
    request = OrderRequest(train, words.location(network, _CLAUSES), origin)
    while words:
        request = _with_clause(request, words.one_of(*_CLAUSES), words, network)
    return lambda control: control.issue(request)


def _with_clause(request: OrderRequest, clause: str, words: Words, network: Network) -> OrderRequest:
    if {"limit": request.limit, "road": request.road, "cross": request.cross_train}.get(clause):
        raise UserError(f"An order can have only one {clause}.")
    if clause == "limit":
        return replace(request, limit=cast(Limit, words.one_of(*get_args(Limit))))
    if clause == "road":
        return replace(request, road=words.name("a road", _CLAUSES))
    if clause == "report":
        return replace(request, reports=(*request.reports, words.location(network, _CLAUSES)))
    if clause == "shunt":
        return replace(request, shunt_access=(*request.shunt_access, words.location(network, _CLAUSES)))
    if clause == "cross":
        train = words.train()
        place = words.location(network, _CLAUSES) if words.take("at") else None
        return replace(request, cross_train=train, cross_at=place)
    if clause == "note":
        return replace(request, instructions=(*request.instructions, words.next('"text in quotes"')))
    kmh = words.number("a speed in km/h", 1, wire.MAX_KMH)
    words.take("km/h")
    words.one_of("from")
    from_m = words.metres()
    words.one_of("to")
    speed = SpeedRequest(
        kmh, from_m, words.metres(), words.name("a line", _CLAUSES) if words.take("on") else None
    )
    return replace(request, speeds=(*request.speeds, speed))


def _shunt(words: Words, network: Network) -> Action:
    train = words.train()
    words.one_of("at")
    place = words.location(network, ["note"])
    notes = []
    while words.take("note"):
        notes.append(words.next('"text in quotes"'))
    return lambda control: control.issue(ShuntRequest(train, place, tuple(notes)))


def _place(words: Words, network: Network) -> Action:
    train = words.train()
    words.one_of("at")
    place = words.location(network, ["road", "yard", "from"])
    road = None
    if words and words.one_of("road", "yard limit") == "road":
        road = words.name("a road", ["from"])
    side = words.location(network) if words.take("from") else None
    return lambda control: control.place(train, place, road, side)


def _report(words: Words, network: Network) -> Action:
    train = words.train()
    kind = _REPORTS[words.one_of(*_REPORTS)]
    place = words.location(network, ["road", "code"])
    road = network.locations[place].road_named(words.name("a road", ["code"])) if words.take("road") else None
    code = words.next("six digits") if words.take("code") else None
    return lambda control: control.report(train, Report(kind, place, code, road=road))


def _supplementary(words: Words, network: Network) -> Action:
    train = words.train()
    words.one_of("route clear")
    words.one_of("code")
    code = words.next("six digits")
    return lambda control: control.give_supplementary_code(train, code)


def _on_train(act: Callable[[Control, str], object]) -> Callable[[Words, Network], Action]:
    def read(words: Words, network: Network) -> Action:
        train = words.train()
        return lambda control: act(control, train)

    return read


def _renumber(words: Words, network: Network) -> Action:
    old = words.train()
    words.one_of("as")
    new = words.train()
    return lambda control: control.renumber(old, new)


def _show(control: Control, train: str) -> list[str]:
    order = control.state.order_of(control.state.train(train))
    return views.order(control, order) if order else [f"Train {train} has no order."]


def _acknowledge(words: Words, network: Network) -> Action:
    number = words.number("an alarm's number", 1, 10**9)
    return lambda control: control.acknowledge(number)


def _log(words: Words, network: Network) -> Action:
    count = words.number("a number of events", 1, 10_000) if words else 20
    return lambda control: [
        line for event in control.journal.last(count) for line in views.event_lines(network, event)
    ]


COMMANDS = {
    "place": Command(
        _place,
        "place TRAIN at LOCATION [road ROAD | yard limit] [from NEIGHBOUR]",
        "Record where the crew says that a train stands, before its first order.",
        "Give `from` at a YARD LIMIT sign, and for the end that an over-length train overhangs.",
    ),
    "order": Command(
        _order,
        "order TRAIN [from LOCATION] to LOCATION [CLAUSE...]",
        "Block the track and offer a through order.",
        """Clauses:
  limit yard limit | clearance point | shunt limit | end sign
                                    where it ends; the default is the furthest that suits
  road ROAD                         the road at the limit, or a siding to stand in; the default is Main
  report LOCATION                   a further reporting location, with its own code
  shunt LOCATION                    shunt access on the way
  cross TRAIN [at LOCATION]         the train to cross at the limit
  speed KMH from KM to KM [on LINE] a speed restriction
  note "TEXT"                       a special instruction
Example: order 8124 to Emu Flat road loop report Brolga speed 40 from 140 to 141.5""",
    ),
    "shunt": Command(
        _shunt,
        'shunt TRAIN at LOCATION [note "TEXT"]',
        "Block the shunt limits and offer a Shunt Order.",
    ),
    "withdraw": Command(
        _on_train(Control.withdraw),
        "withdraw TRAIN",
        "Take back an offer.",
        "Its track stays blocked until the unit has answered.",
    ),
    "report": Command(
        _report,
        "report TRAIN departed|arrived|fulfilled LOCATION [road ROAD] [code CODE]",
        "Enter a report that the crew gives by voice.",
        "The unit shows a code once the driver has made the report on it.",
    ),
    "supplementary": Command(
        _supplementary,
        "supplementary TRAIN route clear code CODE",
        "Enter a supplementary code that a driver gives by voice.",
        "TRAIN is the train that wants an order. `route clear` records what the holder told its driver.",
    ),
    "signoff": Command(_on_train(Control.sign_off), "signoff TRAIN", "Sign off a train whose unit cannot."),
    "renumber": Command(
        _renumber,
        "renumber OLD as NEW",
        "Give a signed-off train's track to the number that it has signed on with.",
    ),
    "remove": Command(
        _on_train(Control.remove),
        "remove TRAIN",
        "Forget a signed-off train that is stabled in a siding.",
    ),
    "ack": Command(_acknowledge, "ack ALARM", "Acknowledge an alarm."),
    "show": Command(_on_train(_show), "show TRAIN", "Show a train's order."),
    "trains": Command(lambda *_: views.trains, "trains", "List the trains."),
    "track": Command(lambda *_: views.track, "track", "List the track that is blocked or occupied."),
    "alarms": Command(lambda *_: views.alarms, "alarms", "List the alarms that are standing."),
    "locations": Command(
        lambda *_: lambda control: views.locations(control.network), "locations", "List the locations."
    ),
    "log": Command(_log, "log [COUNT]", "Show the latest events in the journal."),
}


def read_command(words: Words, network: Network) -> Callable[[Control], list[str]]:
    name = words.next("a command").casefold()
    if name not in COMMANDS:
        raise UserError(f"There is no command {name!r}.{suggestion(name, COMMANDS)} Type help for a list.")
    try:
        action = COMMANDS[name].read(words, network)
        words.finish()
    except UserError as error:
        raise UserError(f"{error}\nUsage: {COMMANDS[name].usage}") from None

    def run(control: Control) -> list[str]:
        result = action(control)
        return result if isinstance(result, list) else []

    return run
