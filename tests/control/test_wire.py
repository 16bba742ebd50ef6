"""An order as the unit receives it."""

import pytest

from orderlink import cbor, messages
from orderlink import order as wire
from orderlink.course import course_of

permits, refuses = pytest.mark.permits, pytest.mark.refuses


def names(rail, indexes):
    return [rail.network.names[index].title() for index in indexes]


@pytest.mark.parametrize(
    ("start", "end", "vias"),
    [
        ("Ashgrove", "Dunnart", []),
        ("Dunnart road Main", "Ashgrove", ["Currawong"]),
        ("Ashgrove", "Mallee", ["Lorikeet"]),
        ("Emu Flat road Main", "Honeyeater", ["Finch Junction", "Galah"]),
        ("Finch Junction road Main", "Mallee", ["Lorikeet"]),
        ("Numbat Mine", "Dunnart", []),
    ],
)
def test_the_unit_is_told_the_way_wherever_there_is_a_choice(rail, start, end, vias):
    crew = rail.train(1, start)
    rail(f"order 1 to {end}")
    assert names(rail, [clause[1] for clause in crew.order.clauses if clause[0] == wire.VIA]) == vias
    route = course_of(crew.order, rail.control.table).route
    assert names(rail, route) == [name.title() for name in rail.control.state.orders[1].route]


@pytest.mark.parametrize(
    ("start", "line", "side"),
    [
        ("Brolga yard limit from Currawong", "order 1 to Brolga", ["Currawong"]),
        ("Brolga yard limit from Ashgrove", "shunt 1 at Brolga", ["Ashgrove"]),
        ("Brolga road Main", "shunt 1 at Brolga", []),
    ],
)
def test_an_order_for_one_location_tells_the_unit_from_which_side_it_enters(rail, start, line, side):
    crew = rail.train(1, start)
    rail(line)
    assert names(rail, [clause[1] for clause in crew.order.clauses if clause[0] == wire.VIA]) == side


@permits("TO-08")
def test_the_unit_asks_for_the_same_reports_as_control_awaits(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Emu Flat shunt Brolga")
    assert [(kind, *names(rail, [place]), bool(code)) for kind, place, code in crew.order.steps()] == [
        (wire.DEPART, "Ashgrove", False),
        (wire.ARRIVE, "Brolga", False),
        (wire.DEPART, "Brolga", True),
        (wire.DEPART, "Dunnart", True),
        (wire.FULFIL, "Emu Flat", True),
    ]
    assert len(set(filter(None, crew.codes))) == 3


@pytest.mark.parametrize(
    ("verb", "start", "words"),
    [("cross", "Dunnart road Main", "CROSS"), ("pass", "Ashgrove", "PASS or be passed by")],
)
def test_each_train_of_a_cross_or_pass_is_told_which_it_is_and_who_enters_first(rail, verb, start, words):
    first = rail.train(1, "Ashgrove")
    rail.train(2, start)
    rail(f"order 1 to Brolga road Loop {verb} 2")
    assert f"{words} train 2, loco 82, at BROLGA. You enter first." in rail("show 1")
    first.accept().finish()
    rail(f"order 2 to Brolga {verb} 1")
    assert f"{words} train 1, loco 81, at BROLGA. You enter second." in rail("show 2")


@permits("TO-18")
def test_an_order_past_a_shunt_names_the_place_and_the_train(rail):
    holder = rail.train(1, "Dunnart road Siding")
    rail("shunt 1 at Dunnart")
    rail.train(2, "Dunnart yard limit from Currawong")
    rail(f"supplementary 2 route clear code {holder.accept().order.supplementary_code}")
    rail("order 2 to Emu Flat")
    assert "CAUTION: train 1 is shunting at DUNNART." in rail("show 2")


@refuses("TO-04")
def test_an_order_has_at_most_32_clauses(rail):
    crew = rail.train(1, "Ashgrove")
    line = "order 1 to Brolga" + ' note "x"' * 31  # and one report
    rail.refuses(f'{line} note "x"', "TO-04", "The order for train 1 is too long", "33 clauses of 32")
    rail(line)
    assert len(crew.order.clauses) == 32


@refuses("TO-04")
def test_an_order_fills_at_most_four_segments_of_222_bytes(rail):
    def line(last):
        return "order 1 to Brolga" + "".join(f' note "{"x" * count}"' for count in (240, 240, 240, last))

    def size():
        return len(cbor.encode(messages.pack_offer(crew.order)))

    crew = rail.train(1, "Ashgrove")
    rail(line(100))
    most = 100 + 888 - size()
    rail("withdraw 1")
    crew.sync()
    rail.refuses(line(most + 1), "TO-04", "889 bytes of 888")
    rail(line(most))
    assert size() == 888
