"""Declaring a mishap location, on the order's track or beyond its limit."""

from pathlib import Path

import pytest

from orderlink import messages, wording
from railway import Railway
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import read_network
from workers import log

permits, refuses = pytest.mark.permits, pytest.mark.refuses
EVERY_KIND = ("section", "approach", "points", "road")
BEYOND = "EMU FLAT - FINCH JUNCTION"


def on_last_section(rail, to="Emu Flat"):
    crew = rail.train(1, "Dunnart road Main")
    rail(f"order 1 to {to}")
    return crew.accept().report()


def cancel_at_mishap(rail, crew):
    rail(f"cancel 1 at mishap code {crew.codes[-1]}")


@refuses("TO-01")
@pytest.mark.parametrize(
    ("where", "track"),
    [
        ("km 175", BEYOND),
        ("km 171.1", BEYOND),
        ("Finch Junction yard limit from Emu Flat", BEYOND),
    ],
)
def test_track_beyond_the_limit_is_blocked_as_soon_as_a_train_is_known_to_have_failed_on_it(
    rail, where, track
):
    crew = on_last_section(rail)
    rail.train(2, "Finch Junction road Main")
    rail(f"mishap 1 at {where}")
    assert f"It is not wholly within its authority. Blocked: {track}." in log(rail)
    rail.refuses("order 2 to Emu Flat limit yard limit", "TO-01", "occupied by train 1")
    cancel_at_mishap(rail, crew)
    rail.refuses("order 2 to Emu Flat limit yard limit", "TO-01", "occupied by train 1")


@refuses("TO-20")
def test_an_order_is_cancelled_in_a_section_only_at_a_mishap(rail):
    on_last_section(rail)
    rail.refuses(
        "cancel 1 at km 160 from Dunnart to Emu Flat", "TO-20", "in a section", "mishap 1 at km 160.000"
    )


def test_a_train_that_is_longer_than_the_last_section_may_fail_at_the_sign_beyond_it():
    text = DEMO_NETWORK.read_text().replace("[169.0, ", "[160.0, ")
    rail = Railway(read_network(text, DEMO_NETWORK))
    crew = rail.train(1, "Ashgrove", 9000)
    rail("order 1 to Emu Flat")
    crew.accept()
    rail("mishap 1 at Emu Flat yard limit from Dunnart")
    assert "its authority" not in log(rail)


@pytest.mark.parametrize("way", ["", "from Dunnart"])
def test_a_train_that_has_failed_on_the_wrong_road_holds_that_road(rail, way):
    crew = on_last_section(rail)
    rail(f"mishap 1 at Emu Flat road Loop {way}")
    assert rail.held() == {"DUNNART - EMU FLAT", "EMU FLAT Main", "EMU FLAT Loop"}
    cancel_at_mishap(rail, crew)
    assert rail.held(EVERY_KIND) == {"EMU FLAT Loop"}


@pytest.mark.parametrize(
    ("limit", "roads"),
    [("limit yard limit", ["Main", "Loop"]), ("road Main", ["Main"]), ("road Loop", ["Loop"])],
)
def test_a_train_that_has_overrun_with_its_rear_in_the_yard_holds_the_track_under_it(rail, limit, roads):
    """Its rear is at km 170.200, on the road of its order, or on either if that named none."""
    crew = rail.train(1, "Dunnart road Main", 900)
    rail(f"order 1 to Emu Flat {limit}")
    crew.accept().report()
    rail("mishap 1 at km 171.1")
    cancel_at_mishap(rail, crew)
    assert rail.held(EVERY_KIND) == {
        *(f"EMU FLAT {road}" for road in roads),
        "EMU FLAT down-end points",
        "EMU FLAT yard on the FINCH JUNCTION side",
        BEYOND,
    }


def test_a_train_that_has_run_out_of_the_yard_while_shunting_holds_the_way_out(rail):
    crew = rail.train(1, "Emu Flat road Main")
    rail("shunt 1 at Emu Flat")
    crew.accept()
    before = rail.held(EVERY_KIND)
    rail("mishap 1 at km 171.1")
    assert rail.held(EVERY_KIND) - before == {"EMU FLAT yard on the FINCH JUNCTION side", BEYOND}


def test_a_train_that_has_overrun_a_signalled_location_holds_the_section_beyond(rail):
    crew = rail.train(1, "Honeyeater road Main")
    rail("order 1 to Ironbark")
    crew.accept().report()
    rail("mishap 1 at km 250.3")
    assert rail.held(EVERY_KIND) == {"HONEYEATER - IRONBARK", "IRONBARK - JABIRU"}


@refuses("TO-01")
def test_a_failure_on_track_that_is_offered_to_another_withdraws_the_offer_and_raises_an_alarm(rail):
    crew = on_last_section(rail)
    other = rail.train(2, "Finch Junction road Main")
    rail("order 2 to Emu Flat limit yard limit")
    assert other.sync().book.current.state == messages.OFFERED
    rail("mishap 1 at km 175")
    assert rail.alarms() == ["TO-01", "TO-01"] and "has failed outside its authority" in log(rail)
    assert f"Train 1 stands foul: {BEYOND} is blocked for train 2" in log(rail)
    assert other.sync().book.current is None
    cancel_at_mishap(rail, crew)
    assert rail.held() == {BEYOND, "FINCH JUNCTION Main"}


def test_cancelling_a_next_order_does_not_free_the_track_on_which_the_train_has_failed(rail):
    crew = on_last_section(rail)
    rail("next 1 to Finch Junction")
    code = crew.accept().book.following.order.steps()[-1][2]
    rail("mishap 1 at km 175")
    rail(f"cancel 1 next stopped code {code}")
    assert BEYOND in rail.held() and "FINCH JUNCTION Main" not in rail.held()


@pytest.mark.parametrize("where", ["km 152.6", "km 160", "Emu Flat road Main"])
def test_a_mishap_that_is_no_overrun_changes_no_track(rail, where):
    on_last_section(rail, "Emu Flat limit yard limit" if where.startswith("km") else "Emu Flat")
    before = rail.held(EVERY_KIND)
    rail(f"mishap 1 at {where}")
    assert rail.held(EVERY_KIND) == before and "its authority" not in log(rail)


@refuses("TO-20")
def test_an_order_is_cancelled_far_from_its_track_only_once_a_mishap_holds_that_place_too(rail):
    crew = on_last_section(rail)
    before = rail.held()
    rail.refuses("cancel 1 at Honeyeater road Main", "TO-20", "not on the track", "first type: mishap 1")
    rail("mishap 1 at Honeyeater road Main")
    assert rail.held() == before | {"HONEYEATER Main"} and "not wholly within its authority" in log(rail)
    cancel_at_mishap(rail, crew)
    assert rail.held(EVERY_KIND) == {"HONEYEATER Main"}


@refuses("TO-20")
def test_an_old_mishap_location_off_the_present_order_is_no_place_to_cancel(rail):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Currawong")
    crew.accept()
    rail("mishap 1 at km 119.4")
    rail(f"cancel 1 at Brolga road Main code {crew.codes[-1]}")
    crew.sync()
    rail("order 1 to Ashgrove")
    crew.accept()
    rail.refuses("cancel 1 at mishap", "TO-20", "at no mishap location")


@pytest.mark.parametrize(
    ("km", "between"),
    [
        ("152.100", "DUNNART and EMU FLAT"),
        ("169.000", "DUNNART and EMU FLAT"),
        ("171.000", "EMU FLAT and FINCH JUNCTION"),
        ("186.800", "EMU FLAT and FINCH JUNCTION"),
    ],
)
def test_a_section_runs_from_sign_to_sign(rail, km, between):
    on_last_section(rail)
    rail(f"mishap 1 at km {km}")
    assert f"Train 1 has failed. km {km} between {between} is a mishap location." in log(rail)


@refuses("TO-20")
@pytest.mark.parametrize("km", ["134.499", "188.001", "195", "160 on Numbat branch"])
def test_a_bare_kilometrage_beyond_the_locations_next_to_the_route_is_no_mishap_location(rail, km):
    on_last_section(rail)
    rail.refuses(
        f"mishap 1 at km {km}", "TO-20", "not on or next to the route", "add: from LOCATION to LOCATION"
    )


@permits("TO-20")
@pytest.mark.parametrize(
    ("km", "more"),
    [
        ("134.5", {"BROLGA - CURRAWONG", "CURRAWONG Main"}),
        ("140", {"CURRAWONG - DUNNART"}),
        ("152.099", {"DUNNART Main", "DUNNART Siding"}),
        ("169.001", set()),
        ("170.9", set()),
        ("170.901", {BEYOND}),
        ("186.801", {BEYOND}),
        ("188", {"FINCH JUNCTION Main", "FINCH JUNCTION Loop"}),
    ],
)
def test_a_mishap_on_or_next_to_the_route_holds_whatever_is_under_the_train(rail, km, more):
    on_last_section(rail)
    before = rail.held()
    rail(f"mishap 1 at km {km}")
    assert rail.held() == before | more
    assert rail.control.state.trains["1"].astray == (km != "169.001")


@refuses("TO-20")
def test_a_train_with_no_order_does_not_fail_in_a_section(rail):
    rail.train(1, "Dunnart road Main")
    rail.refuses("mishap 1 at km 160", "TO-20", "has no order")
    rail("mishap 1 at Dunnart road Main")
    assert rail.held() == {"DUNNART Main"}


@permits("TO-20")
def test_a_mishap_location_may_be_named_in_full_to_cancel_there(rail):
    crew = on_last_section(rail)
    rail("mishap 1 at km 160")
    rail(f"cancel 1 at km 160 from Dunnart to Emu Flat code {crew.codes[-1]}")
    assert rail.held(EVERY_KIND) == {"DUNNART - EMU FLAT"}


@refuses("TO-20", "TO-29")
def test_gps_must_agree_that_the_train_stands_at_the_mishap_location(rail):
    crew = on_last_section(rail)
    crew.seen("DUNNART", "EMU FLAT", 160_000, kmh=5)
    rail.refuses("mishap 1 at km 160", "TO-20", "is moving")
    crew.seen("DUNNART", "EMU FLAT", 160_000)
    rail.refuses("mishap 1 at km 165", "TO-29", "km 160.000")
    rail("mishap 1 at km 160")


TWO_LINES = """
format = 1
name = "Two lines with the same kilometrages"
fictional = true
timezone = "Australia/Sydney"

[[line]]
name = "Trunk"
location = [
    { name = "Start", type = "boundary", km = 0.0 },
    { name = "Fork", type = "junction", km = 10.0, yard_limits = [9.0, 11.0], clearance_points = [9.5, 10.5] },
    { name = "Finish", type = "boundary", km = 20.0 },
]

[[line]]
name = "Spur"
location = [
    { joins = "Fork", leaves_towards = "Finish", km = 0.0, sign = 1.0 },
    { name = "Quarry", type = "boundary", km = 10.0 },
]
"""


def test_a_kilometrage_that_is_on_two_lines_of_the_route_needs_its_line():
    rail = Railway(read_network(TWO_LINES, Path("two-lines.toml")))
    crew = rail.train(1, "Start")
    rail("order 1 to Quarry")
    crew.accept()
    rail.refuses("mishap 1 at km 5", "TO-20", "on more than one line", "Say which line")
    rail("mishap 1 at km 5 on spur")
    cancel_at_mishap(rail, crew)
    assert rail.held() == {"FORK - QUARRY"}


def test_a_train_that_fails_at_the_sign_before_it_has_drawn_in_has_not_overrun(rail):
    crew = rail.train(1, "Emu Flat yard limit from Dunnart")
    rail("order 1 to Emu Flat road Loop")
    crew.accept()
    rail("mishap 1 at Emu Flat yard limit from Dunnart")
    assert "its authority" not in log(rail)


def test_an_over_length_train_that_has_failed_past_its_yard_limit_sign_holds_the_road(rail):
    crew = rail.train(1, "Ashgrove", 1800)
    rail("order 1 to Brolga limit yard limit")
    crew.accept().report()
    rail("mishap 1 at Brolga road Loop from Ashgrove")
    assert rail.held() == {"ASHGROVE - BROLGA", "BROLGA Loop"}


def test_an_order_that_ends_just_beyond_a_junction_names_the_line(rail):
    rail.train(1, "km 1.9 from Finch Junction to Lorikeet", 400)
    crew = rail.train(2, "Emu Flat road Main", 400)
    rail("assist 1 with 2")
    assert "At FINCH JUNCTION, take the line towards LORIKEET. The limit is 1500 m past" in " ".join(
        wording.sentences(crew.order, crew.book.table)
    )


def test_a_train_that_has_stopped_on_one_road_gets_no_order_onto_another(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga road Loop")
    code = crew.accept().report().codes[-1]
    rail("mishap 1 at km 117.9")
    rail(f"cancel 1 at mishap code {code}")
    crew.sync()
    rail.refuses("order 1 to Brolga road Main", "TO-05", "without shunting")
    rail("order 1 to Brolga road Loop")


@pytest.mark.parametrize(
    ("facing", "roads"),
    [("Dunnart to Emu Flat", {"Loop"}), ("Emu Flat to Dunnart", {"Main", "Loop"})],
)
def test_a_train_that_fails_in_a_yard_facing_against_its_order_may_be_on_any_road(rail, facing, roads):
    on_last_section(rail, "Emu Flat road Loop")
    centre_m = rail.control.state.network.locations["EMU FLAT"].legs["DUNNART"].centre_m
    rail(f"mishap 1 at km {centre_m / 1000 - 0.1 * facing.startswith('Emu')} from {facing}")
    assert {each.split()[-1] for each in rail.held(("road",))} == roads
