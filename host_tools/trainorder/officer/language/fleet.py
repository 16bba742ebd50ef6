"""Commands about trains themselves."""

from orderlink import fields
from trainorder.control import commands as c
from trainorder.network.model import Network
from trainorder.officer.language.phrases import (
    Syntax,
    read_where,
    train_only,
)
from trainorder.officer.words import Words


def _sign_on(words: Words, network: Network) -> c.SignOn:
    number = words.train()
    words.one_of("loco")
    locomotive = words.next("a locomotive number")
    words.one_of("length")
    length_m = words.number("a length in metres", 1, fields.MAX_LENGTH_M)
    words.take("m")
    return c.SignOn(number, locomotive, length_m)


def _place(words: Words, network: Network) -> c.Place:
    number = words.train()
    words.one_of("at")
    return c.Place(number, read_where(words, network))


def _renumber(words: Words, network: Network) -> c.Renumber:
    old = words.train()
    words.one_of("as")
    return c.Renumber(old, words.train())


def _divide(words: Words, network: Network) -> c.Divide:
    number = words.train()
    words.one_of("as")
    portion, length_m = words.train(), None
    if words.take("length"):
        length_m = words.number("a length in metres", 1, fields.MAX_LENGTH_M)
        words.take("m")
    towards = words.location(network, ["road"]) if words.take("towards") else None
    return c.Divide(number, portion, length_m, towards, words.name("a road") if words.take("road") else None)


def _brakes(words: Words, network: Network) -> c.SetBrakes:
    number = words.train()
    percent = words.number("a brake percentage", fields.MIN_BRAKE_PERCENT, fields.MAX_BRAKE_PERCENT)
    words.take("%")
    return c.SetBrakes(number, percent)


def _crew(words: Words, network: Network) -> c.Command:
    number = words.train()
    if words.one_of("changes at", "changed") == "changed":
        return c.ChangeCrew(number)
    return c.PlanCrewChange(number, words.location(network))


COMMANDS = {
    "place": Syntax(
        _place,
        "place TRAIN at WHERE",
        "Record where the crew says that a train stands, before its first order.",
        """WHERE is one of these. `from` names the location behind the train.
  LOCATION                              outside Train Order territory
  LOCATION road ROAD                    between the clearance points
  LOCATION road ROAD from NEIGHBOUR     too long for the road, with its rear towards that neighbour
  LOCATION road ROAD within limits      inside the shunt limits, and perhaps over the points at either end
  LOCATION yard limit from NEIGHBOUR    at the YARD LIMIT sign
  km KM from LOCATION to LOCATION       with its front at that kilometrage
Example: place 8124 at Brolga road Loop""",
    ),
    "signon": Syntax(
        _sign_on, "signon TRAIN loco NUMBER length METRES", "Sign on a train that has no working unit."
    ),
    "signoff": Syntax(train_only(c.SignOff), "signoff TRAIN", "Sign off a train whose unit cannot."),
    "renumber": Syntax(
        _renumber,
        "renumber OLD as NEW",
        "Give a signed-off train's track to the number that it has signed on with.",
    ),
    "divide": Syntax(
        _divide,
        "divide TRAIN as NEW [length METRES] [towards NEIGHBOUR] [road ROAD]",
        "Make a new train of part of one that stands on a road.",
        "The length is the new train's, unless it has signed on. It is the rear portion, or the one `towards` a\n"
        "neighbour. Under a Shunt Order, name the `road` on which it has been left.",
    ),
    "remove": Syntax(
        train_only(c.Remove), "remove TRAIN", "Forget a signed-off train that is stabled in a siding."
    ),
    "brakes": Syntax(
        _brakes,
        "brakes TRAIN PERCENT",
        "Give a train's brake percentage, from 30 to 250. Until then it is 65.",
        "A figure above 65 lapses when the train signs off or is coupled.",
    ),
    "crew": Syntax(_crew, "crew TRAIN changes at LOCATION|changed", "Plan a change of crew, or record one."),
}
