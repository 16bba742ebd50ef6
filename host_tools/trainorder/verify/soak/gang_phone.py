"""A gang's calls to control, and the TOA that it holds on paper."""

from collections.abc import Callable

from orderlink.toa import CHECKS, checks_due
from trainorder.control.toas import voice
from trainorder.core.records import Medium, OrderState, Phase, Toa, name_of
from trainorder.officer.words import quoted
from trainorder.sim.people.toa_request import Request
from trainorder.sim.people.truth import Truth
from trainorder.verify.soak.checker import Checker
from trainorder.verify.soak.track_vehicle import Journey, TrackVehicle
from trainorder.verify.soak.world import FaultyWorld

DETAILS = ("contact", "work", "protection", "clearance")
_MISHEARD_M = 1000
_AGAIN_MS = 20_000  # before a hand-back that was refused is tried again


class GangPhone:
    def __init__(
        self,
        world: FaultyWorld,
        name: str,
        checker: Checker,
        truth: Truth,
        vehicle: TrackVehicle,
        say: Callable[[str], bool],
    ) -> None:
        self.number = 0  # of a TOA that was requested by voice
        self.has_paper = False
        self._world, self._name, self._checker, self._truth = world, name, checker, truth
        self._vehicle, self._say = vehicle, say
        self._again_ms = 0
        self._heard_m = 0  # the far limit, as they wrote it down
        self._given_up = (0, False)  # the serial of the issue, and whether they only suspend it

    @property
    def toa(self) -> Toa | None:
        """The gang's TOA, as the officer would look it up."""
        if self._world.station is None:
            return None
        state = self._world.control.state
        return state.toas.get(self.number) or state.toa_at(self._world.addresses[self._name])

    def request(self, wanted: Request, minutes: int, left_out: str) -> None:
        if self._world.station is None or self.toa or self.has_paper:
            return
        said = zip(
            DETAILS, (f"Phone {self._name}", wanted.work, wanted.protection, wanted.clearance), strict=True
        )
        details = " ".join(f"{name} {quoted(value)}" for name, value in said if name != left_out)
        km = self._world.network.km
        what = (
            f"vehicles {wanted.vehicles} last {wanted.last_vehicle}"
            if wanted.vehicles
            else f"site {km(wanted.site[0])} to {km(wanted.site[1])}"
        )
        limits = f"from {km(wanted.from_m)} to {km(wanted.to_m)} on {quoted(wanted.line)}"
        self._truth.agreed.clear()
        self.number = -1  # control may take the request, and fail before it can say so
        self._say(f'toa request "Gang {self._name}" {details} {limits} {what} for {minutes} min')
        self._find_request()

    def call(self, verb: str, rest: str) -> None:
        if toa := self.toa:
            self._say(f"toa {verb} {toa.number} {rest}")

    def attend(self, wishes: set[str]) -> None:
        if self._world.station is None:
            return
        self._find_request()
        toa = self.toa
        is_on_paper = toa is not None and bool(toa.pieces) and toa.medium is Medium.VOICE
        if self.has_paper and not is_on_paper:
            self._give_up()
        if toa is None or not (is_on_paper or self.number):
            return
        if toa.pieces and toa.serial == self._given_up[0]:
            if self._world.now_ms >= self._again_ms:
                self._again_ms = self._world.now_ms + _AGAIN_MS
                self.hand_back(toa, self._given_up[1])
        elif toa.pieces and toa.state is OrderState.OFFERED:
            self._repeat_back(toa, wishes)
        elif toa.pieces and not self.has_paper:
            self._take_paper(toa)
        elif asked := next((ask for ask in toa.asks if not ask.agreed_utc_s), None):
            if agrees := "refuse" not in wishes:
                self._truth.agree(name_of(asked.party), self._world.utc_s())
            self._say(f"toa answer {asked.number} {'yes' if agrees else 'no'}")
        elif self._vehicle.mistake:
            return
        elif toa.pieces and wishes & {"suspend", "fulfil"}:
            self._vehicle.take_off()
            self.give_back(toa, "fulfil" not in wishes)
            wishes.discard("suspend")
        elif "fulfil" in wishes and toa.phase is Phase.REQUESTED and not toa.fouls:
            self._say(f"toa withdraw {toa.number}")
        elif "fulfil" in wishes:
            self.hand_back(toa, False)

    def give_back(self, toa: Toa, suspends: bool) -> None:
        """Stop relying on a paper TOA, and say so until control has taken it back."""
        self.has_paper, self._given_up = False, (toa.serial, suspends)
        self._checker.toa_given_up(self._name)
        self.hand_back(toa, suspends)

    def hand_back(self, toa: Toa, suspends: bool, unsure_of: str = "", answer: str = "") -> None:
        """The check that they are `unsure_of` gets this `answer`, or none."""
        checks = [CHECKS[each][0] for each in checks_due(suspends, False)]
        said = [f"{check} yes" for check in checks if check != unsure_of]
        said += [f"{unsure_of} {answer}"] * bool(answer)
        said += [f"by {quoted(toa.details.holder)} contact {quoted(toa.details.contact)} at worksite"] * (
            not suspends
        )
        secret = self._world.control.secret
        if toa.pieces and toa.state is OrderState.DISPUTED:
            said.append(f"superintendent code {secret.superintendents_code(toa)}")
        elif toa.pieces:
            said.append(f"code {secret.toa_code(toa)}")
        self._say(f"toa {'suspend' if suspends else 'fulfil'} {toa.number} restriction none {' '.join(said)}")

    def _find_request(self) -> None:
        if self.number and self._world.station:
            toas = self._world.control.state.toas.values()
            self.number = next((toa.number for toa in toas if toa.details.holder == f"Gang {self._name}"), 0)

    def _repeat_back(self, toa: Toa, wishes: set[str]) -> None:
        if not (self._say(f"toa dictate {toa.number}") and self._world.station):
            return
        control = self._world.control
        heard = {box.name: box.value for box in voice.boxes(control.state, control.secret, toa)}
        self._heard_m = toa.details.to_m
        if "mishear" in wishes:
            wishes.discard("mishear")
            self._world.count("misheard limit")
            self._heard_m += _MISHEARD_M
            heard["end2"] = control.network.km(self._heard_m)
        self._say(
            f"toa readback {toa.number} " + " ".join(f"{name} {quoted(said)}" for name, said in heard.items())
        )
        if (now := self.toa) and now.pieces and now.state is OrderState.IN_EFFECT:
            self._take_paper(now)

    def _take_paper(self, toa: Toa) -> None:
        asked, self.has_paper = toa.details, True
        self._world.count("TOA by voice")
        self._truth.read_cautions(" ".join(toa.cautions))
        site_m = asked.sites[0] if asked.sites else (asked.from_m, asked.from_m)
        self._checker.toa_by_voice(self._name, toa.number, asked.line, (asked.from_m, self._heard_m), site_m)
        self._vehicle.journey = (
            Journey(asked.line, asked.from_m, asked.to_m, asked.vehicles) if asked.vehicles else None
        )
        self._vehicle.is_due = True

    def _give_up(self) -> None:
        self.has_paper = False
        self._vehicle.take_off()
        self._checker.toa_given_up(self._name)
