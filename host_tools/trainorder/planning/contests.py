"""Who gets a contested path (Schedule G, 9.3). The first principle that tells two requests apart decides."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from trainorder.planning.diary import free_run
from trainorder.planning.journeys import Line
from trainorder.planning.model import Entitlement, Inputs, Request
from trainorder.planning.timetable import POSSESSION
from trainorder.planning.usage import Usage, month_of, year_of

AGREEMENT, LAST_RESORT = "agreement between holders", "last resort"
_NO_CLAIM = -1e9


class Decision(NamedTuple):
    winner: Request
    loser: Request
    principle: str
    reason: str


class Contests:
    def __init__(self, inputs: Inputs, line: Line, usage: Usage) -> None:
        self._inputs, self._line, self._usage = inputs, line, usage
        self._favoured = list(inputs.favoured)
        asked = (each.entitlement for each in inputs.requests if each.day in usage.week)
        self._spoken_for = Counter(each.name for each in asked if each)
        self._places = {request: at for at, request in enumerate(inputs.requests)}
        self._last_lost = {  # the last day on which a possession costs each entitlement a path
            each.entitlement.name: each.day
            for each, cause in sorted(usage.master.unmet, key=lambda unmet: unmet[0].day)
            if each.entitlement and cause == POSSESSION
        }
        self._principles: list[tuple[str, str, Callable[[Request, Request], float]]] = [
            ("own entitlement", "It is within its holder's entitlement.", lambda one, _: self._is_own(one)),
            (
                "network cause",
                "It makes up a path that the network failed to provide.",
                lambda one, _: self._is_owed(one),
            ),
            (
                "pooled entitlement",
                "It is within its holder's pool of paths.",
                lambda one, _: self._is_owed(one) or bool(self._pool(one)),
            ),
            (
                "least capacity impact",
                "It takes the single line for less time.",
                lambda one, _: -self._impact_min(one),
            ),
            (
                "future possession",
                "A possession will cost it paths in a later month.",
                lambda one, _: self._will_lose(one),
            ),
            (
                "most behind in the month",
                "It is further behind this month.",
                lambda one, _: self._behind(one, month_of),
            ),
            (
                "most behind in the year",
                "It is further behind this year.",
                lambda one, _: self._behind(one, year_of),
            ),
        ]
        agreement = (AGREEMENT, "The holders agreed.", lambda one, other: other.yields_to == one.holder)
        self._principles.insert(1 if inputs.settings.agreement_first else len(self._principles), agreement)

    def decide(self, one: Request, other: Request) -> Decision:
        for name, reason, score in self._principles:
            if (mine := score(one, other)) != (theirs := score(other, one)):
                return Decision(*((one, other) if mine > theirs else (other, one)), name, reason)
        return self._last_resort(one, other)

    def record(self, decision: Decision) -> None:
        if decision.principle == LAST_RESORT:
            self._favoured.append((decision.winner.holder, decision.loser.holder))

    def take(self, request: Request) -> Entitlement | None:
        """Return the entitlement that a path now counts against: if pooled, the one with room (9.2(c)(iii))."""
        pooled = None if self._is_own(request) or self._is_owed(request) else self._pool(request)
        self._spoken_for.update([pooled.name] if pooled else [])
        return pooled or request.entitlement

    def _pool(self, request: Request) -> Entitlement | None:
        """Return a cyclic entitlement of its holder's that has a path which nobody has asked for."""
        first, last = self._usage.week[0], self._usage.week[-1]
        held = (
            each
            for each in self._inputs.entitlements
            if request.entitlement and each.holder == request.holder
        )
        return next(
            (
                each
                for each in held
                if not each.days and self._usage.planned(each, first, last) > self._spoken_for[each.name]
            ),
            None,
        )

    def _is_own(self, request: Request) -> bool:
        return self._left(request) > 0

    def _is_owed(self, request: Request) -> bool:
        return (
            request.entitlement is not None
            and self._left(request) + self._usage.owed(request.entitlement) > 0
        )

    def _left(self, request: Request) -> float:
        """An entitlement is for one origin and destination."""
        held = request.entitlement
        return (
            self._usage.left_in_week(held)
            if held and held.service[1:3] == request.service[1:3]
            else _NO_CLAIM
        )

    def _impact_min(self, request: Request) -> int:
        services = [request.service, *[request.service.homeward] * (request.turnaround_min is not None)]
        return sum(hop.minutes for service in services for hop in free_run(self._line.journey(service)))

    def _will_lose(self, request: Request) -> bool:
        held = request.entitlement
        return held is not None and self._last_lost.get(held.name, date.min) > month_of(request.day)[1]

    def _behind(self, request: Request, span: Callable[[date], tuple[date, date]]) -> float:
        return (
            -self._usage.outlook(request.entitlement, span(request.day)) if request.entitlement else _NO_CLAIM
        )

    def _last_resort(self, one: Request, other: Request) -> Decision:
        """Turns go in proportion to entitlement, by the Sainte-Lague method. A name never decides."""
        between = [pair for pair in self._favoured if set(pair) == {one.holder, other.holder}]
        wins = {each.holder: sum(won == each.holder for won, _ in between) for each in (one, other)}
        weights = {each.holder: self._paths_a_week(each.holder) for each in (one, other)}

        def turn(request: Request) -> tuple[float, bool, int, int]:
            won_last = bool(between) and between[-1][0] == request.holder
            share = (wins[request.holder] + 0.5) / weights[request.holder]
            return share, won_last, request.received, self._places[request]

        winner, loser = sorted((one, other), key=turn)
        reason = "Both are its holder's, and it was asked for first."
        if one.holder != other.holder:
            reason = (
                f"Its holder has had {wins[winner.holder]} of {len(between)} such decisions between the two, and has "
                f"{weights[winner.holder]} of their {sum(weights.values())} paths a week."
            )
        return Decision(winner, loser, LAST_RESORT, reason)

    def _paths_a_week(self, holder: str) -> int:
        held = (each for each in self._inputs.entitlements if each.holder == holder)
        return max(1, sum(each.paths_on(day) for each in held for day in self._usage.week))
