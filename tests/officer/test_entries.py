"""Commands and enquiries as values: their text, their JSON, and the limits of their fields."""

import json
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import msgspec
import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st

from trainorder.control import command_fields as f
from trainorder.control import commands
from trainorder.control.control import Control
from trainorder.control.dispatch import carry_out
from trainorder.control.requests import SpeedRequest
from trainorder.core.journal import Journal
from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError
from trainorder.network.load import load_network
from trainorder.officer.entries import TYPES, decode, enter
from trainorder.officer.language import parse
from trainorder.officer.language.writing import write
from trainorder.officer.words import Words

NETWORK = load_network(DEMO_NETWORK)
# Each could be taken for something else, if it were written carelessly.
TEXTS = st.sampled_from(["Jo", 'A "B"  c', "code", "to at", "TOA", "km", "12", "123 456", "\u201cx\u201d"])
NUMBERS = st.sampled_from(["8124", "4ab5", "007"])
LOCATIONS = st.sampled_from([name.lower() for name in NETWORK.locations])
METRES = st.sampled_from([0, 1, 120_050, 99_999_999])
LINES = st.sampled_from(NETWORK.lines)
KINDS = {
    f.Said: TEXTS,
    f.Shown: TEXTS,
    f.Person: TEXTS,
    f.Heard: st.dictionaries(st.sampled_from(["code", "code2", "speed1"]), TEXTS, min_size=1),
    f.Checks: st.lists(st.sampled_from(f.CHECKS)).map(tuple),
    f.TrainNumber: NUMBERS | st.just("toa"),
    f.NewTrainNumber: NUMBERS,
    f.LocomotiveNumber: NUMBERS,
    f.VehicleNumber: NUMBERS,
    f.BrakePercent: st.sampled_from([30, 250]),
    f.LocationName: LOCATIONS,
    f.LineName: LINES,
    f.Metres: METRES,
    f.End: METRES | LOCATIONS,
    f.Speed: st.builds(SpeedRequest, st.integers(1, 80), METRES, METRES, st.none() | LINES),
    f.Clock: st.sampled_from([0, 5, 905, 2359]),
    f.TimeAsSaid: st.sampled_from(["0805", "8:05"]),
    f.Minutes: st.sampled_from([1, 60, 61, 10_080, 12_000]),
    date: st.dates(date(2000, 1, 1), date(2100, 1, 1)),
    bool: st.booleans(),
    NoneType: st.none(),
}


def values(kind):
    """Return a strategy for any kind of field, so that a new command is tested without a word here."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind in KINDS:
        return KINDS[kind]
    if origin is Annotated:
        return {int: st.integers(1, 63), str: TEXTS}[parts[0]]
    if origin is Literal:
        return st.sampled_from(parts)
    if origin in (Union, UnionType):
        return st.one_of(*map(values, parts))
    if origin is tuple:
        return (
            st.lists(values(parts[0]), max_size=2).map(tuple)
            if ... in parts
            else st.tuples(*map(values, parts))
        )
    hints = get_type_hints(kind, include_extras=True)
    fields = {name: values(hints[name]) for name in kind.__struct_fields__}
    if "location" in fields and "road" in fields:  # the parser checks that there is such a road
        fields |= {"location": st.just("Brolga"), "road": fields["road"].map(lambda road: road and "loop")}
        fields["location"] |= st.none() if kind is commands.Report else st.nothing()
    return st.fixed_dictionaries(fields).map(lambda given: made(kind, given))


def made(kind, fields):
    try:
        return kind(**fields)
    except ValueError:  # fields that exclude each other
        reject()


@pytest.mark.parametrize("kind", TYPES, ids=lambda kind: kind.__name__)
@settings(max_examples=30, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_each_type_comes_back_from_its_text_and_its_json_and_reaches_a_rule(kind, data):
    raw = data.draw(values(kind))
    entry = f.checked(raw, NETWORK)
    assert parse(Words(write(entry)), NETWORK) == entry
    assert decode(json.loads(msgspec.json.encode(raw)), NETWORK) == entry
    journal = Journal(None)
    control = Control(NETWORK, journal, bytes(32), lambda: 1_772_400_000)
    events = []
    control.listeners.append(events.append)
    try:
        enter(control, entry)
    except UserError as error:
        assert str(error)
    finally:
        journal.close()
    assert len(events) <= isinstance(entry, commands.Command)


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        ({}, "missing required field `type`"),
        ({"type": "fly"}, "Invalid value 'fly'"),
        ({"type": "order", "train": "1"}, "missing required field `destination`"),
        ({"type": "order", "train": 1, "destination": "Brolga"}, "got `int` - at `$.train`"),
        ({"type": "order", "train": "1", "destination": "Brolag"}, "Did you mean BROLGA?"),
        ({"type": "withdraw", "train": "1", "by_vioce": True}, "unknown field `by_vioce`"),
        (
            {"type": "signon", "train": "1", "locomotive": "NR-29", "length_m": 9},
            "a locomotive number of up to 8",
        ),
        ({"type": "signon", "train": "123456789", "locomotive": "1", "length_m": 9}, "up to 8 letters"),
        ({"type": "signon", "train": "1", "locomotive": "1", "length_m": 0}, "a length in metres, from 1"),
        ({"type": "brakes", "train": "1", "percent": 29}, "a brake percentage, from 30 to 250"),
        ({"type": "stop", "train": "1", "text": "x" * 101}, "1 to 100 plain ASCII characters"),
        (
            {"type": "restrict", "speed": {"kmh": 40, "from_m": -(10**8), "to_m": 5}},
            "a kilometrage in metres",
        ),
        ({"type": "toa extend", "toa": 1, "finish_hhmm": 1260}, "a 24-hour time"),
        ({"type": "toa extend", "toa": 1, "minutes": 0}, "a length of time"),
        ({"type": "toa extend", "toa": 1, "minutes": 5, "finish_hhmm": 5}, "not both"),
        ({"type": "toa suspend", "toa": 1, "checks": ["all"]}, "expected: vehicles"),
        ({"type": "twa", "holder": "Jo", "details": {"contact": "\u260e"}}, "plain ASCII"),
        ({"type": "twa", "holder": "Jo", "details": {"ends": [1, "Nowhere"]}}, "no location called"),
        ({"type": "delegate", "name": " "}, "1 to 60 printable"),
        ({"type": "readback", "train": "1", "heard": {}}, "at least one field"),
        ({"type": "supplementary", "train": "1", "code": "123456"}, "missing required field `said`"),
        ({"type": "protection", "sites": []}, "at least one worksite"),
        ({"type": "diagram", "day": "0001-01-01"}, "a date such as"),
    ],
)
def test_json_that_is_wrong_gets_a_reason(sent, reason):
    with pytest.raises(UserError) as caught:
        decode(sent, NETWORK)
    assert reason in str(caught.value)


def test_a_command_that_a_program_makes_is_checked_too():
    journal = Journal(None)
    control = Control(NETWORK, journal, bytes(32), lambda: 1_772_400_000)
    with pytest.raises(UserError, match="a length in metres"):
        carry_out(control, commands.SignOn("1", "81", -400))
    carry_out(control, commands.SignOn("4ab5", "81", 400))
    carry_out(control, commands.Place("4ab5", commands.AtLocation("brolga", "loop")))
    journal.close()
    assert {number: train.position.location for number, train in control.state.trains.items()} == {
        "4AB5": "BROLGA"
    }


def test_a_command_does_not_show_its_code():
    assert repr(commands.CancelNext("1", code="123456")) == "CancelNext(train='1', stopped=False)"
    assert repr(commands.ReadBack("1", {"code1": "123456"})) == "ReadBack(train='1')"


def test_nothing_is_written_that_is_too_long_to_be_read():
    with pytest.raises(UserError, match="longer than the limit"):
        write(commands.IssueShuntOrder("1", "BROLGA", ("x" * 200,) * 10))
