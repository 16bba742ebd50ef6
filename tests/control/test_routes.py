"""Choosing between routes, and working a balloon loop (TO-03, TO-04, TO-07, TO-12)."""

from pathlib import Path

import pytest

from orderlink.course import course_of
from railway import Railway
from trainorder.console.choices import choices
from trainorder.data import DEMO_NETWORK
from trainorder.network import routes
from trainorder.network.load import load_network, read_network
from trainorder.sim.railway.generated import generated_network

MINE = load_network(Path(__file__).parents[2] / "scenarios/mine.toml")
BYPASS = """
[[line]]
name = "Bypass"
[[line.location]]
joins = "Finch Junction"
leaves_towards = "Galah"
km = 0
sign = 1.5
[[line.location]]
name = "Wren"
type = "block"
km = 25
yard_limits = [24.5, 25.5]
[[line.location]]
joins = "Ironbark"
leaves_towards = "Honeyeater"
km = 50
sign = 48.5
"""


@pytest.fixture
def mine():
    return Railway(MINE)


def issued(rail, line):
    """Return the order, once it is known that a unit would follow the route that control has blocked."""
    rail(line)
    order = rail.control.state.orders[rail.control.state.desk.orders]
    followed = course_of(rail.control.on_wire(order), rail.control.table).route
    assert tuple(rail.network.names[index] for index in followed) == order.route
    return order


def reports(order):
    return [step.location for step in order.steps[:-1] if step.has_code]


def test_an_order_that_could_go_either_way_is_refused_with_the_words_that_choose(mine):
    mine.train(1, "Port")
    for via in ("", " via Mine Jn"):
        mine.refuses(f"order 1 to Loader{via}", "TO-04", "more than one route", "via LOADER; or via WEIGHER")


@pytest.mark.parametrize(("via", "loop"), [("LOADER", ("LOADER",)), ("WEIGHER", ("WEIGHER", "LOADER"))])
def test_the_chosen_way_alone_is_blocked_and_the_driver_is_told_it(mine, via, loop):
    mine.train(1, "Port")
    order = issued(mine, f"order 1 to Loader via {via}")
    assert order.route == ("PORT", "TEAL", "MINE JN", *loop)
    assert ("LOADER - MINE JN" in mine.held(), "MINE JN - WEIGHER" in mine.held()) == (
        len(loop) == 1,
        len(loop) == 2,
    )
    assert f"Instruction: Run from MINE JN towards {via}." in mine.control.words(order)


def test_a_choice_at_a_plain_location_is_dictated_and_must_be_read_back(mine):
    mine("signon 1 loco 1 length 300")
    mine("place 1 at Loader road Main")
    mine.refuses("order 1 to Port voice", "TO-04", "via MINE JN; or via WEIGHER")
    mine("order 1 to Port via Weigher voice")
    assert "Run from LOADER towards WEIGHER." in "\n".join(mine("dictate 1 to Driver stopped"))
    mine.refuses('readback 1 note1 "Run from Loader towards Mine Jn"', "TO-25")


def test_between_neighbours_the_section_that_joins_them_is_meant_unless_another_way_is_named(mine):
    mine.train(1, "Loader road Main")
    assert issued(mine, "order 1 to Mine Jn").route == ("LOADER", "MINE JN")
    mine("withdraw 1 by voice")
    mine.crews[1].sync()
    assert issued(mine, "order 1 to Mine Jn via Weigher").route == ("LOADER", "WEIGHER", "MINE JN")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("to Port via Loader", "passes no location twice"),
        ("to Teal via Loader via Weigher", "passes no location twice"),
        ("to Teal via Port", "Leave out: via"),
        ("to Loader via Loader via Weigher", "No route takes train 1 to LOADER via LOADER and then WEIGHER"),
    ],
)
def test_a_route_that_one_order_cannot_take_is_refused(mine, line, words):
    mine.train(1, "Port")
    mine.refuses(f"order 1 {line}", "TO-04", words)


def test_a_train_that_will_not_clear_the_junction_keeps_it_and_reports_from_the_place_before(mine):
    crew = mine.train(1, "Port", 1200)
    mine.refuses("order 1 to Loader via Loader report Mine Jn", "TO-04", "Choose from PORT, TEAL.")
    order = issued(mine, "order 1 to Loader via Loader")
    assert reports(order) == ["TEAL"] and "will not be clear of MINE JN" in order.instructions[-1]
    crew.accept().finish()
    assert mine.held() == {"LOADER - MINE JN", "MINE JN Main"}
    mine.train(2, "Weigher road Main", 100)
    mine.refuses("order 2 to Teal via Mine Jn", "TO-01", "occupied by train 1")


def test_a_train_that_will_clear_it_reports_from_it(mine):
    mine.train(1, "Port", 400)
    assert reports(issued(mine, "order 1 to Loader via Loader")) == ["MINE JN"]


@pytest.mark.parametrize(
    ("at", "length_m", "km"),
    [("Mine Jn yard limit from Teal", 1200, "19.350"), ("Mine Jn road Main", 750, "20.400")],
)
def test_one_that_will_not_clear_where_it_starts_has_no_departure_to_report(mine, at, length_m, km):
    crew = mine.train(1, at, length_m)
    order = issued(mine, "order 1 to Loader")
    assert len(order.steps) == 1 and f"Proceed from KM {km} to LOADER" in " ".join(mine.control.words(order))
    crew.accept().finish()
    assert mine.control.state.trains["1"].position.location == "LOADER" and mine.alarms() == []


def test_a_train_that_would_meet_its_own_last_vehicle_does_not_enter(mine):
    mine.train(1, "Port", 3700)
    mine.refuses("order 1 to Weigher via Loader", "TO-12", "holds 3700 m")


def test_on_the_way_out_a_limit_must_still_leave_the_last_location_clear(mine):
    mine.train(1, "Loader yard limit from Mine Jn", 1200)
    mine.refuses("order 1 to Mine Jn via Weigher", "TO-12", "Choose a limit further on")


def test_a_failed_train_on_the_loop_is_reached_from_the_side_that_is_chosen(mine):
    mine.train(1, "km 22.8 from Loader to Weigher", 200)
    mine.train(2, "Port", 100)
    mine.refuses("assist 1 with 2", "TO-04", "more than one route")
    order = issued(mine, "assist 1 with 2 via Weigher")
    assert (order.route[-2:], order.to_km_m) == (("MINE JN", "WEIGHER"), 22_800)


def test_a_second_line_between_two_junctions_is_chosen_by_any_location_on_it():
    rail = Railway(read_network(DEMO_NETWORK.read_text() + BYPASS, None))
    rail.train(1, "Emu Flat road Main")
    rail.refuses("order 1 to Ironbark", "TO-04", "via GALAH", "via WREN")
    for via, towards in (("Honeyeater", "GALAH"), ("Wren", "WREN")):
        assert issued(rail, f"order 1 to Ironbark via {via}").instructions == (
            f"Run from FINCH JUNCTION towards {towards}.",
        )
        rail("withdraw 1 by voice")
        rail.crews[1].sync()
    assert issued(rail, "order 1 to Galah via Finch Junction").instructions == ()


def test_the_console_offers_each_route_and_no_limit_until_one_is_chosen(mine):
    mine.train(1, "Port")
    before = choices(mine.control, "1", "LOADER")
    assert ([way.via for way in before.ways], before.ends) == ([["LOADER"], ["WEIGHER"]], [])
    after = choices(mine.control, "1", "LOADER", ("WEIGHER",))
    assert after.route[-2] == "WEIGHER" and [end.refused_under for end in after.ends] == [""]


def test_only_what_is_on_a_circuit_is_searched_for_another_route(demo):
    assert (routes.circuits(MINE), routes.circuits(demo)) == ({"MINE JN", "LOADER", "WEIGHER"}, set())


WORK = "work Sleepers contact Radio protection Detonators clearance Hi-rail for 1 h on Balloon"


@pytest.mark.parametrize(
    ("limits", "held"),
    [
        ("from Loader to Weigher", {"LOADER - WEIGHER"}),
        ("from Weigher to Mine Jn", {"MINE JN - WEIGHER"}),
        ("from Mine Jn to Loader", {"LOADER - MINE JN"}),
    ],
)
def test_a_toa_on_a_balloon_loop_blocks_only_its_own_part(mine, limits, held):
    mine(f"toa request Gang {limits} vehicles 1 last 55 {WORK}")
    mine("toa issue 1 controller Desk voice")
    assert mine.held() == held


def test_a_worksite_at_a_balloons_junction_is_protected_on_the_loops_other_end_too(mine):
    mine(f"toa request Gang from 20 to 21.6 site 20.5 to 20.6 {WORK}")
    mine("toa issue 1 controller Desk voice")
    assert ("Balloon", 24_600) in mine.control.state.toas[1].stands


def test_a_limit_beyond_the_end_of_the_loops_kilometrage_is_also_given_from_the_junction(mine):
    mine.train(1, "km 19.1 from Mine Jn to Teal", 50)
    mine.train(2, "Weigher road Main", 300)
    order = issued(mine, "assist 1 with 2 via Mine Jn")
    assert "At MINE JN, take the line towards TEAL. The limit is 850 m past MINE JN." in order.instructions


def test_a_departure_does_not_free_the_yard_towards_which_a_long_train_is_setting_back():
    """The section is 1,200 m long, and the train may have stopped well short of the sign."""
    rail = Railway(generated_network(2898534554, False, "balloon"))
    cab = rail.train(1, "Boree yard limit from Gidgee", 1170)
    rail("order 1 to Gidgee limit yard limit via Gidgee")
    cab.accept()
    cab.report()
    assert set(rail.held()) == {"BOREE - GIDGEE", "GIDGEE Main"}
    cab.report()
    assert "GIDGEE Main" not in rail.held()
