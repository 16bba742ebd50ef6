"""From a matrix's cell to one train: the rules' conditions, and their exceptions."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from trainorder.regulation import matrices
from trainorder.regulation.matrices import Cell, Prefer
from trainorder.regulation.standing import Contender

Side = Literal["A", "B"]
MANAGER, TERMINAL = "the General Manager", "the unloading terminal"
_OTHER: dict[Side, Side] = {"A": "B", "B": "A"}
_SIDES: tuple[Side, Side] = ("A", "B")


@dataclass(frozen=True)
class Situation:
    planned_first: Side = "A"
    same_operator: bool = False
    operator_prefers: Side | None = None  # only if both are its own
    harms_others: bool = False  # to follow that preference would delay another operator's train
    incident: bool = False
    unloads_first: Side | None = None  # both are for one unloader, and this one is planned to arrive first
    constraint: str = ""  # why the matrix cannot be applied


@dataclass(frozen=True)
class Advice:
    prefer: Prefer  # the cell's
    rules: tuple[int, ...]
    condition: str  # on which the other may go instead
    first: Side  # all things considered
    reason: str
    refer_to: str = ""


class Preference(NamedTuple):
    first: Side
    binds: bool  # the rulebook does not leave it to the controller


class _Choice(NamedTuple):
    first: Side
    reason: str
    refer_to: str = ""


def cell_for(rulebook: str, a: Contender, b: Contender) -> Cell:
    if rulebook != "artc":
        return matrices.RUNNING[a.status, b.status]
    if a.healthy != b.healthy:
        return matrices.HEALTH["A" if a.healthy else "B"]
    higher = "equal" if a.rank == b.rank else "A" if a.rank < b.rank else "B"
    return matrices.PRIORITY[higher, "A" * (a.status == "late") + "B" * (b.status == "late")]


def advise(rulebook: str, a: Contender, b: Contender, situation: Situation) -> Advice:
    pair, cell = _Pair(rulebook, {"A": a, "B": b}, situation), cell_for(rulebook, a, b)
    choice = pair.choose(cell)
    return Advice(cell.prefer, cell.rules, pair.condition(cell), *choice)


def preference(rulebook: str, a: Contender, b: Contender, situation: Situation) -> Preference | None:
    """Return the train that the rulebook favours before any delay is weighed, if it favours one."""
    pair, cell = _Pair(rulebook, {"A": a, "B": b}, situation), cell_for(rulebook, a, b)
    if rulebook == "aurizon" and situation.unloads_first:
        return Preference(situation.unloads_first, True)
    if rulebook == "aurizon" and situation.incident:
        return None
    if choice := pair.exception(cell):
        return Preference(choice.first, True)
    if rulebook == "pta" and cell.rules == (4,) and a.passenger != b.passenger:
        return Preference("A" if a.passenger else "B", True)
    if cell.prefer == "either" and (cell.rules not in ((3,), (4,)) or abs(a.losing_min - b.losing_min) < 1):
        return None
    return Preference(pair.choose(cell).first, False)


@dataclass
class _Pair:
    rulebook: str
    trains: dict[Side, Contender]
    situation: Situation

    def choose(self, cell: Cell) -> _Choice:
        situation, aurizon = self.situation, self.rulebook == "aurizon"
        if self.rulebook == "pta" and situation.constraint:
            return _Choice(self._cheaper(), f"The matrix cannot apply: {situation.constraint}.", MANAGER)
        choice = self.exception(cell) or (self._by_priority if self.rulebook == "artc" else self._by_running)(
            cell
        )
        if aurizon and situation.unloads_first not in (None, choice.first):
            reason = (
                f"{self._name(choice.first)} would otherwise go first, and so unload out of turn (8.3(a)(v))."
            )
            return _Choice(_OTHER[choice.first], reason, TERMINAL)
        return choice

    def condition(self, cell: Cell) -> str:
        if cell.prefer == "scheduled":
            return "None: they cross as planned."
        favoured = self._on_time() if cell.prefer == "either" else cell.prefer
        it, other = self.trains[favoured].name, self._name(_OTHER[favoured])
        if (3 if self.rulebook == "artc" else 4) in cell.rules:
            better = "will lose least time, or make some up and hold the gain"
            return (
                f"Whichever {better} goes first."
                if cell.prefer == "either"
                else f"{other} may go first if it {better}."
            )
        if self.rulebook == "artc":
            train = self.trains[favoured]
            most = f"{train.limit_min + train.plan_min:g} min in its journey{_plan_words(train)}"
            return f"{other} may go first if train {it} is held for at most {most}."
        if cell.prefer == "either":
            return "Either may go first, if both will still exit on time."
        others = ", or as Rules 5 to 8 permit" * (self.rulebook == "aurizon")
        return f"{other} may go first if train {it} will still exit on time{others}."

    def exception(self, cell: Cell) -> _Choice | None:
        situation, aurizon = self.situation, self.rulebook == "aurizon"
        if aurizon and situation.incident:
            return _Choice(
                self._cheaper(), "After an incident, the matrix gives way to restoring the flow (8.4(c))."
            )
        # Only Aurizon's Rules 1, 3 and 4 admit its Rules 5 to 8.
        if cell.prefer == "scheduled" or (aurizon and cell.rules == (2,)):
            return None
        wish = situation.operator_prefers if situation.same_operator else None
        if wish and (self.rulebook == "artc" or not situation.harms_others):
            return _Choice(wish, "Rule 7: " * aurizon + "Their operator prefers it, of its own two trains.")
        for side in _SIDES if aurizon else ():
            one, other = self.trains[side], self.trains[_OTHER[side]]
            if (one.passenger or one.livestock) and not (other.passenger or other.livestock):
                return _Choice(side, "Rule 5: It carries passengers or livestock.")
        for side in _SIDES if aurizon else ():
            if self.trains[side].below_rail and self.trains[side].status == "late" and self._costs_less(side):
                return _Choice(side, "Rule 6: The network made it late, and this delays trains less in all.")
        for side in _SIDES if aurizon and not situation.same_operator else ():
            if self.trains[side].coal_supply and not self.trains[_OTHER[side]].coal_supply:
                return _Choice(side, "Rule 8: It serves the coal supply objective.")
        return None

    def _by_running(self, cell: Cell) -> _Choice:
        if cell.prefer == "scheduled":
            return _Choice(self.situation.planned_first, "Both are on time, so they cross as planned.")
        if cell.rules == (4,):
            return self._performer(4, self._cheaper())
        if cell.prefer != "either":
            other, rule = _OTHER[cell.prefer], f"Rule {cell.rules[0]}"
            if self._can_wait(cell.prefer) and self._costs_less(other):
                return _Choice(other, f"{rule}: {self._name(cell.prefer)} can wait, and still exit on time.")
            return _Choice(cell.prefer, f"{rule}: It is not late, and is to exit on time.")
        able = [side for side in _SIDES if self._can_wait(_OTHER[side])]
        if len(able) == 1:
            return _Choice(able[0], "Rule 2: Only in this order do both exit on time.")
        if able or self.trains["A"].wait_min is None or self.trains["B"].wait_min is None:
            return _Choice(self._cheaper(), "Rule 2: Both are to exit on time.")
        referral = MANAGER if self.rulebook == "pta" else ""
        return _Choice(
            self._cheaper(), "Rule 2 cannot be met in either order. This one delays less.", referral
        )

    def _by_priority(self, cell: Cell) -> _Choice:
        if cell.prefer == "scheduled":
            return _Choice(self.situation.planned_first, "Neither is late, so they cross as planned.")
        if cell.rules == (3,):
            return self._performer(3, self._cheaper())
        favoured = self._on_time() if cell.prefer == "either" else cell.prefer
        other, train = _OTHER[favoured], self.trains[favoured]
        if cell.rules == (6, 3):
            if self._performer(3, favoured).first == other and self._costs_less(other):
                return _Choice(other, "Rule 3: It is running better, and this delays trains less in all.")
            return _Choice(favoured, "Rule 6: It has the higher priority.")
        over_min = math.inf if train.wait_min is None else train.held_min + train.wait_min - train.limit_min
        # Rule 1 advances a late train wherever it can. The others only allow it.
        if over_min <= train.plan_min and (cell.rules[0] == 1 or self._costs_less(other)):
            rule = f"Rule 2({'b' if train.passenger else 'd'})" if over_min > 0 else "Rule 2"
            how = "is brought back by its recovery plan to" if over_min > 0 else "is held"
            return _Choice(other, f"{rule}: {self._name(favoured)} {how} within its {train.limit_min} min.")
        why = {
            1: "It is to exit on time",
            4: "It is on time",
            5: "It has the higher priority",
            7: "It is healthy",
        }
        return _Choice(favoured, f"Rule {cell.rules[0]}: {why[cell.rules[0]]}.")

    def _performer(self, rule: int, otherwise: Side) -> _Choice:
        """Less than a minute between them says nothing of how they will run."""
        a, b = self.trains["A"], self.trains["B"]
        if self.rulebook == "pta" and a.passenger != b.passenger:
            return _Choice(
                "A" if a.passenger else "B", f"Rule {rule}, with the passenger timetable put first."
            )
        better: Side = "A" if a.losing_min < b.losing_min else "B"
        gain_min = abs(a.losing_min - b.losing_min)
        dearer_min = (self.trains[_OTHER[better]].wait_min or 0) - (self.trains[better].wait_min or 0)
        if gain_min >= max(1, dearer_min):
            return _Choice(better, f"Rule {rule}: It is losing less time.")
        return _Choice(otherwise, f"Rule {rule}: Less time is lost in this order.")

    def _cheaper(self) -> Side:
        return next((side for side in _SIDES if self._costs_less(side)), self.situation.planned_first)

    def _costs_less(self, first: Side) -> bool:
        its, others = self.trains[first].wait_min, self.trains[_OTHER[first]].wait_min
        return its is not None and others is not None and others < its

    def _can_wait(self, side: Side) -> bool:
        train = self.trains[side]
        return train.wait_min is not None and train.wait_min < train.spare_min

    def _on_time(self) -> Side:
        return "B" if self.trains["A"].status == "late" else "A"

    def _name(self, side: Side) -> str:
        return f"Train {self.trains[side].name}"


def _plan_words(train: Contender) -> str:
    if train.plan is None:
        return ""
    if train.plan_min:
        return f", of which its recovery plan makes up {train.plan_min:g}"
    if train.plan.knock_on_min > train.limit_min:
        return f". Its recovery plan does not count, since a later service loses over {train.limit_min} min"
    return ". Its recovery plan does not count, since it is not achieved before the metropolitan area"
