"""Railways of every shape that a network file allows, for the pictures of them."""

import random
from itertools import pairwise
from pathlib import Path

from trainorder.network.load import read_network

END = "end of line"


def railway(*lines):
    """Each line is a list of names, where `(name, towards)` joins another line's location at that end of it."""
    joined = {stop[0] for line in lines for stop in line if isinstance(stop, tuple)}
    text = 'format = 2\nname = "Shapes"\ntimezone = "Australia/Sydney"\n'
    for number, line in enumerate(lines, 1):
        text += f'[[line]]\nname = "Line {number}"\n'
        for at, stop in enumerate(line):
            km = 10 * at + 10
            text += f"[[line.location]]\nkm = {km}\n"
            if isinstance(stop, tuple):
                text += (
                    f'joins = "{stop[0]}"\nleaves_towards = "{stop[1]}"\nsign = {km + (-1 if at else 1)}\n'
                )
            elif stop.startswith("Town"):
                text += f'name = "{stop}"\ntype = "signalled"\nend_signs = [{km - 1}, {km + 1}]\n'
            else:
                text += (
                    f'name = "{stop}"\ntype = "{"junction" if stop in joined else "crossing"}"\n'
                    f"yard_limits = [{km - 1}, {km + 1}]\nclearance_points = [{km - 0.6}, {km + 0.6}]\n"
                    'roads = [{ type = "loop" }'
                    + ', { type = "siding", name = "WWW Wheat", length_m = 300 }' * (at % 3 == 2)
                    + "]\n"
                )
    return read_network(text, Path("shapes"))


SHAPES = {
    "branches both ways": (
        ["Town A", "B", "C", "D", "E", "Town F"],
        [("B", "C"), "G", "H", "I"],
        [("D", "E"), "J", "K"],
        ["L", ("B", "Town A")],
    ),
    "a balloon": (["Town A", "B", "C"], [("C", END), "D", "E", ("C", END)]),
    "a balloon that is written first": ([("C", END), "D", "E", "F", ("C", END)], ["Town A", "B", "C"]),
    "a longer second route": (
        ["Town A", "B", "C", "D", "E", "F", "Town G"],
        [("B", "C"), "H", "I", "J", ("D", "C")],
    ),
    "a chord": (["Town A", "B", "C", "D", "Town E"], [("B", "C"), ("D", "C")]),
    "a triangle": (
        ["Town A", "B", "C", "D", "Town E"],
        [("B", "C"), "F", "G", "H"],
        [("D", "C"), ("F", "B")],
    ),
    "a junction on a branch": (
        ["Town A", "B", "C", "D", "Town E"],
        [("B", "C"), "F", "G", "H"],
        [("F", "G"), "I", "J"],
        [("G", "F"), "Mount Victoria Junction West"],
    ),
    "a branch longer than its main line": (["A", "B", "C"], [("B", "A"), "D", "E", "F", "G", "H"]),
    "four lines from one town": (
        ["Town A", "B", "C"],
        *([("Town A", "B"), name, f"{name}2"] for name in "DEF"),
    ),
    "a ring": (["Town A", "B", "C", "D", ("Town A", END)],),
    "lines that do not meet": (["A", "B", "C"], ["D", "E"]),
}


def tangle(seed, most_lines=7):
    """Return a railway whose lines join each other at random."""
    dice = random.Random(seed)
    lines, ends, neighbours = [], [], set()
    for number in range(dice.randint(2, most_lines)):
        own = [f"{dice.choice(['Town', 'Loop', 'Loop'])} {number}-{at}" for at in range(dice.randint(2, 6))]
        first, last = ([dice.choice(ends)] * (dice.random() < odds) if ends else [] for odds in (0.9, 0.4))
        if first and last and first[0][0] != last[0][0] and dice.random() < 0.3:
            pair = frozenset((first[0][0], last[0][0]))
            own = own if pair in neighbours else []
        line = [*first, *own, *last]
        names = [END, *(stop[0] if isinstance(stop, tuple) else stop for stop in line), END]
        neighbours |= set(map(frozenset, pairwise(names)))
        ends += [(name, names[at + way]) for at, name in enumerate(names) if name in own for way in (-1, 1)]
        lines.append(line)
    dice.shuffle(lines)
    return railway(*lines)
