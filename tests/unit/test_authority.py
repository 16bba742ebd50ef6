"""The life of an order on the unit, stated from the safety argument and not from the table."""

import pytest

from cabunit import authority
from cabunit.authority import GONE, Holding
from orderlink.messages import (
    ACCEPTED,
    CANCELLED,
    FULFILLED,
    IN_EFFECT,
    LOST,
    OFFERED,
    ON_PAPER,
    REFUSED,
    VOID,
    WITHDRAWN,
)
from portable.support import through_order

DIGEST, OTHER = b"the same", b"another!"
NEVER_IN_EFFECT = {OFFERED, ACCEPTED, REFUSED}
AGREED_SO_FAR = {*NEVER_IN_EFFECT, IN_EFFECT, FULFILLED, WITHDRAWN}
STATES = {*AGREED_SO_FAR, CANCELLED, ON_PAPER, LOST, VOID}


def moves(deed):
    """Return what each state that a deed changes becomes."""
    holdings = {state: Holding(1, state, DIGEST, through_order()) for state in STATES}
    for holding in holdings.values():
        deed(holding)
    return {state: holding.state for state, holding in holdings.items() if holding.state != state}


def on_hearing(state, digest=DIGEST, done=0):
    return moves(lambda holding: holding.hear((1, state, digest, done)))


def all_to(state, *sources):
    return dict.fromkeys(sources, state)


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (authority.ACCEPT, {OFFERED: ACCEPTED}),
        (authority.REFUSE, {OFFERED: REFUSED}),
        (authority.FULFIL, {IN_EFFECT: FULFILLED}),
        (authority.GIVE_UP, all_to(CANCELLED, IN_EFFECT, FULFILLED)),
    ],
)
def test_the_driver_answers_an_offer_or_ends_an_order_and_never_makes_one(event, expected):
    assert moves(lambda holding: holding.apply(event)) == expected


def test_only_what_the_driver_accepted_comes_into_effect():
    assert on_hearing(IN_EFFECT) == {ACCEPTED: IN_EFFECT} | all_to(LOST, OFFERED, REFUSED, WITHDRAWN)


def test_an_order_that_was_in_effect_is_void_if_control_has_gone_back_on_it():
    assert on_hearing(OFFERED) == all_to(VOID, IN_EFFECT, FULFILLED)
    assert on_hearing(WITHDRAWN, OTHER) == all_to(VOID, IN_EFFECT, FULFILLED) | all_to(
        WITHDRAWN, *NEVER_IN_EFFECT, VOID
    )
    assert on_hearing(ON_PAPER, OTHER) == {IN_EFFECT: VOID} | all_to(ON_PAPER, *NEVER_IN_EFFECT)


def test_what_control_holds_as_lost_is_lost_unless_the_driver_has_given_it_up():
    assert on_hearing(LOST) == all_to(LOST, *AGREED_SO_FAR, ON_PAPER)


@pytest.mark.parametrize(
    "entry", [(OFFERED, OTHER), (IN_EFFECT, OTHER), (LOST, OTHER), (ACCEPTED, DIGEST), (IN_EFFECT, DIGEST, 4)]
)
def test_other_content_or_progress_that_cannot_be_makes_an_order_void(entry):
    assert len(through_order().steps()) == 4
    assert on_hearing(*entry) == all_to(VOID, *AGREED_SO_FAR, CANCELLED)


def test_an_order_in_effect_does_not_vanish_unless_control_says_that_it_ended():
    assert moves(lambda holding: holding.hear(None)) == {IN_EFFECT: VOID} | all_to(
        GONE, *STATES - {IN_EFFECT, VOID}
    )
    assert on_hearing(CANCELLED, OTHER) == all_to(GONE, *STATES)


def test_a_report_that_went_by_voice_is_not_asked_for_again():
    holding = Holding(1, IN_EFFECT, DIGEST, through_order())
    holding.reported, holding.bounced = 2, True
    holding.hear((1, IN_EFFECT, DIGEST, 0))
    assert holding.next_step == 0
    holding.hear((1, IN_EFFECT, DIGEST, 1))
    assert (holding.next_step, holding.bounced) == (2, False)
    holding.hear((1, IN_EFFECT, DIGEST, 3))
    assert (holding.next_step, holding.state) == (3, IN_EFFECT)


def test_a_new_holding_has_made_no_progress():
    assert Holding(1, LOST, DIGEST, None).pack() == [
        1,
        LOST,
        DIGEST,
        None,
        [0, 0, False, 0, 0, 0, False, False],
    ]


@pytest.mark.parametrize(
    "progress", [[3, 2, True, 4, 1, 5, True, False], [0, 0, False, 0, 0, 0, False, True]]
)
def test_every_part_of_a_holding_is_restored(progress):
    stored = [1, IN_EFFECT, DIGEST, through_order().pack(), progress]
    assert authority.unpack(stored).pack() == stored


@pytest.mark.parametrize(
    "stored",
    [
        [0, LOST, DIGEST, None, [0] * 8],
        [1, GONE, DIGEST, None, [0] * 8],
        [1, LOST, DIGEST, None, [0] * 9],
        [1] * 6,
    ],
)
def test_a_holding_that_could_not_have_been_stored_is_refused(stored):
    with pytest.raises(ValueError):
        authority.unpack(stored)


def test_an_order_that_never_arrived_is_restored_and_stays_lost():
    holding = authority.unpack(Holding(1, LOST, DIGEST, None).pack())
    holding.hear((1, IN_EFFECT, DIGEST, 0))
    assert (holding.state, holding.order) == (LOST, None)
