"""Every cell of each matrix, against a transcription of its table, and against the rulebook's own text if it is here."""

import json
import re
from itertools import product
from pathlib import Path

import pytest

from trainorder.cli.main import main

RULEBOOKS = Path(__file__).parents[3] / "shared/rulebooks"
LATE = {"on time": 0, "ahead": -10, "late": 10}
# A row for each status of B, and a column for each of A.
RUNNING = {
    "on time": [("scheduled", []), ("either", [2]), ("B", [3])],
    "ahead": [("either", [2]), ("either", [2]), ("B", [3])],
    "late": [("A", [1]), ("A", [1]), ("either", [4])],
}


@pytest.fixture
def ask(capsys):
    def ask(rulebook, *flags):
        assert main(["advise", "--rulebook", rulebook, "--json", *map(str, flags)]) == 0
        advice = json.loads(capsys.readouterr().out)
        return advice["prefer"], advice["rules"]

    return ask


def text_of(name):
    if not (RULEBOOKS / name).exists():
        pytest.skip("the rulebooks are not beside this clone")
    return (RULEBOOKS / name).read_text()


@pytest.mark.parametrize("rulebook", ["pta", "aurizon"])
def test_each_cell_of_the_running_matrix(ask, rulebook):
    for b, row in RUNNING.items():
        assert [ask(rulebook, "--a-late", LATE[a], "--b-late", LATE[b]) for a in LATE] == row


def test_the_transcription_is_ptas_table():
    rows = [
        line.split("\t")[-3:]
        for line in text_of("pta-train-management-guidelines.txt").splitlines()
        if re.search(r"\t.* Rule \d$", line)
    ]
    words = {"scheduled": "Scheduled Cross", "either": "A or B", "A": "A", "B": "B"}
    assert rows == [
        [" Rule ".join([words[prefer], *map(str, rules)]) for prefer, rules in row]
        for row in RUNNING.values()
    ]


def test_the_transcription_is_aurizons_table():
    table = (
        text_of("aurizon-schedule-g.txt").split("Train A \u2013 Current Status")[1].split("**Rule 1:**")[0]
    )
    cells = re.findall(
        r"\t(Scheduled Cross|A or B|A|B)(?=\t|\n)", table.replace("\u0412", "B")
    )  # its B is Cyrillic
    flat = [cell for row in RUNNING.values() for cell in row]
    assert [{"Scheduled Cross": "scheduled", "A or B": "either"}.get(cell, cell) for cell in cells] == [
        prefer for prefer, _ in flat
    ]
    assert list(map(int, re.findall(r"Rule (\d)", table))) == [rule for _, rules in flat for rule in rules]


ARTC = [
    ("Equal Priority Trains\tRule 1 + 2", (4, 0), (4, 10), "either", [1, 2]),
    ("Equal Priority Trains\tRule 1 + 2\tRule 3", (4, 10), (4, 20), "either", [3]),
    ("Unequal Priority Trains\t\tRule 6 + 3", (2, 10), (7, 20), "A", [6, 3]),
    ("On Time + Lower Priority is Late\tRule 5 + 2", (2, 0), (7, 20), "A", [5, 2]),
    ("Late + Lower Priority Train is On Time\tRule 4 + 2", (2, 10), (7, 0), "B", [4, 2]),
    ("managed as specified in the daily train plan", (2, 0), (7, -10), "scheduled", []),
    ("managed as specified in the daily train plan", (7, 0), (7, 0), "scheduled", []),
]


@pytest.mark.parametrize(("_", "one", "other", "prefer", "rules"), ARTC)
def test_each_cell_of_artcs_matrix_from_both_sides(ask, _, one, other, prefer, rules):
    for (a, b), expected in (
        ((one, other), prefer),
        ((other, one), {"A": "B", "B": "A"}.get(prefer, prefer)),
    ):
        for health in ([], ["--a-unhealthy", "--b-unhealthy"]):
            assert ask(
                "artc", "--a-class", a[0], "--a-late", a[1], "--b-class", b[0], "--b-late", b[1], *health
            ) == (expected, rules)


def test_under_artc_health_comes_before_class_and_lateness(ask):
    for rank, late in product((1, 8), (0, 30)):
        assert ask("artc", "--a-unhealthy", "--a-class", rank, "--b-class", 4, "--b-late", late) == (
            "B",
            [7, 2],
        )
        assert ask("artc", "--b-unhealthy", "--b-class", rank, "--a-class", 4, "--a-late", late) == (
            "A",
            [7, 2],
        )


def test_the_transcription_is_artcs_table():
    text = text_of("artc-schedule-f.txt")
    assert [
        words for words in ("Unequal Health\t\tRule 7 + 2", *(case[0] for case in ARTC)) if words not in text
    ] == []


@pytest.mark.parametrize(
    ("late", "prefer"), [(2.9, "scheduled"), (3, "B"), (-3, "scheduled"), (-3.1, "either")]
)
def test_three_minutes(ask, late, prefer):
    assert ask("pta", "--a-late", late)[0] == prefer


@pytest.mark.parametrize("flags", [["--a-late", "nan"], ["--a-late", "soon"], ["--b-class", "9"]])
def test_what_is_not_a_figure_is_refused(flags, capsys):
    with pytest.raises(SystemExit):
        main(["advise", "--rulebook", "pta", *flags])
    assert f"{flags[1]!r} is not" in capsys.readouterr().err
