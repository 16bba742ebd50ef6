"""What a person knows to be so, for a checker to compare with what the machines hold."""

import re
from dataclasses import dataclass, field

from trainorder.network.model import Piece
from trainorder.sim.railway.train import Train


@dataclass
class Truth:
    """What is so of a train, whatever any machine holds. Its crew keeps this."""

    train: Train
    number: str = ""
    roads: dict[str, str] = field(default_factory=dict)  # that it is on, where not Main
    led_onto: dict[str, str] = field(default_factory=dict)  # the roads of a failed train that it is sent to
    keeps_to: str = ""  # the road of a train that it is shunting to join
    in_siding: Piece | None = None
    stood_in: Piece | None = None  # the section in which it has said that it stands
    paper: tuple[str, str] | None = None  # the limit of an order that it has read back
    paper_words: str = ""  # the whole of that order
    orders: dict[int, str] = field(
        default_factory=dict
    )  # the words of the last few that it has read on its unit
    paper_towards: str = ""  # the location beyond that limit, if it is a kilometrage
    keyed_ms: dict[str, int] = field(default_factory=dict)  # when each statement was last keyed
    consulted: str = ""  # the unit whose supplementary code it was last given
    agreed: set[str] = field(
        default_factory=set
    )  # a Protection Officer's: the trains and TOAs that it has let in
    agreed_utc_s: dict[str, int] = field(default_factory=dict)  # when it last agreed to each
    accepted_ms: int = 0  # when it last accepted a TOA on its unit
    disabled: tuple[str, ...] = ()  # the trains that its TOA says are held inside
    follows: tuple[str, ...] = ()  # and those that it says have gone by

    def agree(self, party: str, utc_s: int) -> None:
        self.agreed.add(party)
        self.agreed_utc_s[party] = utc_s

    def read_cautions(self, words: str) -> None:
        self.disabled = tuple(re.findall(r"Disabled train (\w+) is inside", words))
        self.follows = tuple(re.findall(r"This TOA follows train (\w+)", words))
