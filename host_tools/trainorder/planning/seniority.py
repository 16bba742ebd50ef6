"""The order in which entitlements are given paths when there are not enough for all (Schedule G, 4.3(b)(iii)).

The older comes first. Among those of one age it is the earlier row, except that a direction which is ahead on a section
lets the other have a turn.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from trainorder.planning.model import Request

# By how many trains a day one direction may be ahead on a section: at first, and once it has turned trains away.
_LEAD, _CROWDED_LEAD = 6, 1

Way = tuple[str, str]  # a section, in one direction


class Claim(NamedTuple):
    """One train of an entitlement, on each day that it runs."""

    since: date
    ways: tuple[Way, ...]  # none for a round trip, which favours neither direction
    requests: list[Request]


class Turns:
    def __init__(self) -> None:
        self._paths: Counter[tuple[Way, date]] = Counter()
        self._crowded: set[Way] = set()

    def record(self, claim: Claim, pathed: list[Request]) -> None:
        self._paths.update((way, each.day) for way in claim.ways for each in pathed)
        if 2 * len(pathed) < len(claim.requests):
            self._crowded.update(claim.ways, (way[::-1] for way in claim.ways))

    def of(self, claims: Sequence[Claim]) -> Iterator[Claim]:
        """Yield each in its turn, which depends on what has been recorded by then."""
        waiting = dict(enumerate(sorted(claims, key=lambda claim: claim.since)))
        queues: dict[tuple[date, Way], deque[int]] = defaultdict(deque)
        for at, claim in waiting.items():
            for way in claim.ways:
                queues[claim.since, way].append(at)
        for at, claim in list(waiting.items()):
            while at in waiting:
                behind = [queues[claim.since, way[::-1]] for way in claim.ways if self._is_ahead(way, claim)]
                for queue in behind:
                    while queue and queue[0] not in waiting:
                        queue.popleft()
                yield waiting.pop(min((queue[0] for queue in behind if queue), default=at))

    def _is_ahead(self, way: Way, claim: Claim) -> bool:
        lead = sum(self._paths[way, each.day] - self._paths[way[::-1], each.day] for each in claim.requests)
        return lead >= (_CROWDED_LEAD if way in self._crowded else _LEAD) * len(claim.requests)
