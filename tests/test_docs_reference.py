"""What the reference pages list, against the product."""

import re

import pytest

from manual import DOCS, ROOT, blocks
from railway import Railway
from trainorder.cli.main import main

OPTION = re.compile(r"(?<![\w-])--[a-z][\w-]*")
PAGE_OF = {
    "control": "reference/control",
    "provision": "reference/control",
    "revoke": "reference/control",
    "cab": "reference/control",
    "audit": "reference/control",
    "plan": "reference/planning",
    "advise": "reference/day",
    "day": "reference/day",
    "network import": "reference/import",
    "run": "reference/scenarios",
    "soak": "reference/soak-scenarios",
    "exhaust": "reference/soak-scenarios",
    "explore": "explanation/explore",
}
# Each example of WHERE, with a train's length and the track that the page says is then held for it.
PLACES = {
    "Ashgrove": (650, set()),
    "Brolga road Loop": (650, {"BROLGA Loop"}),
    "Emu Flat road Loop from Dunnart": (480, {"EMU FLAT Loop", "EMU FLAT up-end points"}),
    "Brolga road Main within limits": (
        650,
        {"BROLGA Main", "BROLGA up-end points", "BROLGA down-end points"},
    ),
    "Brolga yard limit from Ashgrove": (650, {"ASHGROVE - BROLGA"}),
    "km 110 from Ashgrove to Brolga": (650, {"ASHGROVE - BROLGA"}),
}


def page(name):
    return (DOCS / f"{name}.md").read_text()


@pytest.mark.parametrize("command", PAGE_OF)
def test_every_option_of_a_command_is_on_its_page(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    usage = capsys.readouterr().out.partition("\n\n")[0].replace("--b-", "--a-")  # advise's come in pairs
    options = set(OPTION.findall(usage))
    assert options and options - set(OPTION.findall(page(PAGE_OF[command]))) == set()


def test_each_way_of_saying_where_a_train_stands_holds_what_the_page_says(demo):
    table = page("reference/control").partition("| The train stands |")[2].partition("\n\n")[0]
    examples = re.findall(r"`([^`]+)` \|$", table, re.MULTILINE)
    assert examples == list(PLACES)
    for where, (length_m, held) in PLACES.items():
        rail = Railway(demo)
        rail(f"signon 1 loco 1 length {length_m}")
        rail(f"place 1 at {where}")
        assert set(map(str, rail.control.state.trains["1"].track)) == held, where


def test_the_advice_is_printed_as_it_is_given(capsys):
    command, printed, *_ = blocks(page("reference/day"))
    assert main(command.text.split()[1:]) == 0
    assert capsys.readouterr().out == printed.text


def test_each_assumption_names_files_that_exist():
    names = re.findall(r"`([\w/]+\.py)`", page("explanation/rules"))
    folders = [ROOT / each for each in ("protocol", "firmware", "host_tools")]
    assert names and [name for name in names if not any((each / name).exists() for each in folders)] == []
