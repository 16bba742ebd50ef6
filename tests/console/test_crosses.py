"""Arranging a cross, on real control and real order books."""

from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest

from cabunit import authority
from orderlink import messages
from railway import Railway
from trainorder.console import choices, cross_desk, desk
from trainorder.console.crosses import lapsing, meeting
from trainorder.console.crosses.arranging import Wish
from trainorder.console.crosses.proposing import Proposals
from trainorder.control.crossing import stands_inside
from trainorder.network.load import load_network


class Desk(Railway):
    """Train 1 and train 2, and an officer who uses the desk."""

    def __init__(self, network, one="Ashgrove", two="Emu Flat road Loop", lengths=(650, 400), path=None):
        super().__init__(network, path)
        self.proposals = Proposals()
        self.one, self.two = self.train(1, one, lengths[0]), self.train(2, two, lengths[1])

    @property
    def office(self):
        return SimpleNamespace(control=self.control, admit=lambda entry: lambda rule: None)

    @property
    def cross(self):
        return next(iter(self.proposals.crosses(self.control)), None)

    def asked(self, at="Brolga", first=None, one=None, two=None):
        return cross_desk.Asked(at, (Wish("1", **one or {}), Wish("2", **two or {})), first)

    def preview(self, *asked, **more):
        return cross_desk.preview(self.control, self.asked(*asked, **more))

    def arrange(self, *asked, **more):
        seen = self.preview(*asked, **more).seen
        answer = cross_desk.arrange(self.office, "officer Jo", self.asked(*asked, **more), seen)
        assert answer.outcome == "done", answer
        return self

    def issue(self, cross=None):
        cross = cross or self.cross
        return cross_desk.issue(self.office, "officer Jo", cross.number, cross.seen)

    def due(self):
        sent = (each.command for each in self.cross.due)
        return [(each["type"], each["train"], each["destination"], each["road"]) for each in sent]

    def orders(self):
        return [(order.train, order.route[-1]) for order in self.control.state.orders.values()]

    def work(self):
        """Have each crew do all that it can."""
        state = self.control.state
        for crew, number in ((self.one, "1"), (self.two, "2")):
            train = state.trains[number]
            if any(each.met and stands_inside(train, each.location) for each in train.meetings):
                crew.book.answer(crew.sync().book.open_note(messages.CROSS))
                crew.sync()
            if any(order.state == "offered" for order in state.orders_of(state.trains[number])):
                crew.accept().finish()

    def run(self):
        """Return how many times the officer had to press Issue."""
        presses = 0
        for _ in range(6):
            self.work()
            if self.cross and self.cross.due:
                presses += 1
                assert self.issue().outcome == "done"
        assert self.cross is None, self.cross
        assert not self.alarms() and not self.orders()
        return presses

    def where(self):
        return [self.control.state.trains[number].position.location for number in "12"]


@pytest.fixture
def me(demo):
    return Desk(demo)


@pytest.mark.permits("TO-15", "TO-16")
def test_one_action_issues_two_orders_and_the_rest_are_proposed_as_they_fall_due(me):
    events = me.control.journal.last_number()
    preview = me.preview()
    assert (
        preview.lines[0] == "Train 1 enters BROLGA first, on the Loop. Train 2 then crosses it on the Main."
    )
    assert "You enter first" in preview.lines[1] and "You enter second" in preview.lines[2]
    assert (
        preview.lines[3]
        == "To be proposed later: 2 to BROLGA Main; 1 on to EMU FLAT YARD LIMIT sign; 2 on to ASHGROVE END sign."
    )
    assert (me.control.journal.last_number(), me.cross, me.orders()) == (events, None, [])

    me.arrange()
    assert me.orders() == [("1", "BROLGA"), ("2", "BROLGA")]
    assert me.control.journal.last(1)[0].actor == "officer Jo"
    me.one.accept(), me.two.accept()
    assert (me.cross.stage, me.due()) == ("waiting", []) and "Waiting for train 1" in me.cross.status
    me.one.finish()
    assert me.due() == [("next", "2", "BROLGA", "Main")] and me.orders() == [("2", "BROLGA")]
    me.two.finish()
    assert me.due() == [("order", "2", "BROLGA", "Main")]
    me.issue()
    me.two.accept().finish()
    assert me.due() == [("order", "1", "EMU FLAT", None), ("order", "2", "ASHGROVE", None)]
    assert not me.orders()
    assert me.issue().outcome == "done"
    assert me.orders() == [("1", "EMU FLAT"), ("2", "ASHGROVE")] and me.cross is None


STARTS = {
    "Brolga": ("Ashgrove", "Dunnart road Main"),
    "Dunnart": ("Brolga road Main", "Finch Junction road Main"),
    "Emu Flat": ("Dunnart road Main", "Finch Junction road Main"),
}


@pytest.mark.parametrize("at", STARTS)
def test_every_cross_that_is_accepted_can_be_worked_to_its_end(demo, at):
    roads = [road.name for road in demo.find(at).roads]
    worked = 0
    for lengths, first, mine, theirs in product(
        ((300, 300), (300, 900), (900, 300), (900, 900)), "12", roads, roads
    ):
        if mine == theirs or (first == "2" and lengths[0] == lengths[1]):
            continue
        me = Desk(demo, *STARTS[at], lengths)
        asked = (at, first, {"road": mine}, {"road": theirs})
        if (preview := me.preview(*asked)).outcome != "done":
            assert preview.rule in ("TO-14", "TO-15") and not me.orders()
            continue
        assert me.arrange(*asked).run() <= 3
        assert me.where() == [start.partition(" road")[0].upper() for start in reversed(STARTS[at])]
        worked += 1
    assert worked >= 3


@pytest.mark.parametrize(
    ("at", "lengths", "planned"),
    [
        ("Brolga", (650, 400), [("1", "Loop"), ("2", "Main")]),
        ("Brolga", (1500, 400), [("1", "Loop"), ("2", "Main")]),
        ("Emu Flat", (480, 400), [("2", "Loop"), ("1", "Main")]),
        ("Dunnart", (900, 400), [("2", "Siding"), ("1", "Main")]),
    ],
)
def test_the_nearer_train_enters_first_unless_only_the_other_can_stand_clear(demo, at, lengths, planned):
    me = Desk(
        demo, "Brolga road Main" if at == "Dunnart" else "Ashgrove", "Finch Junction road Main", lengths
    )
    assert [(each.train, each.road) for each in me.preview(at).trains] == planned


def test_a_train_that_will_not_fit_is_flagged_before_issue_and_leaves_first(demo):
    me = Desk(demo, *STARTS["Emu Flat"])
    flag = "Train 1 will not fit: it is 650 m long, and EMU FLAT Main holds 500 m."
    asked = ("Emu Flat", "2", {"road": "Main"})
    assert me.preview(*asked).cautions[0].startswith(flag)
    assert desk.preview(me.office, "order 1 to Emu Flat").cautions[0].startswith(flag)
    assert not desk.preview(me.office, "order 2 to Emu Flat").cautions
    ends = choices.choices(me.control, "1", "EMU FLAT").ends
    assert [(end.room_m, end.fits) for end in ends] == [(500, False), (450, False), (None, True)]
    me.arrange(*asked).work()
    assert me.cross.due[0].cautions[0].startswith(flag)
    me.issue()
    me.work()
    assert me.due() == [("order", "1", "FINCH JUNCTION", None)]
    assert [(each.train, each.refused_under) for each in me.cross.refused] == [("2", "TO-01")]


@pytest.mark.parametrize("length_m", [450, 451, 500, 501, 1400, 1401])
def test_the_flag_agrees_with_the_order_that_the_driver_gets(demo, length_m):
    me = Desk(demo, "Ashgrove", "Jabiru road Main", (length_m, 400))
    for place in ("DUNNART", "EMU FLAT"):
        for end in choices.choices(me.control, "1", place).ends:
            sent = {"type": "order", "train": "1", "destination": place, "limit": end.limit, "road": end.road}
            answer = desk.preview(me.office, sent)
            assert end.fits == (not answer.cautions) == ("OVER-LENGTH" not in " ".join(answer.lines))


@pytest.mark.refuses("TO-15")
@pytest.mark.parametrize(
    ("lengths", "asked", "rule", "words"),
    [
        (
            (650, 600),
            ("Emu Flat",),
            "TO-15",
            "Trains 2 (600 m) and 1 (650 m) need different roads at EMU FLAT",
        ),
        (
            (650, 400),
            ("Dunnart", "1", {"road": "Main"}),
            "TO-15",
            "the first must stand clear of the main line",
        ),
        ((650, 400), ("Brolga", None, {"road": "Loop"}, {"road": "Loop"}), "TO-15", "different roads"),
        ((650, 400), ("Brolga", None, {"road": "Siding"}), "TO-14", "holds 300 m"),
        ((650, 400), ("Currawong",), "TO-15", "a block location"),
        ((650, 400), ("Finch Junction",), "TO-15", "a junction location"),
        ((650, 400), ("Galah",), "TO-05", "no SHUNT LIMIT signs"),
        ((650, 400), ("Jabiru",), "TO-03", "IRONBARK"),
        ((650, 400), ("Brolga", None, {"onward": "Kestrel"}), "TO-03", "No one order takes train 1"),
        ((650, 400), ("Brolgo",), "", "There is no location called Brolgo"),
        ((650, 400), ("Brolga", "3"), "", "Train 3 is not in this cross"),
        ((650, 400), ("Brolga", None, {"road": "Dock"}), "", "no road called Dock"),
    ],
)
def test_a_cross_that_cannot_work_is_refused_whole(demo, lengths, asked, rule, words):
    me = Desk(demo, "Ashgrove", "Finch Junction road Main", lengths)
    for answer in (me.preview(*asked), cross_desk.arrange(me.office, "officer Jo", me.asked(*asked), "")):
        assert answer.rule == rule and words in answer.lines[0], answer
    assert (me.cross, me.orders()) == (None, [])


def test_the_first_train_must_be_able_to_go_but_the_second_may_wait(me):
    three = me.train(3, "Dunnart road Main")
    assert (refused := me.preview(first="2")).rule == "TO-01" and refused.pieces and refused.trains
    assert "Train 2 must wait (TO-01)" in me.preview().lines[2]
    me.arrange()
    assert me.orders() == [("1", "BROLGA")] and me.cross.refused[0].train == "2"
    me("shunt 3 at Dunnart")
    three.accept().finish(-1)
    assert me.due() == [("order", "2", "BROLGA", None)]


def test_a_train_that_stands_there_already_is_crossed(me):
    assert [(each.train, each.road, each.onward) for each in me.preview("Emu Flat").trains] == [
        ("2", "Loop", "ASHGROVE"),
        ("1", "Main", "FINCH JUNCTION"),
    ]
    assert me.preview("Emu Flat", "1").rule == "TO-16"
    assert me.arrange("Emu Flat").run() == 2 and me.where() == ["FINCH JUNCTION", "ASHGROVE"]


def test_one_train_passes_another_and_leaves_first(demo):
    me = Desk(demo, "Finch Junction road Main", "Dunnart road Main", (400, 400))
    assert "then passes it" in me.preview("Honeyeater").lines[0]
    assert me.arrange("Honeyeater").run() == 3
    issued = [event.text for event in me.control.journal.last(80) if "Offered" in event.text]
    assert "PASS or be passed by" in issued[0] and "train 2," in issued[-2] and "train 1," in issued[-1]


def test_a_train_that_is_passed_is_not_sent_on_to_the_others_road(demo):
    me = Desk(demo, "Lorikeet road Main", "Lorikeet road Loop", lengths=(200, 200)).arrange("Dunnart")
    me.run()
    assert me.where() == ["BROLGA", "BROLGA"]


def test_a_place_where_another_train_has_a_road_is_suggested_last(demo):
    me = Desk(demo, "Brolga road Main", "Dunnart road Siding", lengths=(400, 400))

    def suggested():
        found = meeting.meetings(me.control.state, lapsing.review(me.control), "2")
        return next([place.location for place in each.places] for each in found if each.train == "1")

    assert suggested() == ["BROLGA", "DUNNART"]
    me.train(3, "Brolga road Loop", 400)
    assert suggested() == ["DUNNART", "BROLGA"]


def test_trains_that_are_running_get_next_orders_and_orders_by_hand_are_followed(me):
    me("order 2 to Dunnart")
    me.two.accept()
    me.arrange(one={"onward": ""}, two={"onward": ""})
    assert me.orders() == [("2", "DUNNART"), ("1", "BROLGA"), ("2", "BROLGA")]
    me.two.accept()
    me.one.accept().finish()
    assert me.cross.refused[0].refused_under == "TO-21"
    me.two.finish()
    me("order 2 to Brolga road Main")
    assert me.cross is None


def test_a_cross_that_was_begun_by_hand_is_taken_up(me):
    me("order 2 to Brolga road Loop cross 1")
    assert me.preview("Dunnart").rule == "TO-03"
    assert me.arrange().run() == 2


def test_a_train_with_no_radio_is_proposed_orders_by_voice(me):
    me("comms 2 failed")
    assert me.preview().lines[2].endswith("It goes by voice.")
    me.arrange()
    assert me.control.state.orders[2].medium == "voice"


def test_only_what_was_shown_is_issued_and_only_once(me):
    seen = me.preview().seen
    me("restrict 40 from 105 to 106")
    assert cross_desk.arrange(me.office, "officer Jo", me.asked(), seen).outcome == "invalid"
    assert (me.cross, me.orders()) == (None, [])
    me.arrange().work()
    assert "already arranged" in me.preview().lines[0]
    shown = me.cross
    me("restrict 20 from 118.7 to 119")
    assert me.issue(shown).outcome == "invalid" and not me.orders()
    shown = me.cross
    me.utc_s += 120
    assert [me.issue(shown).outcome for _ in range(2)] == ["done", "invalid"]
    assert me.orders() == [("2", "BROLGA")]


def refuse_offer(me):
    me.two.sync().book.holdings[-1].apply(authority.REFUSE)
    me.two.sync()


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda me: me("uncross 2"), "The cross has been called off."),
        (lambda me: me("withdraw 2"), "Order 2 for train 2 is being withdrawn."),
        (
            lambda me: me("withdraw 2 by voice"),
            "Order 2 for train 2 has been withdrawn, refused or cancelled.",
        ),
        (refuse_offer, "Order 2 for train 2 has been withdrawn, refused or cancelled."),
        (lambda me: (me.two.accept(), me("lost 2")), "Order 2 for train 2 is lost or disputed."),
        (lambda me: (me.two.accept(), me("mishap 2 at km 140")), "Train 2 is at a mishap location."),
        (lambda me: (me.two.accept(), me("cancel 2 at Dunnart road Main")), "is being cancelled."),
        (
            lambda me: me.one.seen("BROLGA", "CURRAWONG", 125_000, 30),
            "Train 1 may be where it has no authority.",
        ),
        (lambda me: me("signoff 1"), "Train 1 has signed off."),
        (lambda me: (me("signoff 1"), me("signon 1 loco 81 length 900")), "Train 1 is now 900 m long"),
    ],
)
def test_it_lapses_when_the_situation_changes_and_stays_lapsed(me, change, why):
    me.arrange().one.accept().finish()
    shown = me.cross
    me.utc_s += 60
    change(me)
    orders = me.orders()
    assert (me.cross.stage, me.cross.due) == ("lapsed", []) and why in me.cross.status
    assert me.cross.binds == ("called off" not in why)
    assert me.issue(shown).outcome == me.issue().outcome == "invalid" and me.orders() == orders
    assert cross_desk.drop(me.control, shown.number).outcome == "done"
    assert me.cross is None and me.orders() == orders
    assert cross_desk.drop(me.control, shown.number).outcome == "invalid"


def test_a_train_that_is_sent_elsewhere_lapses_it_and_a_new_cross_takes_its_place(me):
    me.arrange()
    me("withdraw 2 by voice")
    me("order 2 to Finch Junction")
    assert "Train 2 is no longer on its way to BROLGA." in me.cross.status
    me("withdraw 2 by voice")
    assert me.cross.stage == "lapsed"
    assert me.arrange().run() == 2


def test_nothing_is_proposed_for_a_train_that_has_been_told_to_stop(me):
    me.arrange().work()
    shown = me.cross
    me("stop 2 Washaway")
    assert "warning 1 stands for train 2" in me.cross.status and me.issue(shown).outcome == "invalid"
    me.two.heed()
    me("end warning 1")
    assert me.cross.stage == "due"


def test_it_survives_a_restart_at_every_step(demo, tmp_path):
    me = Desk(demo, path=tmp_path / "journal").arrange(one={"onward": "Dunnart"})
    for step in (me.work, me.issue, me.work, me.work):
        step()
        before = me.cross
        me.restart()
        assert me.cross == before
    assert me.run() == 1 and me.where() == ["DUNNART", "ASHGROVE"]
    me.control.journal.keep_memo("crosses", '{"crosses": [1')
    assert me.cross.stage == "lapsed" and "could not be read" in me.cross.status
    assert cross_desk.drop(me.control, me.cross.number).outcome == "done" and me.cross is None
    me.control.journal.close()


def test_a_cross_as_this_release_stored_it_carries_on(me):
    me("order 1 to Brolga road Loop cross 2")
    me("order 2 to Brolga limit yard limit cross 1")
    me.control.journal.keep_memo(
        "crosses", (Path(__file__).parents[1] / "frozen/v2/crosses.json").read_text()
    )
    assert me.run() == 2 and me.where() == ["EMU FLAT", "ASHGROVE"]


def test_the_next_cross_takes_the_place_of_an_onward_order(me):
    me.train(3, "Finch Junction road Main")
    me.arrange().work()
    me.issue()
    me.work()
    asked = cross_desk.Asked("Dunnart", (Wish("1"), Wish("3")))
    seen = cross_desk.preview(me.control, asked).seen
    assert cross_desk.arrange(me.office, "officer Jo", asked, seen).outcome == "done"
    assert me.due() == [("order", "2", "ASHGROVE", None)] and len(me.proposals.crosses(me.control)) == 2


def test_a_train_that_is_longer_than_a_section_is_not_stopped_at_its_sign(tmp_path):
    yard = """[[line.location]]
name = "{}"
type = "crossing"
km = {km}.5
yard_limits = [{km}.1, {km}.9]
clearance_points = [{km}.25, {km}.75]
roads = [{{ type = "loop" }}]
"""
    yards = (yard.format(name, km=km) for name, km in (("Ant", 10), ("Bee", 20), ("Cat", 21), ("Dog", 30)))
    head = 'format = 1\nname = "Close"\ntimezone = "UTC"\n[[line]]\nname = "Main"\n'
    (path := tmp_path / "close.toml").write_text(head + "".join(yards))
    me = Desk(load_network(path), "Ant road Main from Bee", "Dog road Main", (520, 400))
    asked = ("Bee", "1", {"onward": "Cat"})
    *_, waits, later = me.preview(*asked).lines
    assert "Train 2 must wait (TO-12)" in waits and "1 on to CAT Main" in later
    me.arrange(*asked).work()
    assert me.due() == [("order", "2", "BEE", "Main")]


def test_the_choices_are_the_nearest_trains_that_are_not_running_away(me):
    def offered(train):
        found = meeting.meetings(me.control.state, lapsing.review(me.control), train)
        return {each.train: [(place.location, place.over_length) for place in each.places] for each in found}

    me.train(3, "Mallee road Main", 300)
    assert offered("1") == {"2": [("BROLGA", []), ("DUNNART", []), ("EMU FLAT", ["1"])]}
    assert sorted(offered("2")) == ["1", "3"] and offered("9") == {}
    me("order 2 to Dunnart limit yard limit")
    assert offered("1") == {"2": [("BROLGA", []), ("DUNNART", [])]} and list(offered("2")) == ["1"]
    me.two.accept()
    me.arrange()
    assert offered("1") == {}


def test_no_route_is_chosen_for_the_officer():
    me = Desk(
        load_network(Path(__file__).parents[2] / "scenarios/mine.toml"),
        "Port",
        "Loader road Main",
        (400, 400),
    )
    assert "more than one route for train 2" in me.preview("Teal").lines[0]
    me("order 2 to Teal via Weigher limit yard limit")
    assert me.arrange("Teal", one={"onward": ""}).run() == 2 and me.where() == ["TEAL", "PORT"]
