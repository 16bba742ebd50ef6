"""Whole procedures in a real browser, by the page and the on-screen keypads alone."""

import os
import re
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from trainorder.cli.main import main


def held(me, kind):
    return me.page.locator(f"#schematic .rail.{kind}")


def replays(me, folder):
    with me.page.expect_download() as download:
        me.click("Save scenario")
    download.value.save_as(saved := folder / "saved.scenario")
    assert main(["run", "--quiet", str(saved)]) == 0
    return saved.read_text()


def to_yard_limit(me, train, unit, place):
    me.compose(train, place, "YARD LIMIT")
    me.issue("YARD LIMIT")
    me.unit(unit)
    me.accept(place, "Entry-end")
    me.shows("IN EFFECT")
    me.run()
    me.report()
    me.fulfil()


def test_a_through_order_on_micropython(start, sit, tmp_path):
    me = sit(start())
    me.sees("#guide", "Click a train")
    me.compose(8124, "CURRAWONG")
    me.sees("#order-answer", "Report departure from BROLGA")
    assert me.page.locator("#schematic .outline").count() == 7
    me.issue("Proceed from ASHGROVE to CURRAWONG")
    expect(me.page.locator("#buzzer b")).to_be_visible()
    me.sees("#guide", "CURRAWONG, then Entry-end")
    me.accept("CURRAWONG", "Entry-end")
    me.shows("IN EFFECT")
    expect(held(me, "order")).to_have_count(7)
    for _ in range(2):
        me.run("To next report")
        me.report()
        me.shows("Next:")
    expect(held(me, "order")).to_have_count(1)
    me.run()
    me.sees("#guide", "fulfil the order")
    me.fulfil()
    expect(held(me, "order")).to_have_count(0)
    me.sees("#graph", "Order 1 (order): 8124")
    me.tab("Journal")
    me.sees("#journal", "Train 8124 fulfilled at CURRAWONG YARD LIMIT sign")
    me.sees("#journal", "(officer Day desk)")
    assert 'A: pick "CURRAWONG"' in replays(me, tmp_path)


def test_a_cross(me, tmp_path):
    me.compose(8124, "BROLGA", "Loop")
    me.page.get_by_label("The other train").select_option("9537")
    me.issue("9537")
    me.accept("BROLGA", "Clearance point, Loop")

    me.compose(9537, "BROLGA", "Main")
    me.sees("#order-answer", "Refused under TO-16")
    expect(me.page.locator("#schematic .outline.conflict")).to_have_count(1)
    expect(me.page.locator("#issue")).to_be_disabled()
    me.unit("A")
    me.run()
    me.report()
    me.fulfil()

    me.compose(9537, "BROLGA", "Main")
    me.issue("8124")
    me.unit("B")
    me.accept("BROLGA", "Clearance point, Main")
    me.shows("IN EFFECT")
    me.run("To next report")
    me.report()
    me.run()
    me.report()
    me.fulfil()
    for unit, other in (("B", "8101"), ("A", "4872")):
        me.unit(unit)
        me.use("Cross")
        me.keys(f"{other}#")
        me.use("Yes")
    me.tab("Journal")
    me.sees("#journal", "Train 8124 has crossed train 9537")
    me.sees("#journal", "Train 9537 has crossed train 8124")

    me.compose(8124, "DUNNART")
    me.issue("Proceed from BROLGA")
    me.accept("DUNNART", "Departure-end")
    me.shows("IN EFFECT")
    me.sees("#alarm-count", "Alarms: none")
    replays(me, tmp_path)


def test_a_supplementary_code(me, tmp_path):
    me.click("Add…")
    for label, value in (("Train number", "55"), ("Locomotive", "5501"), ("Length", "200")):
        me.page.locator("#adding").get_by_label(label).fill(value)
    me.page.locator("#adding").get_by_label(re.compile("^At")).select_option("DUNNART")
    me.click("Add", "#adding")
    me.click("Train 55", "#schematic")
    me.page.get_by_label("Kind").select_option("shunt")
    me.issue("Shunt at DUNNART")
    me.unit("D")
    me.accept("DUNNART", "Within SHUNT")
    me.shows("IN EFFECT")
    me.sees("#schematic", "SHUNT 55")
    me.use("See code")
    code = re.search(r"code (\d{6})", me.screen())[1]
    me.close_notice()

    me.compose(9537, "CURRAWONG")
    me.sees("#order-answer", "Refused under TO-18")
    to_yard_limit(me, 9537, "B", "DUNNART")
    me.use("Code")
    me.use("Yes")
    me.keys(f"{code}#")
    me.shows("Code accepted")
    me.close_notice()
    me.compose(9537, "CURRAWONG")
    me.issue("55")
    me.accept("CURRAWONG", "Entry-end")
    me.shows("IN EFFECT")
    me.run()
    me.report()
    me.fulfil()
    me.unit("D")
    me.fulfil("Siding")
    expect(held(me, "shunt")).to_have_count(0)
    for tab in ("Journal", "Frames", "Trains"):
        me.tab(tab)
        me.sees(f"#{tab.lower()}", "9537" if tab != "Frames" else "STATUS")
    assert code not in me.page.content() + replays(me, tmp_path)


def test_a_toa(me, tmp_path):
    until = datetime.strptime(me.page.locator("#clock").inner_text() + "Z", "%H:%M:%S%z") + timedelta(hours=5)
    me.unit("P")
    me.use("Request")
    me.keys("7#")
    me.pick("Main line")
    me.pick("Repair")
    me.keys("125#130#127#127A4#")
    for row in ("STOP signs", "No vehicles", "Now"):
        me.pick(row)
    me.keys(f"{until:%H%M}#")
    me.pick("No")
    me.close_notice()
    me.use("Yes")

    me.sees("#schematic", "TOA 1, requested")
    me.tab("TOAs")
    me.click("Issue…")
    me.fill(Train_Controller="North desk")
    me.sees("#action-answer", "Protection at km 126.500, 127.900.")
    me.click("Issue")
    me.accept("km 125", "km 130")
    me.use("Yes")
    me.shows("IN EFFECT")
    expect(held(me, "TOA")).to_have_count(1)
    me.compose(8124, "DUNNART")
    me.sees("#order-answer", "blocked for Track gang 7 by TOA 1")

    me.unit("P")
    me.use("Hand back")
    me.pick("Fulfil")
    while "\nCheck " in me.screen():
        me.use("Yes")
    me.pick("There is none")
    me.use("Yes")
    me.use("Yes")
    me.shows("NO TOA")
    expect(held(me, "TOA")).to_have_count(0)
    me.sees("#order-answer", "Proceed from ASHGROVE to DUNNART")
    replays(me, tmp_path)


def heard(script):
    """Return what a crew writes down from a line that is read out."""
    digits = "zero one two three four five six seven eight nine".split()  # noqa: SIM905
    said = script.partition(": ")[2].partition(", I spell")[0].rstrip(".")
    return re.sub(rf"\b({'|'.join(digits)})\b-?", lambda word: str(digits.index(word[1])), said)


@pytest.mark.permits("TO-25")
def test_an_order_by_voice_shows_its_codes_only_until_it_is_read_back(me, tmp_path):
    me.page.get_by_role("checkbox", name="Radio").uncheck()
    me.compose(8124, "BROLGA")
    me.issue("BROLGA")
    me.tab("Trains")
    me.click("Print form")
    expect(me.page.frame_locator("#printing iframe").locator("body")).to_contain_text("Proceed from ASHGROVE")
    me.click("Close", "#printing")
    me.click("Dictate…")
    me.fill(To_whom='Driver "Up" of 8124', Who_is="stopped")
    me.click("Carry out")
    me.sees("#action-fields", "Fulfilment code: ")
    lines = me.page.locator("#action-fields label.whole")
    written = {line.inner_text().partition(":")[0]: heard(line.inner_text()) for line in lines.all()}
    for line, value in zip(lines.all(), written.values(), strict=True):
        line.locator("input").fill("Currawong" if value == "BROLGA" else value)
    me.click("Check")
    me.sees("#action-answer", "Refused under TO-25")
    expect(lines).to_have_count(1)
    lines.locator("input").fill("Brolga")
    me.click("Check")
    me.sees("#action-answer", "Order 1 for train 8124 is in effect")
    expect(me.page.locator("#page")).not_to_contain_text("Fulfilment code: ")

    me.page.get_by_label("GPS").select_option("off")
    me.run()
    me.tab("Trains")
    me.click("Departure…")
    me.fill(
        Departed="ASHGROVE",
        Locomotive="8101",
        Time="08:00",
        Limit="BROLGA",
        Security=written["Security code"],
    )
    me.click("Carry out")
    me.sees("#action-answer", "reported departure from ASHGROVE")
    me.tab("Prompt")
    me.page.get_by_label("Command").fill(f"report 8124 fulfilled Brolga code {written['Fulfilment code']}")
    me.page.keyboard.press("Enter")
    me.sees("#prompt-answer", "Order 1 for train 8124 is fulfilled")
    everything = me.page.content() + replays(me, tmp_path)
    assert written["Fulfilment code"] not in everything and written["Security code"] not in everything


@pytest.mark.skipif(not os.environ.get("REWRITE_DOCS"), reason="it only takes the README's picture")
def test_the_picture_in_the_readme(start, sit, tmp_path):
    console = start("--scenario", str(Path(__file__).with_name("picture.scenario")))
    console.rate(600)
    console.until(lambda: console.get("state")["remark"] == "The scenario passed.")
    console.rate(1)
    me = sit(console)
    me.compose(8124, "EMU FLAT", "Main")
    me.sees("#order-answer", "Preview")
    me.page.wait_for_timeout(1500)
    me.page.screenshot(path=Path(__file__).parents[2] / "docs/pictures/console.png")


def test_the_officer_chooses_which_way_round_a_balloon_loop(start, sit):
    mine = Path(__file__).parents[2] / "scenarios/mine.toml"
    me = sit(console := start("--target", "sim", "--network", str(mine)))
    for line in ("signon 601 loco 9001 length 1200", "place 601 at Port"):
        console.command(line)
    me.compose(601, "LOADER")
    expect(me.page.locator("#order-ways input")).to_have_count(2)
    expect(me.page.locator("#issue")).to_be_disabled()
    me.page.get_by_role("radio", name="MINE JN towards WEIGHER").check()
    me.sees("#order-answer", "Run from MINE JN towards WEIGHER.")
    me.issue("will not be clear of WEIGHER")
    expect(held(me, "offer").first).to_be_attached()


def test_two_portions_are_drawn_side_by_side_on_their_road(me):
    for line in (
        "signon 601 loco 9001 length 400",
        "place 601 at Emu Flat road Main",
        "divide 601 as 602 length 200 towards Dunnart",
    ):
        me.console.command(line)
    tags = [me.page.locator(f'#schematic [aria-label="Train {number}"]') for number in (601, 602)]
    expect(tags[1]).to_be_attached()
    (one_x, one_y), (other_x, other_y) = (
        map(float, re.findall(r"([\d.]+)px", tag.get_attribute("style"))) for tag in tags
    )
    assert one_y == other_y and abs(one_x - other_x) > tags[0].bounding_box()["width"]
