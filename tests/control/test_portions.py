"""Dividing and joining at a location (TO-01, TO-06, TO-14).

EMU FLAT lies between DUNNART and FINCH JUNCTION. Its Main holds 500 m, its Loop 450 m, and its shunting limits 1,200 m.
"""

import pytest
from msgspec.structs import replace

from orderlink import messages, standing
from trainorder.core import gate
from trainorder.errors import UserError

MAIN = "EMU FLAT Main"
ALL = ("section", "road", "points", "approach")


def arrive(rail, length_m=300, at="Emu Flat", start="Dunnart road Main"):
    crew = rail.train(1, start, length_m)
    rail(f"order 1 to {at}")
    return crew.accept().finish()


def sign_on(rail, number, length_m):
    return rail.train(number, None, length_m)


def train(rail, number):
    return rail.control.state.trains[str(number)]


def words(rail, number):
    return " ".join(rail.control.words(rail.control.state.order_of(train(rail, number))))


def fulfil(crew, road, how=standing.CLEAR):
    crew.sync()
    while crew.book.current and not crew.report(crew.choices().index((how, road))).refused():
        pass
    return crew.refused()


def test_dividing_frees_nothing_and_tells_the_unit_its_new_length(rail):
    crew = arrive(rail)
    before = rail.held(ALL)
    rail("divide 1 as 2 length 100")
    assert (train(rail, 1).length_m, train(rail, 2).length_m, crew.sync().book.train[2]) == (200, 100, 200)
    assert rail.held(ALL) == before and train(rail, 2).signed_off and rail.alarms() == []
    rail.refuses("remove 2", "TO-01")


def test_the_portion_keeps_the_road_when_the_rest_has_gone_and_through_a_restart(rail):
    crew = arrive(rail)
    rail("divide 1 as 2 length 100")
    rail.restart()
    rail("order 1 to Finch Junction")
    assert "Train 2 stands behind you" in words(rail, 1)
    crew.accept().finish()
    assert MAIN in rail.held()


@pytest.mark.parametrize(("side", "leads", "trails"), [("", 1, 2), (" towards Finch Junction", 2, 1)])
def test_each_portion_leaves_only_by_its_own_end(rail, side, leads, trails):
    arrive(rail)
    sign_on(rail, 2, 100)
    rail(f"divide 1 as 2{side}")
    rail.refuses(f"order {trails} to Finch Junction", "TO-01", "may be in the way")
    rail.refuses(f"order {leads} to Dunnart", "TO-01", "may be in the way")
    rail(f"order {trails} to Dunnart")
    rail.refuses(f"order {leads} to Finch Junction", "TO-01")  # until the first has cleared the road


def test_of_three_portions_the_middle_one_waits_and_keeps_the_others_apart(rail):
    arrive(rail)
    for number in (3, 2):
        sign_on(rail, number, 100)
        rail(f"divide 1 as {number}")
    for end in ("Dunnart", "Finch Junction"):
        rail.refuses(f"order 2 to {end}", "TO-01")
    rail.refuses("couple 3 to 1", "TO-01", "Train 2 stands between")
    rail("couple 3 to 2")
    rail("order 2 to Dunnart")


def test_a_next_order_does_not_bring_a_portion_back_onto_the_other(rail):
    crew = arrive(rail)
    rail("divide 1 as 2 length 100")
    rail("order 1 to Finch Junction")
    crew.accept()
    rail.refuses("next 1 to Emu Flat", "TO-01", "occupied by train 2")


def test_after_shunting_it_is_not_known_which_portion_is_at_which_end(rail):
    crew = arrive(rail)
    rail("divide 1 as 2 length 100")
    rail("shunt 1 at Emu Flat")
    assert "Train 2 stands at EMU FLAT Main" in words(rail, 1)
    assert not fulfil(crew.accept(), 0)
    rail.refuses("order 1 to Finch Junction", "TO-01", "may be in the way")
    rail("shunt 1 at Emu Flat")
    assert not fulfil(crew.accept(), 1)
    rail("order 1 to Dunnart")
    assert rail.alarms() == []


def test_a_cancelled_order_leaves_the_portions_as_they_were(rail):
    crew = arrive(rail)
    rail("divide 1 as 2 length 100")
    rail("order 1 to Finch Junction")
    rail(f"cancel 1 at Emu Flat road Main code {crew.accept().codes[-1]}")
    crew.sync()
    rail("order 1 to Finch Junction")
    assert "Train 2 stands behind you" in words(rail, 1) and "TO-01" not in rail.alarms()


@pytest.mark.parametrize(
    ("line", "rule", "said"),
    [
        ("divide 1 as 2 length 300", "TO-04", "cannot leave 300 m"),
        ("divide 1 as 1 length 100", "TO-04", "another number"),
        ("divide 1 as 8 length 100", "TO-04", "another number"),
        ("divide 1 as 9 length 100", "TO-04", "signed on at 50 m"),
        ("divide 1 as 2 length 100 road Loop", "TO-02", "needs a Shunt Order"),
        ("divide 8 as 2 length 10", "TO-06", "divides on a road"),
        ("divide 9 as 2 length 10", "TO-01", "no confirmed position"),
    ],
)
def test_a_division_that_cannot_be_true_is_refused(rail, line, rule, said):
    arrive(rail)
    rail.train(8, "Ashgrove")
    sign_on(rail, 9, 50)
    rail.refuses(line, rule, said)


def test_what_control_does_not_know_it_asks(rail):
    rail.train(1, "Emu Flat road Main", 300)
    for more, asked in (
        ("", "how long"),
        (" length 9", "which way"),
        (" length 9 towards Galah", "not next to"),
    ):
        with pytest.raises(UserError, match=asked):
            rail(f"divide 1 as 2{more}")


def test_a_train_does_not_divide_while_it_moves_has_an_order_or_awaits_a_cross(rail):
    crew = arrive(rail)
    rail.train(5, "Finch Junction road Main")
    rail("order 5 to Emu Flat road Loop cross 1")
    rail.refuses("divide 1 as 2 length 100", "TO-15", "uncross 1")
    rail("uncross 1")
    crew.seen("EMU FLAT", "FINCH JUNCTION", 170_200, kmh=5)
    rail.refuses("divide 1 as 2 length 100", "TO-01", "is moving")
    rail.refuses("divide 5 as 2 length 100", "TO-01", "while it has order")


def test_vehicles_with_no_locomotive_take_no_order_and_no_cross_until_a_crew_signs_on(rail):
    arrive(rail)
    rail("divide 1 as 2 length 100")
    rail.refuses("order 2 to Dunnart", "TO-11", "must sign on")
    rail.refuses("couple 1 to 2", "TO-04", "Type: couple 2 to 1")
    rail.train(5, "Finch Junction road Main")
    rail.refuses("order 5 to Emu Flat road Loop cross 2", "TO-15", "no locomotive")
    rail.refuses("signon 2 loco 81 length 100", "TO-04", "already leads train 1")
    rail("signon 2 loco 77 length 100")
    rail("order 2 to Dunnart voice")
    assert "loco 77" in words(rail, 2)


def test_a_portion_that_signs_on_too_long_for_its_share_of_the_road_is_questioned(rail):
    arrive(rail)
    rail("divide 1 as 2 length 100")
    sign_on(rail, 2, 400)
    assert rail.alarms() == ["TO-01"] and train(rail, 2).position is None


def test_a_train_that_has_signed_on_shorter_is_not_cut_twice(rail):
    crew = arrive(rail)
    crew.ask(messages.SIGN_OFF)
    crew.ask(messages.SIGN_ON, ("1", "81", 200))
    rail("divide 1 as 2 length 60")
    rail.train(3, "Emu Flat road Main", 40)
    assert [train(rail, each).length_m for each in (1, 2, 3)] == [200, 60, 40] and rail.alarms() == []
    sign_on(rail, 4, 10)
    rail.places_foul(4, "Emu Flat road Main")


def test_good_brakes_lapse_for_both_portions_and_poor_ones_do_not(rail):
    arrive(rail)
    for percent, number, kept in ((120, 2, None), (40, 3, 40)):
        rail(f"brakes 1 {percent}")
        rail(f"divide 1 as {number} length 50")
        assert train(rail, 1).brake_percent == train(rail, number).brake_percent == kept


@pytest.mark.parametrize("rear_m", [100, 300, 1000, 1300])
@pytest.mark.parametrize(
    ("at", "start", "on"), [("Emu Flat", "Ashgrove", "Finch Junction"), ("Dunnart", "Ashgrove", "Emu Flat")]
)
def test_an_over_length_train_divides_and_its_rear_stays_protected(rail, rear_m, at, start, on):
    crew = arrive(rail, 1600, at, start)
    before = rail.held(ALL)
    rail(f"divide 1 as 2 length {rear_m}")
    assert rail.held(ALL) == before
    left = train(rail, 2).occupies
    rail(f"order 1 to {on} limit yard limit")
    crew.accept().finish()
    assert train(rail, 2).occupies == left
    assert any(piece.kind in ("approach", "section") for piece in train(rail, 2).occupies)
    rear = sign_on(rail, 2, rear_m)
    rail(f"order 2 to {at}")
    rear.accept().finish()
    assert rail.alarms() == []


def test_wagons_are_left_in_a_siding_under_a_shunt_order(rail):
    crew = arrive(rail, 1000, "Dunnart", "Ashgrove")
    rail("shunt 1 at Dunnart")
    crew.accept()
    rail.refuses("divide 1 as 2 length 701 road Siding", "TO-14", "holds 700 m")
    rail("divide 1 as 2 length 700 road Siding")
    assert not fulfil(crew, 0, standing.WITHIN_LIMITS)
    assert rail.held() == {"DUNNART Main", "DUNNART Siding"} and rail.alarms() == []
    rail("order 1 to Emu Flat")


def test_no_portion_leaves_a_shared_siding_but_by_shunting(rail):
    rail.train(1, "Dunnart road Siding", 300)
    rail("divide 1 as 2 length 100")
    for end in ("Emu Flat", "Ashgrove"):
        rail.refuses(f"order 1 to {end}", "TO-01")
    rail("shunt 1 at Dunnart")


def waiting(rail, standing_m=200, joining_m=200):
    return rail.train(1, "Emu Flat road Main", standing_m), rail.train(
        2, "Emu Flat yard limit from Dunnart", joining_m
    )


def test_only_a_shunt_order_that_names_it_goes_onto_a_trains_road(rail):
    waiting(rail)
    rail.refuses("order 2 to Emu Flat", "TO-01", "shunt 2 at EMU FLAT join 1")
    rail.refuses("shunt 2 at Emu Flat", "TO-01", "add: join 1")
    rail("shunt 2 at Emu Flat join 1")
    assert "Join train 1 at EMU FLAT Main, clear. Be ready to stop short of it." in words(rail, 2)
    rail.refuses("order 1 to Finch Junction", "TO-01")


def test_trains_on_different_roads_are_not_coupled_by_a_word(rail):
    rail.train(1, "Emu Flat road Main")
    rail.train(2, "Emu Flat road Loop")
    rail.refuses("couple 1 to 2", "TO-01", "shunt 2 at EMU FLAT join 1")


def test_the_train_to_be_joined_stands_there_with_no_order_and_the_two_must_fit(rail):
    waiting(rail, 500, 701)
    rail.train(3, "Brolga road Main")
    rail.refuses("shunt 2 at Emu Flat join 1", "TO-06", "1201 m long together")
    rail.refuses("shunt 2 at Emu Flat join 2", "TO-01", "itself")
    rail.refuses("shunt 2 at Emu Flat join 3", "TO-01", "does not stand on a road at EMU FLAT")
    rail("order 1 to Finch Junction")
    rail.refuses("shunt 2 at Emu Flat join 1", "TO-01", "while it has order")


@pytest.mark.parametrize(("joining_m", "how"), [(300, standing.CLEAR), (301, standing.WITHIN_LIMITS)])
def test_two_trains_that_overfill_a_road_hold_its_points_before_and_after_they_are_coupled(
    rail, joining_m, how
):
    first, second = waiting(rail, 200, joining_m)
    rail("shunt 2 at Emu Flat join 1")
    assert not fulfil(second.accept(), 0)
    before = rail.held(ALL)
    assert (before == {MAIN}) == (how == standing.CLEAR)
    rail("couple 2 to 1")
    assert (rail.held(ALL), train(rail, 1).position.how, rail.alarms()) == (before, how, [])
    assert (first.sync().book.train[2], second.sync().book.train) == (200 + joining_m, None)


def test_a_shunting_train_couples_and_then_draws_in_and_fulfils_as_one(rail):
    _, second = waiting(rail, 300, 300)
    rail("shunt 2 at Emu Flat join 1")
    rail.refuses("couple 1 to 2", "TO-01", "offered")
    second.accept()
    rail.refuses("divide 2 as 3 length 9 road Loop", "TO-13", "report its arrival")
    rail.refuses("couple 2 to 1", "TO-01", "type: couple 1 to 2")
    before = rail.held(ALL)
    rail("couple 1 to 2")
    assert rail.held(ALL) == before
    assert not fulfil(second, 1, standing.WITHIN_LIMITS)
    assert (rail.held(), train(rail, 2).length_m, rail.alarms()) == ({"EMU FLAT Loop"}, 600, [])


def test_a_shunt_order_couples_only_the_train_that_it_names(rail):
    rail.train(3, "Brolga road Main")
    _, second = waiting(rail)
    rail("shunt 2 at Emu Flat join 1")
    second.accept().report()
    rail.refuses("couple 3 to 2", "TO-01", "does not take train 2 up to train 3")


def test_fixes_that_are_far_apart_refuse_a_coupling(rail):
    first, second = waiting(rail, 50, 50)
    rail("shunt 2 at Emu Flat join 1")
    fulfil(second.accept(), 0)
    first.seen("EMU FLAT", "FINCH JUNCTION", 170_240)
    second.seen("DUNNART", "EMU FLAT", 169_810)
    rail.refuses("couple 2 to 1", "TO-29", "cannot be at train 2")


def test_the_gate_itself_keeps_a_portion_from_running_into_the_other(rail):
    arrive(rail)
    rail("divide 1 as 2 length 100")
    one, two = train(rail, 1), train(rail, 2)
    rail("order 1 to Finch Junction")
    order = rail.control.state.order_of(train(rail, 1))
    with rail.control.rehearsal() as state:
        assert gate.check_authority(state, order) == ""
        for rank in ((), (9, 0), one.berth.rank, (*one.berth.rank, 1)):
            state.put(replace(two, berth=replace(two.berth, rank=rank)))
            assert "no good licence" in gate.check_authority(state, order)
        assert "may have moved" in next(gate.objections(state)).text


@pytest.mark.parametrize(
    "lines", [["divide 1 as 2 length 100"], ["divide 1 as 2 length 100", "couple 2 to 1"]]
)
def test_the_gate_itself_lets_no_metre_of_a_train_go_missing(rail, lines):
    arrive(rail)
    for line in lines[:-1]:
        rail(line)
    with rail.control.rehearsal() as state:
        rail(lines[-1])
        assert list(gate.objections(state)) == []
        state.put(replace(train(rail, 1), length_m=train(rail, 1).length_m - 1))
        assert "in no train's length" in next(gate.objections(state)).text


def test_a_train_that_has_coupled_from_the_sign_is_not_cancelled_there(rail):
    _, second = waiting(rail)
    rail("shunt 2 at Emu Flat join 1")
    second.accept()
    rail("couple 1 to 2")
    rail.refuses("cancel 2 at Emu Flat yard limit from Dunnart", "TO-20", "stands on a road")


def test_a_train_stays_as_it_is_while_another_comes_to_join_it(rail):
    waiting(rail)
    rail("shunt 2 at Emu Flat join 1")
    rail.refuses("divide 1 as 3 length 20 towards Dunnart", "TO-01", "shares its track")


@pytest.mark.parametrize(
    "line", ["divide 2 as 5 length 20 towards Dunnart", "couple 3 to 2", "renumber 2 as 4"]
)
def test_a_portion_stays_as_it_is_until_the_one_ahead_has_left_the_road(rail, line):
    crew = arrive(rail)
    sign_on(rail, 4, 100)
    rail("divide 1 as 3 length 100")
    rail("divide 1 as 2 length 100")
    rail("order 1 to Finch Junction")
    rail.refuses(line, "TO-01", "shares its track")
    crew.accept().report()
    rail(line)
    assert rail.alarms() == []


def test_the_ends_of_an_over_length_train_are_not_coupled_across_its_middle(rail):
    arrive(rail, 1300)
    rail("divide 1 as 2 length 900")
    rail("divide 1 as 3 length 100")
    rail.refuses("couple 2 to 1", "TO-01", "Train 3 stands between")


def test_vehicles_that_were_left_on_two_roads_can_be_collected(rail):
    crew = arrive(rail, 400, "Brolga", "Ashgrove")
    rail("shunt 1 at Brolga")
    crew.accept()
    rail("divide 1 as 2 length 100 road Loop")
    rail("divide 1 as 3 length 100 road Siding")
    assert not fulfil(crew, 0)
    rail.refuses("shunt 1 at Brolga", "TO-01", "add: join")
    rail("shunt 1 at Brolga join 2")
    assert "Train 3 stands at BROLGA Siding" in words(rail, 1)
    crew.accept()
    rail("couple 2 to 1")
    assert not fulfil(crew, 0)
    assert (rail.held(), rail.alarms()) == ({"BROLGA Main", "BROLGA Siding"}, [])


def test_a_third_train_with_a_locomotive_must_leave_before_a_join(rail):
    waiting(rail)
    rail.train(3, "Emu Flat road Loop", 100)
    rail.refuses("shunt 2 at Emu Flat join 1", "TO-01", "That train must leave")
