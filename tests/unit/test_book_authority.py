"""Which order, if any, lets the train move."""

import pytest

from books import LINE, finish, holding, order, signed_on, states, tell
from cabunit import authority
from cabunit.book import Book
from orderlink import messages, standing
from orderlink import order as orders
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
)
from portable.support import shunt_order

FIRST, NEXT = order(1, 0, 1), order(2, 1, 2)
CROSSING = order(1, 0, 1, (orders.CROSS, 1, "77", "7701", 0), limit=orders.CLEARANCE_POINT)
CROSS = (messages.CROSS, 1, 1, "77", "7701")
WITHIN = (messages.WITHIN, 5, 0, 12_000, 15_000)
CANCEL_NEXT = (messages.CANCEL_NEXT, 9, 2)
BOTH = (1, IN_EFFECT), (2, IN_EFFECT)


def test_the_next_order_takes_over_on_fulfilment_unless_control_refuses_that():
    book = holding(FIRST, NEXT)
    first, second = book.holdings
    assert (book.authority, book.following) == (first, second)
    finish(book)
    assert (book.authority, book.following) == (second, None)
    tell(book, (1, IN_EFFECT, 1), (2, IN_EFFECT))
    tell(book, (1, IN_EFFECT, 1), (2, IN_EFFECT), answer="TO-14")
    assert (book.authority, book.current, book.following) == (None, first, second)


def test_one_order_has_none_following_and_is_current_until_control_drops_it():
    book = holding(FIRST)
    assert book.following is None
    finish(book)
    assert book.current.state == FULFILLED and book.authority is None


@pytest.mark.parametrize("doubt", [LOST, OFFERED])
def test_doubt_about_the_next_order_comes_before_the_present_one(doubt):
    book = holding(FIRST, NEXT)
    tell(book, (1, IN_EFFECT), (2, doubt))
    assert book.current.number == 2 and book.authority is None


def test_nothing_is_an_authority_while_storage_is_in_doubt():
    book = holding(FIRST)
    book.damaged = True
    assert book.authority is None


def test_a_note_of_another_kind_holds_no_order_back():
    assert holding(NEXT, notes=[WITHIN]).authority


def test_a_cross_holds_back_an_order_that_leaves_but_not_one_to_shunt_or_one_that_has_begun():
    book = holding(NEXT, notes=[CROSS])
    assert book.authority is None and not book.current.begun
    book.answer(CROSS)
    assert book.authority.begun
    tell(book, (2, IN_EFFECT), notes=[(messages.CROSS, 8, 1, "78", "7801")])
    assert book.authority
    assert holding(shunt_order(), notes=[CROSS]).authority


@pytest.mark.parametrize(("how", "notes"), [(standing.CLEAR, [CROSS]), (standing.AT_YARD_LIMIT, [])])
def test_a_train_that_fulfils_inside_a_yard_waits_for_its_cross_without_word_from_control(how, notes):
    book = holding(CROSSING, NEXT)
    book.report(book.current)
    assert book.notes == []
    book.report(book.current, (how, 1))
    assert book.notes == notes and bool(book.authority) != bool(notes)
    tell(book, *BOTH, notes=[WITHIN, *notes])
    assert book.notes == [WITHIN, *notes]


def test_a_cross_is_not_awaited_under_an_order_that_was_given_up():
    book = holding(CROSSING)
    finish(book, (standing.CLEAR, 0))
    book.give_up(book.current)
    tell(book, (1, IN_EFFECT))
    assert book.notes == []


def test_a_next_order_that_is_to_be_cancelled_never_begins():
    book = holding(FIRST, NEXT)
    tell(book, *BOTH, notes=[(messages.RESTRICTION, 4, 2, 0, 1, 40), CANCEL_NEXT])
    assert [book.cancellation(held) for held in book.holdings] == [None, CANCEL_NEXT] and book.request is None
    finish(book)
    assert book.authority is None


def test_a_next_order_that_has_begun_stands_and_its_cancellation_is_declined():
    book = holding(FIRST, NEXT)
    finish(book)
    tell(book, (2, IN_EFFECT), notes=[CANCEL_NEXT])
    assert book.authority and book.request[1:] == (messages.DECLINE, 9)
    book.give_up(book.current)
    tell(book, (2, IN_EFFECT), notes=[CANCEL_NEXT], answer="")
    assert book.request is None


def test_cancelling_the_present_order_is_left_to_the_driver():
    book, note = holding(FIRST), (messages.CANCEL, 3, 1, 0, 0, 0, 0)
    tell(book, (1, IN_EFFECT), notes=[note])
    assert book.authority and book.cancellation(book.current) == note and book.request is None


def test_giving_up_an_order_gives_up_those_after_it_and_none_before():
    book = holding(FIRST, NEXT)
    book.give_up(book.holdings[1])
    assert states(book) == [(1, IN_EFFECT), (2, CANCELLED)]
    book = holding(FIRST)
    book.take_offer(NEXT)
    book.give_up(book.current)
    assert states(book) == [(1, CANCELLED), (2, REFUSED)]


def test_a_next_order_that_comes_into_effect_after_the_first_was_given_up_goes_too():
    book = holding(FIRST)
    book.take_offer(NEXT)
    book.holdings[1].apply(authority.ACCEPT)
    book.give_up(book.current)
    assert states(book) == [(1, CANCELLED), (2, ACCEPTED)]
    tell(book, *BOTH)
    assert states(book) == [(1, CANCELLED), (2, CANCELLED)]


def test_giving_up_a_next_order_lets_a_report_that_waited_go():
    book = holding(FIRST, NEXT)
    book.holdings[0].reported = 1
    book.give_up(book.holdings[1])
    assert book.request[1] == messages.REPORT


@pytest.mark.parametrize(
    ("end", "note", "may"),
    [
        ([(orders.TO_KM, 12_000, orders.LIMIT_OF_TOA, "5")], [WITHIN], True),
        ([(orders.TO_KM, 12_000, orders.LIMIT_OF_TOA, "5")], [], False),
        ([(orders.TO_KM, 12_000, orders.LIMIT_OF_TOA, "6")], [WITHIN], False),
        ([(orders.TO_KM, 12_000, orders.FAILED_TRAIN, "5")], [WITHIN], False),
        ([], [WITHIN], False),
    ],
)
def test_a_train_enters_only_the_toa_that_its_order_ends_at_and_that_has_let_it_in(end, note, may):
    book = holding(order(1, 1, 2, *end, limit=orders.AT_KM if end else orders.YARD_LIMIT), notes=note)
    assert book.may_enter(book.current) is may
    book.give_up(book.current)
    assert not book.may_enter(book.current) and book.answered == [(messages.WITHIN, 5)] * bool(note)


def test_an_order_that_never_arrived_lets_no_train_into_a_toa():
    book = signed_on()
    tell(book, (1, IN_EFFECT), notes=[WITHIN])
    assert not book.may_enter(book.current)


def test_the_unit_says_that_a_train_must_stand_only_when_it_knows():
    assert signed_on().must_stand and holding(FIRST).must_stand and not Book(LINE).must_stand
    for state in (LOST, VOID, ON_PAPER):
        book = holding(FIRST)
        book.current.state = state
        assert not book.must_stand
    for doubt in ("damaged", "on_paper"):
        book = signed_on()
        setattr(book, doubt, True)
        assert not book.must_stand
        tell(book)
        assert book.must_stand


def test_a_new_crew_has_no_authority_until_it_has_read_every_order_and_control_has_answered():
    book = holding(FIRST)
    book.take_offer(NEXT)
    book.holdings[1].apply(authority.ACCEPT)
    book.change_crew()
    for held in book.holdings:
        assert held.unread and book.request is None
        held.unread = False
        book.settle()
    assert book.request[1] == messages.NEW_CREW and book.authority is None
    tell(book, *BOTH, answer="")
    assert book.authority and book.request is None


def test_a_second_change_of_crew_is_not_cleared_by_the_answer_to_the_first():
    book = holding(FIRST, NEXT)
    book.change_crew()
    for held in book.holdings:
        held.unread = False
    book.settle()
    book.change_crew()
    book.holdings[0].unread = False
    tell(book, *BOTH, answer="")
    assert book.authority is None


def test_a_new_crew_need_not_read_an_order_that_is_only_offered_or_has_been_lost():
    book = holding(FIRST)
    book.take_offer(NEXT)
    book.change_crew()
    assert [held.unread for held in book.holdings] == [True, False]
    tell(book, (1, LOST), (2, OFFERED))
    assert book.request[1] == messages.NEW_CREW
    tell(book, (1, LOST), (2, OFFERED), answer="")
    assert not book.new_crew


def test_a_change_of_crew_with_no_order_is_told_at_once_and_no_other_answer_ends_it():
    book = signed_on()
    book.change_crew()
    assert book.request[1] == messages.NEW_CREW
    book.ask(messages.DECLINE, 1)
    tell(book, answer="")
    assert book.new_crew and book.request[1] == messages.NEW_CREW
