import pytest

import workers
from cabunit import authority
from gangs import TRAVEL, Gang
from orderlink import messages
from trainorder.control.statements import Statements
from trainorder.core.records import OrderState

refuses, permits = pytest.mark.refuses, pytest.mark.permits


def test_a_statement_dates_from_when_the_unit_was_last_heard_not_saying_it():
    said = Statements()
    said.take(None, ["early"], 100)
    said.unchanged(150)
    said.take(None, ["early", "late"], 900)
    assert (said.made("early"), said.made("late")) == ((0, 100), (150, 900))


def test_a_request_that_follows_another_at_once_may_have_waited_behind_it():
    said = Statements()
    said.take(None, [], 100)
    said.take("first", [], 900)
    said.take("second", [], 901)
    assert said.made("second") == (100, 901)
    said.take(None, [], 902)
    said.take("third", [], 903)
    assert said.made("third") == (902, 903)


@permits("TO-11")
@refuses("TO-11")
@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(("held_up_s", "counts"), [(900, True), (901, False)])
def test_an_acceptance_counts_for_15_minutes(rail, held_up_s, counts, restarts):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga")
    crew.sync().book.current.apply(authority.ACCEPT)
    rail.utc_s += held_up_s
    if restarts:
        rail.restart()
    assert bool(crew.sync().book.authority) == counts == bool(rail.held())


def test_a_driver_may_take_an_hour_over_an_offer_while_the_unit_is_heard(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga")
    crew.sync()
    rail.utc_s += 3600
    crew.conversation.hear_nothing_new()
    crew.book.current.apply(authority.ACCEPT)
    assert crew.sync().book.authority


@refuses("TO-18")
@pytest.mark.parametrize(("waited_s", "counts"), [(600, True), (601, False)])
def test_a_supplementary_code_must_still_be_good_when_its_order_is_accepted(rail, waited_s, counts):
    holder, other = rail.train(1, "Dunnart road Siding"), rail.train(2, "Dunnart yard limit from Emu Flat")
    rail("shunt 1 at Dunnart")
    assert other.ask(messages.SUPPLEMENTARY, holder.accept().order.supplementary_code) is None
    rail("order 2 to Brolga")
    rail.utc_s += waited_s
    other.sync().book.current.apply(authority.ACCEPT)
    assert bool(other.sync().book.authority) == counts


@refuses("TO-20")
@pytest.mark.parametrize(("held_up_s", "state"), [(900, None), (901, OrderState.GIVEN_UP)])
def test_an_agreement_to_cancel_that_was_held_up_frees_nothing(rail, held_up_s, state):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Dunnart")
    crew.accept()
    rail("cancel 1 at Brolga road Main")
    note = crew.sync().book.cancellation(crew.book.current)
    crew.book.give_up(crew.book.current)
    crew.book.answer(note)
    rail.utc_s += held_up_s
    crew.sync()
    assert [order.state for order in rail.control.state.orders.values()] == [state] * bool(state)
    assert (workers.SECTION in rail.held()) == bool(state)


@refuses("TOA-09")
@pytest.mark.parametrize("is_offered", [False, True])
def test_a_new_holder_is_not_bound_by_what_the_last_agreed_to(rail, is_offered):
    crew = rail.train(1, "Brolga road Main")
    workers.take(rail)
    rail("toa ask 1 join 1")
    workers.answer(rail)
    if is_offered:
        rail("order 1 to toa 1")
    rail('toa handover 1 to "Night officer" contact "Radio 8" confirmed')
    assert crew.sync().book.current is None
    rail.refuses("order 1 to toa 1", "TOA-09")


@refuses("TOA-04")
def test_a_toa_is_not_read_back_into_effect_once_the_train_ahead_has_failed(rail):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Currawong")
    crew.accept().report()
    workers.request(rail)
    rail(f"toa issue 1 {workers.GRANT} behind 1 seen 81")
    rail("toa dictate 1")
    fields = " ".join(f'{name} "{value}"' for name, value in workers.form(rail, 1).items())
    rail("mishap 1 at km 127.5")
    rail.refuses(f"toa readback 1 {fields}", "TOA-04", "is withdrawn")
    assert workers.toa(rail, 1).standing == "requested"


@refuses("TO-26")
@pytest.mark.parametrize("medium", ["", "voice"])
def test_no_offer_outlives_the_start_of_manual_working(rail, medium):
    crew = rail.train(1, "Ashgrove")
    rail(f"order 1 to Brolga {medium}")
    workers.request(rail)
    rail(f"toa issue 1 {workers.GRANT}")
    rail("manual begin")
    assert crew.sync().book.current is None and not rail.held()


@refuses("TOA-04")
def test_a_number_seen_is_not_taken_for_a_later_journey_because_controls_clock_went_back(rail):
    crew, gang = rail.train(1, "Brolga road Main"), rail.unit().sync()
    rail('worker 7 "Day officer" contact "Radio 7"')
    site = (125_000, 130_000, 1, 127_000, 127_400)
    gang.book.ask(messages.ASK_FOR_TOA, 7, 0, *site, 0, 0, 0, 0, 0, 1200, 81)
    rail.utc_s -= 90
    rail("order 1 to Currawong")
    rail.utc_s += 100
    crew.accept().report()
    gang.sync()
    rail.refuses(f"toa issue 1 {workers.GRANT} behind 1", "TOA-04", "give its lead vehicle's number")


@permits("TOA-04")
@refuses("TOA-04")
@pytest.mark.parametrize(
    ("running_s", "left_later_s", "counts"),
    [(0, 0, True), (179, 1, False), (180, 30, True), (180, 31, False)],
)
def test_a_number_counts_only_if_its_train_had_set_out_before_it_can_have_been_keyed(
    rail, running_s, left_later_s, counts
):
    crew, gang = rail.train(1, "Brolga road Main"), rail.unit().sync()
    rail('worker 7 "Day officer" contact "Radio 7"')
    rail("order 1 to Currawong")
    rail.utc_s += running_s
    gang.sync()
    gang.book.ask(messages.ASK_FOR_TOA, 7, 0, 125_000, 130_000, 1, 127_000, 127_400, 0, 0, 0, 0, 0, 1200, 81)
    rail.utc_s += left_later_s
    crew.accept().report()
    gang.sync()
    assert workers.toa(rail, 1).seen_on == (1,) * counts


@permits("TOA-14")
def test_a_toa_can_be_handed_back_after_controls_clock_is_put_back(rail):
    gang = Gang(rail).take()
    rail(f"toa extend 1 until 11:00 {workers.GRANT}")
    rail.utc_s -= 3600
    assert gang.fulfil() == "TOA-14"  # nothing shows when that was keyed
    assert gang.fulfil() is None and not rail.held()


@refuses("TO-01")
def test_a_runaway_is_found_after_controls_clock_is_put_back(rail):
    crew = rail.train(1, "Brolga road Main")
    rail.utc_s -= 3600
    crew.seen("BROLGA", "CURRAWONG", 125_000, 30)
    assert rail.alarms() == ["TO-01"] and "BROLGA - CURRAWONG" in rail.held()


@refuses("TOA-01")
def test_a_stray_vehicle_is_found_after_controls_clock_is_put_back(rail):
    gang = Gang(rail).take(**TRAVEL)
    rail(f"toa extend 1 until 11:00 {workers.GRANT}")
    rail.utc_s -= 3600
    gang.seen("BROLGA", "CURRAWONG", 133_000, 30)
    assert rail.alarms() == ["TOA-01"]


@refuses("TO-11")
def test_an_old_acceptance_is_not_made_young_by_putting_controls_clock_back(rail):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Currawong")
    crew.sync().book.current.apply(authority.ACCEPT)
    rail.utc_s += 1500
    rail.control.now_utc_s()
    rail.utc_s -= 1200
    crew.sync()
    assert not rail.control.state.orders


@refuses("TO-11")
@pytest.mark.parametrize("is_off", [False, True], ids=["while it runs", "while it is off"])
def test_a_restart_does_not_forget_that_controls_clock_was_put_back(rail, is_off):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Currawong")
    crew.sync().book.current.apply(authority.ACCEPT)
    rail.utc_s -= 3600
    if not is_off:
        rail.control.tick()
    rail.restart()
    rail.utc_s += 3700
    rail.restart()
    crew.sync()
    assert not rail.control.state.orders


@refuses("TO-18")
def test_an_unused_supplementary_code_ends_when_controls_clock_is_put_back(rail):
    holder, other = rail.train(1, "Dunnart road Siding"), rail.train(2, "Dunnart yard limit from Emu Flat")
    rail("shunt 1 at Dunnart")
    assert other.ask(messages.SUPPLEMENTARY, holder.accept().order.supplementary_code) is None
    rail.utc_s -= 3600
    rail.control.tick()
    rail.utc_s += 3700
    rail.refuses("order 2 to Brolga", "TO-18")


@refuses("TOA-09")
def test_an_unused_consent_is_asked_for_again_when_controls_clock_is_put_back(rail):
    gang = Gang(rail).take()
    rail.train(1, "Brolga road Main")
    rail("toa ask 1 join 1")
    gang.answer()
    rail.utc_s -= 600
    rail.control.tick()
    rail.utc_s += 700
    rail.refuses("order 1 to toa 1", "TOA-09")
    gang.answer()
    rail("order 1 to toa 1")


@refuses("TO-01")
def test_a_train_that_rolls_on_its_own_road_is_found_after_controls_clock_is_put_back(rail):
    crew = rail.train(1, "Brolga road Main", 90)
    rail.utc_s -= 1800
    crew.seen("BROLGA", "CURRAWONG", 118_400)
    rail.utc_s += 60
    crew.seen("BROLGA", "CURRAWONG", 118_100)
    assert rail.alarms() == ["TO-01"]
