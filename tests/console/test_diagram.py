"""The Train Control diagram's labels, as a real browser sets them."""

import random
from collections import Counter
from datetime import date

import pytest

from boxes import boxes, check_legible
from shapes import SHAPES, railway
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import load_network
from trainorder.officer.diagram import Band, Diagram, Mark
from trainorder.officer.graph import View, as_svg

DEMO = load_network(DEMO_NETWORK)
MINE = load_network(DEMO_NETWORK.parents[3] / "scenarios/mine.toml")
WIDE = railway(["W" * 16, "Mmmm Wwww", "B"], [("Mmmm Wwww", "B"), "D"])
MIDNIGHT_S = 1_772_370_000


@pytest.fixture(scope="module")
def page(browser):
    with browser.new_page() as page:
        yield page


def labels(page, diagram, network, **view):
    page.set_content(as_svg(diagram, network, View(**view)))
    found = boxes(page, "text")
    check_legible(found, boxes(page, "svg")[0][1])
    return found


def day():
    return Diagram(date(2026, 3, 2), MIDNIGHT_S, MIDNIGHT_S + 86_400)


def add_trip(diagram, train, stretch, from_s, to_s):
    line, from_m, to_m = stretch
    diagram.marks += [Mark(train, from_s, line, from_m, "GPS"), Mark(train, to_s, line, to_m, "GPS")]
    diagram.bands.append(Band("order", f"Order {len(diagram.bands)}", train, stretch, from_s, to_s))


@pytest.mark.parametrize(
    "network", [DEMO, MINE, WIDE, railway(*SHAPES["a triangle"])], ids=lambda each: each.name
)
@pytest.mark.parametrize(("width", "height"), [(300, 100), (440, 290), (1600, 900)])
def test_on_a_crowded_day_no_label_covers_another_and_every_location_is_named(page, network, width, height):
    diagram, dice = day(), random.Random(1)
    for number in range(60):
        line, from_s = dice.choice(network.lines), MIDNIGHT_S + dice.randrange(80_000)
        stretch = (line, *(centre_m for centre_m, _ in dice.sample(network.along(line), 2)))
        add_trip(diagram, dice.choice(["", "WM", "QDWM"]) + str(number), stretch, from_s, from_s + 6000)
        diagram.bands.append(Band("TOA", f"TOA {number}", "Jo", stretch, from_s - 900, from_s))
        diagram.planned.append(
            [Mark(f"P{number}", from_s + 60 * at, line, stretch[at], "plan") for at in (1, 2)]
        )
    words = Counter(words for words, _ in labels(page, diagram, network, width=width, height=height))
    assert Counter(name for line in network.lines for _, name in network.along(line)) <= words
    assert {*network.lines, "Order", "Speed", "Plan", "12:00"} <= set(words)


def test_trains_that_set_out_together_are_all_named(page):
    diagram = day()
    for number in range(8):
        from_s = MIDNIGHT_S + 120 * number
        add_trip(diagram, f"812{number}", ("Main line", 100_000, 290_000), from_s, from_s + 9000)
    diagram.marks += [
        Mark(f"95{n}", MIDNIGHT_S + 9000, "Numbat branch", 21_000, "standing") for n in range(3)
    ]
    found = labels(page, diagram, DEMO, width=440, height=290, to_utc_s=MIDNIGHT_S + 10_800)
    assert {mark.train for mark in diagram.marks} <= {words for words, _ in found}


def test_locations_are_to_scale_and_have_their_kilometrages(page):
    tops = {words: box["top"] for words, box in reversed(labels(page, day(), DEMO))}
    assert tops["134.5"] == tops["CURRAWONG"]
    whole, share = (tops[name] - tops["ASHGROVE"] for name in ("KESTREL", "EMU FLAT"))
    assert share / whole == pytest.approx(70 / 190, abs=0.002)


def test_an_order_is_named_only_where_no_train_crosses_the_name(page):
    diagram = day()
    add_trip(diagram, "1", ("Main line", 100_000, 290_000), MIDNIGHT_S, MIDNIGHT_S + 9000)
    add_trip(diagram, "2", ("Numbat branch", 0, 60_000), MIDNIGHT_S, MIDNIGHT_S + 9000)
    for km_m in (3000, 57_000):
        diagram.marks += [
            Mark(str(km_m), MIDNIGHT_S + at_s, "Numbat branch", km_m, "GPS") for at_s in (0, 9000)
        ]
    words = {
        words for words, _ in labels(page, diagram, DEMO, width=600, height=600, to_utc_s=MIDNIGHT_S + 10_800)
    }
    assert "Order 0" in words and "Order 1" not in words
