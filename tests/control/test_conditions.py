"""The speed restrictions and instructions that an order states."""

import pytest

from railway import Railway
from trainorder.control.requests import OrderRequest, SpeedRequest
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import read_network

permits, refuses = pytest.mark.permits, pytest.mark.refuses

FALLING = """
format = 1
name = "Falling"
timezone = "UTC"
[[line]]
name = "Coast"
location = [{ name = "Hill", type = "boundary", km = 20 }, { name = "Port", type = "signalled", km = 0 }]
[[line]]
name = "Quay"
location = [
    { joins = "Port", leaves_towards = "end of line", km = 50, sign = 50 },
    { name = "Wharf", type = "boundary", km = 60 },
]
"""


def speeds(rail):
    return [line.removeprefix("SPEED ") for line in rail("show 1") if line.startswith("SPEED")]


@permits("TO-04")
@refuses("TO-04")
@pytest.mark.parametrize(("allowed", "refused"), [(1, 0), (250, 251)])
def test_a_speed_is_from_1_to_250_kmh(rail, allowed, refused):
    def issue(kmh):
        rail.control.issue(OrderRequest("1", "Brolga", speeds=(SpeedRequest(kmh, 105_000, 106_000),)))

    rail.train(1, "Ashgrove")
    with rail.refusal("TO-04", "from 1 to 250 km/h"):
        issue(refused)
    issue(allowed)
    assert speeds(rail) == [f"{allowed} km/h from 105.000 to 106.000 km, Main line."]


@pytest.mark.parametrize(
    ("start", "end", "given", "stated"),
    [
        ("Brolga", "Dunnart", "141 to 140", "140.000 to 141.000 km, Main line"),
        ("Dunnart", "Brolga", "140 to 141", "141.000 to 140.000 km, Main line"),
        ("Brolga", "Dunnart", "90 to 200", "90.000 to 200.000 km, Main line"),
        ("Brolga", "Dunnart", "152.1 to 153", "152.100 to 153.000 km, Main line"),
        ("Dunnart", "Brolga", "116 to 116.8", "116.800 to 116.000 km, Main line"),
        ("Emu Flat", "Mallee", "31 to 30", "30.000 to 31.000 km, Numbat branch"),
        ("Mallee", "Emu Flat", "30 to 31 on numbat branch", "31.000 to 30.000 km, Numbat branch"),
    ],
)
def test_a_speed_is_stated_from_the_end_that_the_train_meets_first(rail, start, end, given, stated):
    rail.train(1, f"{start} road Main")
    rail(f"order 1 to {end} speed 40 from {given}")
    assert speeds(rail) == [f"40 km/h from {stated}."]


@refuses("TO-04")
@pytest.mark.parametrize(
    "extent", ["116.000 to 116.799", "152.101 to 153.000", "30.000 to 31.000", "140.000 to 141.000 on Numbat branch"]
)  # fmt: skip
def test_a_speed_must_touch_the_route_or_a_yard_on_it(rail, extent):
    rail.train(1, "Brolga road Main")
    words = f"{extent.partition(' on')[0]} km is not between BROLGA and DUNNART."
    rail.refuses(f"order 1 to Dunnart speed 40 from {extent}", "TO-04", words)


@refuses("TO-04")
def test_a_kilometrage_that_is_on_two_lines_needs_its_line(rail):
    rail.train(1, "Emu Flat road Main")
    for line in ("restrict 40 from 10 to 180", "order 1 to Lorikeet speed 40 from 10 to 180"):
        rail.refuses(line, "TO-04", "is on both Main line and Numbat branch")
    rail("order 1 to Lorikeet speed 40 from 10 to 180 on Main line")
    assert speeds(rail) == ["40 km/h from 10.000 to 180.000 km, Main line."]


def test_a_restriction_is_recorded_in_rising_kilometrage_whichever_way_its_line_runs():
    rail = Railway(read_network(FALLING, DEMO_NETWORK))
    rail("restrict 40 from 12 to 11")
    assert "40 km/h from 11.000 to 12.000 km, Coast" in rail("restrictions")[1]


def test_a_restriction_that_only_touches_the_end_of_a_route_is_stated_as_recorded():
    rail = Railway(read_network(FALLING, DEMO_NETWORK))
    rail.train(1, "Hill")
    rail("restrict 40 from 50 to 51")
    rail("order 1 to Port")
    assert speeds(rail) == ["40 km/h from 50.000 to 51.000 km, Quay."]


def test_an_order_states_its_own_speeds_as_well_as_those_in_force(rail):
    rail.train(1, "Ashgrove")
    rail("restrict 20 from 105 to 106")
    rail("restrict 30 from 125 to 126")
    rail("order 1 to Brolga speed 40 from 110 to 111")
    assert speeds(rail) == [
        "20 km/h from 105.000 to 106.000 km, Main line.",
        "40 km/h from 110.000 to 111.000 km, Main line.",
    ]


@permits("TO-04")
@refuses("TO-04")
def test_an_instruction_has_1_to_240_characters_that_the_cab_can_show(rail):
    rail.train(1, "Ashgrove")
    rail.refuses('order 1 to Brolga note " "', "TO-04", "has 0 characters")
    rail.refuses('order 1 to Brolga note "Over 40\u00b0 today"', "TO-04", r"cannot show '\xb0' in")
    rail(f'order 1 to Brolga note "x" note "{"y" * 240}"')
    assert {"Instruction: x", "Instruction: " + "y" * 240} <= set(rail("show 1"))


@pytest.mark.parametrize(
    ("start", "end", "stated"),
    [
        ("Brolga yard limit from Ashgrove", "Currawong", "117.000 to 117.200"),
        ("Brolga yard limit from Currawong", "Ashgrove", "119.000 to 118.800"),
        ("Ashgrove", "Brolga", "118.200 to 118.400"),
        ("Lorikeet road Main", "Emu Flat", "188.400 to 188.200"),
        ("Emu Flat road Main", "Lorikeet", "188.200 to 188.400"),
        ("Finch Junction road Main", "Lorikeet", "188.200 to 188.400"),
    ],
)
def test_a_speed_within_a_yard_is_stated_in_the_direction_of_travel_too(rail, start, end, stated):
    rail.train(1, start)
    rail(f"restrict 20 from {stated}")
    rail(f"order 1 to {end}")
    assert speeds(rail) == [f"20 km/h from {stated} km, Main line."]


def test_a_shunt_order_states_the_restrictions_in_its_yard(rail):
    rail.train(1, "Brolga road Main")
    rail("restrict 20 from 118.2 to 118.4")
    rail("restrict 40 from 120 to 121")
    rail("shunt 1 at Brolga")
    assert speeds(rail) == ["20 km/h from 118.200 to 118.400 km, Main line."]
