"""How the page answers with 200 locations, 50 trains and a full day's diagram. It prints figures, and asserts none.

python tests/console/measure.py [--target sim|virtual] [--keep FOLDER]

A time is from a click until the frame that shows its result has been painted. Each is the median and the worst.
"""

import argparse
import json
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from consoles import CHROMIUM, QUIETLY, Console, Person
from orderlink import order as wire
from trainorder.control import lifecycle
from trainorder.control.control import Control
from trainorder.control.orders import reports
from trainorder.control.requests import OrderRequest
from trainorder.control.trains import signing
from trainorder.core.journal import Journal
from trainorder.core.records import Medium, Sighting
from trainorder.network.load import load_network
from trainorder.radio.keys import Keys
from trainorder.sim.railway.long_line import long_line_file, place_name

TRAINS = 50
IDLE = 10  # of the trains: these stand, to be clicked on
TRIP_MIN = 30
CLICKS = 20
PAUSE_MS = 170  # between clicks, so that they fall at every point of the page's polls and the units' fixes
WHOLE_DAY_SHOWN = "$('#graph').textContent.includes('06:00')"  # on its axis; it is now past 23:00
RAILWAY = ("--network", "line.toml", "--air-rate", "9600")
# `act` is an expression, and `shown` is one that is true once its result is on the page.
STOPWATCH = """async () => {
  const $ = (selector) => document.querySelector(selector);
  const click = (element) => element.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  const began = performance.now();
  %(act)s;
  do await new Promise(requestAnimationFrame);
  while (!(%(shown)s) && performance.now() < began + 30_000);
  if (!(%(shown)s)) throw new Error("It was never shown.");
  await new Promise((painted) => setTimeout(painted));
  return Math.round(performance.now() - began);
}"""
WATCH_STALLS = """window.stalls = [0];
new PerformanceObserver((found) => stalls.push(...found.getEntries().map((each) => each.duration))).observe({ type: "longtask" })"""


def work_a_day(folder, trains=TRAINS, minutes=23 * 60):
    """Each train shuttles over three sections until 23:00 tomorrow, with a position each minute."""
    network = load_network(folder / "line.toml")
    midnight = (datetime.now(network.timezone) + timedelta(1)).replace(hour=0, minute=0, second=0)
    now_s = int(midnight.timestamp())
    with closing(Journal(folder / "console.journal", sync=False)) as journal:
        control = Control(
            network, journal, Keys(folder / "trainorder-keys").workstation_secret(), lambda: now_s
        )
        state = control.state
        for index in range(trains):
            with control.event("officer"):
                signing.sign_on_by_voice(state, str(100 + index), str(100 + index), 400)
            control.place(str(100 + index), place_name(4 * index), "Main")
        for minute in range(minutes):
            now_s += 60
            for index in range(trains):
                work_a_minute(control, index, *divmod(minute, TRIP_MIN))


def work_a_minute(control, index, trip, run_min):
    state, number, is_back = control.state, str(100 + index), trip % 2
    if run_min == 0:
        order = control.issue(
            OrderRequest(number, place_name(4 * index + 3 * (not is_back)), medium=Medium.VOICE)
        )
        with control.event("unit"):
            lifecycle.advance(state, order, lifecycle.Event.READ_BACK)
    has_arrived = run_min == TRIP_MIN - 1
    run_m = 30_000 if has_arrived else 1000 * run_min
    at_m = 30_000 - run_m if is_back else run_m
    section = min(2, at_m // 10_000)
    with control.event("unit"):
        ends = (place_name(4 * index + section + end) for end in (0, 1))
        state.put(Sighting(number, *ends, at_m - 10_000 * section, 0 if has_arrived else 60, state.utc_s))
    while (order := state.order_of(state.trains[number])) and (
        has_arrived or (run_min > 23 and order.steps[order.done].kind == wire.DEPART)
    ):
        step, code = order.steps[order.done], control.secret.codes(order)[order.done]
        with control.event("unit"):
            report = reports.Report(step.kind, step.location, code, source=reports.GPS)
            reports.take(state, control.secret, state.trains[number], report)


def prepare(folder):
    """Leave a stopped console's files: a day's journal, a unit on each train, and most of them running."""
    (folder / "line.toml").write_text(long_line_file(200))
    work_a_day(folder)
    console = Console(folder, *RAILWAY, "--target", "sim")
    try:
        console.rate(0)
        for index in range(TRAINS):
            train = {"number": str(100 + index), "locomotive": str(100 + index), "length_m": 400}
            assert console.post("units", officer="Bench", train=train)["outcome"] == "done"
        names = [unit["virtual"]["name"] for unit in console.get("state")["units"]]
        for index in range(IDLE, TRAINS):
            assert console.command(f"order {100 + index} to {place_name(4 * index + 3)}")["outcome"] == "done"
        console.rate(10)
        for name in names[IDLE:]:
            console.accept(name)
        console.rate(1)
        for name in names[IDLE:]:
            assert console.bench(f"{name}: drive to limit at 40")["outcome"] == "done"
    finally:
        console.stop()


def timed(act):
    start_s = time.perf_counter()
    act()
    return round(1000 * (time.perf_counter() - start_s))


def spread(values):
    return [round(statistics.median(values)), round(max(values))]


def stopwatch(page, act, shown):
    return page.evaluate(STOPWATCH % {"act": act, "shown": shown})


def measure(folder, target, browser):
    console = Console(folder, *RAILWAY, "--target", target)
    try:
        whole_day = "diagram/today.svg"
        figures = {
            "diagram_served_at_start_ms": timed(lambda: console.http.get(whole_day).raise_for_status())
        }
        console.rate(10)
        console.until(lambda: all(unit["link"] == "up" for unit in console.get("state")["units"]))
        console.rate(1)
        figures |= traffic(console)
        opened = [open_page(browser, console) for _ in range(3)]
        me = Person(browser.new_page(viewport={"width": 1366, "height": 680}), console)
        figures["page_opened_to_whole_day_ms"] = spread(opened)
        figures["whole_day_ms"] = spread([choose_whole_day(me.page) for _ in range(5)])
        figures["diagram_elements"] = me.page.locator("#graph *").count()
        me.page.evaluate(WATCH_STALLS)
        figures |= {f"{name}_at_1x": value for name, value in use(me.page, console).items()}
        console.rate(60)
        figures |= {f"{name}_at_60x": value for name, value in use(me.page, console).items()}
        console.rate(1)
        figures["issue_ms_at_1x"] = spread([issue(me.page, index) for index in range(IDLE)])
        assert me.problems == []
    finally:
        console.stop()
    return figures


def traffic(console):
    """Ask as the page does."""
    version, sizes, times = console.get("changes")["version"], [], []
    for _ in range(CLICKS):
        time.sleep(0.25)
        answer = console.http.get("changes", params={"since": version})
        version = answer.json()["version"]
        sizes.append(len(answer.content))
        times.append(1000 * answer.elapsed.total_seconds())
    whole = len(console.http.get("state").content)
    return {"state_bytes": whole, "changes_bytes": spread(sizes), "changes_ms": spread(times)}


def open_page(browser, console):
    """With an empty cache: load the page, sign in, and choose the whole day."""
    with browser.new_page(viewport={"width": 1366, "height": 680}) as page:
        return timed(lambda: show_span(Person(page, console).page, 24, WHOLE_DAY_SHOWN))


def choose_whole_day(page):
    show_span(page, 1, f"$('#graph svg') && !({WHOLE_DAY_SHOWN})")
    return show_span(page, 24, WHOLE_DAY_SHOWN)


def show_span(page, hours, shown):
    return stopwatch(
        page, f"$('#hours').value = {hours}; $('#hours').dispatchEvent(new Event('change'))", shown
    )


def choose_train(page, index):
    """Until its destinations are outlined, and its unit's screen is there."""
    number, place = 100 + index, place_name(4 * index + 3)
    return stopwatch(
        page,
        f"""click($("#schematic [aria-label='Train {number}']"))""",
        f"""$(".stop.open[aria-label='{place}']") && $("#screen").alt.split(" ")[1] == {number}""",
    )


def preview(page, index):
    place = place_name(4 * index + 3)
    return stopwatch(page, f"""click($(".stop[aria-label='{place}']"))""", "!$('#issue').disabled")


def press(page, key, text):
    button = f"[...$('#keypad').children].find((each) => each.textContent === '{key}')"
    return stopwatch(
        page, f"{button}.click()", f"$('#screen').alt.includes('{text}') && $('#screen').complete"
    )


def issue(page, index):
    choose_train(page, index)
    preview(page, index)
    page.wait_for_timeout(PAUSE_MS)
    return stopwatch(page, "$('#issue').click()", "$('#order-answer').textContent.includes('Issued')")


def use(page, console):
    times = {"choose_train_ms": [], "preview_ms": [], "key_ms": []}
    page.evaluate("stalls.length = 1")
    for turn in range(CLICKS):
        clicks = ((choose_train, turn % IDLE), (preview, turn % IDLE), (press, "B", "* No"))
        for name, (click, *what) in zip(times, clicks, strict=True):
            page.wait_for_timeout(PAUSE_MS)
            times[name].append(click(page, *what))
        press(page, "*", "B Sign off")
    return {name: spread(values) for name, values in times.items()} | {
        "longest_stall_ms": page.evaluate("Math.max(...stalls)"),
        "clock_rate": console.get("state")["clock"]["achieved"],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--target", choices=("virtual", "sim"), default="virtual")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the prepared railway here, for the next run"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        prepared = arguments.keep or Path(scratch, "prepared")
        if not prepared.exists():
            prepared.mkdir()
            prepare(prepared)
        folder = shutil.copytree(prepared, Path(scratch, "measured"))
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIETLY)
        with closing(Journal(folder / "console.journal")) as journal:
            events = journal.last_number()
        print(json.dumps({"journal_events": events, **measure(folder, arguments.target, browser)}))


if __name__ == "__main__":
    main()
