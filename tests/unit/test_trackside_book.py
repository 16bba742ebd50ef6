"""The trackside unit's book: what it takes for an authority, tells its holder and keeps on record."""

import pytest

from cabunit import authority
from cabunit.trackside.book import TracksideBook
from gangs import NO_RESTRICTION, TRAVEL, Gang
from orderlink import cbor, messages, toa
from railway import Railway
from workers import GRANT, SITE, fulfil, issue, request, suspend

permits, refuses = pytest.mark.permits, pytest.mark.refuses
CLEAR = "Checked: vehicles, people, clips, protection, certified"


@pytest.fixture
def rail(demo):
    return Railway(demo)


@pytest.fixture
def gang(rail):
    return Gang(rail)


@pytest.fixture
def holder(gang):
    gang.take().book.unrecorded.clear()
    return gang


def shunter(rail):
    gang = Gang(rail)
    assert gang.ask(gang.book.SIGN_ON, ("1", "81", 400)) is None
    rail("place 1 at Brolga road Main")
    rail("shunt 1 at Brolga")
    return gang.sync()


@permits("TOA-06")
@refuses("TOA-06")
def test_only_an_issue_that_is_accepted_and_confirmed_is_in_effect(gang):
    book = gang.book
    assert (book.name, book.phase, book.in_effect, book.off_track) == ("TOA", None, None, False)
    gang.request()
    assert (book.name, book.phase, book.in_effect) == ("TOA 1", toa.REQUESTED, None)
    gang.issue().book.current.apply(authority.ACCEPT)
    assert (book.phase, book.in_effect, book.unrecorded) == (toa.ISSUED, None, [])
    assert gang.sync().book.in_effect is gang.order and not book.off_track and gang.notice is None


@permits("TOA-15")
def test_each_issue_is_recorded_once_and_in_full_but_for_its_code(gang):
    (entry,) = gang.take().sync().book.unrecorded
    assert entry == "TOA 1: In effect. " + " ".join(toa.sentences(gang.order, gang.book.table))
    assert "Protection at km 126.500, 127.900." in entry and gang.order.code not in entry


def test_a_toa_goes_by_its_own_number_and_not_by_that_of_its_issue(rail, holder):
    holder.suspend()
    holder.issue()
    assert holder.book.current.number == 2 and holder.book.title(holder.book.current) == "TOA 1"
    rail("toa withdraw 1")
    assert holder.sync().notice[0] == "TOA 1 withdrawn"


def test_a_toa_that_is_on_paper_has_a_name_and_is_no_authority_on_the_unit(rail, gang):
    gang.request()
    book = gang.issue("voice").book
    assert book.title(book.current) == "TOA 1" and book.in_effect is None


@permits("TOA-12", "TOA-14", "TOA-15")
def test_handing_back_ends_the_authority_before_control_has_heard(holder):
    book, order = holder.book, holder.order
    book.hand_back(True, [0, 1, 2, 3, 4], (25, 0, 127_000, 128_000))
    assert book.in_effect is None
    assert book.request[1:] == (messages.HAND_BACK, order.number, order.code, 1, 31, 25, 0, 127_000, 128_000)
    assert holder.sync().notice is None and book.phase == toa.SUSPENDED
    book.hand_back(False, [0, 1, 2, 3, 4, 6, 7], NO_RESTRICTION)
    assert book.request[1:] == (messages.HAND_BACK, 0, None, 0, 223, 0, 0, 0, 0)
    assert holder.sync().notice is None and book.phase is None
    assert book.unrecorded == [
        f"TOA 1: Suspending. {CLEAR}. SPEED 25 km/h from 127.000 to 128.000 km, Main line.",
        "TOA 1: Control has it as suspended.",
        f"TOA 1: Fulfilling. {CLEAR}, signals, safe. NO speed restriction.",
        "TOA 1: Control has ended it.",
    ]


@refuses("TOA-12")
def test_a_hand_back_that_is_refused_gives_no_authority_back_and_can_be_made_again(holder):
    book = holder.book
    assert holder.hand_back(True, checks=[0]) == "TOA-12"
    assert book.current.bounced and book.in_effect is None
    book.hand_back(True, [0, 1, 2, 3, 4], NO_RESTRICTION)
    assert not book.current.bounced
    assert holder.sync().book.holdings == [] and book.phase == toa.SUSPENDED


@refuses("TOA-14")
def test_a_suspended_toa_stays_so_if_its_fulfilment_is_refused(holder):
    holder.suspend()
    assert holder.hand_back(False, checks=[0]) == "TOA-14" and holder.book.phase == toa.SUSPENDED


def test_a_toa_that_is_lost_is_not_offered_for_handing_back_again(rail, holder):
    rail("toa lost 1")
    assert holder.suspend() == "TOA-12"
    assert holder.book.current.state == messages.LOST and not holder.book.current.bounced


def test_a_lost_toa_whose_content_is_gone_has_no_code_to_hand_back_with(rail, holder):
    holder.book = TracksideBook(rail.control.table, damaged=True)
    assert holder.sync().book.current.state == messages.LOST
    holder.book.hand_back(True, [0, 1, 2, 3, 4], NO_RESTRICTION)
    assert holder.book.request[2:4] == (0, None) and holder.sync().railway.held()


def test_the_refusal_of_something_else_is_not_taken_for_that_of_a_hand_back(holder):
    holder.book.current.apply(authority.FULFIL)
    assert holder.ask(messages.EXTEND, 900) == "TOA-11" and not holder.book.current.bounced


@permits("TOA-15")
@pytest.mark.parametrize(
    ("ends", "entry"),
    [
        (suspend, "Control has it as suspended."),
        (fulfil, "Control has ended it."),
        (lambda rail, number: rail(f"toa lost {number}"), "It is lost or void."),
    ],
)
def test_an_authority_that_control_ends_is_recorded_as_it_ended(rail, holder, ends, entry):
    ends(rail, 1)
    assert holder.sync().book.in_effect is None and holder.book.unrecorded == [f"TOA 1: {entry}"]


@pytest.mark.parametrize("ends", [suspend, fulfil])
def test_the_holder_is_told_of_a_toa_that_ended_without_the_unit(rail, holder, ends):
    ends(rail, 1)
    assert holder.sync().notice == ("TOA 1 has ended", "Control no longer holds it. Do not act on it.")


def test_an_offer_that_never_came_into_effect_leaves_no_record(rail, gang):
    gang.request()
    gang.issue()
    rail("toa withdraw 1")
    assert gang.sync().book.holdings == [] and gang.book.unrecorded == []


def test_a_request_that_is_declined_is_told_and_one_that_is_dropped_is_not(rail, gang):
    gang.request()
    assert gang.ask(messages.DROP) is None and gang.notice is None
    gang.request()
    rail("toa withdraw 2")
    assert gang.sync().notice == ("TOA 2 declined", "Control has not granted it. Call control.")
    assert gang.book.unrecorded == []


@refuses("TOA-13")
def test_a_reinstatement_that_is_declined_is_told(rail, holder):
    holder.suspend()
    holder.ask(messages.REINSTATE, 1, 0)
    assert holder.notice is None
    rail("toa withdraw 1")
    assert holder.sync().notice == ("TOA 1 not reinstated", "It stays suspended. Call control.")
    assert len(holder.book.unrecorded) == 2  # the hand-back, and control's word on it


@permits("TOA-13")
def test_a_reinstatement_that_is_granted_comes_as_a_new_offer(holder):
    holder.suspend()
    holder.ask(messages.REINSTATE, 1, 0)
    holder.book.unrecorded.clear()
    holder.issue()
    assert holder.notice is None and holder.book.in_effect is None and holder.book.unrecorded == []
    assert holder.accept().book.unrecorded[0].startswith("TOA 1: In effect.")


@pytest.mark.parametrize("to_reinstate", [False, True])
def test_a_suspended_toa_that_is_fulfilled_by_voice_is_not_said_to_be_declined(rail, holder, to_reinstate):
    holder.suspend()
    if to_reinstate:
        holder.ask(messages.REINSTATE, 1, 0)
    fulfil(rail, 1)
    assert holder.sync().notice is None and holder.book.phase is None


def test_a_request_that_was_worked_by_voice_meanwhile_is_not_said_to_be_declined(rail, gang):
    gang.request()
    suspend(rail, issue(rail, 1))
    assert gang.sync().notice is None and gang.book.phase == toa.SUSPENDED


def test_asking_to_reinstate_a_toa_that_has_just_ended_is_refused(rail, holder):
    holder.suspend()
    fulfil(rail, 1)
    assert holder.ask(messages.REINSTATE, 1, 0) == "TOA-01"


def test_no_news_of_a_request_covers_a_toa_that_is_void(rail, holder):
    rail.restart()  # with an empty journal
    assert holder.sync().book.current.state == messages.VOID
    request(rail, f"{SITE} unit 1")
    assert holder.sync().book.phase == toa.REQUESTED
    rail("toa withdraw 1")
    assert holder.sync().notice is None and holder.book.current.state == messages.VOID


@permits("TOA-11")
def test_each_extension_is_told_and_recorded_once_it_is_granted(rail, holder):
    holder.ask(messages.EXTEND, 1100)
    assert holder.notice == ("More time asked for", "The old time stands until control extends it.")
    assert holder.book.expiry(holder.order) == (rail.utc_s // 60 + 120, "10:00")
    texts = []
    for until, controller in (("11:00", "North desk"), ("11:45", "South desk")):
        rail(f'toa extend 1 until {until} controller "{controller}"')
        texts.append(f"Extended until {until}, authorised by {controller}.")
        assert holder.sync().notice == ("TOA 1 extended", texts[-1])
    assert holder.sync().book.unrecorded == [f"TOA 1: {text}" for text in texts]


def test_an_extension_that_control_no_longer_lists_gives_way_to_the_first_time(rail, holder):
    before = messages.unpack(holder.conversation.message())
    rail('toa extend 1 until 11:00 controller "North desk"')
    book = holder.sync().book
    assert book.take_ledger(before) is None and book.expiry(book.in_effect)[1] == "10:00"


def test_an_extension_does_not_hide_a_refusal_that_comes_with_it(rail, holder):
    rail('toa extend 1 until 11:00 controller "North desk"')
    assert holder.ask(messages.EXTEND, 1030) == "TOA-11"
    assert holder.book.unrecorded == ["TOA 1: Extended until 11:00, authorised by North desk."]


def test_the_extension_of_a_suspended_toa_is_not_told_as_if_it_were_protection(rail, holder):
    holder.suspend()
    rail('toa extend 1 until 11:00 controller "North desk"')
    assert holder.sync().notice is None


@permits("TOA-15")
def test_a_handover_is_told_and_recorded_only_if_control_takes_it(rail, holder):
    assert holder.ask(messages.HAND_OVER, 8) == "TOA-02" and holder.book.unrecorded == []
    rail('worker 8 "Night officer" contact "Radio 9"')
    holder.ask(messages.HAND_OVER, 8)
    assert holder.notice == ("Handed over", "Night officer now holds TOA 1.")
    assert holder.book.unrecorded == ["TOA 1: Handed over to Night officer."]


def test_a_handover_is_not_told_once_the_toa_has_ended(rail, holder):
    holder.book.ask(messages.HAND_OVER, 7)
    holder.tell_control()
    fulfil(rail, 1)
    assert holder.sync().notice[0] == "TOA 1 has ended"


@pytest.mark.parametrize("answer", [None, (99, "", "")])
def test_a_request_has_no_outcome_until_its_own_answer_comes(holder, answer):
    book = holder.book
    book.ask(messages.HAND_OVER, 7)
    ledger = messages.unpack(holder.conversation.message())
    ledger.answer = answer
    assert book.take_ledger(ledger) is None and book.request and book.unrecorded == []


@refuses("TOA-13")
def test_a_vehicle_that_has_left_the_track_stays_off_until_a_new_issue(rail, gang):
    gang.take(**TRAVEL).book.leave_track()
    assert gang.sync().book.off_track and gang.book.unrecorded[-1] == "TOA 1: The vehicle left the track."
    stored = cbor.decode(cbor.encode(gang.book.pack()))
    gang.book = TracksideBook(rail.control.table)
    gang.book.restore(stored)
    assert gang.book.off_track and gang.book.current.standing == (1, 0)  # which later firmware must read too
    gang.book.hand_back(True, [0, 1, 2, 3, 4], NO_RESTRICTION)
    assert not gang.book.off_track
    assert not gang.sync().issue().accept().book.off_track


def test_an_offer_that_comes_twice_changes_nothing(holder):
    holder.book.take_offer(holder.order)
    assert len(holder.book.holdings) == 1 and holder.book.in_effect


@refuses("TOA-01")
def test_a_unit_takes_no_toa_beside_another_or_while_it_is_a_train(rail, holder):
    request(rail, "from 140 to 145 site 142")
    rail(f"toa issue 2 {GRANT}")
    offer = rail.control.on_wire(rail.control.state.toas[2])
    train = Gang(rail)
    train.ask(train.book.SIGN_ON, ("1", "81", 400))
    for book in (holder.book, train.book):
        before = list(book.holdings)
        with pytest.raises(ValueError, match="another authority is held"):
            book.take_offer(offer)
        assert book.holdings == before


@refuses("TO-02")
def test_a_unit_takes_no_through_order_and_no_shunt_order_without_a_train(rail, gang):
    with pytest.raises(ValueError, match="not a whole TOA"):
        gang.book.take_offer(shunter(rail).order)
    crew = rail.train(2, "Dunnart road Main")
    rail("order 2 to Emu Flat")
    gang.book.train = crew.sync().book.train
    with pytest.raises(ValueError, match="another authority is held"):
        gang.book.take_offer(crew.order)
    assert gang.book.holdings == []


@permits("TO-02")
def test_a_shunt_order_is_worked_as_in_a_cab_and_is_no_toa(rail):
    gang = shunter(rail).accept()
    book = gang.book
    assert book.authority and book.in_effect is None and book.title(book.current) == "Shunt Order 1"
    assert gang.finish().book.unrecorded == [] and not rail.control.state.orders


def test_a_shunter_is_told_what_control_refuses(rail):
    assert shunter(rail).accept().ask(messages.SIGN_OFF) is not None


def test_a_shunters_report_is_dropped_if_control_has_neither_its_order_nor_its_train(rail):
    book = shunter(rail).accept().book
    book.report(book.current)
    assert book.request[1] == messages.REPORT
    book.take_ledger(messages.Ledger(44, None, [], None))
    assert (book.request, book.train, book.holdings) == (None, None, [])


@pytest.mark.parametrize("asks_first", [False, True])
def test_the_end_of_a_suspended_toa_is_recorded_though_its_holder_has_asked_for_it_back(
    rail, holder, asks_first
):
    holder.suspend()
    holder.ask(messages.REINSTATE, 1, 0) if asks_first else holder.book.ask(messages.REINSTATE, 1, 0)
    fulfil(rail, 1)
    assert holder.sync().book.unrecorded[-1] == "TOA 1: Control has ended it."


def test_an_issue_that_was_suspended_and_followed_by_another_is_not_recorded_as_lost(rail, holder):
    suspend(rail, 1)
    issue(rail, 1)
    assert holder.sync().book.unrecorded == ["TOA 1: Control has it as suspended."]
