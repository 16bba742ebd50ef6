"""The controller's work in one district: the trains and possessions that share track with each other."""

from itertools import pairwise

from orderlink import standing
from trainorder.control import commands
from trainorder.control.orders import supplementary
from trainorder.core.grounds import CODE_GOOD_FOR_S
from trainorder.planning.journeys import Line
from trainorder.planning.model import Stop
from trainorder.regulation.auto import making_up, orders
from trainorder.regulation.auto.clearing import Mover
from trainorder.regulation.auto.desk import Desk
from trainorder.regulation.auto.forecast import GRACE_S, Step
from trainorder.regulation.auto.holds import Cause, Holds, Why
from trainorder.regulation.auto.occupancy import Occupancy, Shut
from trainorder.regulation.auto.outlook import Outlook
from trainorder.regulation.auto.recovery import Recovery
from trainorder.regulation.auto.runs import Run
from trainorder.regulation.auto.scene import Scenes
from trainorder.regulation.auto.stakes import Terms
from trainorder.regulation.auto.ways import shared_by_code
from trainorder.regulation.auto.works import Works
from trainorder.regulation.matrices import FIRST_COME, RULEBOOKS

_MOST_HOPS = 4  # in one order
_MARGIN_S = 60  # by which a longer order must be on its track before another train would be
_FIRST_COME_MARGIN_S = 600  # with no search, it must have left that track so long before
_REST_S = 300  # after which a hold is weighed again, if nothing has happened


class District:
    def __init__(
        self,
        line: Line,
        terms: Terms,
        desk: Desk,
        runs: list[Run],
        works: Works,
        recovery: Recovery,
        track: int,
    ) -> None:
        self.runs, self.works, self.recovery, self.holds = runs, works, recovery, Holds(desk, terms)
        self._terms, self._desk, self._state = terms, desk, desk.control.state
        self.occupancy = Occupancy(self._state, line, runs, recovery, works, track)
        self._scenes = Scenes(self._state, runs, self.occupancy, works)
        self._now_s = desk.control.utc_s()
        self._outlook: Outlook | None = None
        self._is_fresh = False
        self._resting: dict[Run, tuple[int, Why | None]] = {}  # until when a train's wait is not questioned
        self._news: list[object] = []
        self._grace_s = 0 if terms.rulebook == FIRST_COME else GRACE_S

    @property
    def outlook(self) -> Outlook:
        if self._outlook is None or not self._is_fresh:
            self._outlook, self._is_fresh = self.foresee(), True
        return self._outlook

    def foresee(self) -> Outlook:
        """Return an outlook that is not kept, so that to look changes nothing."""
        incident = self._now_s < self.recovery.incident_until_s or any(run.is_failed for run in self.runs)
        scene, runs = self._scenes.read(self._now_s, self.holds.impatient())
        return Outlook(self._terms, scene, runs, incident, self._outlook)

    def reconsider(self) -> None:
        self._is_fresh, self._resting = False, {}

    def observe(self) -> None:
        """Follow the trains, and do nothing."""
        self._now_s, self._is_fresh = self._desk.control.utc_s(), False
        self.holds.count(self._now_s)
        self.recovery.observe()
        self.works.observe(self._now_s)
        trains = self._state.trains
        for run in self.runs:
            progress = run.progress
            if not progress.gone and (progress.presented_s or progress.stock or progress.number in trains):
                run.observe(self._state, self._now_s)

    def step(self) -> None:
        """Do whatever can be done now."""
        self.observe()
        present, now_s = [run for run in self.runs if run.train], self._now_s
        if any(run.train and run.train.meetings for run in present) or self.recovery.reliefs:
            for number in orders.stale_crosses(self._state)[:1]:
                self._desk.give(commands.Uncross(number))
        if any(run.is_failed for run in present):
            self.recovery.act(self.occupancy.is_safe)
            for run in present:
                run.observe(self._state, now_s)
        self.works.begin_those_due(now_s)
        self._stop_short_of_shunting(present)
        news = [
            *((run, run.progress.order, run.is_failed, run.train and run.train.permit) for run in present),
            *self.works.issued(),
        ]
        if news != self._news:
            self._news, self._resting = news, {}
        for mover in self.recovery.movers():
            self._move_relief(mover)
        for run in sorted((run for run in present if not run.order), key=lambda run: run.ready_s(now_s)):
            if why := self._attend(run):
                self.holds.hold(run, why, now_s)

    def _stop_short_of_shunting(self, present: list[Run]) -> None:
        """Where trains do not usually stop, let them come up to the YARD LIMIT sign while a code is to be had there."""
        shunters = (run for run in present if run.order and run.order.is_shunt)
        places = {
            run.order.route[0]
            for run in shunters
            if run.order and shared_by_code(run.journey, run.order.route[0])
        }
        for run in present:
            planned, service = run.working.path.journey, run.journey.service
            if not (places or service.stops != planned.service.stops) or not (mover := run.mover):
                continue
            ends = {planned.route[stage.end] for stage in planned.stages}
            ahead = (name for name in planned.route[mover.berth.at + 1 :] if name in places - ends)
            stops = (*planned.service.stops, *(Stop(name, 0) for name in ahead))
            if stops != service.stops:
                journey = planned.line.journey(service._replace(stops=stops))
                if not run.is_placed or self.occupancy.is_safe(mover._replace(journey=journey)):
                    run.journey = journey

    def _attend(self, run: Run) -> Why | None:
        """Send a train on if it is ready, or return why it must wait."""
        train, mover = run.train, run.mover
        if train is None or train.order or run.is_failed:
            return None
        if mover is None:
            return Why(Cause.OTHER, "It is off its route.", "the plan")
        if run.progress.arrived_s:
            self._stable(run)
            return None
        if awaited := run.awaited:
            return Why(Cause.STOCK, f"Train {awaited.name} must first arrive.", "the plan")
        if run.progress.stock not in ("", train.number) and not train.track:
            self._desk.give(commands.Renumber(run.progress.stock, train.number))
            return None
        if self._now_s < run.ready_s(self._now_s):
            return None
        if train.meetings:
            meeting = train.meetings[0]
            words = f"It is to cross train {meeting.train}."
            return None if meeting.met else self._among([meeting.train], words, "TO-15")
        if run.working.barred or train.unit is None:
            return Why(Cause.OTHER, run.working.barred or "It has no unit.", "the plan")
        if train.length_m != run.journey.service.length_m:
            return Why(Cause.OTHER, f"It is {train.length_m} m long, and cannot use its path.", "TO-14")
        if making_up.review(run, self._terms.settings, self._desk, self._now_s):
            mover = mover._replace(journey=run.journey)
            self.reconsider()
        until_s, why = self._resting.get(run, (0, None))
        return why if self._now_s < until_s else self._shut(mover) or self._send(run, mover)

    def _stable(self, run: Run) -> None:
        """A train that ends in a siding is forgotten. One that ends in a loop, with no way home, stays there."""
        train = run.train
        if train and train.signed_off and not self._desk.give(commands.Remove(train.number)):
            run.leave()

    def _shut(self, mover: Mover) -> Why | None:
        """Return why no way is open to a train, if none is. That needs no search."""
        spot, now_s = self._scenes.spots[mover], self._now_s
        shares = self._shares(mover)
        ways = [
            *((way, 0) for way in spot.ways),
            *((way, shares) for way in spot.ways_by_code * bool(shares)),
        ]
        shuts = []
        for way, shared in ways:
            shuts.append(self.occupancy.shuts(mover, way, now_s, now_s - self._grace_s, shares=shared))
            if shuts[-1] is None:
                return None
        return self._because(mover, next((each for each in shuts if each is not Shut.TRAFFIC), None))

    def _because(self, mover: Mover, shut: Shut | None) -> Why:
        spot = self._scenes.spots[mover]
        if shut is Shut.WORKS:
            return Why(Cause.WORKS, shut, "TO-01")
        if shut is Shut.DEADLOCK or not spot.ways:
            failed = any(run.is_failed for run in self.runs)
            return Why(Cause.FAILURE if failed else Cause.TRAFFIC, Shut.DEADLOCK, "TO-15")
        holders = [train.number for train in self.occupancy.holders(mover, spot.ways[-1].mask | mover.track)]
        words = f"The track ahead is held for train {holders[0]}." if holders else Shut.TRAFFIC
        return self._among(holders, words, "TO-01")

    def _among(self, numbers: list[str], words: str, rule: str) -> Why:
        stricken = (
            run for run in self.runs if run.is_failed or run.progress.number != run.working.path.train
        )
        failed = {each for run in stricken for each in (run.progress.number, run.progress.relief)}
        return Why(Cause.TRAFFIC if failed.isdisjoint(numbers) else Cause.FAILURE, words, rule)

    def _shares(self, mover: Mover) -> int:
        """Return the track that a train may share with a shunter, whose supplementary code it has given."""
        permit, place = self._state.trains[mover.number].permit, mover.berth.position.location
        shunt = supplementary.shunt_at(self._state, place) if permit else None
        shunter = next((run for run in self.runs if shunt and run.progress.order == shunt.number), None)
        is_good = (
            shunt
            and permit
            and permit.shunt_order == shunt.number
            and self._now_s - permit.given_utc_s < CODE_GOOD_FOR_S - 60
        )
        return shared_by_code(shunter.journey, place) if shunter and is_good else 0

    def _steps(self, name: str) -> list[Step]:
        """Return what a train should do from here, once the search has weighed its next move."""
        self.outlook.think(name)
        return self.outlook.steps(name)

    def _shuts_now(self, mover: Mover, step: Step) -> Shut | None:
        """Return what keeps a train from taking a forecast step at this moment, if anything does."""
        shares = self._shares(mover) if step.by_code else 0
        return self.occupancy.shuts(mover, step.way, self._now_s, self._now_s - step.gang_s, shares=shares)

    def _send(self, run: Run, mover: Mover) -> Why | None:
        outlook, now_s = self.outlook, self._now_s
        steps = self._steps(run.name)
        if not steps:
            return self._because(mover, Shut.DEADLOCK)
        step, at = steps[0], outlook.scene.index[run.name]
        if step.departs_s > now_s:
            until_s = min(step.ready_s if step.ready_s > now_s else step.departs_s, now_s + _REST_S)
            self._resting[run] = (until_s, self._waits(outlook, at, step))
            return self._resting[run][1]
        if shut := self._shuts_now(mover, step):
            return self._because(mover, shut)
        if step.gang_s:
            self._desk.note(
                f"Train {run.name} goes ahead of a possession, which may begin up to {-(-step.gang_s // 60)} min late."
            )
        taken = self._extended(run, mover, steps)
        for other, theirs in enumerate(() if outlook.is_to_plan else outlook.best.steps):
            for wait in (wait for wait in theirs if at in wait.waited_for and wait.ready_s < step.arrives_s):
                if conflict := outlook.conflict(at, other, wait):
                    self.holds.record(conflict)
        if not (self._place(mover) and self._issue(mover, taken, steps[len(taken) :])):
            return Why(Cause.OTHER, "Control has refused its order.", "the refusal that is journalled")
        run.observe(self._state, now_s)
        return None

    def _waits(self, outlook: Outlook, at: int, step: Step) -> Why | None:
        """Return why a train does not take a way that is open to it."""
        if step.ready_s > self._now_s:
            return None
        if step.waited_for_works or not step.waited_for:
            return Why(Cause.WORKS, Shut.WORKS, "TO-01")
        first = outlook.scene.index[step.gave_way.to] if step.gave_way else step.waited_for[0]
        name, conflict = outlook.scene.trains[first].name, outlook.conflict(first, at, step)
        if conflict is None:
            return self._among(
                [outlook.runs[first].progress.number],
                f"It waits for train {name} to clear its road.",
                "TO-16",
            )
        self.holds.record(conflict)
        rule = "the plan" if self._terms.rulebook in RULEBOOKS else self._terms.rulebook
        if rules := conflict.advice.rules:
            rule = f"Rule {' + '.join(map(str, rules))}"
        return Why(Cause.GIVES_WAY, f"It gives way to train {name}.", rule)

    def _extended(self, run: Run, mover: Mover, steps: list[Step]) -> list[Step]:
        """Run on along the main line, as far as the forecast has no wait and no other train will want the track."""
        outlook, taken, ends_s = self.outlook, steps[:1], steps[0].arrives_s
        others = [step for theirs in outlook.best.steps if theirs is not steps for step in theirs]
        moves = pairwise(run.working.path.moves)
        runs_through = {move.start.at for before, move in moves if before.arrives == move.departs}
        for step in steps[1:_MOST_HOPS] if steps[0].start.stage and not steps[0].by_code else ():
            at, stage = step.start.berth, step.start.stage
            stops = at.is_short or at.position.road or at.position.how == standing.PAST_END
            is_early = step.departs_s > taken[-1].arrives_s and at.at not in runs_through
            if (
                stage is None
                or stops
                or at.at in run.journey.stops
                or step.departs_s > step.ready_s
                or is_early
            ):
                break
            from_s, ends_s = ends_s, ends_s + step.arrives_s - step.departs_s
            wanted_s = (
                ends_s + _FIRST_COME_MARGIN_S
                if self._terms.rulebook == FIRST_COME
                else step.departs_s + _MARGIN_S
            )
            if any(other.way.mask & stage.area and other.departs_s < wanted_s for other in others):
                break
            if self.occupancy.shuts(mover, step.way, self._now_s, from_s, stage.area & ~mover.track):
                break
            taken.append(step)
        return taken

    def _move_relief(self, mover: Mover) -> None:
        train = self._state.trains.get(mover.number)
        if train is None or train.order or train.meetings or mover.journey.is_over(mover.berth):
            return
        if self._shut(mover):
            return
        steps = self._steps(mover.number)
        if not steps or steps[0].departs_s > self._now_s:
            return
        if self._shuts_now(mover, steps[0]) or not self._place(mover):
            return
        if steps[0].way.end.is_over:
            failed = next(run for run in self.runs if run.progress.relief == mover.number)
            self._desk.give(commands.Assist(failed.progress.number, mover.number))
            self.reconsider()
        else:
            self._issue(mover, steps[:1], steps[1:])

    def _place(self, mover: Mover) -> bool:
        is_placed = bool(self._state.trains[mover.number].position)
        return is_placed or self._desk.give(orders.placing(self._state, mover))

    def _issue(self, mover: Mover, taken: list[Step], later: list[Step]) -> bool:
        """A pass binds the train that stands, so it is named only if that train is to leave second anyway."""
        outlook, end = self.outlook, taken[-1].way.end.berth
        others = [
            each for each in self.occupancy.movers() if each.berth.position.location == end.position.location
        ]
        overtaken = {
            train.spot.mover.number
            for train, steps in zip(outlook.scene.trains, outlook.best.steps, strict=True)
            if steps and later and steps[0].departs_s > later[0].departs_s
        }
        meets = orders.meetings(mover, end, others, overtaken)
        hops = [hop for step in taken for hop in step.way.hops]
        self.reconsider()
        return self._desk.give(orders.command(self._state, mover.number, hops, meets))
