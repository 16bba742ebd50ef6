"""All the plans that follow from one set of inputs."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property

from trainorder.errors import UserError
from trainorder.inputs.when import DAY_MIN, local, minute_at
from trainorder.network.model import fold
from trainorder.planning import master, notices, prerequisites, weekly
from trainorder.planning.diary import Booking, Path
from trainorder.planning.journeys import Line
from trainorder.planning.model import Inputs, Option, Possession, Running, Settings
from trainorder.planning.usage import Usage


@dataclass(frozen=True, eq=False)
class Working:
    """One train in a Daily Train Plan."""

    path: Path
    booking: Booking
    day: date
    charged: str  # the entitlement that it counts against, if any
    locomotive: str
    barred: str  # why it may not enter, if it may not
    brake_percent: int | None = None  # if its manifest gives one
    stock_of: "Working | None" = None  # the train that must first arrive and turn round
    event: str = ""  # the Special Event that it serves
    recovery_kmh: int = 0  # its speed under its recovery plan, if it has one
    on_failure: Option | None = None  # if its operator has said

    @property
    def holder(self) -> str:
        return self.booking.request.holder


@dataclass(frozen=True)
class Daily:
    """The trains that start on a day, and the possessions that they may meet."""

    day: date
    starts: int
    line: Line
    settings: Settings
    workings: list[Working]
    possessions: list[Possession]
    later: list[Working] = field(default_factory=list)  # return trips that free a siding on a later day


class Plan:
    def __init__(self, inputs: Inputs) -> None:
        first = inputs.settings.first_day
        days = master.days_from(first, first + timedelta(7 * inputs.settings.master_weeks - 1))
        self.inputs, self.line = inputs, Line(inputs.network, inputs.headways, inputs.restrictions)
        self.master = master.build(inputs, self.line, days, master.firm_possessions(inputs))
        self.usage = Usage(inputs, self.master)
        self.week = weekly.build(inputs, self.line, self.usage)
        self.workings = sorted(
            (working for booking in self.week.bookings for working in self._workings(booking)),
            key=lambda working: working.path.departs,
        )
        self.workings = [working for working in self.workings if working.day >= first]
        self._check_numbers()
        planned = {(each.day, each.path.train): each for each in self.workings}
        self.running = [_against_plan(row, planned.get((row.day, row.train))) for row in inputs.running]
        self.usage.take_running(self.running)

    @cached_property
    def traffic(self) -> notices.Traffic:
        return notices.Traffic(self.inputs, self.line)

    @cached_property
    def notices(self) -> dict[Possession, notices.Notice]:
        return {each: notices.check(self.traffic, each) for each in self.inputs.possessions}

    def daily(self, day: date) -> Daily:
        week, zone = self.usage.week, self.inputs.network.timezone
        if day not in week:
            raise UserError(f"{day} is not in the plan's week, which is {week[0]} to {week[-1]}.")
        workings = [working for working in self.workings if working.day == day]
        starts = minute_at(day, 0, zone)
        later = [
            each
            for each in self.workings
            if each.stock_of
            and each.stock_of.day == day < each.day
            and each.path.journey.footprint(each.path.journey.start)
        ]
        ends = max([minute_at(day, DAY_MIN, zone), *(each.path.arrives for each in workings + later)])
        met = [
            each for each in master.firm_possessions(self.inputs) if each.starts < ends and starts < each.ends
        ]
        return Daily(day, starts, self.line, self.inputs.settings, workings, met, later)

    def _workings(self, booking: Booking) -> list[Working]:
        out, *home = (self._working(booking, path) for path in booking.paths)
        return [out, *(replace(each, stock_of=out) for each in home)]

    def _working(self, booking: Booking, path: Path) -> Working:
        day = local(path.departs, self.inputs.network.timezone).date()
        manifest = next(
            (each for each in self.inputs.manifests if (each.day, each.train) == (day, path.train)), None
        )
        charged = self.week.charged[booking] if path is booking.paths[0] else ""
        inputs, holder = self.inputs, booking.request.holder
        assumed = (
            path.train if inputs.settings.assumes_manifests else ""
        )  # its locomotive has the train's number
        return Working(
            path,
            booking,
            day,
            charged,
            next(iter(manifest.locomotives), "") if manifest else assumed,
            prerequisites.lack(inputs, holder, path, manifest),
            manifest.brake_percent if manifest else None,
            event=next(
                (each.name for each in inputs.events if each.day == day and path.train in each.trains), ""
            ),
            recovery_kmh=inputs.recovery_plans.get(path.train, 0),
            on_failure=inputs.options.get(fold(holder)),
        )

    def _check_numbers(self) -> None:
        seen = set()
        for working in self.workings:
            if (working.day, working.path.train) in seen:
                raise UserError(
                    f"Two trains that start on {working.day} are numbered {working.path.train}. Renumber one."
                )
            seen.add((working.day, working.path.train))


def _against_plan(row: Running, working: Working | None) -> Running:
    """Fill a row in from its Daily Train Plan. A time with no date is on the day that puts it nearest to that."""
    if working is None:
        return row
    path = working.path

    def near(minute: int | None, planned: int) -> int | None:
        early_min = DAY_MIN // 4
        return (
            planned + (minute - planned + early_min) % DAY_MIN - early_min
            if minute and row.undated
            else minute
        )

    return replace(
        row,
        holder=working.holder,
        entitlement=working.charged,
        planned_departs=path.departs,
        planned_arrives=path.arrives,
        departed=near(row.departed, path.departs),
        arrived=near(row.arrived, path.arrives),
    )
