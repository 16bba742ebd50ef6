"""A Daily Train Plan's trains and gangs, and its controller, on a railway whose clock belongs to the caller."""

from collections.abc import Callable
from itertools import count

from msgspec import Struct, field

from orderlink import standing
from trainorder.control import commands
from trainorder.control.control import Control
from trainorder.control.orders import supplementary
from trainorder.control.warning import sending
from trainorder.core.grounds import CODE_GOOD_FOR_S
from trainorder.planning.plan import Daily
from trainorder.regulation.auto import orders, relief, remedies, restricting
from trainorder.regulation.auto.controller import Controller, Memory
from trainorder.regulation.auto.district import District
from trainorder.regulation.auto.runs import RELIEF_M, Run
from trainorder.regulation.auto.ways import shared_by_code
from trainorder.sim.day import gang
from trainorder.sim.day.bare_unit import BareUnit
from trainorder.sim.day.crew import NEVER, Crew, Duty
from trainorder.sim.day.disruptions import CALL_OUT_S, REPAIR_S, Upsets
from trainorder.sim.people.driver import Driver

FIRST_ADDRESS = 5001
_EARLY_S = 120  # by which a punctual crew signs on
_MOST_ROUNDS = 50
_IDLE_S = 600  # at which a district is looked at while nothing is due in it


class Saved(Struct):
    automatic: bool = True
    duties: dict[str, Duty] = field(default_factory=dict)
    memory: Memory = field(default_factory=Memory)


class Traffic:
    def __init__(
        self, control: Control, daily: Daily, rulebook: str, seed: int | None, saved: Saved | None = None
    ) -> None:
        self.saved, self.upsets = saved or Saved(), Upsets(seed)
        self.controller = Controller(control, daily, rulebook, self.saved.memory)
        self.control, self.crews = control, dict[str, Crew]()
        self.due_s, self._seen = 0, -1
        self._failure = self.upsets.failure(daily)
        self._runs = {run.name: run for run in self.controller.runs}
        self._districts = {run: each for each in self.controller.districts for run in each.runs}
        self._dues_s = dict.fromkeys(self.controller.districts, 0)
        self._on_duty: dict[District, list[Crew]] = {each: [] for each in self.controller.districts}
        self._overruns_s = {each.name: self.upsets.overrun_s(each.name) for each in daily.possessions}
        self._addresses = (each for each in count(FIRST_ADDRESS) if each not in control.state.units)
        for run in self.controller.runs:
            service, working = run.journey.service, run.working
            if not working.barred and run.name not in self.saved.duties:
                presents_s = 60 * working.path.departs + (self.upsets.entry_late_s(working) or -_EARLY_S)
                duty = Duty(
                    working.path.train,
                    working.locomotive,
                    service.length_m,
                    service.kmh,
                    presents_s,
                    self._address(),
                    run.name,
                )
                self.saved.duties[run.name] = duty
        for key, duty in self.saved.duties.items():
            self._crew(key, BareUnit(control, duty.address))

    @property
    def is_over(self) -> bool:
        works = self.saved.memory.works.values()
        return all(run.is_finished for run in reversed(self.controller.runs)) and all(
            work.done for work in works
        )

    @property
    def is_at_a_standstill(self) -> bool:
        """Whether no train is on its way or about to present, and no gang is at work or to come."""
        state, now_s = self.control.state, self.control.utc_s()
        return not (
            any(crew.is_busy(now_s) for crew in self.crews.values())
            or any(toa.pieces for toa in state.toas.values())
            or any(60 * each.starts > now_s for each in self.controller.daily.possessions)
        )

    def give(self, train: str, address: int, driver: Driver) -> None:
        """Have one train worked from a unit. It does not fail."""
        self.saved.duties[train].address = address
        self.crews[train].driver, self.crews[train].fails_between = driver, None

    def step(self, keep: Callable[[], None] = lambda: None) -> None:
        """Do all that is due now, and whatever follows from it. `keep` is called whenever there is more to save."""
        journal, now_s = self.control.journal, self.control.utc_s()
        restricts_s = restricting.keep(self.controller.desk, self.controller.daily)
        is_stirred = journal.appended != self._seen  # by the officer, or by a unit
        for district, due_s in self._dues_s.items():
            if is_stirred or due_s <= now_s:
                self._step(district, keep)
                self._dues_s[district] = self._next_s(district)
        self._seen, self.due_s = journal.appended, min(NEVER, restricts_s, *self._dues_s.values())

    def _step(self, district: District, keep: Callable[[], None]) -> None:
        journal, crews = self.control.journal, self._on_duty[district]
        for _ in range(_MOST_ROUNDS):
            before, now_s = journal.appended, self.control.utc_s()
            for crew in crews:
                if crew.duty.signed_on or self._may_present(crew, now_s):
                    self._work(crew, district)
            crews[:] = [crew for crew in crews if not crew.duty.finished]
            for possession in district.works.possessions:
                progress = district.works.progress[possession.name]
                if not progress.done and now_s >= 60 * possession.starts:
                    gang.work(self.control, possession, progress, self._overruns_s[possession.name])
            (district.step if self.saved.automatic else district.observe)()
            self._call_out(district)
            self._stable(district)
            if journal.appended == before:
                break
            keep()
        district.holds.journal_the_rest()

    def _next_s(self, district: District) -> int:
        """A district is looked at each minute while anything in it stands, and otherwise when something is due."""
        now_s, works = self.control.utc_s(), district.works
        minute_s = now_s // 60 * 60 + 60
        dues_s = [now_s + _IDLE_S, *(crew.due_s for crew in self._on_duty[district])]
        dues_s += [
            max(minute_s, 60 * each.starts)
            for each in works.possessions
            if not works.progress[each.name].done
        ]
        for run in district.runs:
            if run.train and (run.is_failed or not run.order):
                dues_s += [minute_s, *(each for each in (run.ready_s(now_s),) if each > now_s)]
            elif self._is_to_be_stabled(run):
                dues_s.append(max(minute_s, 60 * run.working.booking.paths[0].arrives))
        return max(now_s + 1, min(dues_s))

    def _may_present(self, crew: Crew, now_s: int) -> bool:
        """A crew signs on once its train has come and turned round, and no other train has its number."""
        duty, run = crew.duty, self._runs[crew.duty.name]
        if now_s < duty.presents_s and duty.number not in self.control.state.trains:
            crew.due_s = duty.presents_s
            return False
        if self.crews.get(run.name) is not crew or run.train:  # a relief, or one whose train a unit has taken
            return True
        is_taken = duty.number in self.control.state.trains and duty.number != run.progress.stock
        if run.awaited or (is_taken and self.control.state.trains[duty.number].signed_off):
            crew.due_s = NEVER
            return False
        duty.presents_s = max(duty.presents_s, run.available_s - _EARLY_S)
        return True

    def _work(self, crew: Crew, district: District) -> None:
        duty, control, recovery = crew.duty, self.control, district.recovery
        run, now_s = self._runs[duty.name], control.utc_s()
        train = control.state.trains.get(duty.number)
        if train and train.brake_percent is None:
            self._give_brakes(duty, run)
            train = control.state.trains[duty.number]
        warnings = sending.standing(control.state, duty.number) if control.state.warnings else ()
        held = (train, *control.state.orders_of(train), *warnings) if train else ()
        if held == crew.heard and train and train.order and now_s < crew.due_s < NEVER:
            return
        if held != crew.heard and train and train.unit == duty.address and isinstance(crew.driver, BareUnit):
            crew.driver.catch_up()
        crew.heard = held
        if run.progress.number == duty.number:  # a relief too, once it hauls the train
            duty.kmh = run.journey.service.kmh
        crew.act(now_s, bool(run.progress.arrived_s))
        if holder := self._shunter_ahead(crew, district):
            crew.consult(holder, now_s)
        if crew.has_failed(now_s) and duty.failed_at and not duty.finished:
            recovery.hear_failure(run, *duty.failed_at)
            repair_s = remedies.self_help_s(run) or REPAIR_S
            if now_s >= duty.fails_s + repair_s and not run.progress.relief:
                duty.steps_s, duty.fails_s = [time_s + repair_s for time_s in duty.steps_s], 0
                recovery.hear_repair(run)

    def _shunter_ahead(self, crew: Crew, district: District) -> Crew | None:
        """Return the crew that shunts beyond the YARD LIMIT sign where this one stands, if it can let it by."""
        state = self.control.state
        train = state.trains.get(crew.duty.number)
        at = train.position if train and train.unit == crew.duty.address and not train.order else None
        shunt = (
            supplementary.shunt_at(state, at.location) if at and at.how == standing.AT_YARD_LIMIT else None
        )
        if train is None or shunt is None or shunt.done + 1 < len(shunt.steps):
            return None
        permit = train.permit
        if (
            permit
            and permit.shunt_order == shunt.number
            and self.control.utc_s() - permit.given_utc_s < CODE_GOOD_FOR_S // 2
        ):
            return None
        holder = next((each for each in self._on_duty[district] if each.duty.order == shunt.number), None)
        return (
            holder
            if holder and shared_by_code(self._runs[holder.duty.name].journey, shunt.route[0])
            else None
        )

    def _give_brakes(self, duty: Duty, run: Run) -> None:
        """Give a train that has signed on the percentage on its manifest. A relief or a coupled train has none."""
        train, given = self.control.state.trains.get(duty.number), run.working.brake_percent
        is_as_planned = train and (train.number, train.length_m, train.unit) == (
            run.working.path.train,
            duty.length_m,
            duty.address,
        )
        if train and given and is_as_planned and train.brake_percent is None:
            self.controller.desk.give(commands.SetBrakes(train.number, given))

    def _call_out(self, district: District) -> None:
        for each in district.recovery.reliefs:
            if each.number not in self.crews:
                presents_s = self.control.utc_s() + CALL_OUT_S
                duty = Duty(
                    each.number, each.number, RELIEF_M, relief.KMH, presents_s, self._address(), each.train
                )
                self.saved.duties[each.number] = duty
                self._crew(each.number, BareUnit(self.control, duty.address))

    def _is_to_be_stabled(self, run: Run) -> bool:
        """Whether it is the return trip of a train that came on an earlier day, and lays over on the line."""
        if run.way_out or run.working.path is run.working.booking.paths[0]:
            return False
        return run.starts_on_line and not (
            run.progress.stabled or run.progress.presented_s or run.is_finished
        )

    def _stable(self, district: District) -> None:
        """Record each such train where it stands, from when it was to arrive."""
        control, desk = self.control, self.controller.desk
        for run in filter(self._is_to_be_stabled, district.runs):
            mover, number = run.mover, run.progress.number
            is_due = control.utc_s() >= 60 * run.working.booking.paths[0].arrives and not run.awaited
            if mover and is_due and number not in control.state.trains and district.occupancy.has_room(mover):
                run.progress.stabled = True
                if desk.give(commands.SignOn(number, run.working.locomotive, run.journey.service.length_m)):
                    desk.give(orders.placing(control.state, mover))
                    desk.give(commands.SignOff(number))
                    run.progress.stock = number

    def _address(self) -> int:
        taken = {duty.address for duty in self.saved.duties.values()}
        return next(each for each in self._addresses if each not in taken)

    def _crew(self, key: str, driver: Driver | BareUnit) -> None:
        duty = self.saved.duties[key]
        run = self._runs[duty.name]
        shunt_min = {stop.location: stop.minutes for stop in run.journey.stops.values() if stop.shunts}
        fails = self._failure[1:] if self._failure and self._failure[0] == key else None
        self.crews[key] = Crew(duty, driver, self.control, self.upsets, shunt_min, fails, duty.presents_s)
        if not duty.finished:
            self._on_duty[self._districts[run]].append(self.crews[key])
