"""Whether there is room for two trains at a location, and what a train that stands there bars."""

import pytest

from railway import Railway
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import read_network

permits, refuses = pytest.mark.permits, pytest.mark.refuses


@pytest.fixture(scope="module")
def with_loop():
    """Dunnart, still a siding location, has a 500 m loop and a 300 m siding beside 800 m of main line."""
    roads = 'roads = [{ type = "loop", length_m = 500 }, { type = "siding", length_m = 300 }]'
    text = DEMO_NETWORK.read_text().replace(
        'roads = [{ type = "siding", length_m = 700 }]', f"clearance_points = [150.6, 151.4]\n{roads}"
    )
    return read_network(text, DEMO_NETWORK)


@pytest.fixture
def looped(with_loop, tmp_path):
    return Railway(with_loop, tmp_path / "railway.journal")


@permits("TO-15")
@refuses("TO-15")
def test_at_a_siding_location_one_train_must_fit_in_the_siding(rail):
    rail.train(1, "Brolga road Main", 701)
    rail.train(2, "Honeyeater road Main", 701)
    rail.train(3, "Honeyeater road Loop", 700)
    rail.refuses("order 1 to Dunnart limit yard limit cross 2", "TO-15", "one must stand clear")
    rail("order 1 to Dunnart limit yard limit cross 3")


@refuses("TO-15")
def test_a_train_on_the_main_line_of_a_siding_location_does_not_stand_clear(looped):
    looped.train(1, "Brolga road Main", 600)
    looped.train(2, "Honeyeater road Main", 600)
    looped.refuses("order 1 to Dunnart cross 2", "TO-15", "one must stand clear")


@refuses("TO-15")
def test_room_is_judged_by_the_road_on_which_the_other_train_stands(rail):
    rail.train(1, "Dunnart road Main", 600)
    rail.train(2, "Emu Flat road Loop from Finch Junction", 480)  # it would have fitted on the main line
    rail.refuses("order 1 to Emu Flat limit yard limit cross 2", "TO-15", "one must stand clear")


@refuses("TO-15")
def test_room_is_judged_by_the_road_to_which_the_other_train_is_ordered(rail):
    rail.train(1, "Dunnart road Main", 600)
    rail.train(2, "Finch Junction road Main", 480)
    rail("order 2 to Emu Flat road Loop")
    rail.refuses("order 1 to Emu Flat limit yard limit cross 2", "TO-15", "one must stand clear")


@refuses("TO-15")
def test_two_trains_do_not_cross_on_one_road(rail):
    rail.train(1, "Dunnart road Main")
    rail.train(2, "Emu Flat road Main")
    rail.refuses("order 1 to Emu Flat cross 2", "TO-15", "need different roads")


@refuses("TO-15")
def test_an_order_to_leave_does_not_make_room_while_the_train_still_stands_there(rail):
    rail.train(1, "Emu Flat road Main from Dunnart", 650)
    rail.train(2, "Finch Junction road Main", 650)
    rail("order 1 to Brolga")
    rail.refuses("order 2 to Emu Flat road Loop", "TO-15", "one must stand clear")


@refuses("TO-01")
@pytest.mark.parametrize(
    ("stands", "order", "piece"),
    [
        ("Finch Junction road Main", "Emu Flat", "FINCH JUNCTION Main"),
        ("Dunnart road Main within limits", "Dunnart", "DUNNART down-end points"),
        ("Dunnart road Main", "Dunnart road Siding", "DUNNART Main"),
        ("Emu Flat road Loop from Dunnart", "Brolga", "EMU FLAT up-end points"),
    ],
)
def test_a_train_in_the_way_is_refused_as_such_and_not_as_a_cross(rail, stands, order, piece):
    rail.train(1, stands, 600)
    rail.train(2, "Honeyeater road Main", 600)
    rail.refuses(f"order 2 to {order}", "TO-01", f"{piece} is occupied by train 1")


@refuses("TO-01")
def test_a_road_to_which_a_standing_train_is_to_return_is_refused_as_blocked(rail):
    crew = rail.train(1, "Emu Flat road Loop")
    rail.train(2, "Finch Junction road Main")
    rail("order 1 to Dunnart")
    crew.accept()
    rail("next 1 to Emu Flat")
    rail.refuses("order 2 to Emu Flat", "TO-01", "EMU FLAT Main is blocked for train 1")


def test_a_train_does_not_cross_itself_on_returning_through_a_junction(rail):
    crew = rail.train(1, "Finch Junction road Loop")
    rail("order 1 to Emu Flat")
    crew.accept()
    rail("next 1 to Galah")
    assert "FINCH JUNCTION Main" in rail.held()


def test_a_train_that_is_stabled_in_a_junctions_loop_does_not_close_the_main_line(rail):
    rail.train(1, "Finch Junction road Loop")
    rail.train(2, "Emu Flat road Main")
    rail("signoff 1")
    rail("order 2 to Galah")
    assert {"FINCH JUNCTION Main", "FINCH JUNCTION Loop"} <= rail.held()


@permits("TO-18")
def test_a_train_with_a_shunt_order_at_a_junction_is_passed_with_its_code(rail):
    holder = rail.train(1, "Finch Junction road Loop")
    rail.train(2, "Finch Junction yard limit from Emu Flat")
    rail("shunt 1 at Finch Junction")
    rail(f"supplementary 2 route clear code {holder.accept().order.supplementary_code}")
    rail("order 2 to Galah")
    assert "CAUTION: train 1 is shunting at FINCH JUNCTION." in rail("show 2")


@permits("TO-16")
@refuses("TO-16")
def test_the_loop_of_a_siding_location_is_not_entered_beside_a_train_placed_on_the_main_line(looped):
    looped.train(1, "Dunnart road Main", 300)
    looped.train(2, "Emu Flat road Main")
    looped.refuses("order 2 to Dunnart road Loop", "TO-16", "not clear of the main line")
    looped("place 1 at Dunnart road Siding")
    looped("order 2 to Dunnart road Loop")
