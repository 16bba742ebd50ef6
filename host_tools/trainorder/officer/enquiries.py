"""What an officer can ask to see, as frozen values. Unlike a command, an enquiry changes nothing."""

from datetime import date, datetime

from trainorder.control import command_fields as f
from trainorder.control.commands import Site, Value
from trainorder.control.control import Control
from trainorder.control.toas import protection
from trainorder.officer import queries

YEARS = range(1971, 3000)


class Enquiry(Value, frozen=True):
    """Each subclass that has a tag is an enquiry."""

    def lines(self, control: Control) -> list[str]:
        raise NotImplementedError


class ShowTrain(Enquiry, frozen=True, tag="show"):
    train: f.TrainNumber

    def lines(self, control: Control) -> list[str]:
        return queries.train(control, control.state.train(self.train))


class ShowToa(Enquiry, frozen=True, tag="toa show"):
    toa: f.ToaNumber

    def lines(self, control: Control) -> list[str]:
        return queries.toa(control, control.state.toa(self.toa))


class Trains(Enquiry, frozen=True, tag="trains"):
    def lines(self, control: Control) -> list[str]:
        return queries.trains(control)


class Toas(Enquiry, frozen=True, tag="toas"):
    def lines(self, control: Control) -> list[str]:
        return queries.toas(control)


class Track(Enquiry, frozen=True, tag="track"):
    def lines(self, control: Control) -> list[str]:
        return queries.track(control)


class Restrictions(Enquiry, frozen=True, tag="restrictions"):
    def lines(self, control: Control) -> list[str]:
        return queries.speed_restrictions(control)


class Alarms(Enquiry, frozen=True, tag="alarms"):
    def lines(self, control: Control) -> list[str]:
        return queries.alarms(control)


class Warnings(Enquiry, frozen=True, tag="warnings"):
    def lines(self, control: Control) -> list[str]:
        return queries.warnings(control)


class Locations(Enquiry, frozen=True, tag="locations"):
    def lines(self, control: Control) -> list[str]:
        return queries.locations(control.network)


class Log(Enquiry, frozen=True, tag="log"):
    count: f.EventCount = 20

    def lines(self, control: Control) -> list[str]:
        events = control.journal.last(self.count)
        return [line for event in events for line in queries.event_lines(control.network, event)]


class Diagram(Enquiry, frozen=True, tag="diagram"):
    day: date | None = None  # by default, today

    def __post_init__(self) -> None:
        if self.day and self.day.year not in YEARS:
            raise ValueError("Expected a date such as 2026-03-02")

    def lines(self, control: Control) -> list[str]:
        today = datetime.fromtimestamp(control.utc_s(), control.network.timezone).date()
        return queries.diagram(control, self.day or today)


class Protection(Enquiry, frozen=True, tag="protection"):
    sites: tuple[Site, ...]
    line: f.LineName | None = None

    def __post_init__(self) -> None:
        if not self.sites:
            raise ValueError("Give at least one worksite")

    def lines(self, control: Control) -> list[str]:
        network = control.network
        stands = protection.positions(
            protection.sited(network, [site.ends for site in self.sites], self.line)
        )
        return [f"Protection at km {', '.join(map(network.km, stands))}."]
