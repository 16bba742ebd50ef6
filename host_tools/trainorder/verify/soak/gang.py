"""What a Protection Officer in the soak does next."""

import re
from collections.abc import Callable
from dataclasses import replace

from cabunit.screens.screen import Screen
from trainorder.sim.people import task, toa_tasks
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.prompts import Prompt
from trainorder.sim.people.protection_officer import ProtectionOfficer
from trainorder.sim.people.task import Task
from trainorder.sim.people.toa_request import Request
from trainorder.sim.railway.train import Train
from trainorder.verify.soak import track_vehicle
from trainorder.verify.soak.checker import Checker
from trainorder.verify.soak.gang_phone import GangPhone
from trainorder.verify.soak.track_vehicle import (
    HAND_BACK_RUNNING,
    REVERSE,
    RUN_SUSPENDED,
    Journey,
    TrackVehicle,
)
from trainorder.verify.soak.world import FaultyWorld

WISHES = ("refuse", "suspend", "fulfil", "reinstate", "extend", "mishear")
STATEMENTS = {"request": "Request", "acceptance": "Accept", "answer": "Reply", "hand-back": "Hand back"}
WORKER = 7
_AGAIN_MS = 21_000  # how often a hand-back that was refused is tried again
_KEEP_OFF = ("TOA LOST", "TOA VOID", "OFF THE TRACK", "ON TRACK UNCHECKED")


class Gang(ProtectionOfficer):
    def __init__(self, cab: Cab, world: FaultyWorld, checker: Checker, say: Callable[[str], bool]) -> None:
        super().__init__(cab)
        self.wishes: set[str] = set()
        self.wanted: Request | None = None
        self.has_seen: Callable[[], str] | None = None  # the number that their request waits for
        self.leader: Train | None = None  # whose number that is
        self.fades: tuple[str, int] | None = (
            None  # the task with which they go out of range, and for how long
        )
        self.vehicle = TrackVehicle(world, self.name, checker)
        self.calls = GangPhone(world, self.name, checker, self.truth, self.vehicle, say)
        self._faulty = world
        self._number = ""  # of their TOA
        self._in_range_ms = 0
        world.on_step.insert(0, self._obey_screen)

    @property
    def is_working(self) -> bool:
        """Whether they hold a TOA that is in effect."""
        return self.calls.has_paper or bool(self.screen and self.screen.banner.startswith("IN EFFECT"))

    def go_out_of_range(self, for_ms: int) -> None:
        self._faulty.count("gang out of range")
        self._in_range_ms = self.world.now_ms + for_ms
        self.world.channel.cut.add(self.name)

    def come_into_range(self) -> None:
        if self._in_range_ms:
            self.world.channel.cut.discard(self.name)
        self._in_range_ms, self.fades = 0, None

    def wind_down(self) -> None:
        self.wishes.add("fulfil")
        self.come_into_range()

    def look(self) -> int:
        if 0 < self._in_range_ms <= self.world.now_ms:
            self.come_into_range()
        self.calls.attend(self.wishes)
        self.vehicle.attend(self.is_working)
        for mistake in track_vehicle.MISTAKES:
            if mistake in self.wishes and self._may_make(mistake) and self.vehicle.err(mistake):
                self.wishes.discard(mistake)
                if mistake == HAND_BACK_RUNNING and self.calls.has_paper and (toa := self.calls.toa):
                    self.calls.give_back(toa, False)
        return super().look()

    def decide(self, screen: Screen) -> Task | str | None:
        chosen = self._choose(screen)
        if not isinstance(chosen, Task):
            return chosen

        def commit(asked: Prompt) -> None:
            chosen.on_commit(asked)
            if chosen.label == "Hand back" and self.vehicle.mistake != HAND_BACK_RUNNING:
                self.vehicle.take_off()
            if self.fades and self.fades[0] == chosen.label:
                self.go_out_of_range(self.fades[1])
                self.fades = None

        return chosen.then(commit)

    def _choose(self, screen: Screen) -> Task | str | None:
        keys, wishes = screen.keys, self.wishes
        if found := re.search(r"TOA (\d+)", " ".join([screen.title, *screen.body])):
            self._number = found[1]
        hour = int(screen.status[:2]) if screen.status[:2].isdigit() else None
        if "A Reply" in keys:
            return toa_tasks.answer(False) if "refuse" in wishes else toa_tasks.answer(True).then(self._agree)
        if self.vehicle.mistake:
            hands_back = self.vehicle.mistake == HAND_BACK_RUNNING and screen.label and "B Hand back" in keys
            return (
                toa_tasks.hand_back(False, None, is_suspended=False, network=self.world.network)
                if hands_back
                else None
            )
        if "A Request" in keys:
            return None if self.calls.number or self.calls.has_paper else self._request(hour)
        self.wanted = None
        if screen.banner.startswith("OFFERED"):
            words = self.has_read(screen)
            if "refuse" in wishes:
                return task.refuse().for_wish(self.wishes, "refuse")
            if words and "A Accept" in keys:
                return toa_tasks.accept(words).then(lambda _: self._accept(words))
            return "#"
        was_refused = "B Hand back" in keys and not screen.label
        if was_refused and self.world.now_ms % _AGAIN_MS >= self.habits.glance_ms:
            return None
        if "B Hand back" in keys and ("suspend" in wishes or (was_refused and "fulfil" not in wishes)):
            self.vehicle.take_off()
            return toa_tasks.hand_back(True, None, is_suspended=False, network=self.world.network).then(
                lambda _: wishes.discard("suspend")
            )
        if "fulfil" in wishes and ("B Hand back" in keys or "B Fulfil" in keys):
            self.vehicle.take_off()
            return toa_tasks.hand_back(
                False, None, is_suspended="B Fulfil" in keys, network=self.world.network
            )
        if "B Drop" in keys and "fulfil" in wishes:
            return toa_tasks.drop()
        if "A Reinstate" in keys and "reinstate" in wishes:
            return toa_tasks.reinstate(self._number).for_wish(self.wishes, "reinstate")
        if "C Menu" in keys and "extend" in wishes and hour is not None:
            return toa_tasks.extend((hour + 2) % 24 * 100).for_wish(self.wishes, "extend")
        return None

    def _request(self, hour: int | None) -> Task | None:
        self.wishes -= {"suspend", "fulfil", "reinstate", "extend"}
        self.truth.agreed.clear()
        if self.wanted is None or hour is None:
            return None
        seen = self.has_seen() if self.has_seen else ""
        if self.has_seen and not seen:
            return None
        wanted = replace(self.wanted, finish_hhmm=(hour + 1 + bool(seen)) % 24 * 100, seen=seen)
        request, course = toa_tasks.request(wanted, self.world.network), self.leader and self.leader.course

        def still_holds() -> bool:
            """They do not send the number of a train that has set off again, and may be coming back."""
            return not self.calls.number and course is (self.leader and self.leader.course)

        return request.only_while(still_holds).then(lambda _: setattr(self, "wanted", None))

    def _accept(self, words: str) -> None:
        self.truth.accepted_ms = self.world.now_ms
        self.truth.read_cautions(words)
        limits = re.search(r"\. ([^.]+), from km (\S+),.* To km (\S+),", words)
        convoy = re.search(r"A convoy of (\d+)|Track vehicle \w+, from", words)
        self.vehicle.journey, self.vehicle.is_due = None, True
        if limits and convoy:
            from_m, to_m = (self.world.network.at(limits[1], km) for km in limits.group(2, 3))
            self.vehicle.journey = Journey(limits[1], from_m, to_m, int(convoy[1] or 1))

    def _agree(self, asked: Prompt) -> None:
        for party in re.findall(r"TOA \d+|[Tt]rain [0-9A-Z]+\b", asked.message):
            self.truth.agree(party.replace("Train", "train"), self.world.utc_s())

    def _may_make(self, mistake: str) -> bool:
        if mistake == RUN_SUSPENDED:
            return bool(self.screen and self.screen.banner.startswith("SUSPENDED"))
        is_followed = any(party.startswith("TOA") for party in self.truth.agreed)
        return self.is_working and (is_followed or mistake != REVERSE)

    def _obey_screen(self) -> None:
        """A vehicle is taken off at once when its unit says to keep off, unless it is already astray."""
        vehicle = self.vehicle
        if vehicle.is_on and not vehicle.mistake and self.screen and self.screen.banner.startswith(_KEEP_OFF):
            vehicle.take_off()
