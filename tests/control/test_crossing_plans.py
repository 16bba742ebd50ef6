"""The plan of a cross: who is bound by it, who enters first, and how it ends."""

import pytest

from orderlink import messages
from workers import answer, log, take

permits, refuses = pytest.mark.permits, pytest.mark.refuses
WAITS = "Emu Flat limit yard limit"


@pytest.fixture
def crews(rail):
    """Trains 1 and 2 face each other, each a section from Emu Flat."""
    return rail.train(1, "Dunnart road Main"), rail.train(2, "Finch Junction road Main")


def turn(rail, train):
    return next(line for line in rail(f"show {train}") if "You enter" in line).split()[-1].rstrip(".")


def crosses(rail, train):
    return [line.removeprefix("It is to cross ") for line in rail(f"show {train}") if "is to cross" in line]


def bind_1_to_two_crosses(rail):
    """Train 1 is to cross train 2 at Emu Flat, and then train 3 at Honeyeater."""
    third = rail.train(3, "Honeyeater yard limit from Ironbark")
    rail("order 3 to Honeyeater road Loop cross 1")
    rail("order 2 to Emu Flat road Loop cross 1")
    return third


@permits("TO-15")
@pytest.mark.parametrize(
    ("earlier", "later", "turns"),
    [
        ("Emu Flat cross 2", WAITS, ("first", "second")),
        (f"{WAITS} cross 2", "Emu Flat", ("second", "first")),
        (f"{WAITS} cross 2", WAITS, ("second", "first")),
    ],
)
def test_one_train_is_told_to_enter_first_and_the_other_second(rail, crews, earlier, later, turns):
    rail(f"order 1 to {earlier}")
    rail(f"order 2 to {later}")
    assert (turn(rail, 1), turn(rail, 2)) == turns


@pytest.mark.parametrize(
    ("theirs", "mine", "told"),
    [(WAITS, "Emu Flat", "first"), (WAITS, WAITS, "second"), ("Honeyeater", "Emu Flat", "first")],
)
def test_the_turn_of_a_train_that_is_to_cross_one_already_running(rail, theirs, mine, told):
    rail.train(1, "Dunnart road Main")
    running = rail.train(2, "Galah road Main")
    rail(f"order 2 to {theirs}")
    running.accept().report()
    rail(f"order 1 to {mine} cross 2")
    assert turn(rail, 1) == told


def test_a_reissued_order_does_not_tell_both_trains_to_enter_first(rail, crews):
    rail(f"order 1 to {WAITS} cross 2")
    rail(f"order 2 to {WAITS}")
    rail("withdraw 1 by voice")
    rail(f"order 1 to {WAITS}")
    assert (turn(rail, 1), turn(rail, 2)) == ("second", "first")


def test_a_train_enters_after_one_that_already_has_an_order_into_the_yard(rail, crews):
    rail.train(3, "Emu Flat road Loop")
    rail("order 2 to Emu Flat cross 3")
    rail("uncross 2")
    rail(f"order 1 to {WAITS} cross 2")
    assert turn(rail, 1) == "second"


@refuses("TO-15")
@pytest.mark.parametrize(("train", "other"), [(1, 3), (3, 1)])
def test_a_train_crosses_one_train_at_a_time_at_a_location(rail, crews, train, other):
    rail.train(3, "Emu Flat road Loop" if train == 1 else "Galah road Main")
    rail(f"order 2 to {WAITS} cross 1")
    rail.refuses(
        f"order {train} to {WAITS} cross {other}", "TO-15", "Train 1 is already to cross train 2 at EMU FLAT"
    )


@permits("TO-15")
@refuses("TO-16")
def test_each_of_two_crosses_is_met_and_completed_by_itself(rail, crews):
    first, second = crews
    bind_1_to_two_crosses(rail)
    assert crosses(rail, 1) == ["train 3 at HONEYEATER.", "train 2 at EMU FLAT."]
    second.accept().finish()
    rail("order 1 to Emu Flat")
    first.accept().finish()
    rail("crossed 1 loco 82")
    assert "Train 1 has crossed train 2, loco 82, at EMU FLAT." in log(rail)
    assert crosses(rail, 1) == ["train 3 at HONEYEATER."]


@refuses("TO-16")
def test_the_arrival_of_one_train_does_not_meet_the_cross_with_another(rail, crews):
    first, second = crews
    bind_1_to_two_crosses(rail)
    second.accept().finish()
    rail("withdraw 3 by voice")
    rail("order 1 to Emu Flat")
    first.accept().finish()
    rail("crossed 1 loco 82")
    rail("order 1 to Honeyeater")
    first.accept().finish()
    rail.refuses("crossed 1 loco 83", "TO-16", "Train 3 has not reported standing at HONEYEATER")


@refuses("TO-15")
def test_calling_a_cross_off_frees_both_trains_and_leaves_any_other_cross(rail, crews):
    bind_1_to_two_crosses(rail)
    rail("uncross 2")
    assert "The cross of trains 2 and 1 at EMU FLAT is called off." in log(rail)
    assert (crosses(rail, 1), crosses(rail, 2)) == (["train 3 at HONEYEATER."], [])
    rail.refuses("uncross 2", "TO-15", "Train 2 is to cross no train")


def test_a_train_whose_partner_has_left_the_railway_still_arrives_and_the_cross_is_called_off(rail):
    crew = rail.train(1, "Dunnart road Main")
    rail.train(2, "Ironbark")
    rail("order 1 to Emu Flat cross 2")
    rail("signoff 2")
    crew.accept().finish()
    rail("uncross 1")
    rail("order 1 to Galah")
    assert crew.accept().book.authority


@refuses("TO-03", "TO-15")
def test_a_train_at_the_yard_limit_sign_has_not_reached_its_cross_and_cannot_run_through_it(rail, crews):
    rail(f"order 2 to {WAITS} cross 1")
    crews[1].accept().finish()
    rail.refuses("crossed 2 loco 81", "TO-15", "does not stand where it is to cross")
    rail.refuses("order 2 to Brolga", "TO-03", "is to cross train 1 at EMU FLAT")


def test_an_order_that_ends_at_a_toa_short_of_the_cross_does_not_state_it(rail, crews):
    rail("order 2 to Emu Flat cross 1")
    take(rail, "from 155 to 160 site 157")
    rail("toa ask 1 join 1")
    answer(rail)
    rail("order 1 to toa 1")
    assert not any("You enter" in line for line in rail("show 1"))
    assert crosses(rail, 1) == ["train 2 at EMU FLAT."]


@refuses("TO-03")
def test_a_cross_with_a_train_that_has_an_order_onward_waits_until_it_has_cleared_the_location(rail):
    rail.train(1, "Dunnart road Main")
    leaving = rail.train(2, "Emu Flat road Loop")
    rail("order 2 to Galah report Emu Flat")
    leaving.accept()
    rail.refuses("order 1 to Emu Flat cross 2", "TO-03", "runs beyond EMU FLAT")
    leaving.report()
    rail("order 1 to Emu Flat cross 2")
    assert crosses(rail, 2) == ["train 1 at EMU FLAT."]


@refuses("TO-16")
def test_an_order_of_its_own_does_not_meet_a_cross_that_the_other_train_arranged(rail, crews):
    rail(f"order 1 to {WAITS} cross 2")
    rail("order 2 to Emu Flat")
    crews[1].accept().finish()
    rail.refuses("crossed 2 loco 81", "TO-16", "Train 1 has not reported")


def test_a_report_of_standing_at_the_cross_outlasts_a_later_doubt_of_that_trains_position(rail, crews):
    first, second = crews
    rail("order 2 to Emu Flat road Loop cross 1")
    second.accept().finish().book.incident = (1, messages.MOVED)
    second.sync()
    rail("order 1 to Emu Flat")
    first.accept().finish()
    rail("crossed 1 loco 82")
    assert crosses(rail, 1) == []


@permits("TO-15")
def test_each_driver_can_key_the_locomotive_while_the_link_is_down(rail, crews):
    first, second = crews
    rail("order 1 to Emu Flat cross 2")
    first.accept().finish()
    rail("order 2 to Emu Flat road Loop")
    second.accept().report()
    second.book.report(second.book.current, second.choices()[0])
    for crew in (second, first):
        crew.book.answer(crew.book.open_note(messages.CROSS))
        crew.tell_control()
    assert crosses(rail, 1) == crosses(rail, 2) == [] and not rail.alarms()


@refuses("TO-15")
def test_a_train_that_waits_for_a_cross_may_shunt_by_voice_but_not_leave(rail, crews):
    rail("order 1 to Emu Flat cross 2")
    crews[0].accept().finish()
    rail.refuses("order 1 to Finch Junction voice", "TO-15", "no voice order from EMU FLAT")
    rail("shunt 1 at Emu Flat voice")


@permits("TO-26")
def test_an_order_compiled_by_hand_is_entered_though_control_has_not_heard_that_the_cross_is_complete(
    rail, crews
):
    rail("order 1 to Emu Flat cross 2")
    crews[0].accept().finish()
    rail("manual begin")
    rail("order 1 to Brolga manual")
    assert "BROLGA Main" in rail.held()
