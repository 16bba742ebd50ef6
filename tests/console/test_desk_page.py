"""The Cross, Actions and Prompt tabs, in a real browser."""

import re
from pathlib import Path

from playwright.sync_api import expect

import trainorder.console

COUNT_INPUTS = """() => {
    window.inputs = 0;
    for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (window.inputs += 1), true);
}"""


def test_a_cross_takes_at_most_six_clicks_and_no_keys(me, console):
    """This is the longest kind. The train in the siding cannot be sent on until the other has left the main line."""

    def last_offered():
        return next(each["text"] for each in console.get("state")["journal"] if "Offered" in each["text"])

    def seen_on_page():
        return me.page.evaluate("import('./store.js').then(({ store }) => store.state.crosses[0].seen)")

    console.rate(0)
    trains = [{"train": "8124", "road": "Loop"}, {"train": "9537", "onward": ""}]
    assert [
        each["onward"] for each in console.post("crosses/preview", location="Brolga", trains=trains)["trains"]
    ] == ["EMU FLAT", ""]
    for unit in "AB":
        assert console.bench(f"crew {unit} automatic")["outcome"] == "done"
    me.page.evaluate(COUNT_INPUTS)
    me.click("Train 8124", "#schematic")
    me.click("Cross 9537 at DUNNART", "#order")
    me.sees("#cross-answer", "Train 9537 enters DUNNART first, on the Siding.")
    me.click("Arrange cross")
    me.sees("#crosses", "Waiting for train 9537")
    for words in ("SHUNT LIMIT", "from DUNNART to EMU FLAT", "from DUNNART to ASHGROVE"):
        console.rate(600)
        me.sees("#crosses", re.compile(f"An order is due.*{words}"))
        console.rate(0)
        console.until(lambda: seen_on_page() == console.get("state")["crosses"][0]["seen"])
        assert words not in last_offered()
        me.click("Issue proposed order")
        console.until(lambda words=words: words in last_offered())
    expect(me.page.locator("#crosses li")).to_have_count(0)
    assert me.page.evaluate("inputs") == 6 and not console.get("state")["alarms"]


def test_every_action_that_is_suggested_has_a_form():
    page = Path(trainorder.console.__file__).with_name("page")
    catalogue, suiting, cards = (
        (page / f"{name}.js").read_text() for name in ("catalogue", "suiting", "cards")
    )
    forms = set(re.findall(r'form\(\s*"[a-z ]+", "([^"]+)"', catalogue))
    named = set(re.findall(r'"([A-Z][a-z]+ [^"]*[^".…])"', suiting + cards))
    assert len(named) > 40
    assert named - forms == {
        "Give an order",
        "Arrange a cross",
        "The railway",
        "Print form",
        "Blank TOA",
        "Blank order",
        "Waiting for you",
    }


def test_actions_follow_the_selection_and_the_prompt_keeps_no_code(me, console):
    page = me.page

    def suited():
        return page.locator("#suited button").all_inner_texts()

    def type_(line, answer):
        page.get_by_label("Command").fill(line)
        page.keyboard.press("Enter")
        me.sees("#prompt-answer", answer)

    me.tab("Prompt")
    type_("order 8124 to Emu Flat", "Train 8124 will not fit")
    assert not any(train["orders"] for train in console.get("state")["trains"])
    page.keyboard.press("Enter")
    me.sees("#prompt-answer", "OVER-LENGTH")
    console.command("withdraw 8124 by voice")

    me.tab("Actions")
    me.click("Train 8124", "#schematic")
    me.sees("#suited", "Stop a trainGive an orderArrange a cross")
    assert len(suited()) < 10
    me.click("Stop a train")
    expect(page.locator("#action-fields select")).to_have_value("8124")
    me.click("Carry out")
    me.click("End a warning")
    me.click("Carry out")
    expect(page.locator("#warnings")).to_be_hidden()

    me.click("GALAH", "#schematic")
    me.click("Record a TWA")
    me.fill(Holder="Gang", Contact="R")
    me.click("HONEYEATER", "#schematic")
    me.click("Carry out")
    me.sees("#action-answer", "km 208.300 to 226.600")
    me.tab("TOAs")
    me.click("More…", "#toas")
    assert suited() == ["Clear the track", "Decline or withdraw a TOA, or end a TWA"]

    assert console.bench("B: drive 500 m")["outcome"] == "done"
    me.click("Actions for alarm 1")
    me.sees("#suited", re.compile("^Stop a train.*Place a train in a section"))
    me.click("Acknowledge", "#suited")
    me.tab("Links")
    page.locator("#links li", has_text="Train 7460").get_by_role("button").click()
    me.click("Record communications")
    expect(page.locator("#action-fields select").first).to_have_value("7460")

    unreached = page.evaluate("""async () => {
        const [{ FORMS }, { store }, suiting] = await Promise.all(["catalogue", "store", "suiting"].map((name) => import(`./${name}.js`)));
        const { state, network } = store;
        const reached = suiting.subjects(state, network).flatMap(([kind, , all]) => all.flatMap(([key]) => [
            ...suiting.likely(state, { kind, key }, network).map(({ title }) => title),
            ...suiting.others(state, { kind, key }, network).flatMap(([, titles]) => titles),
        ]));
        return [...FORMS.keys()].filter((title) => !reached.includes(title));
    }""")
    assert unreached == []

    me.tab("Prompt")
    type_("order 7460 to Lorikeet voice", "To be dictated")
    type_('dictate 7460 to "Jo" stopped', "Fulfilment code")
    type_("readback 7460 train 7460", "Still to")
    type_("report 7460 fulfilled Lorikeet code 918273", "Refused")
    type_("reprot 7460 fulfilled Lorikeet 918 273", "no command")
    for line, answer in (
        ("help", "no such command"),
        ("units", "Usage: units"),
        ("form 7460", "Usage: form"),
    ):
        type_(f"{line} 918 273", answer)
    type_("trains", "8124")
    everything = page.content() + page.evaluate("JSON.stringify([localStorage, sessionStorage])")
    assert not re.search("918 ?273", everything)
    assert "Fulfilment code" not in page.locator("#prompt").inner_text()
    page.reload()
    me.tab("Prompt")
    recalled = []
    for _ in range(7):
        page.get_by_label("Command").press("ArrowUp")
        recalled.append(page.get_by_label("Command").input_value())
    assert recalled == [
        "trains",
        "form 7460 ",
        "units ",
        "help ",
        "reprot 7460 fulfilled Lorikeet ",
        "report 7460 fulfilled Lorikeet code ",
        "readback 7460 ",
    ]
    for line, understood, kept in (
        ("toa fulfil 1 by Jo CODE 918273 safe yes", True, "toa fulfil 1 by Jo CODE "),
        ('order 8124 to Brolga note "code red at km 120.500"', True, None),
        ("restrict 40 from 120.500 to 121.250", True, None),
        ("crossed 8124 loco 918273", True, "crossed 8124 loco "),
        ("crosed 8124 9537 loco 4872", False, None),
        ('report 8124 "code" "918273"', False, 'report 8124 "code" '),
        ("suplementary 8124 cod 91-82-73", False, "suplementary 8124 cod "),
        ("report 8124 code918273", False, "report 8124 code "),
        ("redback 8124 nine-one-eight two seven three", False, "redback 8124 "),
        ("toa  ReadBack 1 x y", True, "toa  ReadBack 1 "),
        ("\uff19\uff11\uff18\uff12\uff17\uff13", False, " "),
    ):
        cut = "([line, done]) => import('./history.js').then((m) => m.withoutCodes(line, done, ['8124', '9537']))"
        assert page.evaluate(cut, [line, understood]) == (kept or line)
