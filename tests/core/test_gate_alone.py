"""Real commands, with the rules' own conflict and release checks switched off. The gate alone must refuse."""

from contextlib import contextmanager

import pytest
from msgspec.structs import replace

from cabunit import authority
from gangs import TRAVEL, Gang
from orderlink import messages
from trainorder.control import consent, fouling, lifecycle, whereabouts
from trainorder.control.degraded import continuity, manual, voice
from trainorder.control.fouling import first_holder
from trainorder.control.orders import conflicts, reports, supplementary
from trainorder.control.refusal import Refusal
from trainorder.control.toas import handing_back, passing
from trainorder.control.trains import placing, signing
from trainorder.control.units import supervision
from trainorder.core.grounds import Basis, Licence, Reason, Why
from trainorder.core.occupancy import footprint
from trainorder.core.records import OrderState
from trainorder.particulars.alarms import Trouble
from trainorder.particulars.units import Unaccounted
from workers import GRANT, answer, form, fulfil, request, suspend, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses
NO_LICENCE, NO_REASON, STILL_THERE = "no good licence", "no good reason", "still there"
BESIDE = "from 131 to 133 site 132"


@pytest.fixture(autouse=True)
def switch_off(monkeypatch):
    """Switch off the checks that most paths share. Return a way to switch off more, or to give a wrong answer."""

    def off(module, name, result=None):
        monkeypatch.setattr(module, name, result if callable(result) else lambda *_, **__: result)

    for module, names in {
        conflicts: "first_holder _check_one_at_a_time",
        fouling: "first_holder",
        continuity: "check",
        manual: "check_medium",
        voice: "check_order",
        lifecycle: "lapsed",
        whereabouts: "check_stopped check_position check_step check_clear",
        handing_back: "_check",
    }.items():
        for name in names.split():
            off(module, name)
    off(fouling, "clashes", [])
    off(consent, "require", [])
    off(whereabouts, "bears_out", True)
    return off


@contextmanager
def stopped(rail, words, party):
    """Expect the gate to undo one event, and to journal, alarm and count it."""
    control, state = rail.control, rail.control.state
    before, count, events = (
        (dict(state.trains), dict(state.orders), dict(state.toas)),
        control.gate_refusals,
        [],
    )
    control.listeners.append(events.append)
    try:
        yield
    except Refusal as refusal:
        assert refusal.rule == "GATE", refusal
    assert control.gate_refusals == count + 1
    assert (state.trains, state.orders, state.toas) == before
    (event,) = [each for each in events if each.refused]
    assert event.refused.rule == "GATE" and words in event.refused.reason and event in control.journal.last(5)
    assert words in rail.alarm(Trouble.GATE, party)


def stops(rail, line, words, party):
    with stopped(rail, words, party):
        rail(line)
        pytest.fail(f"The gate passed: {line}")


def on_its_way(rail, number=1, to="Currawong"):
    crew = rail.train(number, "Brolga road Main")
    rail(f"order {number} to {to}")
    return crew.accept()


def read_back(rail, number):
    rail(f"toa dictate {number}")
    return f"toa readback {number} " + " ".join(
        f'{name} "{value}"' for name, value in form(rail, number).items()
    )


def accepts(crew):
    crew.book.holdings[-1].apply(authority.ACCEPT)
    crew.tell_control()


def lose_count(rail):
    with rail.control.event("test") as state:
        state.put(replace(state.desk, unaccounted=(Unaccounted("7"),)))


def shunting(rail):
    holder = rail.train(1, "Dunnart road Siding")
    rail("shunt 1 at Dunnart")
    holder.accept()
    return holder, rail.train(2, "Dunnart yard limit from Emu Flat")


def give_code(holder, other):
    assert other.ask(messages.SUPPLEMENTARY, holder.order.supplementary_code) is None


def at_the_limit(rail):
    take(rail)
    crew = rail.train(1, "Brolga road Main")
    rail("toa ask 1 join 1")
    answer(rail)
    rail("order 1 to toa 1")
    return crew.accept().report()


def ask_to_enter(rail):
    rail("toa ask 1 enter 1")
    return f"toa answer {toa(rail, 1).asks[-1].number} yes"


@permits("TO-01", "TOA-04")
def test_the_gate_passes_ordinary_working(rail):
    on_its_way(rail, to="Dunnart").finish()
    fulfil(rail, take(rail))
    assert not rail.control.gate_refusals and rail.held() == {"DUNNART Main"}


# Track that is given.

IN_THE_SECTION = {
    "an order on offer": lambda rail: (rail.train(1, "Brolga road Main"), rail("order 1 to Currawong")),
    "an order in effect": on_its_way,
    "a standing train": lambda rail: rail.train(1, "km 127 from Brolga to Currawong"),
    "a TOA on offer": lambda rail: rail(f"toa issue {request(rail)} {GRANT}"),
    "a TOA in effect": take,
}


@refuses("TO-01")
@pytest.mark.parametrize("held_for", IN_THE_SECTION)
def test_the_gate_refuses_an_order_over_held_track(rail, held_for):
    IN_THE_SECTION[held_for](rail)
    rail.train(2, "Dunnart road Main")
    stops(rail, "order 2 to Brolga road Loop", NO_LICENCE, "2")


@refuses("TOA-04", "TOA-08")
@pytest.mark.parametrize("held_for", IN_THE_SECTION)
def test_the_gate_refuses_a_toa_over_held_track(rail, held_for):
    IN_THE_SECTION[held_for](rail)
    number = request(rail)
    stops(rail, f"toa issue {number} {GRANT}", NO_LICENCE, number)


@refuses("TO-01")
def test_the_gate_refuses_a_shunt_order_round_a_standing_train(rail):
    rail.train(1, "Brolga road Main")
    rail.train(2, "Brolga road Loop")
    stops(rail, "shunt 2 at Brolga", NO_LICENCE, "2")


@refuses("TOA-13")
def test_the_gate_refuses_a_reinstatement_over_an_order(rail):
    suspend(rail, take(rail))
    on_its_way(rail)
    stops(rail, f"toa issue 1 {GRANT}", NO_LICENCE, 1)


@refuses("TO-18")
def test_the_gate_refuses_an_order_over_a_shunt_order_without_its_code(rail, switch_off):
    shunting(rail)
    stops(rail, "order 2 to Currawong", NO_LICENCE, "2")
    switch_off(supplementary, "licence", Licence(Basis.CODE, "1", 1, rail.utc_s))
    stops(rail, "order 2 to Currawong", NO_LICENCE, "2")


@refuses("TO-18")
def test_the_gate_refuses_a_stale_code(rail, switch_off):
    holder, other = shunting(rail)
    switch_off(supplementary, "is_too_old", False)
    give_code(holder, other)
    rail.utc_s += 601
    stops(rail, "order 2 to Currawong", NO_LICENCE, "2")
    give_code(holder, other.sync())
    rail("order 2 to Currawong")
    other.sync()
    rail.utc_s += 601
    with stopped(rail, NO_LICENCE, "2"):
        accepts(other)


@refuses("TOA-08")
def test_the_gate_refuses_a_toa_on_consent_that_is_missing_or_stale(rail, switch_off):
    take(rail)
    request(rail, BESIDE)
    switch_off(consent, "require", lambda state, _: [Licence(Basis.CONSENT, 1, 1, state.utc_s)])
    stops(rail, f"toa issue 2 {GRANT}", NO_LICENCE, 2)
    rail("toa consult 2")
    stops(rail, f"toa issue 2 {GRANT}", NO_LICENCE, 2)
    answer(rail)
    rail.utc_s += 1801
    stops(rail, f"toa issue 2 {GRANT}", NO_LICENCE, 2)
    rail("toa consult 2")
    answer(rail)
    rail(f"toa issue 2 {GRANT}")
    rail.utc_s += 1801
    stops(rail, read_back(rail, 2), NO_LICENCE, 2)


@refuses("TOA-09")
def test_the_gate_refuses_an_order_to_a_toa_without_consent(rail, switch_off):
    take(rail)
    rail.train(1, "Brolga road Main")
    switch_off(consent, "given", Licence(Basis.CONSENT, 1, 1, rail.utc_s))
    stops(rail, "order 1 to toa 1", NO_LICENCE, "1")


@refuses("TOA-09")
def test_the_gate_refuses_entry_without_permission(rail, switch_off):
    at_the_limit(rail)
    switch_off(consent, "given", Licence(Basis.ENTRY, 1, 1, rail.utc_s))
    stops(rail, ask_to_enter(rail).replace("yes", "no"), NO_LICENCE, "1")


@refuses("TOA-09")
def test_the_gate_refuses_entry_where_another_train_has_been_found(rail):
    at_the_limit(rail)
    rail.train(2, "km 129 from Brolga to Currawong")
    stops(rail, ask_to_enter(rail), NO_LICENCE, "1")


@refuses("TOA-04")
def test_the_gate_refuses_a_toa_behind_a_train_that_has_not_gone_by(rail, switch_off):
    crew = on_its_way(rail).report()
    request(rail)
    switch_off(passing, "check_train", "It has gone by.")
    switch_off(fouling, "first_holder", first_holder)  # which gathers the licences
    stops(rail, f"toa issue 1 {GRANT} behind 1", NO_LICENCE, 1)
    stops(rail, f"toa issue 1 {GRANT} behind 1 crew at km 127.5", NO_LICENCE, 1)
    rail(f"toa issue 1 {GRANT} behind 1 seen 81")
    switch_off(supervision, "judge")
    crew.seen("BROLGA", "CURRAWONG", 121_000, 60)
    stops(rail, read_back(rail, 1), NO_LICENCE, 1)


@refuses("TO-01", "TOA-04")
def test_the_gate_refuses_an_acceptance_once_a_train_is_found_on_the_track(rail, switch_off):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Currawong")
    crew.sync()
    rail(f"toa issue {request(rail, 'from 140 to 145 site 142')} {GRANT}")
    rail.train(2)
    rail.train(3)
    with rail.control.event("test") as state:  # past the gate, as an older journal may have them
        for number, held in (("2", state.orders[1]), ("3", state.toas[1])):
            state.put(replace(state.trains[number], occupies=tuple(held.blocks)))
        state.settle()
    stops(rail, read_back(rail, 1), NO_LICENCE, 1)
    with stopped(rail, NO_LICENCE, "1"):
        accepts(crew)


@refuses("TO-26")
def test_the_gate_refuses_codes_in_manual_working(rail, switch_off):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Currawong")
    crew.sync()
    rail.train(2, "Emu Flat road Main")
    switch_off(fouling, "withdraw_every_offer")
    rail("manual begin")
    stops(rail, "order 2 to Dunnart", "manual working", "2")
    stops(rail, f"toa issue {request(rail, 'from 140 to 145 site 142')} {GRANT}", "manual working", 1)
    with stopped(rail, "manual working", "1"):
        accepts(crew)


@refuses("TO-26")
def test_the_gate_refuses_an_overlap_that_is_compiled_by_hand(rail):
    on_its_way(rail)
    rail.train(2, "Dunnart road Main")
    rail("manual begin")
    stops(rail, "order 2 to Brolga road Loop manual", NO_LICENCE, "2")


@refuses("TO-01")
def test_the_gate_gives_nothing_while_a_party_is_unaccounted_for(rail):
    at_the_limit(rail)
    rail.train(2, "Emu Flat road Main")
    crew = rail.train(3, "Galah road Main")
    rail("order 3 to Honeyeater")
    crew.sync()
    lose_count(rail)
    stops(rail, "order 2 to Dunnart", "accounted for", "2")
    stops(rail, f"toa issue {request(rail, 'from 140 to 145 site 142')} {GRANT}", "accounted for", 2)
    stops(rail, ask_to_enter(rail), "accounted for", "1")
    with stopped(rail, "accounted for", "3"):
        accepts(crew)


# Track that is freed.


@refuses("TO-12", "TO-29")
def test_the_gate_refuses_an_early_departure_from_a_location_on_the_way(rail):
    crew = on_its_way(rail, to="Dunnart").report().seen("CURRAWONG", "DUNNART", 134_900, 20)
    with stopped(rail, STILL_THERE, "1"):
        crew.report()


@refuses("TO-12", "TO-29")
def test_the_gate_refuses_an_early_departure(rail):
    crew = on_its_way(rail).seen("BROLGA", "CURRAWONG", 119_300, 20)
    with stopped(rail, STILL_THERE, "1"):
        crew.report()
    assert not crew.seen("BROLGA", "CURRAWONG", 119_700, 20).report().refused()


@refuses("TO-14", "TO-29")
def test_the_gate_refuses_a_fulfilment_with_the_rear_outside(rail):
    crew = rail.train(1, "Dunnart road Main")
    rail("order 1 to Emu Flat road Main")
    crew.accept().report().seen("DUNNART", "EMU FLAT", 169_800)
    with stopped(rail, STILL_THERE, "1"):
        crew.report()
    assert not crew.seen("EMU FLAT", "FINCH JUNCTION", 170_200).report().refused()


@refuses("TO-14")
@pytest.mark.parametrize(("kept", "words"), [(1, "without holding it"), (2, STILL_THERE)])
def test_the_gate_keeps_what_an_over_length_train_fouls_or_may_foul(rail, switch_off, kept, words):
    """Its rear is on the points, and within its doubt of the track beyond them."""
    crew = rail.train(1, "Dunnart road Main", 830)
    rail("order 1 to Emu Flat road Main")
    crew.accept().report()
    switch_off(placing, "left_on", lambda *where: tuple(footprint(*where))[:kept])
    with stopped(rail, words, "1"):
        crew.report()


@refuses("TO-20", "TO-29")
def test_the_gate_refuses_a_cancellation_against_a_fix(rail):
    crew = on_its_way(rail).seen("BROLGA", "CURRAWONG", 125_000)
    stops(rail, f"cancel 1 at Brolga road Main code {crew.codes[-1]}", STILL_THERE, "1")


@refuses("TO-29")
def test_the_gate_refuses_a_placing_against_a_fix(rail):
    rail.train(1, "km 125 from Brolga to Currawong").seen("BROLGA", "CURRAWONG", 125_000)
    stops(rail, "place 1 at Brolga road Main", STILL_THERE, "1")


@refuses("TO-01")
def test_the_gate_refuses_to_move_a_train_that_had_no_authority_to(rail, switch_off):
    on_its_way(rail).finish()
    switch_off(placing, "_needs_an_order", False)
    stops(rail, "place 1 at Brolga road Main", NO_REASON, "1")


@refuses("TO-01")
def test_the_gate_refuses_to_forget_a_train_on_a_running_line(rail):
    on_its_way(rail).finish()
    with stopped(rail, NO_REASON, "1"), rail.control.event("test") as state:
        signing.forget(state, state.trains["1"])
        state.reasons.append(Reason(Why.REMOVED, "1"))


@refuses("TOA-12", "TOA-14")
@pytest.mark.parametrize("suspends", [True, False])
def test_the_gate_refuses_a_hand_back_with_a_vehicle_running(rail, suspends):
    gang = Gang(rail).take(**TRAVEL).seen("BROLGA", "CURRAWONG", 126_000, 20)
    with stopped(rail, STILL_THERE, 1):
        gang.hand_back(suspends)


@refuses("TOA-12", "TOA-14")
@pytest.mark.parametrize("hand_back", [suspend, fulfil])
def test_the_gate_refuses_a_hand_back_with_a_train_inside(rail, hand_back):
    at_the_limit(rail)
    rail(ask_to_enter(rail))
    with stopped(rail, NO_REASON, 1):
        hand_back(rail, 1)


@refuses("TO-08")
@pytest.mark.parametrize("why", [None, *(why for why in Why if why is not Why.REPORTED)])
def test_the_gate_refuses_a_report_that_gives_no_reason_or_the_wrong_one(rail, switch_off, why):
    crew = on_its_way(rail)
    switch_off(reports, "Reason", Reason(why, "1") if why else Reason(Why.REPORTED, "2"))
    with stopped(rail, NO_REASON, "1"):
        crew.report()


@refuses("TO-20")
def test_the_gate_refuses_to_withdraw_an_order_in_effect(rail, monkeypatch):
    on_its_way(rail)
    for event, state, words in (
        (lifecycle.Event.WITHDRAW, OrderState.WITHDRAWING, "taken for an offer"),
        (lifecycle.Event.WITHDRAWN_BY_VOICE, OrderState.WITHDRAWN, NO_REASON),
    ):
        monkeypatch.setitem(lifecycle.TRANSITIONS[OrderState.IN_EFFECT], event, state)
        with stopped(rail, words, "1"):
            rail.control.act(lambda state, event=event: lifecycle.advance(state, state.orders[1], event))
        rail(f"ack {rail.control.state.desk.alarms}")


# Facts.


@permits("TO-01")
@pytest.mark.parametrize("held_for", IN_THE_SECTION)
def test_the_gate_never_refuses_where_a_train_stands(rail, held_for):
    IN_THE_SECTION[held_for](rail)
    rail.train(2)
    rail.places_foul(2, "km 127 from Brolga to Currawong")
    state = rail.control.state
    assert not rail.control.gate_refusals
    assert not any(
        each.blocks and each.state is OrderState.OFFERED
        for each in (*state.orders.values(), *state.toas.values())
    )


@permits("TO-01")
def test_the_gate_never_refuses_a_train_where_a_vehicle_runs_with_no_toa(rail):
    gang = Gang(rail)
    gang.request(**TRAVEL)
    gang.seen("BROLGA", "CURRAWONG", 126_000, 20)
    rail.train(2)
    rail.places_foul(2, "km 127 from Brolga to Currawong")


@refuses("TO-01")
@pytest.mark.parametrize("held_for", ["an order on offer", "a TOA on offer"])
def test_the_gate_lets_no_offer_stand_over_a_train(rail, switch_off, held_for):
    IN_THE_SECTION[held_for](rail)
    rail.train(2)
    switch_off(fouling, "protect")
    stops(rail, "place 2 at km 127 from Brolga to Currawong", "stays on offer", "2")
