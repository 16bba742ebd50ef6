"""The page's own behaviour, in a real browser."""

import csv
import io
import signal
from xml.etree import ElementTree

from playwright.sync_api import expect

from trainorder.data import DEMO_NETWORK
from trainorder.network.load import load_network
from trainorder.officer.entries import decode
from trainorder.officer.language import COMMANDS, queries
from trainorder.officer.language.writing import write

NETWORK = load_network(DEMO_NETWORK)
MARKUP = '<img src=x onerror=alert(1)> "b" &amp;'


def test_a_page_that_is_cut_off_takes_no_command_and_comes_back(me, console):
    console.rate(0)  # or the next minute would bring a new preview anyway
    me.page.route("**/preview", lambda route: route.abort(), times=1)
    me.compose(8124, "BROLGA")
    expect(me.page.locator("#issue")).to_be_enabled()
    assert "ERR_FAILED" in me.problems.pop()
    console.process.send_signal(signal.SIGSTOP)
    try:
        me.sees("#lost", "No command is taken")
        me.page.evaluate("document.querySelector('#order').requestSubmit()")
    finally:
        console.process.send_signal(signal.SIGCONT)
    expect(me.page.locator("#lost")).to_be_hidden()
    assert not any(train["orders"] for train in console.get("state")["trains"])


def test_a_command_whose_answer_is_lost_is_not_done_twice_and_a_script_does_not_linger(me, console):
    def type_(line, answer):
        me.page.get_by_label("Command").fill(line)
        me.page.keyboard.press("Enter")
        me.sees("#prompt-answer", answer)

    me.tab("Prompt")
    me.page.route("**/commands", lambda route: (route.fetch(), route.abort()), times=1)
    type_("restrict 40 from 140 to 141", "did not answer")
    me.problems.clear()
    type_("restrictions", "140.000")
    type_("restrict 40 from 140 to 141", "Nothing was done now")
    assert len(console.get("state")["restrictions"]) == 1

    type_("order 8124 to Brolga voice", "To be dictated")
    type_('dictate 8124 to "Jo" stopped', "Fulfilment code")
    console.command("withdraw 8124 by voice")
    expect(me.page.locator("#prompt-answer")).to_be_empty()


def test_the_keyboard_alone_issues_and_confirms_an_order(me):
    keyboard = me.page.keyboard

    def tab_to(selector):
        for _ in range(60):
            if me.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {selector}")

    tab_to("#schematic")
    keyboard.press("ArrowRight")
    keyboard.press("Enter")
    expect(me.page.locator("#schematic .stop.open").first).to_be_visible()
    keyboard.press("ArrowRight")
    keyboard.press("Enter")
    expect(me.page.locator("#issue")).to_be_enabled()
    tab_to("#issue")
    keyboard.press("Enter")
    me.shows("OFFERED")
    me.click = lambda key, _: keyboard.press({"#": "Enter"}.get(key, key.lower()))
    me.accept("BROLGA", "Clearance point, Main")
    me.shows("IN EFFECT")
    tab_to("#run")


def test_an_alarm_stays_until_it_is_acknowledged(me):
    me.compose(8124, "BROLGA")
    me.unit("B")
    me.shows("km 170")
    me.click("+500 m")
    me.sees("#alarms", "Train 9537 has moved without authority")
    me.sees("#guide", "Alarm 1 comes first")
    me.page.reload()
    me.sees("#alarms", "TO-01")
    me.click("Acknowledge alarm 1")
    expect(me.page.locator("#alarms")).to_be_hidden()
    me.sees("#guide", "Control holds all the track that train 9537 may be on")
    me.page.get_by_label("Power").uncheck()
    me.shows("The screen is dark")
    me.page.get_by_label("Clock").select_option("60")
    me.tab("Links")
    me.sees("#links", "NO LINK")


def test_names_and_instructions_stay_text(sit, console):
    me = sit(console, "<b>=1+1</b>")
    me.compose(8124, "BROLGA")
    me.page.get_by_text("Reports, shunt access").click()
    me.page.get_by_label("Instruction").fill(MARKUP)
    me.issue(MARKUP)
    me.tab("TOAs")
    me.click("Request…")
    me.fill(Protection_Officer="=HYPERLINK(1)<i>", Contact="+61", Until="23:59")
    me.page.get_by_label("Work", exact=True).fill(MARKUP)
    me.page.get_by_label("Worksite from").fill("215")
    me.page.get_by_label("Protection", exact=True).fill("Signs")
    me.fill(Vehicles_clear="None")
    for end in ("GALAH", "HONEYEATER"):
        me.click(end, "#schematic")
    me.click("Carry out")
    me.sees("#action-answer", "km 208.300 to 226.600")
    assert console.command('toa issue 1 controller "N" for 1 h')["outcome"] == "done"
    me.sees("#graph", "=HYPERLINK(1)<i>")
    me.tab("Journal")
    me.sees("#journal", MARKUP)
    me.sees("#journal", "(officer <b>=1+1</b>)")
    assert me.page.locator("#page :is(i, img:not(#screen))").count() == 0

    me.tab("Diagram")
    saved = {}
    for kind in ("SVG", "CSV"):
        with me.page.expect_download() as download:
            me.click(kind)
        saved[kind] = download.value.path().read_text()
    assert "=HYPERLINK(1)<i>" in "".join(ElementTree.fromstring(saved["SVG"]).itertext())
    assert "'=HYPERLINK(1)<i>" in [row["for"] for row in csv.DictReader(io.StringIO(saved["CSV"]))]


# Control is stood in for, so that each form is sent whatever the rules would say. It runs in the page, for speed.
FILL_EVERY_FORM = """async () => {
    const [{ FORMS }, { openAction }] = await Promise.all([import("./catalogue.js"), import("./actions.js")]);
    const [sent, fetched, act] = [[], window.fetch, document.querySelector("#act")];
    window.fetch = async (address, options) => {
        if (!/\\/(commands|preview)$/.test(address)) return fetched(address, options);
        sent.push(JSON.parse(options.body).command);
        return { ok: true, json: async () => ({ outcome: "done", lines: [""] }) };
    };
    for (const title of FORMS.keys()) {
        openAction(title);
        for (const each of document.querySelectorAll("#action-fields [required]")) {
            if (each.options) each.selectedIndex = 1;
            else each.value = /Until|Time/.test(each.parentElement.textContent) ? "10:00" : "120";
            each.dispatchEvent(new Event("input", { bubbles: true }));
        }
        if (!act.form.checkValidity()) throw new Error(`${title} cannot be filled in`);
        for (let turn = 0; act.disabled && turn < 100; turn += 1) await new Promise((go) => setTimeout(go));
        const before = sent.length;
        await act.form.onsubmit(new Event("submit"));
        if (sent.length === before) throw new Error(`${title} sent nothing`);
    }
    return sent;
}"""


def test_every_command_has_a_form_or_a_panel_and_every_form_is_understood(me, console):
    console.command("restrict 40 from 140 to 141")
    console.command('twa "Gang" contact "R" from 212 to 214')
    console.command(
        'toa request "B" contact "R" work "W" protection "P" clearance "C" from 212 to 214 site 213 for 1 h'
    )
    console.command("toa consult 2")
    console.command("stop 8124 Washaway")
    me.tab("Actions")
    me.sees("#schematic", "TOA 2")
    me.sees("#warnings", "STOP, to train 8124")
    sent = me.page.evaluate(FILL_EVERY_FORM)
    # Nothing has been dictated, so there is nothing to read back.
    lines = [
        write(decode(each | {"heard": {"code": "1"}} if "heard" in each else each, NETWORK)) for each in sent
    ]
    panels = {*queries.COMMANDS, "toas", "toa show", "next"}
    assert {name for name in COMMANDS if not any(line.startswith(f"{name} ") for line in lines)} == panels
    assert "restrict 120 from 120.000 to 120.000" in lines
    assert (
        "toa suspend 1 vehicles yes people yes clips yes protection yes certified yes restriction none code 120"
        in lines
    )


def test_on_a_small_laptop_all_fits_and_a_form_sends_its_lists_and_the_composer_its_speed(me, console):
    me.page.set_viewport_size({"width": 1280, "height": 640})
    me.compose(8124, "BROLGA")
    me.sees("#order-answer", "Preview")
    for part in ("#issue", "#keypad", "#run", "#save-scenario", "#schematic", "#save-csv"):
        expect(me.page.locator(part)).to_be_in_viewport(ratio=0.98)
    me.page.locator("#order summary").click()
    me.page.locator("#order [name=kmh]").fill("40")
    me.sees("#order-answer", "A speed restriction needs")
    me.page.locator("#order [name=from]").fill("105.1")
    me.page.locator("#order [name=until]").fill("106")
    me.issue("105.100")
    me.action("Request a TOA")
    me.fill(
        Protection_Officer="Jo",
        Contact="R",
        From="212",
        To="214.5",
        Until="23:59",
        Second_site_from="213",
        Vehicles_clear="None",
    )
    for label in ("Work", "Protection"):
        me.page.get_by_label(label, exact=True).fill("Some")
    me.click("Carry out")
    me.sees("#action-answer", "Some at km 213.000 to 213.000")

    for train in range(1, 5):
        console.command(f"signon {train} loco {train} length 100")
        console.command(f"stop {train}")
    me.sees("#alarm-count", "Alarms: 4 · Warnings: 4")
    me.sees("#guide", "Alarm 1 comes first")
    me.action("Stop a train")
    me.page.evaluate("scrollTo(0, 0)")
    for part in ("#act", "#screen", "[aria-label='Acknowledge alarm 1']"):
        expect(me.page.locator(part)).to_be_in_viewport(ratio=0.98)
