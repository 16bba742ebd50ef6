"""Commands that issue orders."""

from typing import Any, get_args

from trainorder.control import commands as c
from trainorder.control.requests import Limit
from trainorder.errors import UserError
from trainorder.network.model import Network
from trainorder.officer.language.phrases import (
    Syntax,
    read_speed,
    read_toa_number,
)
from trainorder.officer.words import Words

_CLAUSES = ("via", "limit", "road", "report", "shunt", "cross", "pass", "speed", "note", "voice", "manual")


def _clauses(words: Words, network: Network, allowed: tuple[str, ...] = _CLAUSES) -> dict[str, Any]:
    """Read to the end of the line. Return fields of `ThroughOrder`."""
    said: dict[str, Any] = {}

    def add(field: str, value: object) -> None:
        said[field] = (*said.get(field, ()), value)

    while words:
        clause = words.one_of(*allowed)
        if clause != "via" and {"pass": "cross", "join": "joins"}.get(clause, clause) in said:
            raise UserError(f"An order can have only one {clause}.")
        match clause:
            case "limit":
                said["limit"] = words.one_of(*get_args(Limit))
            case "road":
                said["road"] = words.name("a road", _CLAUSES)
            case "via":
                add("via", words.location(network, _CLAUSES))
            case "join":
                said["joins"] = words.train()
            case "report":
                add("reports", words.location(network, _CLAUSES))
            case "shunt":
                add("shunt_access", words.location(network, _CLAUSES))
            case "cross" | "pass":
                train = words.train()
                place = words.location(network, _CLAUSES) if words.take("at") else None
                said["cross"] = c.Cross(train, place, passes=clause == "pass")
            case "note":
                add("instructions", words.next('"text in quotes"'))
            case "speed":
                add("speeds", read_speed(words, _CLAUSES))
            case _:
                said["medium"] = clause
    return said


def _start(words: Words, network: Network) -> tuple[str, str | None]:
    """Read TRAIN [from LOCATION] to."""
    train = words.train()
    origin = words.location(network, ["to"]) if words.take("from") else None
    words.one_of("to")
    return train, origin


def _order(words: Words, network: Network) -> c.Command:
    train, origin = _start(words, network)
    if words.take("toa"):
        return c.OrderToToa(train, read_toa_number(words), origin=origin, **_clauses(words, network))
    return c.IssueOrder(train, words.location(network, _CLAUSES), origin=origin, **_clauses(words, network))


def _next(words: Words, network: Network) -> c.IssueNextOrder:
    train, origin = _start(words, network)
    return c.IssueNextOrder(
        train, words.location(network, _CLAUSES), origin=origin, **_clauses(words, network)
    )


def _shunt(words: Words, network: Network) -> c.IssueShuntOrder:
    train = words.train()
    words.one_of("at")
    place = words.location(network, (*_CLAUSES, "join"))
    return c.IssueShuntOrder(train, place, **_clauses(words, network, ("join", "note", "voice", "manual")))


def _assist(words: Words, network: Network) -> c.Assist:
    failed = words.train()
    words.one_of("with")
    train, said = words.train(), _clauses(words, network)
    if said.keys() & {"limit", "road", "cross"}:
        raise UserError("An order to assist ends at the failed train. Name no limit, road or cross.")
    return c.Assist(failed, train, **said)


def _withdraw(words: Words, network: Network) -> c.Withdraw:
    return c.Withdraw(words.train(), words.take("by voice"))


COMMANDS = {
    "order": Syntax(
        _order,
        "order TRAIN [from LOCATION] to LOCATION|toa TOA [CLAUSE...]",
        "Block the track and offer a through order.",
        """Clauses:
  via LOCATION                      which route, where there are two: the next location after the choice
  limit yard limit | clearance point | shunt limit | end sign
                                    where it ends; the default is the furthest that suits
  road ROAD                         the road at the limit, or a siding to stand in; the default is Main
  report LOCATION                   a further reporting location, with its own code
  shunt LOCATION                    shunt access on the way
  cross|pass TRAIN [at LOCATION]    the train to cross or pass at the limit
  speed KMH from KM to KM [on LINE] a speed restriction, in this order only
  note "TEXT"                       a special instruction
  voice                             it will be dictated
  manual                            it was compiled by hand, in manual working
Example: order 8124 to Emu Flat road loop report Brolga speed 40 from 140 to 141.5""",
    ),
    "next": Syntax(
        _next, "next TRAIN to LOCATION [CLAUSE...]", "Offer an order that starts at the present one's limit."
    ),
    "shunt": Syntax(
        _shunt,
        'shunt TRAIN at LOCATION [join TRAIN] [note "TEXT"] [voice|manual]',
        "Block the shunt limits and offer a Shunt Order.",
        "With `join`, it may go onto the road where that train stands. Then type: couple.",
    ),
    "assist": Syntax(_assist, "assist FAILED with TRAIN [CLAUSE...]", "Offer an order up to a failed train."),
    "withdraw": Syntax(
        _withdraw,
        "withdraw TRAIN [by voice]",
        "Take back an offer.",
        "Its track stays blocked until the unit has answered, or the driver has by voice.",
    ),
}
