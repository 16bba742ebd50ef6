"""Commands for when the plan changes: cancellations, failures and restrictions."""

from orderlink.packet import MAX_ADDRESS
from trainorder.control import commands as c
from trainorder.network.model import Network
from trainorder.officer.language.phrases import (
    Syntax,
    read_facing,
    read_speed,
    read_standing,
    read_toa_number,
    read_where,
    train_only,
)
from trainorder.officer.words import Words

_CODES = ("code", "superintendent")


def _code(words: Words) -> str | None:
    return words.next("six digits") if words.take("code") else None


def _cancel(words: Words, network: Network) -> c.Command:
    number = words.train()
    if words.one_of("at", "next") == "next":
        return c.CancelNext(number, words.take("stopped"), _code(words))
    where = c.AtMishap() if words.take("mishap") else read_where(words, network, _CODES)
    if words.take("superintendent code"):
        return c.CancelLost(number, where, words.next("six digits"))
    return c.Cancel(number, where, _code(words))


def _fulfil(words: Words, network: Network) -> c.FulfilLost:
    number = words.train()
    words.one_of("at")
    where = read_where(words, network, _CODES)
    words.one_of("superintendent code")
    return c.FulfilLost(number, where, words.next("six digits"))


def _mishap(words: Words, network: Network) -> c.DeclareMishap:
    number = words.train()
    words.one_of("at")
    if words.take("km"):
        km_m = words.metres()
        if words.peek() == "from":
            return c.DeclareMishap(number, read_facing(words, network, km_m))
        return c.DeclareMishap(number, c.AtKm(km_m, words.name("a line") if words.take("on") else None))
    return c.DeclareMishap(number, read_standing(words, network))


def _couple(words: Words, network: Network) -> c.Couple:
    failed = words.train()
    words.one_of("to")
    return c.Couple(failed, words.train())


def _restrict(words: Words, network: Network) -> c.Restrict:
    return c.Restrict(read_speed(words))


def _lift(words: Words, network: Network) -> c.Lift:
    return c.Lift(words.number("a restriction's number", 1, 10**9))


def _manual(words: Words, network: Network) -> c.Command:
    step = words.one_of("begin", "check", "end")
    if step == "check":
        return c.CheckToa(read_toa_number(words)) if words.take("toa") else c.CheckTrain(words.train())
    return c.BeginManual() if step == "begin" else c.EndManual()


def _account(words: Words, network: Network) -> c.Command:
    if words.take("unit"):
        return c.AccountForUnit(words.number("a unit's address", 1, MAX_ADDRESS))
    return c.AccountForToa(read_toa_number(words)) if words.take("toa") else c.AccountForTrain(words.train())


COMMANDS = {
    "cancel": Syntax(
        _cancel,
        "cancel TRAIN at WHERE|at mishap|next [stopped] [[superintendent] code CODE]",
        "Cancel an order in effect, where its train stands; or a next order.",
        "Without a code, the driver is asked on the unit. By voice, give the order's fulfilment code.\n"
        "A lost order needs the superintendent's code. For WHERE, see: help place.",
    ),
    "lost": Syntax(train_only(c.ReportLost), "lost TRAIN", "Record that a train has lost its order."),
    "fulfil": Syntax(_fulfil, "fulfil TRAIN at WHERE superintendent code CODE", "Fulfil a lost order."),
    "account": Syntax(
        _account,
        "account TRAIN|toa TOA|unit UNIT",
        "After records were lost, confirm that a party holds nothing but what control has on record.",
        "Call its crew first. If a train is somewhere else, stop it and place it instead.",
    ),
    "uncross": Syntax(train_only(c.Uncross), "uncross TRAIN", "Call off a train's crosses."),
    "mishap": Syntax(
        _mishap,
        "mishap TRAIN at km KM [on LINE]|at WHERE",
        "Declare a mishap location where a train has failed.",
    ),
    "couple": Syntax(
        _couple,
        "couple OTHER to TRAIN",
        "Make one train of two that have come together, under the second's number.",
        "The first has failed, or stands where the second has joined it: see help shunt.",
    ),
    "restrict": Syntax(
        _restrict, "restrict KMH from KM to KM [on LINE]", "Impose a temporary speed restriction."
    ),
    "lift": Syntax(_lift, "lift RESTRICTION", "Lift a speed restriction."),
    "manual": Syntax(
        _manual, "manual begin|check TRAIN|check toa TOA|end", "Enter manual working, and return from it."
    ),
}
