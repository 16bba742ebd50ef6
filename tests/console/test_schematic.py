"""The schematic alone, in a real browser, shown railways and traffic that the test makes up."""

import json
from dataclasses import asdict
from importlib.resources import files
from itertools import combinations

import pytest
from playwright.sync_api import expect

from boxes import boxes, check_legible, overlap
from shapes import SHAPES, railway, tangle
from trainorder.console import schematic
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import load_network
from trainorder.network.model import section
from trainorder.sim.railway.long_line import long_line, place_name

DEMO = load_network(DEMO_NETWORK)
PAGE = files("trainorder.console") / "page"
BARE = """<!doctype html><link rel="stylesheet" href="style.css"><link rel="stylesheet" href="schematic.css">
<div id="page"><section id="line">
<div id="schematic" tabindex="0"></div><div id="roll"></div><div id="legend"></div>
</section></div>"""
QUIET = {"trains": [], "toas": [], "restrictions": [], "track": [], "units": []}


class Sheet:
    def __init__(self, page):
        self.page, self.problems = page, []
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.route("**/*", self._serve)
        page.goto("http://localhost/")
        page.evaluate(
            "async () => { await import('./schematic.js'); window.page = await import('./store.js'); }"
        )

    @staticmethod
    def _serve(route):
        if name := route.request.url.rpartition("/")[2]:
            route.fulfill(path=str(PAGE / name))
        else:
            route.fulfill(body=BARE, content_type="text/html")

    def show(self, network, width, height=900, **state):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.evaluate(
            "changes => page.update(JSON.parse(changes))",
            json.dumps({"network": asdict(schematic.railway(network)), "state": QUIET | state, "train": ""}),
        )
        self.settle()

    def change(self, **state):
        self.page.evaluate("state => page.update({ state })", QUIET | state)
        self.settle()

    def settle(self):
        """A new size is seen in one frame and drawn in the next, and that may change the height."""
        self.page.evaluate(
            "async () => { for (let turn = 0; turn < 4; turn++) await new Promise(requestAnimationFrame); }"
        )

    def boxes(self, selector):
        return boxes(self.page, f"#schematic {selector}")

    def check_labels(self):
        labels = self.boxes(":is(text:not(.as-train), .train)")
        ((_, whole),) = self.boxes("> svg:first-child")
        assert whole["right"] <= self.page.viewport_size["width"]
        check_legible(labels, whole)

    def spot(self, name):
        box = dict(self.boxes("[role=button]"))[name]
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.fixture(scope="module")
def one_sheet(browser):
    with browser.new_page() as page:
        yield Sheet(page)


@pytest.fixture
def sheet(one_sheet):
    yield one_sheet
    assert one_sheet.problems == []


def train(number, km=None, line="Main line", **roads):
    roads = {name.replace("_", " "): road for name, road in roads.items()}
    at = None if km is None else {"line": line, "km_m": round(1000 * km), "roads": roads}
    return {"number": str(number), "at": at, "orders": [], "astray": False, "conditions": []}


def stretch(number, from_km, to_km, line="Main line"):
    """Return what will do for a TOA or for a speed restriction."""
    limits = {"number": number, "line": line, "from_m": round(1000 * from_km), "to_m": round(1000 * to_km)}
    return limits | {
        "title": f"TOA {number}",
        "state": "requested",
        "holds_track": False,
        "kmh": 40,
        "at": None,
    }


def test_each_location_shows_its_kilometrage_and_the_length_of_each_road(sheet):
    sheet.show(DEMO, 1366)
    yards, captions = dict(sheet.boxes(".stop")), sheet.boxes("[aria-hidden] text")

    def words_at(name):
        return [words for words, box in captions if min(overlap(box, yards[name])) > box["height"] / 2]

    assert words_at("EMU FLAT") == ["EMU FLAT", "km 170.0", "Main 500 m", "Loop 450 m"]
    assert "km 188.0 = 0.0" in words_at("FINCH JUNCTION")
    assert "Numbat branch km 21.0" in words_at("LORIKEET")


@pytest.mark.parametrize("width", [820, 1366, 1920])
def test_every_train_is_in_view_and_no_label_covers_another(sheet, width):
    trains = [
        train(8124, 100),
        train(1, 290),
        train("WWWWWWWW", 170, EMU_FLAT="Loop"),
        train(2, 170, EMU_FLAT="Main"),
        train(3, 60, "Numbat branch"),
        train(4, 8, "Numbat branch"),
        train(5, 140),
        train(6, 140.4),
    ]
    limits = [
        stretch(1, 140, 141),
        stretch(2, 140.5, 160),
        stretch(3, 295, 300),
        stretch(4, 0, 30, "Numbat branch"),
    ]
    shunt = {"piece": ["road", "EMU FLAT", "Main"], "kind": "shunt", "holder": "2"}
    sheet.show(
        DEMO,
        width,
        width * 9 // 16 if width > 1000 else 1100,
        trains=trains,
        toas=limits,
        restrictions=limits,
        track=[shunt],
    )
    sheet.check_labels()
    for each in trains:
        expect(
            sheet.page.get_by_role("button", name=f"Train {each['number']}", exact=True)
        ).to_be_in_viewport(ratio=0.98)
    ((_, whole),) = sheet.boxes("> svg:first-child")
    assert whole["width"] > 0.96 * width


def test_any_number_of_trains_can_share_a_place(sheet):
    crowd = [train(100 + at, 100) for at in range(30)] + [
        train(200 + at, 40.5, "Numbat branch", MALLEE="Wheat") for at in range(6)
    ]
    sheet.show(DEMO, 1366, trains=crowd)
    sheet.check_labels()
    assert len(sheet.boxes(".train")) == 36
    assert sheet.page.locator(".leader").get_attribute("d").count("M") == 34
    assert all(sheet.spot(f"Train {100 + at}")[0] < sheet.spot("BROLGA")[0] for at in range(30))
    crowded = sheet.boxes("> svg:first-child")[0][1]["height"]
    sheet.change(trains=crowd[:1])
    assert sheet.boxes("> svg:first-child")[0][1]["height"] < crowded


def test_two_portions_stand_side_by_side_on_their_road(sheet):
    sheet.show(
        DEMO,
        1366,
        trains=[train(9, 170, EMU_FLAT="Main"), *(train(n, 170, EMU_FLAT="Loop") for n in (601, 602))],
    )
    sheet.check_labels()
    (main_x, main_y), (one_x, one_y), (other_x, other_y) = (sheet.spot(f"Train {n}") for n in (9, 601, 602))
    assert one_y == other_y > main_y and one_x < main_x < other_x


def test_a_train_that_is_astray_or_has_not_been_placed_is_drawn_and_marked(sheet):
    trains = [
        train(1, 160) | {"astray": True},
        train(2),
        train(3),
        train(4, 228) | {"conditions": ["unplaced"]},
    ]
    inside = {"piece": section("DUNNART", "CURRAWONG"), "kind": "occupied", "holder": "3"}
    plan = {"trains": [{"number": "2", "state": "waiting", "origin": "MALLEE"}]}
    sheet.show(DEMO, 1366, trains=trains, track=[inside], plan=plan)
    assert sorted(sheet.page.locator(".train text").all_text_contents()) == ["1!", "2?", "3?", "4?"]
    assert sheet.spot("Train 2")[0] == pytest.approx(sheet.spot("MALLEE")[0], abs=1)
    assert sheet.spot("CURRAWONG")[0] < sheet.spot("Train 3")[0] < sheet.spot("DUNNART")[0]
    sheet.page.get_by_role("button", name="Train 2", exact=True).focus()
    sheet.change(trains=[train(2, 100)])
    expect(sheet.page.locator(".train:focus")).to_have_text("2")


def test_a_location_is_not_selected_while_an_order_waits_for_its_destination(sheet):
    sheet.show(DEMO, 1366, trains=[train(1, 100)])
    brolga = sheet.page.get_by_role("button", name="BROLGA")
    sheet.page.evaluate("page.update({ tabs: { order: true } })")
    expect(brolga).to_be_enabled()
    sheet.page.get_by_role("button", name="Train 1", exact=True).click()
    expect(brolga).to_be_disabled()
    sheet.page.evaluate("page.update({ tabs: {} })")
    expect(brolga).to_be_enabled()


WALK = """async () => {
    const { layOut, pointAt } = await import("./geometry.js");
    const { network } = page.store;
    const plan = layOut(network, innerWidth - 30, []);
    const walks = network.lines.map(({ name, stops }) => stops.slice(1).map((to, at) => {
        const legs = [[stops[at], to], [to, stops[at]]].map(([one, other]) => plan.yards.get(one.name).legs.get(other.name));
        const ends = [stops[at], to].map(({ km_m }) => pointAt(plan, { line: name, km_m }));
        return { names: [stops[at].name, to.name], ends, ways: legs.map((leg) => leg.way), strokes: [...legs[0].path, ...legs[0].section, ...legs[1].path.toReversed().map(([a, b, c, d]) => [c, d, a, b])] };
    })).flat();
    const sections = [...plan.pieces].filter(([key]) => key.startsWith("section"));
    const yards = Object.fromEntries([...plan.yards].map(([name, { x, y, sign, below }]) => [name, { x, y, sign, below }]));
    return { walks, sections, yards, folds: plan.folds.map((fold) => fold.marks.flatMap((mark) => mark.slice(0, 2))) };
}"""


def box_of(stroke, air):
    x1, y1, x2, y2 = stroke
    return {
        "left": min(x1, x2) - air,
        "right": max(x1, x2) + air,
        "top": min(y1, y2) - air,
        "bottom": max(y1, y2) + air,
    }


def check_track(sheet, network):
    plan = sheet.page.evaluate(WALK)
    yards = plan["yards"]
    folds = [*plan["folds"], *([*fold[2:], *fold[:2]] for fold in plan["folds"])]
    assert len(plan["walks"]) == len(
        {section(one, other) for one, place in network.locations.items() for other in place.legs}
    )
    for walk in plan["walks"]:
        first, last = ([yards[name]["x"], yards[name]["y"]] for name in walk["names"])
        assert [each[axis] for each in walk["ends"] for axis in "xy"] == pytest.approx([*first, *last])
        for stroke in [*walk["strokes"], last]:
            jump = [*first, *stroke[:2]]
            assert first == pytest.approx(stroke[:2]) or pytest.approx(jump) in folds, walk["names"]
            first = stroke[2:]
    strokes = [(key, box_of(stroke, 3)) for key, path in plan["sections"] for stroke in path]
    for (key, box), (other_key, other) in combinations(strokes, 2):
        across, down = overlap(box, other)
        assert key == other_key or min(across, down) <= 0 or max(across, down) <= 9, (key, other_key)
    for name, yard in yards.items():
        area = box_of(
            (
                yard["x"] - yard["sign"] + 4,
                yard["y"] - 40,
                yard["x"] + yard["sign"] - 4,
                yard["y"] + yard["below"],
            ),
            0,
        )
        assert [key for key, box in strokes if min(overlap(box, area)) > 0] == [], name


@pytest.mark.parametrize("shape", [*SHAPES, *range(4)])
def test_track_runs_unbroken_from_each_location_to_the_next_and_never_along_other_track(sheet, shape):
    network = railway(*SHAPES[shape]) if shape in SHAPES else tangle(shape)
    trains = [
        train(at, km, line)
        for at, (line, km) in enumerate((line, km) for line in network.lines for km in (11, 15))
    ]
    sheet.show(
        network, 820, trains=trains, toas=[stretch(at, 12, 19, line) for at, line in enumerate(network.lines)]
    )
    check_track(sheet, network)
    sheet.check_labels()
    assert sorted(name for name, _ in sheet.boxes(".stop")) == sorted(network.locations)


def test_a_train_that_is_out_of_view_or_has_no_place_is_listed_and_can_be_found(sheet):
    sheet.show(
        long_line(200, surveyed=False), 820, trains=[train(1, 10, "Main"), train(2, 1500, "Main"), train(3)]
    )
    buttons = sheet.page.locator("#roll button")
    assert [each.get_attribute("title") for each in buttons.all()] == [
        "Find train 1: in view",
        "Find train 2: below",
        "Find train 3: control has no position for it",
    ]
    buttons.nth(1).click()
    expect(sheet.page.locator(".train.chosen")).to_be_in_viewport(ratio=0.98)
    expect(sheet.page.get_by_role("button", name=place_name(149))).to_be_in_viewport()
    expect(buttons.first).to_have_attribute("title", "Find train 1: above")
    sheet.show(DEMO, 1366, trains=[train(1, 100), train(3)])
    expect(buttons).to_have_text(["?3"])


def test_the_keys_reach_trains_locations_and_toas_and_a_new_size_keeps_the_focus(sheet):
    sheet.show(DEMO, 1366, trains=[train(7, 200), train(8, 110)], toas=[stretch(4, 105, 106)])
    sheet.page.evaluate(
        "window.chosen = []; addEventListener('choose', ({ detail }) => chosen.push(`${detail.kind} ${detail.key}`))"
    )
    sheet.page.locator("#schematic").focus()
    for key in ["ArrowDown", "Enter", "ArrowDown", "Enter", "ArrowRight", "Space", "ArrowRight", "Enter"]:
        sheet.page.keyboard.press(key)
    assert sheet.page.evaluate("chosen") == ["location ASHGROVE", "toa 4", "train 8", "train 7"]
    sheet.page.set_viewport_size({"width": 820, "height": 900})
    expect(sheet.page.locator(".fold")).to_have_count(2)
    expect(sheet.page.get_by_role("button", name="Train 7", exact=True)).to_be_focused()


def test_a_location_that_was_selected_does_not_pass_for_an_orders_limit(sheet):
    sheet.show(DEMO, 1366)
    chosen = sheet.page.locator(".stop.chosen")
    sheet.page.evaluate("page.update({ selected: { kind: 'location', key: 'GALAH' } })")
    expect(chosen).to_have_count(1)
    sheet.page.evaluate("page.update({ tabs: { order: true }, train: '8124' })")
    expect(chosen).to_have_count(0)
    sheet.page.evaluate("page.update({ tabs: {}, selected: null })")
