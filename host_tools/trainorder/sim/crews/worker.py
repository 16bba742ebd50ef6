"""What an automatic driver and an automatic Protection Officer have in common.

Only the unit's screen gives them authority to move, and they answer only by its keys. What a person would see from the
cab or know of the line, such as that the other train is in, they take from control's records, because a planned day's
trains and real ones are nowhere else.
"""

from dataclasses import dataclass, field

from cabunit.screens.screen import Screen
from trainorder.core.state import State
from trainorder.sim.crews.pacing import PacedDriver, Pacing
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.habits import Habits
from trainorder.sim.railway.train import SPEED_KMH

SHUNT_MIN = 10  # spent in shunting, or at work inside a TOA, where no plan says
_HABITS = Habits(key_ms=700, glance_ms=2000)  # slow enough to be watched in real time
_ANSWER_MS = 15_000  # after a key, within which control has usually answered
_FIRST_WAIT_MS = 20_000  # before something is tried again. Each further wait is twice as long...
_LONGEST_WAIT_MS = 600_000  # ...up to this, because control journals every refusal
_TRIES_KEPT = 8
_STANDING = {  # by some words of the banner
    "NOT SIGNED ON": "Waiting to be signed on.",
    "NO TOA": "Waiting for a TOA.",
    "NO ORDER": "Waiting for an order.",
    "WORKING BY VOICE": "Waiting for control, by voice.",
    "WARNING": "Stopped, until control ends its warning.",
    "OFFERED": "Reading the offer.",
    "NEW CREW": "Reading the order.",
    "CANCEL REQUESTED": "Answering the request to cancel.",
    **dict.fromkeys(
        ("AWAITING", "TELLING", "WITHDRAWN", "TOA REQUESTED", "ON ITS WAY"), "Waiting for control to answer."
    ),
}


@dataclass(frozen=True)
class Brief:
    """What a day's plan asks of a train's crew."""

    kmh: int = SPEED_KMH
    shunt_min: dict[str, int] = field(default_factory=dict)  # by location
    is_home: bool = False


class Worker(PacedDriver):
    def __init__(self, cab: Cab, pacing: Pacing) -> None:
        super().__init__(cab, pacing, _HABITS)
        self.doing = "Taking over."  # in a sentence, which never has a code in it
        self.is_working = False  # at something that needs only time
        self._keyed_ms = self.world.now_ms
        self._tries: dict[object, tuple[int, int]] = {}  # how many so far, and when the next may be

    @property
    def is_busy(self) -> bool:
        """Whether it has something in hand, and so is not waiting for the officer."""
        is_keying = self.world.now_ms - self._keyed_ms < _ANSWER_MS
        return is_keying or self.is_working or not self.movement.is_standing

    @property
    def state(self) -> State | None:
        return self.world.control.state if self.world.station else None

    def look(self) -> int:
        self.is_working = False
        if (screen := self.screen) is None:
            self.movement.halt()
            self.doing = "Standing, because the unit is off."
        else:
            self.doing = self.attend(screen)
        if screen and screen.banner == "NOT SIGNED ON":  # the keys are for whoever knows the train's number
            return self.habits.glance_ms
        wait_ms = super().look()
        if screen is not self.screen:
            self._keyed_ms = self.world.now_ms
        return wait_ms

    def attend(self, screen: Screen) -> str:
        """Move or stop as the screen allows, and return what it is doing."""
        raise NotImplementedError

    def why_standing(self, screen: Screen) -> str:
        known = (why for words, why in _STANDING.items() if words in screen.banner)
        return next(known, f"Standing, because the unit says {screen.banner}.")

    def tries(self, what: object) -> int:
        return self._tries.get(what, (0, 0))[0]

    def may_try(self, what: object) -> bool:
        """Whether it is time to try something, which is then counted."""
        count, due_ms = self._tries.get(what, (0, 0))
        if self.world.now_ms < due_ms:
            return False
        self._tries.pop(what, None)
        self._tries[what] = (count + 1, self.world.now_ms + min(_FIRST_WAIT_MS << count, _LONGEST_WAIT_MS))
        self._tries = dict([*self._tries.items()][-_TRIES_KEPT:])
        return True


def text_of(screen: Screen) -> str:
    return " ".join(filter(None, screen.body))
