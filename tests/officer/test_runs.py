"""A train's positions as lines."""

import random
from itertools import accumulate, pairwise

from trainorder.officer.diagram import Band, Mark
from trainorder.officer.lettering import paces
from trainorder.officer.runs import clipped, runs, straightened


def marks(*points, source="GPS", line="Main"):
    return [Mark("1", utc_s, line, km_m, source) for utc_s, km_m in points]


def points(run):
    return [(mark.utc_s, mark.km_m) for mark in run]


def test_a_train_stands_until_it_has_an_order_and_its_line_breaks_where_it_jumps():
    order = Band("order", "Order 1", "1", ("Main", 0, 9000), 500)
    seen = [
        *marks((100, 0), (2000, 9000), (3000, 50_000), source="standing"),
        *marks((900, 5000)),
        *marks((950, 1000), source="departure report"),
        *marks((4000, 200), line="Branch"),
    ]
    assert [points(run) for run in runs(seen, [order])] == [
        [(100, 0), (500, 0), (900, 5000), (2000, 9000)],
        [(3000, 50_000)],
        [(4000, 200)],
    ]


def test_a_line_is_cut_at_the_edges_of_the_view():
    run = marks((0, 0), (100, 1000), (200, 1000))
    assert points(clipped(run, 50, 150)) == [(50, 500), (100, 1000), (150, 1000)]
    assert points(clipped(run, 20, 40)) == [(20, 200), (40, 400)]
    assert clipped(run, 0, 200) == run
    assert clipped(run, 201, 300) == clipped(run, -9, -1) == []


def test_straightening_keeps_corners_and_jumps():
    line = [(0, 0), (1, 1), (2, 2), (3, 2), (4, 2), (4, 9), (4, 3), (5, 3)]
    assert straightened(line) == [(0, 0), (2, 2), (4, 2), (4, 9), (4, 3), (5, 3)]
    assert straightened([(1, 1)]) == [(1, 1)]


def test_a_straightened_line_passes_close_to_every_point():
    dice = random.Random(1)
    line = list(enumerate(accumulate(dice.uniform(-0.2, 0.3) for _ in range(2000))))
    kept = straightened(line)
    assert (kept[0], kept[-1]) == (line[0], line[-1]) and len(kept) < len(line) / 4
    for (from_x, from_y), (to_x, to_y) in pairwise(kept):
        for x, y in line[from_x:to_x]:
            assert abs(from_y + (to_y - from_y) * (x - from_x) / (to_x - from_x) - y) < 0.31


def test_paces_go_round_corners():
    assert list(paces([(0, 0), (3, 0), (3, 0), (3, 4)], 2)) == [(0, 0), (2, 0), (3, 1), (3, 3)]
