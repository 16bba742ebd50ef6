import pytest

from orderlink import messages
from orderlink import order as wire

permits, refuses = pytest.mark.permits, pytest.mark.refuses


@permits("TO-01")
@refuses("TO-01")
def test_opposing_and_following_trains_stay_off_blocked_track(rail):
    first = rail.train(1, "Ashgrove")
    rail.train(2, "Emu Flat road Loop")
    rail.train(3, "Ashgrove")
    rail("order 1 to Dunnart report Brolga")
    rail.refuses("order 2 to Brolga", "TO-01", "train 2", "DUNNART", "train 1", "order 1")
    rail.refuses("order 3 to Brolga", "TO-01", "ASHGROVE - BROLGA")
    rail("order 2 to Dunnart limit yard limit")
    first.accept().report().report()
    rail("order 3 to Brolga")
    assert len(rail.control.state.orders) == 3


@refuses("TO-01")
def test_a_train_with_a_fulfilled_order_still_occupies_its_road(rail):
    first = rail.train(1, "Ashgrove")
    rail.train(2, "Dunnart road Main")
    rail("order 1 to Brolga")
    first.accept().finish()
    rail.refuses("order 2 to Brolga", "TO-01", "BROLGA Main is occupied by train 1")
    rail.refuses("order 2 to Ashgrove", "TO-01", "BROLGA Main")
    first.ask(messages.SIGN_OFF)
    rail.refuses("order 2 to Brolga", "TO-01")
    rail.refuses("remove 1", "TO-01")
    rail("order 2 to Brolga road Loop")


@refuses("TO-01")
def test_a_train_at_a_yard_limit_occupies_the_section(rail):
    first = rail.train(1, "Ashgrove")
    rail.train(2, "Ashgrove")
    rail("order 1 to Brolga limit yard limit")
    first.accept().finish()
    assert rail.held() == {"ASHGROVE - BROLGA"}
    rail.refuses("order 2 to Brolga limit yard limit", "TO-01")


@refuses("TO-01")
def test_branch_and_main_line_conflict_at_the_junction(rail):
    rail.train(1, "Lorikeet road Main")
    rail.train(2, "Honeyeater road Main")
    rail("order 1 to Emu Flat road Loop")
    rail.refuses("order 2 to Emu Flat", "TO-01", "FINCH JUNCTION")
    rail("order 2 to Finch Junction")


@permits("TO-16")
@refuses("TO-16")
def test_two_trains_do_not_enter_a_yard_together(rail):
    first = rail.train(1, "Ashgrove")
    rail.train(2, "Dunnart road Main")
    rail("order 1 to Brolga road Loop cross 2")
    rail.refuses("order 2 to Brolga cross 1", "TO-16", "BROLGA")
    first.accept().finish()
    rail("order 2 to Brolga cross 1")


@permits("TO-02", "TO-06", "TO-13")
def test_the_three_kinds_of_order(rail):
    crew = rail.train(1, "Brolga road Loop")
    rail("shunt 1 at Brolga")
    assert crew.order.limit == wire.WITHIN_SHUNT_LIMITS
    assert rail.held(("road", "approach")) == {"BROLGA Main", "BROLGA Loop", "BROLGA Siding"}
    crew.accept().finish()
    rail("order 1 to Emu Flat shunt Dunnart")
    assert "DUNNART Siding" in rail.held()
    assert [kind for kind, _, _ in crew.order.steps()] == [wire.DEPART, wire.ARRIVE, wire.DEPART, wire.FULFIL]
    crew.accept().report().report()
    assert "DUNNART Siding" in rail.held()
    crew.finish()
    rail("order 1 to Honeyeater")
    assert "GALAH Silo" not in rail.held()


@refuses("TO-02")
def test_an_order_is_one_of_the_three_kinds(rail):
    rail.train(1, "Brolga road Loop")
    rail.train(2, "Finch Junction yard limit from Lorikeet")
    rail.refuses("shunt 1 at Dunnart", "TO-02", "BROLGA")
    rail.refuses("order 1 to Brolga", "TO-02", "Shunt Order")
    rail.refuses("order 2 to Honeyeater", "TO-02", "reverse")


@permits("TO-03")
@refuses("TO-03")
def test_an_order_stops_at_a_signalled_location_or_a_cross(rail):
    rail.train(1, "Honeyeater road Main")
    rail.train(2, "Lorikeet road Main")
    rail.refuses("order 1 to Kestrel", "TO-03", "IRONBARK", "signalled")
    rail.refuses("order 1 to Mallee", "TO-03", "reversing")
    rail.refuses("order 1 to Brolga cross 2 at Emu Flat", "TO-03", "EMU FLAT")
    rail.refuses("order 1 to Currawong cross 2", "TO-15", "block")
    rail("order 1 to Emu Flat cross 2 at Emu Flat")


@permits("TO-04")
def test_an_order_states_all_that_it_was_given(rail):
    rail.train(1, "Emu Flat road Loop")
    rail.train(2, "Ashgrove")
    rail('order 1 from emu flat to brolga road loop cross 2 speed 40 km/h from 140 to 141.5 note "Look  out"')
    assert rail("show 1")[:-4] == [
        "Train Order 1 at 08:00 to train 1, loco 81.",
        "Proceed from EMU FLAT to BROLGA, departure-end clearance point on the Loop.",
        "Report departure from EMU FLAT.",
        "Report departure from CURRAWONG.",
        "CROSS train 2, loco 82, at BROLGA. You enter first.",
        "SPEED 40 km/h from 141.500 to 140.000 km, Main line.",
        "Instruction: Look out",
        "Fulfil at BROLGA.",
    ]


@refuses("TO-04")
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("order 2 to Brolga", "no confirmed position"),
        ("order 1 from Brolga to Dunnart", "is at ASHGROVE"),
        ("order 1 to Dunnart report Galah", "Choose from ASHGROVE, BROLGA, CURRAWONG"),
        ("order 1 to Dunnart shunt Dunnart", "shunt access"),
        ("order 1 to Dunnart cross 1", "itself"),
        ("order 1 to Dunnart speed 40 from 200 to 201", "not between"),
        ('order 1 to Dunnart note "caf\u00e9"', "cannot show"),
        (f'order 1 to Dunnart note "{"x" * 241}"', "241 characters"),
        ("order 1 to Dunnart" + f' note "{"x" * 240}"' * 4, "too long"),
        ("order 1 to Dunnart" + ' note "x"' * 32, "too long"),
    ],
)
def test_what_an_order_cannot_state_is_refused_and_never_cut(rail, line, words):
    rail.train(1, "Ashgrove")
    rail.train(2)
    rail.refuses(line, "TO-04", words)


@permits("TO-05")
@pytest.mark.parametrize(
    ("start", "order", "limit", "held"),
    [
        ("Ashgrove", "Brolga limit yard limit", wire.YARD_LIMIT, {"ASHGROVE - BROLGA"}),
        ("Ashgrove", "Brolga road Loop", wire.CLEARANCE_POINT, {"BROLGA up-end points", "BROLGA Loop"}),
        (
            "Emu Flat road Main",
            "Dunnart",
            wire.SHUNT_LIMIT,
            {"DUNNART down-end points", "DUNNART up-end points"},
        ),
        ("Honeyeater road Main", "Ironbark", wire.END_AT_SIGNALLED, {"HONEYEATER - IRONBARK"}),
        ("Mallee road Main", "Numbat Mine", wire.END_AT_NON_TRAIN_ORDER, {"MALLEE - NUMBAT MINE"}),
        ("Ironbark", "Kestrel", wire.END_NETWORK_CONTROL, {"JABIRU - KESTREL"}),
    ],
)
def test_each_of_the_six_limits(rail, start, order, limit, held):
    crew = rail.train(1, start)
    rail(f"order 1 to {order}")
    assert crew.order.limit == limit and held <= rail.held(("section", "road", "points"))
    assert "BROLGA down-end points" not in rail.held(("points",))
    crew.accept().finish()
    assert not rail.control.state.orders


@refuses("TO-05")
@pytest.mark.parametrize(
    "order",
    [
        "Brolga limit shunt limit",
        "Brolga limit end sign",
        "Brolga limit yard limit road Loop",
        "Currawong limit clearance point",
        "Dunnart limit clearance point",
        "Finch Junction limit clearance point",
        "Galah limit shunt limit",
        "Ironbark limit yard limit",
    ],
)
def test_a_limit_must_suit_its_location(rail, order):
    rail.train(1, "Ashgrove")
    rail.refuses(f"order 1 to {order}", "TO-05", "1")


@permits("TO-06", "TO-13")
def test_without_shunt_limit_signs_shunting_runs_to_the_yard_limits(rail):
    crew = rail.train(1, "Galah yard limit from Honeyeater")
    rail("shunt 1 at Galah")
    assert crew.order.limit == wire.WITHIN_YARD_LIMITS and len(rail.held(("approach",))) == 2
    assert "GALAH - HONEYEATER" in rail.held()
    crew.accept().report()
    assert rail.held() == {"GALAH Main", "GALAH Silo"}


@refuses("TO-06")
def test_shunting_needs_limits_that_hold_the_train(rail):
    rail.train(1, "Currawong road Main")
    rail.train(2, "Mallee yard limit from Lorikeet", length_m=1201)
    rail.refuses("shunt 1 at Currawong", "TO-06", "block")
    rail.refuses("shunt 2 at Mallee", "TO-06", "1201 m", "1200 m")


@permits("TO-07")
@refuses("TO-07")
@pytest.mark.parametrize(("limit", "before"), [("Brolga", "ASHGROVE"), ("Lorikeet", "FINCH JUNCTION")])
def test_the_location_before_the_limit_reports_though_nobody_asked(rail, limit, before):
    crew = rail.train(1, "Ashgrove")
    rail(f"order 1 to {limit}")
    kind, place, code = crew.order.steps()[-2]
    assert (kind, rail.network.names[place]) == (wire.DEPART, before) and code
    crew.accept()
    rail.refuses(f"report 1 fulfilled {limit} code {crew.codes[-1]}", "TO-12")


@refuses("TO-20", "TO-11")
def test_a_train_has_one_order_and_needs_a_unit(rail):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Ashgrove")
    rail.refuses("order 1 to Dunnart", "TO-20")
    crew.accept()
    rail.refuses("withdraw 1", "TO-20")
    rail.train(2, "Galah road Silo").ask(messages.SIGN_OFF)
    rail.refuses("order 2 to Honeyeater", "TO-11")


def test_a_train_at_a_yard_limit_may_go_in_on_or_back(rail):
    crew = rail.train(1, "Brolga yard limit from Ashgrove")
    rail("order 1 to Ashgrove")
    crew.accept().report()
    assert rail.held() == {"ASHGROVE - BROLGA"}
    crew.finish()
    rail("place 1 at Brolga yard limit from Ashgrove")
    rail("order 1 to Brolga road Loop")
    assert rail.held() == {"ASHGROVE - BROLGA", "BROLGA Loop"}
    crew.accept().finish()
    assert rail.held() == {"BROLGA Loop"}
