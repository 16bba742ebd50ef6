"""Whole procedures in a real browser, by the page and the on-screen keypads alone. The lessons are others."""

import os
import re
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


def test_a_preview_follows_the_railway_and_marks_what_is_in_the_way(me, console):
    me.click("Add…")
    for label, value in (("Train number", "55"), ("Locomotive", "5501"), ("Length", "200")):
        me.page.locator("#adding").get_by_label(label).fill(value)
    me.page.locator("#adding").get_by_label(re.compile("^At")).select_option("DUNNART")
    me.click("Add", "#adding")
    me.sees("#schematic", "55")
    me.compose(8124, "CURRAWONG")
    me.sees("#order-answer", "Proceed from ASHGROVE to CURRAWONG")

    console.command(
        'toa request "Jo" contact "R" work "W" protection "P" clearance "C" from 125 to 130 site 127 for 1 h'
    )
    console.command('toa issue 1 controller "N"')
    me.sees("#order-answer", "blocked for Jo by TOA 1")
    expect(me.page.locator("#schematic .outline.conflict")).to_have_count(1)
    expect(me.page.locator("#issue")).to_be_disabled()
    console.command("toa withdraw 1 by voice")
    me.sees("#order-answer", "Proceed from ASHGROVE to CURRAWONG")
    expect(me.page.locator("#issue")).to_be_enabled()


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
    console = start("--target", "sim", "--scenario", str(Path(__file__).with_name("picture.scenario")))
    console.rate(600)
    console.until(lambda: console.get("state")["remark"] == "The scenario passed.")
    console.rate(1)
    me = sit(console)
    me.page.set_viewport_size({"width": 1500, "height": 770})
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
