"""Each lesson in a real browser, by a learner who knows nothing and does only what its words say."""

import re
import time
from urllib.parse import parse_qs, urlparse

import pytest
from playwright.sync_api import expect

from consoles import PATIENCE_MS, Console

_MOST_INSTRUCTIONS = 80


@pytest.fixture(scope="module")
def school(tmp_path_factory):
    """One console serves every lesson, since none may touch its railway."""
    console = Console(tmp_path_factory.mktemp("school"), "--target", "sim")
    console.rate(0)
    before = console.get("state")
    yield console
    after = console.get("state")
    assert console.stop() == 0 and console.errors() == ""
    assert [after[part] for part in ("journal", "trains", "track")] == [
        before[part] for part in ("journal", "trains", "track")
    ]


class Learner:
    def __init__(self, me, title):
        self.me, self.page, self.steps = me, me.page, []
        self.clicks = 0
        self.words = me.page.locator("#lesson-words")
        me.click("Lessons")
        self.begin(title, "#lessons")

    def begin(self, button, within="#lesson"):
        with self.page.expect_navigation():
            self.me.click(button, within)
        self.railway = f"practice/{parse_qs(urlparse(self.page.url).query)['lesson'][0]}"

    def follow(self, until=None):
        """Follow the lesson to its end, or to the step with that title."""
        for _ in range(_MOST_INSTRUCTIONS):
            cue, parts = self._read()
            assert cue["state"] != "strayed", cue["why"]
            if cue["state"] == "done" or cue["title"] == until:
                return
            self.steps += [cue["title"]] * (cue["title"] not in self.steps)
            self._obey(parts)
            self.clicks += len(parts)
            if parts[-1][0] != "key":  # a key has been answered already, and may rightly be asked for again
                self.me.console.until(lambda cue=cue: self._cue() != cue)
        raise AssertionError(f"The lesson goes round in circles at: {self.words.inner_text()}")

    def _cue(self):
        return self.me.console.get(f"{self.railway}/lesson")["cue"]

    def _read(self):
        """Return the next thing to do, as the page words it. The API is asked only whether the page has caught up."""
        end_s = time.monotonic() + PATIENCE_MS / 1000
        while True:
            cue = self._cue()
            state, text, parts = self.words.evaluate(
                "e => [lesson.dataset.state, e.textContent, [...e.children].map(c => [c.className || 'key', c.textContent])]"
            )
            said = "".join(
                part["text"] + (part["value"] and f" to {part['value']}")
                for part in cue["instruction"]["parts"]
            )
            if state == cue["state"] and text.endswith(said) and (parts or state == "done"):
                return cue, parts
            assert time.monotonic() < end_s, (text, cue)
            self.page.wait_for_timeout(25 if parts else 150)

    def _obey(self, parts):
        page = self.page.locator("#page")
        for (kind, text), (_, value) in zip(parts, [*parts[1:], (None, None)], strict=True):
            if kind == "key":
                with self.page.expect_response("**/keys"):
                    self.page.locator(f'#keypad :text-is("{text}")').click(force=True)
            elif kind == "field":
                field = page.get_by_label(re.compile(f"^{text}")).locator("visible=true").first
                (
                    field.select_option(label=value)
                    if field.evaluate("e => e.tagName") == "SELECT"
                    else field.fill(value)
                )
            elif kind == "control":
                name = re.compile(f"^{re.escape(text)}[0-9✕♪ ]*$")
                button, tab, box = (
                    page.get_by_role(role, name=name, disabled=False)
                    for role in ("button", "tab", "checkbox")
                )
                button.or_(tab).or_(box).first.click()

    def journal(self):
        self.me.tab("Journal")
        return self.page.locator("#journal")


@pytest.fixture
def learn(sit, school):
    return lambda title: Learner(sit(school), title)


def held(learner, kind):
    return learner.page.locator(f"#schematic .rail.{kind}")


def test_an_order(learn):
    learner = learn("An order")
    me = learner.me
    me.sees("header", "PRACTICE RAILWAY")
    expect(me.page.locator('#schematic [aria-label="Train 8124"]')).to_have_attribute("data-pointed", "")
    learner.follow(until="Run, and report")
    me.page.reload()
    me.sees("#lesson", "step 3 of 4")
    expect(held(learner, "order").first).to_be_attached()
    learner.follow()
    assert learner.steps == ["Issue an order", "Accept it", "Run, and report", "Fulfil it"]
    expect(held(learner, "order")).to_have_count(0)
    expect(learner.journal()).to_contain_text("Train 8124 fulfilled at BROLGA")

    expect(me.page.locator("#guide")).to_be_hidden()
    me.click("+500 m")
    me.sees("#guide", "comes first")

    with me.page.expect_navigation():
        me.click("Leave")
    me.sees("#guide", "The clock is stopped")
    me.console.until(lambda: me.console.http.get(f"{learner.railway}/state").status_code == 410)
    me.click("Lessons")
    expect(me.page.locator("#lessons li", has_text="✓ Done")).to_have_text([re.compile("^An order")])


def test_a_cross(learn):
    learner = learn("A cross")
    learner.follow()
    assert learner.steps == ["Arrange the cross", "Let the second train in", "Send both on"]
    assert learner.clicks <= 6
    journal = learner.journal()
    expect(journal).to_contain_text("Train 8124 has crossed train 9537")
    expect(journal).to_contain_text("Train 9537 has crossed train 8124")
    learner.me.sees("#alarm-count", "Alarms: none")


def test_a_supplementary_code(learn):
    learner = learn("A supplementary code")
    learner.follow(until="Key the code")
    code = re.search(r"code (\d{6})", learner.me.console.get(f"{learner.railway}/units/A/screen")[4])[1]
    learner.me.sees("#schematic", "SHUNT 7460")
    learner.me.unit("B")
    learner.page.get_by_label("Power").uncheck()
    learner.me.sees("#lesson-words", "The unit is switched off")
    learner.follow()
    assert learner.steps == [
        "Let a train shunt",
        "Read out the code",
        "Key the code",
        "Send the train through",
    ]
    expect(learner.journal()).to_contain_text("Order 2 for train 9537 is in effect")
    for tab in ("Frames", "Trains"):
        learner.me.tab(tab)
        learner.me.sees(f"#{tab.lower()}", "9537" if tab == "Trains" else "STATUS")
    assert (
        code not in learner.page.content() + learner.me.console.http.get(f"{learner.railway}/scenario").text
    )


def test_a_toa(learn):
    learner = learn("A TOA")
    learner.me.sees("#workers", "7 (Track gang 7)")
    learner.follow(until="Issue the TOA")
    learner.me.sees("#schematic", "TOA 1, requested")
    learner.follow(until="Hand the track back")
    expect(held(learner, "TOA")).to_have_count(1)
    learner.follow()
    assert learner.steps == ["Ask for the track", "Issue the TOA", "Accept it", "Hand the track back"]
    expect(held(learner, "TOA")).to_have_count(0)
    expect(learner.journal()).to_contain_text("Protection at km 126.500, 128.500.")


def test_a_runaway(learn):
    learner = learn("A runaway")
    learner.me.sees("#alarms", "Train 9537 has moved without authority")
    learner.me.sees("#warnings", "CLEAR THE TRACK")
    learner.follow()
    assert learner.steps == [
        "Stop the train",
        "Clear the track",
        "Record where it stands",
        "Acknowledge the alarms",
    ]
    expect(learner.page.locator("#alarms")).to_be_hidden()
    expect(learner.journal()).to_contain_text(
        re.compile(r"Train 9537 stands at km 1\d\d\.\d+ between BROLGA and CURRAWONG")
    )

    ended = learner.railway
    learner.begin("Start again")
    learner.me.sees("#lesson", "step 1 of 4")
    assert learner.railway != ended
    learner.me.console.http.delete(f"{learner.railway}/lesson")
    learner.me.sees("#lost", "THIS LESSON HAS ENDED")
    learner.page.close()
    learner.me.problems[:] = [each for each in learner.me.problems if "410" not in each]
