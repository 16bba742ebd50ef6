"""The coming hours as the controller means them to run, and what the rulebook says of each conflict in them."""

from dataclasses import dataclass, replace
from functools import cached_property

from trainorder.planning.model import Kind
from trainorder.regulation.advice import Advice, Preference, Side, Situation, advise, preference
from trainorder.regulation.auto import search
from trainorder.regulation.auto.forecast import NEVER, Decisions, Forecast, KeepTime, Scene, Step, forecast
from trainorder.regulation.auto.objective import Objective, Stake
from trainorder.regulation.auto.runs import LATE_S, Run
from trainorder.regulation.auto.stakes import Terms, contender_of, stake_of
from trainorder.regulation.matrices import FIRST_COME, RULEBOOKS
from trainorder.regulation.standing import Contender

_NEWS_S = 120  # by which an arrival must move for the search to be made again
_TIE_BREAK = 0.01  # the worth of a minute to a relief locomotive itself, or to any train under first come
_NOTICED_S = 60  # the least wait that is a conflict
_DOWNSTREAM = {"artc": "Rule 3: ", "pta": "Rule 4: ", "aurizon": "Rule 4: "}


@dataclass(frozen=True)
class Conflict:
    first: Contender
    second: Contender
    place: str
    time_s: int
    advice: Advice

    @property
    def names(self) -> frozenset[str]:
        return frozenset((self.first.name, self.second.name))


class Outlook:
    def __init__(
        self, terms: Terms, scene: Scene, runs: list[Run], incident: bool, last: "Outlook | None"
    ) -> None:
        self.scene, self.runs, self._terms, self._incident = scene, runs, terms, incident
        self._conflicts: tuple[Forecast, list[Conflict]] | None = None
        self._standings: dict[int, Contender] = {}
        self.is_to_plan = False
        self._searched: dict[str, int] = last._searched if last else {}  # each arrival, at the last search
        self._overrides = list(terms.overrides)
        self._is_overridden = any(set(pair) <= scene.index.keys() for pair in self._overrides)
        self._planned: Decisions = frozenset(KeepTime(train.name) for train in scene.trains)
        if last and last._overrides != self._overrides:
            self._searched = {}
        self.best: Forecast = self._carry_on(last.best.decisions if last else frozenset())

    def think(self, name: str | None = None) -> None:
        """Search, if there is news since the last search. With a name, do so only if that train is in any conflict."""
        scene, made, rulebook = self.scene, self.best, self._terms.rulebook
        if self.is_to_plan or (rulebook == FIRST_COME and not self._is_overridden):
            return
        if name is not None and not _is_in_conflict(made, scene.index.get(name)):
            return
        arrivals = zip(scene.trains, made.arrives_s, strict=True)
        if any(abs(each - self._searched.get(train.name, 0)) > _NEWS_S for train, each in arrivals):
            self.best = made = search.search(scene, self._objective, made, (frozenset(), self._planned))
            self._searched = {
                train.name: each for train, each in zip(scene.trains, made.arrives_s, strict=True)
            }

    def steps(self, name: str) -> list[Step]:
        return self.best.steps[self.scene.index[name]] if name in self.scene.index else []

    @property
    def conflicts(self) -> list[Conflict]:
        """For each pair of trains, the longest wait of one for the other that is still to be decided."""
        if self._conflicts is None or self._conflicts[0] is not self.best:
            self._conflicts = (self.best, self._find_conflicts())
        return self._conflicts[1]

    def _find_conflicts(self) -> list[Conflict]:
        found: dict[frozenset[str], Conflict] = {}
        for at, steps in enumerate(() if self.is_to_plan else self.best.steps):
            for wait in steps:
                for conflict in filter(None, (self.conflict(other, at, wait) for other in wait.waited_for)):
                    known = found.setdefault(conflict.names, conflict)
                    if (conflict.second.wait_min or 0) > (known.second.wait_min or 0):
                        found[conflict.names] = conflict
        return sorted(found.values(), key=lambda conflict: conflict.time_s)

    def conflict(self, first: int, second: int, wait: Step) -> Conflict | None:
        """Return why one train is to go before another, unless it has its order already."""
        since_s, trains = max(self.scene.now_s, wait.ready_s), self.scene.trains
        steps = search.steps_in_way(self.best.steps[first], wait)
        step = next((each for each in steps if each.way.stretch & wait.start.ahead), None)
        if step is None or wait.departs_s - since_s < _NOTICED_S or self.runs[first] is self.runs[second]:
            return None
        theirs = self.best.steps[second]
        last = next(each for each in theirs[::-1] if each is wait or each.way.mask & step.way.stretch)
        otherwise_s = max(0, last.arrives_s - (wait.departs_s - since_s) - step.departs_s)
        one = replace(self.standing(first), wait_min=otherwise_s / 60)
        other = replace(self.standing(second), wait_min=(wait.departs_s - since_s) / 60)
        ends = sorted((step.start.berth.at, step.way.end.berth.at))
        place = " - ".join(trains[first].spot.mover.journey.route[at] for at in ends)
        advice = self._advice(first, second, one, other, wait)
        return Conflict(one, other, place, min(since_s, step.departs_s), advice)

    def standing(self, at: int) -> Contender:
        """A relief locomotive stands as the train that it is for."""
        if at not in self._standings:
            contender = contender_of(self.runs[at], self._terms, self.scene.now_s)
            self._standings[at] = replace(contender, name=self.scene.trains[at].name)
        return self._standings[at]

    def _carry_on(self, earlier: Decisions) -> Forecast:
        """Follow the plan while it holds, and otherwise the last decisions."""
        scene = self.scene
        is_late = any(run.is_failed or run.late_s(scene.now_s) >= LATE_S for run in self.runs)
        if not is_late and not self._is_overridden:
            made = forecast(scene, self._planned)
            due_s = (60 * run.working.path.arrives for run in self.runs)
            if all(each <= due for each, due in zip(made.arrives_s, due_s, strict=True)):
                self.is_to_plan, self._searched = True, {}
                return made
        kept = search.still_open(scene, earlier - self._planned)
        made = forecast(scene, kept | (earlier & self._planned if self._searched else frozenset()))
        if NEVER in made.arrives_s and made.decisions:  # events have overtaken them
            self._searched = {}
            return forecast(scene, frozenset())
        return made

    @cached_property
    def _objective(self) -> Objective:
        stakes = [
            Stake(self.scene.now_s, _TIE_BREAK)
            if self._terms.rulebook == FIRST_COME or train.spot.mover.relieves
            else stake_of(run, self.standing(at), self._terms, self.scene)
            for at, (run, train) in enumerate(zip(self.runs, self.scene.trains, strict=True))
        ]
        return Objective(self.scene, stakes, self._prefers, self._overrides)

    def _prefers(self, at: int, other: int) -> Preference | None:
        if self._terms.rulebook not in RULEBOOKS or self.runs[at] is self.runs[other]:
            return None
        situation = self._situation(self.runs[at], self.runs[other])
        found = preference(self._terms.rulebook, self.standing(at), self.standing(other), situation)
        is_planned = self.standing(at).status != "late" and self.standing(other).status != "late"
        return found if found and found.first == "A" and (found.binds or not is_planned) else None

    def _situation(self, a: Run, b: Run) -> Situation:
        """An operator's wish may harm others if any of their trains is to use the track of the one that would wait."""
        is_one_operators, wish = a.working.holder == b.working.holder, _wish(a, b)
        ahead = self.scene.trains[self.runs.index(b if wish == "A" else a)].spot.ahead
        harms = any(
            run.working.holder != a.working.holder and train.spot.ahead & ahead
            for run, train in zip(self.runs, self.scene.trains, strict=True)
        )
        return Situation("A", is_one_operators, wish, harms, self._incident, self._unloads_first(a, b))

    def _unloads_first(self, a: Run, b: Run) -> Side | None:
        ends = {
            run.journey.service.destination if run.journey.service.kind is Kind.COAL else "" for run in (a, b)
        }
        if len(ends) > 1 or ends.pop() not in self._terms.settings.unloaders:
            return None
        return "A" if a.working.path.arrives <= b.working.path.arrives else "B"

    def _advice(self, first: int, second: int, one: Contender, other: Contender, wait: Step) -> Advice:
        """A is the train that goes first. Where the two alone would go the other way, the search says why not."""
        rulebook = self._terms.rulebook
        if rulebook in RULEBOOKS:
            a, b = self.runs[first], self.runs[second]
            section = wait.way.stretch or wait.start.ahead
            planned_first: Side = "A" if _planned_s(a, section) <= _planned_s(b, section) else "B"
            advice = advise(rulebook, one, other, replace(self._situation(a, b), planned_first=planned_first))
        else:
            reason = "It is ready first." if rulebook == FIRST_COME else "This delays trains least in all."
            advice = Advice("A", (), "None.", "A", reason)
        if (one.name, other.name) in self._overrides:
            return replace(advice, first="A", reason="The officer has decided.", refer_to="")
        if advice.first == "A":
            return advice
        return replace(advice, first="A", reason=self._why_not(wait))

    def _why_not(self, wait: Step) -> str:
        rulebook = self._terms.rulebook
        if wait.gave_way:
            otherwise = forecast(self.scene, self.best.decisions - {wait.gave_way})
            if saved := self._objective.over_limit(otherwise) - self._objective.over_limit(self.best):
                name = self.scene.trains[min(saved)].name
                harm = "be held beyond its limit" if rulebook == "artc" else "not exit on time"
                return f"Rule 2: Train {name} would otherwise {harm}."
        return f"{_DOWNSTREAM[rulebook]}No better order was found, with the effect on other trains counted."


def _is_in_conflict(made: Forecast, at: int | None) -> bool:
    return NEVER in made.arrives_s or any(
        (step.waited_for or step.waited_for_works) and (at == other or at in step.waited_for)
        for other, steps in enumerate(made.steps)
        for step in steps
    )


def _planned_s(run: Run, section: int) -> int:
    stage = next((stage for stage in run.journey.stages if stage.stretch & section), run.journey.stages[0])
    return run.planned.get(stage.start, 0)


def _wish(a: Run, b: Run) -> Side | None:
    held = [run.working.booking.request.entitlement for run in (a, b)]
    one, other = (each.priority if each else None for each in held)
    return None if one is None or other is None or one == other else "A" if one < other else "B"
