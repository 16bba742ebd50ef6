import pytest

from orderlink import messages

permits, refuses = pytest.mark.permits, pytest.mark.refuses


def at_the_yard_limits(
    rail, first_m=400, second_m=400, place="Emu Flat", sides=("Dunnart", "Finch Junction")
):
    return (
        rail.train(1, f"{place} yard limit from {sides[0]}", first_m),
        rail.train(2, f"{place} yard limit from {sides[1]}", second_m),
    )


def key_loco(crew):
    crew.book.answer(crew.sync().book.open_note(messages.CROSS))
    crew.sync()


@permits("TO-15", "TO-16")
@refuses("TO-16")
def test_the_second_train_enters_once_the_first_stands(rail):
    first, second = at_the_yard_limits(rail, first_m=650)
    rail("order 1 to Emu Flat cross 2")
    first.accept()
    rail.refuses("order 2 to Emu Flat road Loop", "TO-16", "Train 1")
    first.finish()
    rail("order 2 to Emu Flat road Loop")
    assert "CROSS train 1, loco 81, at EMU FLAT. You enter second." in rail("show 2")
    second.accept().finish()
    key_loco(first)
    rail("order 1 to Galah")
    assert first.accept().book.authority and not rail.alarms()


@refuses("TO-15")
@pytest.mark.parametrize(("lengths", "road"), [((650, 501), "Main"), ((451, 501), "Loop")])
def test_one_train_must_fit(rail, lengths, road):
    at_the_yard_limits(rail, *lengths)
    rail.refuses(f"order 1 to Emu Flat road {road} cross 2", "TO-15", "one must stand clear")


@permits("TO-15")
def test_a_train_exactly_as_long_as_the_loop_fits(rail):
    at_the_yard_limits(rail, 450, 900)
    rail("order 1 to Emu Flat road Loop cross 2")
    assert "EMU FLAT Loop" in rail.held()


@refuses("TO-15")
def test_two_long_trains_cannot_meet_though_no_cross_is_named(rail):
    first, _ = at_the_yard_limits(rail, 650, 650)
    rail("order 1 to Emu Flat")
    first.accept().finish()
    rail.refuses("order 2 to Emu Flat road Loop", "TO-15", "650 m")


@permits("TO-15", "TO-16")
@refuses("TO-16")
def test_at_a_siding_location_the_first_train_must_be_clear_of_the_main_line(rail):
    first, _ = at_the_yard_limits(rail, place="Dunnart", sides=("Currawong", "Emu Flat"))
    rail("order 1 to Dunnart road Siding cross 2")
    first.accept().finish(choice=1)
    rail.refuses("order 2 to Dunnart road Siding", "TO-16", "not clear of the main line")
    rail("uncross 1")
    rail("shunt 1 at Dunnart")
    first.accept().finish(choice=1)
    rail("order 2 to Dunnart cross 1")
    assert "DUNNART Main" in rail.held()


@refuses("TO-15")
def test_trains_do_not_cross_at_a_junction(rail):
    rail.train(1, "Finch Junction road Loop")
    rail.train(2, "Emu Flat road Main")
    rail.refuses("order 2 to Galah", "TO-15", "junction")


@refuses("TO-03")
def test_a_cross_binds_the_other_train_too(rail):
    rail.train(1, "Dunnart road Main")
    rail.train(2, "Galah road Main")
    rail("order 1 to Emu Flat limit yard limit pass 2")
    rail.refuses("order 2 to Dunnart", "TO-03", "EMU FLAT")
    rail.refuses("order 2 to Emu Flat cross 2", "TO-04")
    rail("order 2 to Emu Flat")
    assert "PASS or be passed by train 1, loco 81, at EMU FLAT. You enter first." in rail("show 2")


@refuses("TO-03")
def test_no_cross_with_a_train_whose_order_runs_beyond(rail):
    rail.train(1, "Dunnart road Siding")
    rail.train(2, "Galah road Main")
    rail("order 2 to Dunnart limit yard limit")
    rail.refuses("order 1 to Emu Flat cross 2", "TO-03", "runs beyond")


@refuses("TO-15", "TO-16")
def test_a_cross_by_voice_needs_the_right_locomotive_and_its_arrival(rail):
    first, second = at_the_yard_limits(rail)
    rail("order 1 to Emu Flat cross 2")
    rail.refuses("crossed 1 loco 82", "TO-15", "Fulfil")
    first.accept().finish()
    rail.refuses("crossed 1 loco 82", "TO-16", "has not reported")
    rail("order 2 to Emu Flat road Loop")
    second.accept().finish()
    rail.refuses("crossed 1 loco 28", "TO-15", "must wait")
    rail.refuses("order 1 to Galah voice", "TO-15", "no voice order")
    rail("crossed 1 loco 82")
    assert first.sync().book.open_note(messages.CROSS) is None


@refuses("TO-16")
def test_a_driver_who_keys_the_number_before_the_train_is_there_raises_an_alarm(rail):
    first, _ = at_the_yard_limits(rail)
    rail("order 1 to Emu Flat cross 2")
    key_loco(first.accept().finish())
    assert rail.alarms() == ["TO-16"]


@permits("TO-21")
@refuses("TO-15")
def test_a_next_order_waits_for_the_cross_also_without_a_link(rail):
    crew = rail.train(1, "Emu Flat yard limit from Dunnart")
    rail.train(2, "Emu Flat road Loop")
    rail("order 1 to Emu Flat cross 2")
    crew.accept()
    rail("next 1 to Galah")
    book = crew.accept().book
    book.report(book.current, crew.choices()[0])
    assert book.current.number == 2 and book.authority is None
    book.answer(book.open_note(messages.CROSS))
    assert book.authority.number == 2
    assert crew.sync().book.authority.number == 2 and not rail.control.state.trains["1"].meetings
