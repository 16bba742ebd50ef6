"""Exactly what track an order blocks, and which report releases it."""

from datetime import UTC, datetime

import pytest

from orderlink import order as wire
from railway import Railway
from trainorder.control.trains import signing
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import read_network
from trainorder.particulars.units import Unit
from workers import answer, take

permits, refuses = pytest.mark.permits, pytest.mark.refuses
DEPART, ARRIVE, FULFIL = wire.DEPART, wire.ARRIVE, wire.FULFIL


def yard(name, *parts):
    return [f"{name} {part}" for part in parts]


def side(neighbour):
    return f"yard on the {neighbour} side"


UP, DOWN = "up-end points", "down-end points"
INTO_BROLGA = ["ASHGROVE - BROLGA", *yard("BROLGA", side("ASHGROVE"), UP)]
OUT_OF_BROLGA = yard("BROLGA", DOWN, side("CURRAWONG"))
THROUGH_CURRAWONG = [
    "BROLGA - CURRAWONG",
    *yard("CURRAWONG", side("BROLGA"), UP, "Main", DOWN, side("DUNNART")),
]
INTO_DUNNART = ["CURRAWONG - DUNNART", *yard("DUNNART", side("CURRAWONG"), UP)]


def steps(order):
    """Return each report, with the track that its code releases, or None if it has no code."""
    assert not any(step.releases for step in order.steps if not step.has_code)
    return [
        (step.kind, step.location, sorted(map(str, step.releases)) if step.has_code else None)
        for step in order.steps
    ]


def issued(rail, start, line, length_m=250):
    rail.train(1, start, length_m)
    rail(line)
    return rail.control.state.orders[1]


@permits("TO-08")
@pytest.mark.parametrize(
    ("start", "line", "expected"),
    [
        (
            "Ashgrove",
            "order 1 to Brolga road Loop",
            [(DEPART, "ASHGROVE", []), (FULFIL, "BROLGA", [*INTO_BROLGA, "BROLGA Loop"])],
        ),
        (
            "Ashgrove",
            "order 1 to Brolga road Siding",
            [(DEPART, "ASHGROVE", []), (FULFIL, "BROLGA", [*INTO_BROLGA, "BROLGA Siding", "BROLGA Main"])],
        ),
        (
            "Ashgrove",
            "order 1 to Dunnart",
            [
                (DEPART, "ASHGROVE", None),
                (DEPART, "CURRAWONG", [*INTO_BROLGA, "BROLGA Main", *OUT_OF_BROLGA, *THROUGH_CURRAWONG]),
                (FULFIL, "DUNNART", [*INTO_DUNNART, *yard("DUNNART", "Main", DOWN)]),
            ],
        ),
        (
            "Ashgrove",
            "order 1 to Dunnart limit yard limit shunt Brolga",
            [
                (DEPART, "ASHGROVE", None),
                (ARRIVE, "BROLGA", None),
                (DEPART, "BROLGA", [*INTO_BROLGA, *yard("BROLGA", "Main", "Loop", "Siding"), *OUT_OF_BROLGA]),
                (DEPART, "CURRAWONG", THROUGH_CURRAWONG),
                (FULFIL, "DUNNART", ["CURRAWONG - DUNNART"]),
            ],
        ),
        (
            "Brolga road Loop",
            "order 1 to Currawong",
            [(DEPART, "BROLGA", ["BROLGA Loop", *OUT_OF_BROLGA]), (FULFIL, "CURRAWONG", ["BROLGA - CURRAWONG"])],
        ),
        (
            "Brolga road Siding",
            "order 1 to Currawong",
            [
                (DEPART, "BROLGA", [*yard("BROLGA", "Siding", "Main", UP), *OUT_OF_BROLGA]),
                (FULFIL, "CURRAWONG", ["BROLGA - CURRAWONG"]),
            ],
        ),
        (
            "Brolga road Siding",
            "order 1 to Ashgrove",
            [
                (DEPART, "BROLGA", yard("BROLGA", "Siding", "Main", DOWN, UP, side("ASHGROVE"))),
                (FULFIL, "ASHGROVE", ["ASHGROVE - BROLGA"]),
            ],
        ),
        (
            "Brolga yard limit from Ashgrove",
            "order 1 to Dunnart limit yard limit report Brolga",
            [
                (DEPART, "BROLGA", [*yard("BROLGA", side("ASHGROVE"), UP, "Main"), *OUT_OF_BROLGA]),
                (DEPART, "CURRAWONG", THROUGH_CURRAWONG),
                (FULFIL, "DUNNART", ["CURRAWONG - DUNNART"]),
            ],
        ),
        (
            "Brolga yard limit from Ashgrove",
            "order 1 to Ashgrove",
            [(DEPART, "BROLGA", []), (FULFIL, "ASHGROVE", ["ASHGROVE - BROLGA"])],
        ),
        (
            "km 125 from Brolga to Currawong",
            "order 1 to Dunnart limit yard limit",
            [(DEPART, "CURRAWONG", THROUGH_CURRAWONG), (FULFIL, "DUNNART", ["CURRAWONG - DUNNART"])],
        ),
        (
            "Brolga road Loop",
            "shunt 1 at Brolga",
            [(FULFIL, "BROLGA", yard("BROLGA", "Main", "Loop", "Siding", UP, DOWN))],
        ),
        (
            "Brolga yard limit from Ashgrove",
            "shunt 1 at Brolga",
            [
                (ARRIVE, "BROLGA", yard("BROLGA", side("ASHGROVE"))),
                (FULFIL, "BROLGA", yard("BROLGA", "Main", "Loop", "Siding", UP, DOWN)),
            ],
        ),
        (
            "Galah yard limit from Honeyeater",
            "shunt 1 at Galah",
            [
                (ARRIVE, "GALAH", []),
                (FULFIL, "GALAH", yard("GALAH", "Main", "Silo", UP, DOWN, side("HONEYEATER"), side("FINCH JUNCTION"))),
            ],
        ),
    ],
)  # fmt: skip
def test_each_code_releases_the_track_behind_its_place_and_no_other(rail, start, line, expected):
    assert steps(issued(rail, start, line)) == [
        (kind, place, pieces and sorted(pieces)) for kind, place, pieces in expected
    ]


@pytest.mark.parametrize(
    ("start", "line", "entries"),
    [
        ("Ashgrove", "order 1 to Brolga limit yard limit", []),
        ("Ashgrove", "order 1 to Brolga", [("BROLGA", "ASHGROVE")]),
        ("Ashgrove", "order 1 to Currawong", [("BROLGA", "ASHGROVE")]),
        ("Emu Flat road Main", "order 1 to Dunnart", [("DUNNART", "EMU FLAT")]),
        ("Honeyeater road Main", "order 1 to Ironbark", []),
        ("Brolga yard limit from Ashgrove", "order 1 to Currawong", [("BROLGA", "ASHGROVE")]),
        ("Brolga yard limit from Ashgrove", "order 1 to Ashgrove", []),
        ("Brolga yard limit from Ashgrove", "shunt 1 at Brolga", [("BROLGA", "ASHGROVE")]),
        ("Brolga road Main", "shunt 1 at Brolga", []),
    ],
)
def test_an_order_records_each_yard_that_it_enters_and_from_which_side(rail, start, line, entries):
    assert [(piece.location, piece.part) for piece in issued(rail, start, line).entries] == entries


def test_an_over_length_train_does_not_enter_the_yard_that_it_stands_in(rail):
    order = issued(rail, "Emu Flat road Loop from Dunnart", "order 1 to Finch Junction", 600)
    assert steps(order)[0] == (
        DEPART,
        "EMU FLAT",
        sorted(yard("EMU FLAT", "Loop", DOWN, side("FINCH JUNCTION"))),
    )
    assert not order.entries


@refuses("TO-02")
@pytest.mark.parametrize(
    ("start", "line", "words"),
    [
        ("Brolga yard limit from Ashgrove", "order 1 to Brolga limit yard limit", "is already at BROLGA YARD"),
        ("Ashgrove", "order 1 to Ashgrove", "is already at ASHGROVE"),
        ("km 110 from Ashgrove to Brolga", "shunt 1 at Brolga", "Give it an order to BROLGA first"),
        ("Finch Junction yard limit from Galah", "order 1 to Lorikeet", "to go from GALAH to LORIKEET"),
    ],
)  # fmt: skip
def test_a_move_that_is_neither_through_nor_a_shunt_is_refused(rail, start, line, words):
    rail.train(1, start)
    rail.refuses(line, "TO-02", words)


@refuses("TO-04")
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Dunnart report Dunnart", "cannot report at DUNNART. Choose from ASHGROVE, BROLGA, CURRAWONG."),
        ("Dunnart shunt Ashgrove", "cannot have shunt access at ASHGROVE. Choose from BROLGA, CURRAWONG."),
        ("Brolga shunt Brolga", "cannot have shunt access at BROLGA. No location on it allows that."),
    ],
)
def test_a_place_that_an_order_cannot_name_is_refused_with_those_that_it_can(rail, line, words):
    rail.train(1, "Ashgrove")
    rail.refuses(f"order 1 to {line}", "TO-04", words)


@permits("TO-06")
@refuses("TO-06")
def test_shunt_access_needs_limits_that_hold_the_train(rail):
    rail.train(1, "Ashgrove", 1401)
    rail.refuses("order 1 to Dunnart shunt Currawong", "TO-06", "CURRAWONG, a block location")
    rail.refuses("order 1 to Emu Flat shunt Dunnart", "TO-06", "1401 m long", "1400 m apart")
    rail.train(2, "Ashgrove", 1400)
    rail("order 2 to Emu Flat shunt Dunnart")
    assert "DUNNART Siding" in rail.held()


@permits("TO-17")
@pytest.mark.parametrize(
    ("place", "has_one"), [("Brolga", False), ("Dunnart", True), ("Finch Junction", True)]
)
def test_a_shunt_order_has_a_supplementary_code_at_a_siding_or_junction_only(rail, place, has_one):
    crew = rail.train(1, f"{place} road Main")
    rail(f"shunt 1 at {place}")
    assert bool(crew.order.supplementary_code) is has_one


@pytest.mark.parametrize(
    ("start", "line", "asked_of"),
    [
        ("Ashgrove", "order 1 to Dunnart", "CURRAWONG"),
        ("Ashgrove", "order 1 to Brolga", "ASHGROVE"),
        ("Brolga yard limit from Ashgrove", "order 1 to Brolga", None),
        ("Brolga road Main", "shunt 1 at Brolga", None),
    ],
)
def test_a_train_without_communications_is_told_where_to_report(rail, start, line, asked_of):
    rail.train(1, start)
    rail("comms 1 failed")
    rail(f'{line} note "Sound horn" voice')
    advice = f"No communications: report from the first place that you can, and if possible from {asked_of}."
    assert rail.control.state.orders[1].instructions == ("Sound horn", *[advice] * bool(asked_of))


@pytest.mark.parametrize(
    ("zone", "month", "local"),
    [
        ("Australia/Sydney", 1, "12:59"),
        ("Australia/Sydney", 7, "11:59"),
        ("Australia/Eucla", 1, "10:44"),
        ("America/St_Johns", 1, "22:29"),
        ("UTC", 1, "01:59"),
    ],
)
def test_an_order_states_the_local_minute_of_its_issue(zone, month, local):
    rail = Railway(read_network(DEMO_NETWORK.read_text().replace("Australia/Sydney", zone), DEMO_NETWORK))
    rail.utc_s = int(datetime(2027, month, 15, 1, 59, 59, tzinfo=UTC).timestamp())
    issued(rail, "Ashgrove", "order 1 to Brolga")
    assert rail("show 1")[0] == f"Train Order 1 at {local} to train 1, loco 81."


@permits("TO-02")
@refuses("TO-02")
@pytest.mark.parametrize("end", ["Lorikeet", "Emu Flat"])
def test_a_train_that_overhangs_a_junction_cannot_back_onto_the_other_line(rail, end):
    rail.train(1, "Finch Junction road Main from Lorikeet", 1500)
    rail.refuses("order 1 to Galah", "TO-02", "must reverse at FINCH JUNCTION to go from LORIKEET to GALAH")
    rail(f"order 1 to {end}")


@refuses("TOA-09")
@pytest.mark.parametrize("clause", ["limit yard limit", "road Loop", "cross 2"])
def test_an_order_to_a_toa_names_no_other_end(rail, clause):
    rail.train(1, "Brolga road Main")
    rail.train(2, "Dunnart road Main")
    take(rail)
    rail.refuses(f"order 1 to toa 1 {clause}", "TOA-09", "Name no limit, road or cross.")


@permits("TOA-09")
def test_a_train_may_be_sent_to_a_toa_that_begins_within_its_length_of_the_yard(rail):
    rail.train(1, "Brolga road Main", 1000)
    take(rail, "from 120 to 130 site 127")
    rail("toa ask 1 join 1")
    answer(rail)
    rail("order 1 to toa 1")
    assert "to KM 120.000" in rail("show 1")[1]


@permits("TO-02")
@refuses("TO-02")
def test_a_shunter_holds_only_a_shunt_order(rail):
    rail.unit().sync()
    rail.control.act(lambda state: signing.sign_on(state, Unit(1), "1", "81", 400, shunter=True))
    rail("place 1 at Brolga road Main")
    rail.refuses("order 1 to Dunnart", "TO-02", "signed on by a shunter")
    rail("shunt 1 at Brolga")
