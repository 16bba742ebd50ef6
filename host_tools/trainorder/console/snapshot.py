"""All that the page shows, at one moment."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from orderlink.phrases import WARNINGS
from trainorder.console import plan_view, traffic
from trainorder.console.crosses import proposing
from trainorder.control.control import Control
from trainorder.control.warning import sending
from trainorder.core.journal import Journal
from trainorder.core.records import name_of
from trainorder.network.model import Network
from trainorder.officer import queries
from trainorder.particulars.alarms import Trouble
from trainorder.radio import roster
from trainorder.radio.station import Station

_EVENTS = 80
_MOST_READ_ON = 1000
Rate = int | Literal["auto"]


@dataclass
class Clock:
    utc_s: int
    date: str
    time: str
    setting: Rate
    rate: int
    achieved: float
    locked: bool
    slowed_for: str = ""  # who or what keeps an `auto` clock at real time


@dataclass
class Alarm:
    number: int
    time: str
    rule: str
    text: str
    trouble: Trouble
    party: str | int  # the train's number or the TOA's, if it is about one
    unit: int  # its address, or 0


@dataclass
class CrewWarning:
    number: int
    time: str
    to: str
    what: str
    text: str
    state: str


@dataclass
class Worker:
    number: int
    name: str


@dataclass
class Entry:
    time: str
    actor: str
    text: str


@dataclass
class Virtual:
    """What the bench knows, and control does not."""

    name: str
    role: str
    runs_on: str
    powered: bool
    radio: bool
    gps: Literal["on", "off", "no fix", "poor", "frozen", "off the track"]
    screen: int  # it changes whenever the screen does
    buzzing: bool
    beeps: int
    line: str  # empty until it has been placed
    km: str  # as posted
    km_m: int
    kmh: int
    at_end: str  # the last location of its run, once it stands there
    to_clear: str  # the next location that it must be past to report
    automatic: bool  # its crew works by itself
    doing: str  # what that crew is doing, or which planned train the unit is waiting for


@dataclass
class Unit:
    address: int
    works_for: str
    link: str
    heard_s: int | None
    virtual: Virtual | None


@dataclass
class Surroundings:
    """What is not in control's records."""

    clock: Clock
    units: list[Unit]
    stations: list[roster.BaseState]
    port: str  # how the real radios' ports stand
    bench: bool = False  # whether there is a simulator, and so the routes that work it
    playing: bool = False
    remark: str = ""
    plan: plan_view.Day | None = None


@dataclass(kw_only=True)
class Snapshot(Surroundings):
    manual: bool
    trains: list[traffic.Train]
    toas: list[traffic.Toa]
    restrictions: list[traffic.Restriction]
    track: list[traffic.Hold]
    alarms: list[Alarm]
    journal: list[Entry]
    warnings: list[CrewWarning]
    workers: list[Worker]
    crosses: list[proposing.Cross]


class Snapshots:
    def __init__(self) -> None:
        self._traffic = traffic.Traffic()
        self._proposals = proposing.Proposals()
        self._read: tuple[Journal | None, int] = (None, 0)  # which journal, and to which event
        self._entries: list[Entry] = []

    def take(self, control: Control, around: Surroundings) -> Snapshot:
        network = control.network
        control.state.utc_s = around.clock.utc_s
        alarms = sorted(control.state.alarms.values(), key=lambda alarm: -alarm.number)
        return Snapshot(
            **vars(around),
            manual=control.state.desk.manual,
            trains=self._traffic.trains(control),
            toas=traffic.toas(control),
            restrictions=traffic.speed_restrictions(control),
            track=self._traffic.track(control),
            alarms=[
                Alarm(
                    each.number,
                    queries.local_time(network, each.utc_s),
                    each.rule,
                    each.text,
                    each.subject.trouble,
                    each.subject.party,
                    each.subject.unit,
                )
                for each in alarms
            ],
            journal=self._latest_entries(control),
            warnings=[
                CrewWarning(
                    each.number,
                    queries.local_time(network, each.utc_s),
                    name_of(each.party),
                    WARNINGS[each.what],
                    each.text,
                    queries.warning_state(each),
                )
                for each in sending.standing(control.state)
            ],
            workers=[Worker(number, each.name) for number, each in sorted(control.state.workers.items())],
            crosses=self._proposals.crosses(control),
        )

    def _latest_entries(self, control: Control) -> list[Entry]:
        """Read on from the last time. Fixes have no text, so the latest entries may be a long way back."""
        journal, last = control.journal, control.journal.last_number()
        was, read = self._read
        if was is journal and last - read <= _MOST_READ_ON:
            rows, kept = [row for row in journal.rows_after(read, -1) if row.text], self._entries
        else:
            rows, kept = journal.last_rows(_EVENTS), []
        fresh = [
            Entry(queries.local_time(control.network, row.utc_s), row.actor, row.text)
            for row in reversed(rows)
        ]
        self._read, self._entries = (journal, last), [*fresh, *kept][:_EVENTS]
        return self._entries


def clock_at(
    network: Network, utc_s: int, setting: Rate = 1, rate: int = 1, achieved: float = 1.0, locked: bool = True
) -> Clock:
    """By default, it keeps real time."""
    now = datetime.fromtimestamp(utc_s, network.timezone)
    return Clock(utc_s, f"{now:%F}", f"{now:%T}", setting, rate, round(achieved, 1), locked)


def unit_at(
    station: Station, address: int, has_key: bool, now_ms: int, virtual: Virtual | None = None
) -> Unit:
    return Unit(
        address,
        roster.works_for(station.control, address),
        roster.link_state(station, address, has_key),
        roster.silence_s(station, address, now_ms),
        virtual,
    )


def ports_in_words(stations: list[roster.BaseState]) -> str:
    return ", ".join(f"{each.name}: {each.port}" for each in stations)
