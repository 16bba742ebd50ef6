"""The unit as its driver and control meet it."""

from cabunit import authority
from cabunit.screens.screen import BODY_ROWS, COLUMNS, paginate
from orderlink import messages, standing, wording
from orderlink import order as orders
from orderlink.table import in_memory
from portable.rig import TRAIN, Rig
from portable.support import CODES, TABLE, TABLE_DIGEST, Random, shunt_order, through_order

LONG = [(orders.INSTRUCTION, ("Watch for stock. " * 20)[:200] + "W" * 40)]


def test_sign_on_with_a_correction():
    rig = Rig()
    assert "NOT SIGNED ON" in rig.text() and "NO LINK" in rig.text()
    rig.keys("A#0#*8125*4#8101#650#")
    assert "Train 8124, lead locomotive 8101, length 650 m" in rig.text()
    rig.keys("1")
    rig.wait()
    assert rig.status.request == (1, messages.SIGN_ON, TRAIN) and "NOT SIGNED ON" in rig.text()
    rig.ledger(answer=(1, "", ""))
    assert rig.text().startswith("08:00 8124 LINK OK NO ORDER") and rig.status.request is None


def test_a_refused_request_shows_its_rule_and_its_whole_reason():
    rig = Rig()
    rig.keys("A1#2#3#1")
    reason = " ".join(f"word{count}" for count in range(50))
    rig.ledger(answer=(1, "TO-04", reason), train=None)
    rows = []
    while rig.screen.title == "Control refused: TO-04":
        rows += rig.screen.body
        rig.keys("#")
    assert " ".join(" ".join(rows).split()) == reason and "A Sign on" in rig.text()


def test_every_word_is_shown_with_the_limit_on_every_page():
    order = through_order(more=LONG)
    rig = Rig().offer(order)
    rows = []
    while True:
        assert "LIMIT DELTA Departure-end SHUNT LIMIT" in rig.text()
        rows += rig.screen.body
        if "A Accept" in rig.screen.keys:
            break
        rig.keys("A")
        assert rig.screen.label == "LIMIT", "accepting began before the last page"
        rig.keys("#")
    assert "".join(rows).replace(" ", "") == "".join(wording.sentences(order, in_memory(*TABLE))).replace(
        " ", ""
    )


def test_going_back_to_the_last_page_does_not_count_the_pages_between():
    rig = Rig().offer(through_order())
    rig.keys("*")
    assert rig.screen.title.endswith("3/3") and "Accept" not in rig.text()


def test_the_limit_is_hidden_while_it_is_picked_and_a_wrong_pick_means_reading_again():
    for right_place, right_sign in ((False, True), (True, False)):
        rig = Rig().offer(through_order())
        rig.read()
        rig.keys("A")
        assert "DELTA" not in rig.screen.headline + rig.screen.subline and all(rig.screen.body)
        rig.pick("DELTA", right_place)
        rig.pick("Departure-end SHUNT LIMIT", right_sign)
        assert "not the limit" in rig.text()
        rig.keys("#")
        assert "Accept" not in rig.text() and rig.states() == [messages.OFFERED]


def test_the_right_answer_has_no_usual_place():
    places = set()
    for number in range(1, 16):
        rig = Rig().offer(through_order(number))
        rig.read()
        rig.keys("A")
        places.add([row[2:] for row in rig.screen.body].index("DELTA"))
    assert len(places) == 4


def test_three_steps_each_look_different_and_the_confirmation_has_the_digest():
    order = through_order()
    rig = Rig().offer(order)
    offered = rig.screen
    assert rig.beeps
    rig.accept().wait(120_000)
    awaiting = rig.screen
    assert rig.status.entries == [(1, messages.ACCEPTED, order.digest(TABLE_DIGEST), 0)]
    assert not any("IN EFFECT" in "".join(screen.lines()) for screen in rig.screens)
    rig.ledger(order)
    assert rig.screen.banner == "IN EFFECT"
    assert len({s.tone for s in (offered, awaiting, rig.screen)}) == 3 and offered.banner != awaiting.banner


def test_the_buzzer_reminds_until_a_key_is_pressed():
    rig = Rig().offer(through_order())
    rig.beeps = 0
    rig.wait(11_000)
    assert rig.beeps
    rig.keys("#")
    rig.beeps = 0
    rig.wait(30_000)
    assert not rig.beeps


def test_control_cannot_put_in_effect_what_the_driver_has_not_accepted():
    rig = Rig().offer(through_order())
    rig.ledger(through_order())
    assert rig.screen.banner == "ORDER LOST"
    rig = Rig().offer(through_order()).accept()
    rig.ledger(through_order(more=LONG))
    assert rig.screen.banner == "ORDER VOID"


def test_only_an_accepted_order_can_come_into_effect():
    for state, moves in authority.TRANSITIONS.items():
        for event, following in moves.items():
            if following == messages.IN_EFFECT:
                assert (state, event) == (messages.ACCEPTED, authority.SAYS_IN_EFFECT)
            assert following != messages.ACCEPTED or (state, event) == (messages.OFFERED, authority.ACCEPT)
            assert following != messages.OFFERED


def test_the_driver_may_refuse():
    rig = Rig().offer(through_order())
    rig.keys("B*")
    assert rig.states() == [messages.OFFERED]
    rig.keys("B1")
    assert rig.states() == [messages.REFUSED] and "NO AUTHORITY" in rig.text()
    rig.ledger()
    assert rig.states() == []


def test_a_withdrawal_ends_a_confirmation_that_is_half_done():
    order = through_order()
    rig = Rig().offer(order)
    rig.read()
    rig.keys("A")
    rig.pick("DELTA")
    rig.ledger(order, messages.WITHDRAWN)
    rig.keys("1234")
    assert rig.states() == [messages.WITHDRAWN] and "Order 1 withdrawn" in rig.text()


def test_an_order_that_cannot_be_shown_is_not_held_and_control_is_told():
    for field, value in (("train", "9537"), ("locomotive", "1"), ("destination", 99), ("road", 3)):
        order = through_order()
        setattr(order, field, value)
        rig = Rig().offer(order)
        assert rig.states() == [] and rig.status.flags == messages.NOT_UNDERSTOOD and not rig.faults


def test_silence_takes_nothing_away():
    rig = Rig().in_effect(through_order())
    rig.linked = False
    rig.wait(600_000)
    assert "NO LINK IN EFFECT LIMIT DELTA" in rig.text()


def test_an_order_that_control_no_longer_holds_is_void_for_good():
    order = through_order()
    rig = Rig().in_effect(order)
    rig.ledger()
    assert "ORDER VOID STOP" in rig.text()
    rig.ledger(order)
    rig.power_on()
    assert "ORDER VOID STOP" in rig.text()


def test_reports_made_without_a_link_go_in_order_and_each_code_shows_only_after_its_report():
    order = through_order()
    rig = Rig().in_effect(order)
    rig.linked = False
    rig.keys("######")
    rig.keys("A1A")
    assert not any(code in "".join(screen.lines()) for screen in rig.screens for code in CODES)
    rig.keys("1A1#")
    assert [code for code in CODES if any(code in "".join(s.body) for s in rig.screens)] == CODES[:2]
    rig.keys("A11")
    assert rig.screen.banner == "IN EFFECT", "a key pressed twice fulfilled the order"
    rig.keys("#")
    assert "NO AUTHORITY" in rig.text()
    rig.linked = True
    rig.wait(30_000)
    expected = [
        (0, None, 0, 0),
        (1, CODES[0], 0, 0),
        (2, CODES[1], 0, 0),
        (3, CODES[2], standing.WITHIN_LIMITS, 0),
    ]
    for step, details in enumerate(expected):
        rig.ledger(order, done=step)
        assert rig.status.request[1:] == (messages.REPORT, 1, step) + details + (0,)
    rig.ledger()
    assert "NO ORDER" in rig.text() and rig.status.request is None


def test_a_refused_fulfilment_gives_no_authority_back_and_can_be_made_again():
    order = shunt_order()
    rig = Rig().in_effect(order)
    rig.keys("A1#")
    rig.wait()
    rig.ledger(order, answer=(rig.status.request[0], "TO-14", "Not there."))
    rig.keys("#")
    assert "NO AUTHORITY" in rig.text() and rig.status.request is None
    rig.keys("A2#")
    rig.wait()
    assert rig.status.request[-3:-1] == (standing.CLEAR, 1)


def test_a_cancellation_can_be_agreed_to_after_a_refused_fulfilment():
    order = shunt_order()
    rig = Rig().in_effect(order)
    rig.keys("A1#")
    rig.wait()
    cancel = (messages.CANCEL, 1, order.number, order.origin, standing.CLEAR, 0, 0)
    rig.ledger(order, answer=(rig.status.request[0], "TO-14", "Not there."), notes=[cancel])
    rig.keys("#")
    assert "A Answer" in rig.text()
    rig.keys("A1#")
    rig.wait()
    assert rig.status.entries[0][1] == messages.CANCELLED


def test_the_holder_sees_the_supplementary_code_only_while_the_order_is_in_effect():
    rig = Rig().offer(shunt_order())
    rig.keys("C")
    rig.accept().keys("C")
    assert not any(CODES[3] in "".join(screen.lines()) for screen in rig.screens)
    rig.ledger(shunt_order())
    rig.keys("C")
    assert CODES[3] in rig.text() and "Never give it to control" in rig.text()


def test_a_misheard_supplementary_code_is_caught_in_the_cab():
    rig = Rig()
    rig.ledger()
    rig.keys("C1" + "5" + CODES[3][1:] + "#")
    rig.wait()
    assert "Misheard" in rig.text() and rig.status.request is None
    rig.keys(CODES[3] + "#")
    rig.wait()
    assert rig.status.request[1:] == (messages.SUPPLEMENTARY, CODES[3])


def test_random_keys_never_cause_a_fault_or_an_authority():
    rng = Random(6)
    for rig in (Rig(), Rig().offer(through_order(more=LONG)), Rig().offer(shunt_order())):
        for _ in range(1500):
            rig.keys("0123456789ABCD*####"[rng.below(19)])
            assert not rig.faults and "IN EFFECT" not in rig.text()


def test_pagination_loses_nothing():
    rng = Random(7)
    for _ in range(100):
        paragraphs = [" ".join("x" * (1 + rng.below(40)) for _ in range(1 + rng.below(9))) for _ in range(4)]
        pages = paginate(paragraphs)
        assert all(0 < len(page) <= BODY_ROWS and max(map(len, page)) <= COLUMNS for page in pages)
        assert sum("".join(page).count("x") for page in pages) == "".join(paragraphs).count("x")
