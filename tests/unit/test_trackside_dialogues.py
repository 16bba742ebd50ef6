"""What a Protection Officer is asked, for a TOA from km 12 to km 15. Nothing changes before the last answer."""

import pytest

from cabunit.dialogues import confirming, handing_back, holding, repeating
from orderlink import messages, toa
from orderlink import order as orders
from orderlink.messages import ACCEPTED, FULFILLED, IN_EFFECT, OFFERED, REFUSED
from unit.cabs import Talk, toa_book

FROM, TO = "km 12.000", "km 15.000"
WRONG_PICKS = [("km 13.000", TO), (FROM, "km 14.000")]


def accepting(book, reread=None):
    return Talk(repeating.accept(book, book.current, book.current.order, reread))


def menu(book):
    return Talk(holding.menu(book, book.current, book.current.order))


def checked(book, option="Suspend the TOA"):
    """Answer yes to each check, and return the dialogue and what it asked."""
    talk, asked = Talk(handing_back.hand_back(book, book.in_effect)), []
    if book.in_effect:
        talk.pick(option)
    while talk.title.startswith("Check"):
        prompt, yes = talk.prompt, "79"[len(asked) % 2]
        asked.append(talk.text)
        assert talk.press(yes * 2).prompt is not prompt
    return talk, asked


def restricted(book, keys):
    return checked(book)[0].pick("There is a restriction").press(keys)


def test_a_toa_is_accepted_by_picking_its_hidden_limits_and_confirming_the_blocking():
    book = toa_book(state=OFFERED)
    talk = accepting(book)
    assert (talk.title, talk.prompt.hides_limit) == ("From which limit?", True)
    assert talk.pick(FROM).pick(TO).title == "Confirm the blocking" and book.current.state == OFFERED
    assert talk.press("#").prompt is None and book.current.state == ACCEPTED


@pytest.mark.parametrize(("one", "other"), WRONG_PICKS)
def test_after_a_wrong_pick_every_page_must_be_read_again(one, other):
    book, rereads = toa_book(state=OFFERED), []
    assert (
        accepting(book, lambda: rereads.append(1)).pick(one).pick(other).title == "Those are not the limits"
    )
    assert (book.current.state, rereads) == (OFFERED, [1])


@pytest.mark.parametrize(
    ("clauses", "from_m", "others"),
    [
        ([], 12_000, ["11.000", "13.000", "14.000"]),
        ([], 300, ["0.700", "1.300", "2.300"]),
        (
            [(orders.SITE, 12_600, 12_900), (orders.PROTECT, 0, 12_100)],
            12_000,
            ["12.100", "12.900", "11.000"],
        ),
    ],
)
def test_the_other_kilometrages_are_those_most_easily_taken_for_the_limit(clauses, from_m, others):
    talk = accepting(toa_book(*clauses, ends=(from_m, 15_000)))
    assert talk.options[1:] == ["km " + other for other in others]


def test_the_digest_puts_each_right_answer_in_a_row_of_its_own():
    book = toa_book()
    book.current.digest = bytes([1, 2, 3, 0, 0, 0, 0, 0])
    talk = accepting(book)
    assert talk.options.index(FROM) == 1 and talk.pick(FROM).options.index(TO) == 2


@pytest.mark.parametrize(("key", "state"), [("1", REFUSED), ("*", OFFERED)])
def test_refusal_is_confirmed(key, state):
    book = toa_book(state=OFFERED)
    Talk(confirming.refuse(book.current, "TOA 5")).press(key)
    assert book.current.state == state


def test_an_extension_replaces_the_time_and_nothing_else():
    book = toa_book()
    issue = book.current.order
    before = book.sentences(issue)
    assert before == toa.sentences(issue, book.table) and before[3].startswith("Until")
    book.notes.append((messages.EXTENSION, 5, 90, toa.OFFSET_BIAS, "Ash"))
    assert book.sentences(issue) == [
        *before[:3],
        "Extended until 01:30, authorised by Ash.",
        *before[4:],
    ]


@pytest.mark.parametrize(
    ("option", "asked", "consent", "record"),
    [("Agree", toa.CONDITIONS[toa.MOVE], 1, "Agreed"), ("Refuse", "Control will be told.", 0, "Refused")],
)
def test_a_question_from_control_is_read_answered_confirmed_and_recorded(option, asked, consent, record):
    book = toa_book()
    talk = Talk(holding.answer(book, (messages.ASK, 8, toa.MOVE, "May 77 move?")))
    assert talk.read() == "May 77 move?"
    assert (talk.pick(option).title, talk.text, book.request) == (option + "?", asked, None)
    assert talk.press("3").prompt is None
    assert (book.request[1:], book.unrecorded) == (
        (messages.CONSENT, 8, consent),
        [f"TOA 5: {record}: May 77 move?"],
    )


@pytest.mark.parametrize("kind", [toa.NEWS, toa.DANGER])
def test_news_need_only_be_read(kind):
    book = toa_book()
    assert Talk(holding.answer(book, (messages.ASK, 8, kind, "News."))).press("#").prompt is None
    assert (book.request[1:], book.unrecorded) == ((messages.CONSENT, 8, 1), ["TOA 5: Read: News."])


@pytest.mark.parametrize(
    ("verb", "clauses", "checks"),
    [
        ("Suspend", [], [0, 1, 2, 3, 4]),
        ("Fulfil", [], [0, 1, 2, 3, 4, 6, 7]),
        ("Suspend", [(orders.STAFFS, "a staff")], [0, 1, 2, 3, 4, 5]),
    ],
)
def test_handing_back_asks_each_check_and_ends_the_protection_only_at_the_last_key(verb, clauses, checks):
    book = toa_book(*clauses)
    code = book.current.order.code
    talk, asked = checked(book, verb + " the TOA")
    assert asked == [toa.CHECKS[check][1] for check in checks]
    assert talk.pick("There is none").text == "NO speed restriction. Trains will run at full speed."
    assert talk.press("55").title == verb + " TOA 5?" and book.in_effect
    assert talk.press("#").prompt is None and book.current.state == FULFILLED
    bits = sum(1 << check for check in checks)
    assert book.request[1:] == (messages.HAND_BACK, 1, code, verb == "Suspend", bits, 0, 0, 0, 0)


@pytest.mark.parametrize("suspended", [False, True])
@pytest.mark.parametrize("ends", [(12_000, 15_000), (15_000, 12_000)])
@pytest.mark.parametrize(
    ("keys", "stated"),
    [
        ("5#14#13#", (5, 0, 13_000, 14_000)),
        ("250#11#12A001#", (250, 0, 11_000, 12_001)),
        ("40#14A999#16#", (40, 0, 14_999, 16_000)),
    ],
)
def test_a_restriction_on_any_of_the_toas_track_goes_with_the_hand_back(suspended, ends, keys, stated):
    book = toa_book(ends=ends)
    book.holdings *= not suspended
    talk = restricted(book, keys)
    assert talk.text == book.restriction(stated)
    assert talk.press("5").title == ("Fulfil TOA 5?" if suspended else "Suspend TOA 5?")
    talk.press("#")
    assert book.request[-4:] == stated


@pytest.mark.parametrize("keys", ["251#13#14#", "40#13#13#", "40#11#12#", "40#15#16#"])
def test_a_restriction_that_is_too_fast_has_no_length_or_is_elsewhere_is_keyed_again(keys):
    talk = restricted(toa_book(), keys)
    assert talk.title == "Key it again" and "km 12.000 and 15.000" in talk.read()
    assert talk.text.endswith("> ___") and talk.press("40#13#14#").title == "Is this right?"


def test_a_restriction_is_judged_by_the_issue_in_hand_and_not_by_controls_note():
    book = toa_book()
    book.notes = toa_book(ends=(20_000, 21_000)).notes
    assert restricted(book, "40#13#14#").title == "Is this right?"


def test_only_a_vehicle_that_is_on_the_track_can_leave_it_and_that_waits_for_no_request():
    usual = ["Ask for more time", "Hand over to a relief"]
    assert menu(toa_book()).options == usual
    book = toa_book(vehicles=1)
    book.ask(messages.EXTEND, 1200)
    talk = menu(book).pick("Vehicle is off the track")
    assert not book.off_track
    assert talk.press("1").prompt is None and book.off_track and menu(book).options == usual


@pytest.mark.parametrize("key", "12")
def test_one_request_must_be_answered_before_another(key):
    book = toa_book()
    book.ask(messages.EXTEND, 1200)
    assert menu(book).press(key).title == "Not yet"


def test_more_time_is_read_back_before_it_is_asked_for():
    book = toa_book()
    talk = menu(book).pick("Ask for more time").press("0905#")
    assert (talk.text, book.request) == ("Until 09:05.", None)
    talk.press("1")
    assert book.request[1:] == (messages.EXTEND, 905)


def relieving(book, worker):
    talk = menu(book).pick("Hand over to a relief")
    assert talk.text.endswith("> ______")
    assert "Blocking is applied." in talk.press(f"{worker}#").read()
    return talk


@pytest.mark.parametrize("worker", [7, 123_456])
def test_a_relief_reads_the_toa_and_confirms_it_as_the_holder_did(worker):
    book = toa_book()
    talk = relieving(book, worker).pick(FROM).pick(TO)
    assert (talk.title, book.request) == ("Take over TOA 5?", None)
    talk.press("#")
    assert (book.request[1:], book.current.state) == ((messages.HAND_OVER, worker), IN_EFFECT)


@pytest.mark.parametrize(("one", "other"), WRONG_PICKS)
def test_a_relief_who_picks_a_wrong_limit_does_not_take_over(one, other):
    book = toa_book()
    assert relieving(book, 7).pick(one).pick(other).read() == "The TOA is not handed over."
    assert book.request is None
