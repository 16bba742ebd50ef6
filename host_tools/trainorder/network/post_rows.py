"""Laying each line's posted kilometrage out as the rows that `orderlink.posts` reads."""

import struct
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

from orderlink.posts import POST_ROW
from trainorder.network.model import Network
from trainorder.network.posts import LETTERS, Posts, Run

_ROWS_IN_RECORD = 24  # a unit reads a record at once
_SECOND_NAME, _BEYOND_THE_LINE = 1, 2


def records(network: Network) -> list[bytes]:
    rows = [struct.pack(POST_ROW, *row) for line in network.posts for row in _rows(network, line)]
    return [b"".join(rows[at : at + _ROWS_IN_RECORD]) for at in range(0, len(rows), _ROWS_IN_RECORD)]


def _rows(network: Network, line: str) -> Iterator[tuple[int, ...]]:
    posts, locations = network.posts[line], [network.index[name] for _, name in network.along(line)]
    edges_m = [*posts.ends_m, posts.centres_m[0], posts.centres_m[-1]]
    figures_m = {
        run.figure_at(at_m)
        for run in posts.runs
        for at_m in (run.from_m, run.to_m, *edges_m)
        if run.from_m <= at_m <= run.to_m
    }
    for run in posts.runs:
        # A letter can change only at a figure where some run, or the line, begins or ends.
        marks_m = (*map(run.place_of, figures_m), *posts.centres_m)
        cuts_m = {at_m + off_m for at_m in marks_m for off_m in (0, 1) if run.from_m <= at_m <= run.to_m}
        found: list[tuple[int, int, tuple[int, ...]]] = []
        for first_m, next_m in pairwise(sorted(cuts_m)):
            letter, flags = _marks(posts, run, first_m)
            after = bisect_right(posts.centres_m, first_m)
            beside = (
                (locations[max(0, after - 1)], locations[min(after, len(locations) - 1)])
                if letter
                else (0, 0)
            )
            rest = (run.sense, letter, flags, network.lines.index(line), *beside)
            start_m = found.pop()[0] if found and found[-1][2] == rest else first_m
            found.append((start_m, next_m - 1, rest))
        yield from ((first_m, last_m, run.figure_at(first_m), *rest) for first_m, last_m, rest in found)


def _marks(posts: Posts, run: Run, at_m: int) -> tuple[int, int]:
    figure = posts.name(run.figure_at(at_m), at_m)
    flags = _SECOND_NAME * (figure != posts.figure(at_m)) | _BEYOND_THE_LINE * bool(posts.distance_m(at_m))
    return 0 if figure.which is None else ord(LETTERS[figure.which]), flags
