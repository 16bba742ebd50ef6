"""A practice railway as its lesson sees it: control's records, and what is really on the bench."""

from trainorder.console.bench_office import BenchOffice
from trainorder.console.crosses.proposing import Proposals
from trainorder.console.snapshot import Virtual
from trainorder.control.commands import Command
from trainorder.control.dispatch import carry_out
from trainorder.control.warning import sending
from trainorder.core.grounds import Party, Why
from trainorder.core.journal import Event
from trainorder.core.records import Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.particulars.warnings import CrewWarning


class Strayed(Exception):
    """The learner has done something from which the lesson knows no way back. The message says what."""


class Scene:
    def __init__(self, office: BenchOffice) -> None:
        self.office, self.bench, self.world = office, office.bench, office.bench.world
        self.units: dict[str, Virtual] = {}
        self.freed: dict[Party, Why] = {}  # why each party last gave up track
        self.codes: dict[int, str] = {}  # the supplementary codes that have been read out, by Shunt Order
        self.proposals = Proposals()
        self._crews = {
            train.number: name
            for name, address in self.world.addresses.items()
            for train in self.state.trains.values()
            if train.unit == address
        }
        self.world.listeners.append(self._watch)

    def look(self) -> None:
        units = self.office.surroundings().units
        self.units = {unit.virtual.name: unit.virtual for unit in units if unit.virtual}

    @property
    def state(self) -> State:
        return self.world.control.state

    @property
    def warnings(self) -> list[CrewWarning]:
        return list(sending.standing(self.state))

    def unit_of(self, train: Train) -> str:
        return self._crews[train.number]

    def train(self, number: str) -> Train:
        """Return one of the lesson's own trains."""
        train = self.state.trains.get(number)
        if train is None or train.unit != self.world.addresses[self._crews[number]]:
            raise Strayed(f"Train {number} is no longer signed on at its unit.")
        return train

    def check_allowed(self, command: Command) -> None:
        """A lesson never asks for what control would refuse."""
        if error := self.objection(command):
            raise Strayed(f"Control would refuse the next step. {error}")

    def objection(self, command: Command) -> UserError | None:
        control = self.world.control
        try:
            with control.rehearsal():
                carry_out(control, command)
        except UserError as error:
            return error
        return None

    def _watch(self, event: Event) -> None:
        self.freed |= {reason.party: reason.why for reason in event.reasons or ()}
