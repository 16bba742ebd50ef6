"""Comparing a line's kilometrage with the length of its track, and laying the one along the other.

Two errors are allowed. A fixed one, because a station's point is seldom exactly at its kilometrage: the kilometrage
may slide along the track, away from the point. And a proportional one, by which it is stretched between two points.
"""

from itertools import pairwise
from typing import NamedTuple

SLIDE_M = 150  # half of a long platform
STRETCH = 0.05  # within what a network file allows
# Beyond this, the difference is more than a survey's error, and is remarked on.
_USUAL_M, _USUAL_SHARE = 100, 0.003
_LEAST_SCALE_M, _MOST_SCALE = 5000, 0.005


class Section(NamedTuple):
    """The track between two located stations."""

    one: str
    other: str
    posted_m: int  # by kilometrage
    track_m: float

    @property
    def excess_m(self) -> float:
        return self.track_m - self.posted_m

    @property
    def usual_m(self) -> float:
        return _USUAL_M + _USUAL_SHARE * self.posted_m

    @property
    def is_doubtful(self) -> bool:
        return abs(self.excess_m) > self.usual_m


def fit(sections: list[Section]) -> list[float] | int:
    """Return how far along the track each station's kilometrage falls; or the index of a section that cannot fit."""
    forward = _slides(sections)
    if isinstance(forward, int):
        return forward
    backward = _slides(sections[::-1])
    mirrored = forward if isinstance(backward, int) else [-slide_m for slide_m in reversed(backward)]
    along_m, found = 0.0, []
    for one_m, other_m, step_m in zip(
        forward, mirrored, [0, *(each.track_m for each in sections)], strict=True
    ):
        along_m += step_m
        found.append(along_m + (one_m + other_m) / 2)  # so that neither end of a section bears it all
    return found


def _slides(sections: list[Section]) -> list[float] | int:
    """Find the slides that are possible at each station, and then take the least of them, from the last back."""
    ranges: list[tuple[float, float]] = [(-SLIDE_M, SLIDE_M)]
    for index, each in enumerate(sections):
        give_m, (low_m, high_m) = STRETCH * each.posted_m, ranges[-1]
        ranges.append(
            (max(-SLIDE_M, low_m - each.excess_m - give_m), min(SLIDE_M, high_m - each.excess_m + give_m))
        )
        # A difference too great for the points to explain is no reason to move a kilometrage far from them.
        if ranges[-1][0] > ranges[-1][1] or abs(each.excess_m) > max(2 * SLIDE_M, give_m + _USUAL_M):
            return index
    slides = [_least(*ranges.pop())]
    for each in reversed(sections):
        give_m, (low_m, high_m), even_m = STRETCH * each.posted_m, ranges.pop(), slides[-1] + each.excess_m
        slides.append(_least(max(low_m, even_m - give_m), min(high_m, even_m + give_m)))
    return slides[::-1]


def _least(low: float, high: float) -> float:
    return max(low, min(0, high))


def doubts(sections: list[Section]) -> dict[int, str]:
    """Say what is likely to be wrong, for each section whose length is not as its kilometrages have it."""
    found: dict[int, str] = {}
    for index, (before, after) in enumerate(pairwise(sections)):
        cancels = abs(before.excess_m + after.excess_m) <= min(before.usual_m, after.usual_m)
        if cancels and (before.is_doubtful or after.is_doubtful) and index not in found:
            found[index] = found[index + 1] = (
                f"{before.other}'s coordinates are about {abs(before.excess_m - after.excess_m) / 2:.0f} m along the "
                f"track from its kilometrage, towards {after.other if before.excess_m > 0 else before.one}. Check "
                "both, or leave its coordinates out."
            )
    sound = [each for each in sections if not each.is_doubtful]
    posted_m = sum(each.posted_m for each in sound)
    scale = sum(each.excess_m for each in sound) / posted_m if posted_m >= _LEAST_SCALE_M else 0
    for index, each in enumerate(sections):
        if each.is_doubtful and index not in found:
            found[index] = mismatch(each, scale if abs(scale) <= _MOST_SCALE else 0)
    return dict(sorted(found.items()))


def mismatch(section: Section, scale: float = 0) -> str:
    """`scale` is the share by which the rest of the line's track is longer than its kilometrage."""
    excess_m = section.excess_m
    own_m = round(section.track_m / (1 + scale) - section.posted_m)
    differs = abs(own_m - excess_m) >= 10
    own_m = own_m if differs else round(excess_m)
    kind = "short" if excess_m < 0 else "long"
    size = f" ({abs(own_m)} m at the scale of the line's other sections)" * differs
    what = f"a {kind} kilometre of about {1000 + own_m} m" if abs(own_m) < 1000 else f"{kind} kilometres"
    return (
        f"The track from {section.one} to {section.other} is {section.track_m / 1000:.2f} km long, and their "
        f"kilometrages are {section.posted_m / 1000:.2f} km apart: it is {abs(excess_m):.0f} m {kind}er{size}. "
        f"If those and their coordinates are right, that is likely to be {what}. To state one, "
        f'add a row there of type "{kind} km", with its lower post in km and its true length in km_length_m.'
    )
