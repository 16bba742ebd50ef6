"""The gate's first question: is track given?"""

import pytest
from msgspec.structs import replace

from core.scene import (
    BC,
    CD,
    CURRAWONG,
    IN_EFFECT,
    LOOP,
    MAIN,
    NOW,
    OFFERED,
    ON_LOOP,
    B,
    C,
    D,
    approach,
    at_km,
    in_section,
    order,
    road,
    running,
    toa,
    train,
)
from orderlink import order as wire
from orderlink import toa as asks
from trainorder.core import gate
from trainorder.core.grounds import Basis, Licence, Reason, Why
from trainorder.core.records import Medium, OrderState, Phase, Step
from trainorder.particulars.parts import Ask
from trainorder.particulars.units import Unaccounted

permits, refuses = pytest.mark.permits, pytest.mark.refuses
HOLDERS = {
    "a standing train": in_section("2", 125_000),
    "a train that was seen there": train("2", None, (), fouls=(BC,), astray=True),
    "a train that may move there": train("2", None, (), roams=(BC,)),
    "a vehicle that was seen there": toa(9, pieces=(), fouls=(BC,), astray=True),
    **{f"an order that is {state}": order(9, "2", state=state, done=1) for state in list(OrderState)[:4]},
    **{f"a TOA that is {state}": toa(9, state=state) for state in list(OrderState)[:4]},
}


@permits("TO-01", "TOA-04")
@pytest.mark.parametrize("authority", [order(), toa()])
def test_clear_track_is_given(scene, authority):
    scene.has(train()).passes(authority)
    scene.has(authority).passes(replace(authority, state=IN_EFFECT))


def test_a_train_needs_no_licence_for_its_own_track(scene):
    scene.has(in_section("1", 125_000)).passes(order())


@refuses("TO-01", "TOA-04")
@pytest.mark.parametrize("authority", [order(), toa()])
@pytest.mark.parametrize("holder", HOLDERS)
def test_held_track_is_neither_offered_nor_put_into_effect(scene, authority, holder):
    scene.has(train(), HOLDERS[holder])
    scene.refuses(f"{authority.title} has no good licence to share {BC}", authority)
    scene.refuses("no good licence", replace(authority, state=IN_EFFECT))
    scene.has(authority).refuses("no good licence", replace(authority, state=IN_EFFECT))


def test_an_authority_is_not_judged_again_when_it_gains_nothing(scene):
    scene.has(train(), order(), in_section("2", 125_000), manual=True)
    scene.passes(order(state=OrderState.WITHDRAWING))
    scene.passes(order(state=OrderState.DISPUTED))
    scene.passes(toa(phase=Phase.REQUESTED, pieces=()))
    scene.has(order(state=IN_EFFECT)).passes(order(state=IN_EFFECT, told=(1,)))


@refuses("TOA-13")
def test_a_reinstatement_is_a_new_offer(scene):
    scene.has(toa(pieces=(), state=OrderState.FULFILLED)).passes(toa(serial=2))
    scene.has(in_section("2", 125_000)).refuses("no good licence", toa(serial=2))


def test_a_track_work_authority_takes_and_gives_back_nothing(scene):
    twa = toa(is_twa=True, state=IN_EFFECT)
    scene.has(in_section("2", 125_000)).passes(twa)
    scene.has(twa).passes(ends=[twa])


@refuses("TO-26")
@pytest.mark.parametrize("make", [order, toa])
def test_in_manual_working_no_authority_has_codes(scene, make):
    scene.has(train(), manual=True).passes(make(medium=Medium.MANUAL, state=IN_EFFECT))
    scene.refuses("manual working", make())
    scene.refuses("manual working", make(medium=Medium.VOICE))


@pytest.mark.parametrize("make", [order, toa])
def test_nothing_is_given_while_a_party_is_unaccounted_for(scene, make):
    scene.has(train(), unaccounted=(Unaccounted("7"),)).refuses("accounted for", make())


@refuses("TO-20", "TOA-06")
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (order(to_km_m=125_000), order(to_km_m=126_000)),
        (order(from_km_m=125_000), order(from_km_m=124_000)),
        (order(), order(route=(B, C, D))),
        (order(done=1), order()),
        (toa(), toa(to_m=131_000)),
        (toa(), toa(sites=((128_000, 129_000),))),
        (toa(), toa(pieces=(BC, CD))),
        (toa(), toa(serial=2)),
        (toa(), toa(is_twa=True)),
        (toa(is_twa=True), toa()),
    ],
)
def test_an_authority_is_never_varied(scene, before, after):
    scene.has(train(), before).refuses("varied", after)


@pytest.mark.parametrize("make", [order, toa])
@pytest.mark.parametrize("offer", [OFFERED, OrderState.WITHDRAWING])
def test_what_may_be_in_use_never_becomes_an_offer_again(scene, make, offer):
    scene.has(train(), make(state=IN_EFFECT)).refuses("taken for an offer", make(state=offer))


def through(*pieces, **more):
    return order(steps=(Step(wire.FULFIL, "", True, pieces),), **more)


@refuses("TO-01", "TOA-06")
def test_an_authority_blocks_the_track_that_its_words_give(scene):
    scene.has(train()).passes(through(BC, *CURRAWONG, CD, route=(B, C, D)))
    scene.refuses(f"{road(C)} without blocking it", through(BC, *CURRAWONG[:2], CD, route=(B, C, D)))
    scene.refuses(f"{CD} without blocking it", toa(to_m=140_000, pieces=(BC, *CURRAWONG)))


def test_a_train_holds_what_it_is_said_to_stand_on(scene):
    scene.passes(train())
    scene.refuses(f"stand on {MAIN} without holding it", train(occupies=(LOOP,)))
    scene.has(train()).refuses(f"stand on {LOOP}", train(position=ON_LOOP))
    scene.has(in_section("1", 119_700)).passes(in_section("1", 119_700, length_m=499))
    scene.refuses(f"stand on {approach(B, C)}", in_section("1", 119_700, length_m=500))


def test_a_train_that_has_not_moved_keeps_what_it_stands_on_and_its_doubt(scene):
    placed = Reason(Why.PLACED, "1")
    scene.has(train()).refuses("without holding it", train(occupies=()), placed)
    scene.has(train("1", at_km(119_700), (BC, approach(B, C), MAIN)))
    scene.passes(train("1", at_km(119_700), (BC, approach(B, C))), placed)
    scene.refuses("without holding it", in_section("1", 119_700), placed)


def test_a_standing_train_does_not_leave_its_track_to_an_offer(scene):
    scene.has(in_section("1", 125_000, order=1), order())
    scene.refuses("without holding it", train("1", at_km(125_000), (), order=1))


ENTRY = Licence(Basis.ENTRY, 1)
LET_IN = toa(state=IN_EFFECT, asks=(Ask(1, asks.ENTER, "1", "", NOW),))
TO_THE_LIMIT = order(2, state=IN_EFFECT, done=1, licences=(ENTRY,))
INSIDE = running(order=2, within=1, roams=(BC,))


@pytest.fixture
def waiting(scene):
    return scene.has(LET_IN, TO_THE_LIMIT, running(order=2))


@permits("TOA-09")
def test_a_train_enters_a_toa_with_its_holders_permission(waiting):
    waiting.passes(INSIDE)
    waiting.has(toa(3, is_twa=True, state=IN_EFFECT)).passes(INSIDE)
    waiting.has(INSIDE, toa(state=IN_EFFECT)).passes(replace(INSIDE, owed=(1,)))


@refuses("TOA-09")
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (replace(TO_THE_LIMIT, licences=()), "no good licence to enter"),
        (replace(TO_THE_LIMIT, licences=(Licence(Basis.CONSENT, 1),)), "no good licence to enter"),
        (replace(TO_THE_LIMIT, licences=(Licence(Basis.ENTRY, 2),)), "no good licence to enter"),
        (replace(LET_IN, asks=()), "no good licence to enter"),
        (replace(LET_IN, asks=(Ask(1, asks.JOIN, "1", "", NOW),)), "no good licence to enter"),
        (replace(LET_IN, astray=True), "no good licence to enter"),
        (toa(3, state=IN_EFFECT), "held for TOA 3"),
        (in_section("2", 128_000), "held for train 2"),
        (replace(TO_THE_LIMIT, state=OFFERED), "not in effect"),
        (replace(LET_IN, state=OrderState.DISPUTED), "not in effect"),
    ],
)
def test_entry_needs_all_its_facts(waiting, change, words):
    waiting.has(change).refuses(words, INSIDE)


def test_entry_needs_an_order_a_toa_and_all_its_track(waiting):
    waiting.refuses("not in effect", replace(INSIDE, order=None))
    waiting.refuses("not in effect", replace(INSIDE, within=5))
    waiting.refuses("not in effect", running("7", order=None, within=1, roams=(BC,)))
    waiting.refuses("without holding it", replace(INSIDE, roams=()))
    waiting.has(unaccounted=(Unaccounted("7"),)).refuses("unaccounted for", INSIDE)


def test_a_train_enters_beside_another_only_if_that_is_held(waiting):
    waiting.has(replace(TO_THE_LIMIT, licences=(ENTRY, Licence(Basis.DISABLED, "2"))))
    assert waiting.has(in_section("2", 128_000)).shares(INSIDE)
    assert not waiting.has(in_section("2", 128_000, astray=True)).shares(INSIDE)


def test_an_objection_names_the_party_at_fault(scene):
    scene.has(train(), in_section("2", 125_000))
    assert scene.event(order(), judge=lambda state: [each.party for each in gate.objections(state)]) == ["1"]
