"""All the plans that follow from one set of inputs."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property

from trainorder.errors import UserError
from trainorder.inputs.when import DAY_MIN, local, minute_at
from trainorder.network.model import fold
from trainorder.planning import changes, master, matching, notices, prerequisites, weekly
from trainorder.planning.collector import seldom_collected
from trainorder.planning.diary import Booking, Path
from trainorder.planning.journeys import Line
from trainorder.planning.model import Change, Inputs, Manifest, Option, Possession, Request, Running, Settings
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
    @seldom_collected()
    def __init__(self, inputs: Inputs, applies_free: bool = False) -> None:
        """With `applies_free`, changes that need no consultation are made too, beside those that are marked."""
        first = inputs.settings.first_day
        days = master.days_from(first, first + timedelta(7 * inputs.settings.master_weeks - 1))
        self.inputs, self.line = inputs, Line(inputs.network, inputs.headways, inputs.restrictions)
        self.applied: dict[Change, changes.Verdict] = {}
        self.master = master.build(inputs, self.line, days, master.firm_possessions(inputs))
        for _, trial in self._apply(True, applies_free):
            self.master = master.Master(days, trial.table)
        self.usage = Usage(self.inputs, self.master)
        self.week = weekly.build(self.inputs, self.line, self.usage)
        for change, trial in self._apply(False, applies_free):
            self.week.amend(trial, by_holder=not change.by_network)
        self.workings, self.running = self._work_out()
        self.usage.take_running(self.running)

    @property
    def without_path(self) -> list[Request]:
        """The week's trains that have none, and its cyclic paths that the Master Train Plan could not find."""
        cyclic = [each for each in self.master.unmet if not each[0].is_timetabled]
        return [request for request, _ in self.week.refused + cyclic if request.day in self.usage.week]

    def verdict(self, change: Change) -> changes.Verdict:
        """One that has not been made is weighed against the plan as the others have left it."""
        return self.applied.get(change) or self._weigh(change)[0]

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

    def _weigh(self, change: Change) -> tuple[changes.Verdict, changes.Trial]:
        table, days = (
            (self.master.table, self.master.days) if change.long_term else (self.week.table, self.usage.week)
        )
        try:
            return changes.weigh(self.inputs, table, days, change)
        except changes.NoSubjectError:
            if not self.applied:
                raise
            remark = f"The plan, as other changes have left it, has no {change.subject} to change."
            return changes.Verdict("", "", "", [], [], remark, False), changes.Trial(self.inputs, table)

    def _apply(self, long_term: bool, applies_free: bool) -> Iterator[tuple[Change, changes.Trial]]:
        """Yield each change that is to be made, in the order in which they were notified (7.4(b)(i))."""
        for change in sorted(self.inputs.changes, key=lambda change: change.notified):
            if change.long_term == long_term and (change.apply or applies_free):
                verdict, trial = self._weigh(change)
                is_free = verdict.needs == changes.FREE and verdict.is_timely
                if verdict.can_be_made and (change.apply or is_free):
                    changes.fill_gaps((self.master if long_term else self.week).table, trial)
                    self.inputs, self.applied[change] = trial.inputs, verdict
                    yield change, trial

    def _work_out(self) -> tuple[list[Working], list[Running]]:
        """Return the week's trains in order, and the rows of actual running as they fill them in."""
        inputs, bookings = self.inputs, self.week.bookings
        dates = matching.Dates(bookings, inputs.network.timezone)
        manifests, workings = dates.manifests(inputs.manifests), dict[Path, Working]()
        for booking in bookings:
            out, *home = (self._working(booking, path, manifests.get(path)) for path in booking.paths)
            for working in (out, *(replace(each, stock_of=out) for each in home)):
                if working.day >= inputs.settings.first_day:
                    workings[working.path] = working
        running = []
        for row, path in zip(inputs.running, dates.paths(inputs.running), strict=True):
            if path and path in workings:
                timed = matching.against_plan(row, path, inputs.network.timezone)
                running.append(
                    replace(timed, holder=workings[path].holder, entitlement=workings[path].charged)
                )
            else:
                running.append(row)
        return sorted(workings.values(), key=lambda working: working.path.departs), running

    def _working(self, booking: Booking, path: Path, manifest: Manifest | None) -> Working:
        day = local(path.departs, self.inputs.network.timezone).date()
        charged = self.week.charges[booking.request] if path is booking.paths[0] else ""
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
