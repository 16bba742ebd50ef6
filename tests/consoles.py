"""`trainorder console` as a process, and a person at its page."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
import uuid

import httpx2
from playwright.sync_api import expect

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
QUIETLY = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
PATIENCE_MS = int(os.environ.get("PATIENCE_S", "60")) * 1000
expect.set_options(timeout=PATIENCE_MS)


class Console:
    program = "console"

    def __init__(self, folder, *options):
        self.folder, self.options, self.port = folder, options, 0
        self.start()

    def start(self):
        command = [
            sys.executable,
            "-m",
            "trainorder",
            self.program,
            "--listen",
            str(self.port),
            *self.options,
        ]
        with (self.folder / "stderr").open("a") as errors:
            self.process = subprocess.Popen(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        self.address = next(
            (line.split()[1] for line in self.process.stdout if line.startswith("Open ")), None
        )
        assert self.address, self.errors()
        self.origin, self.token = self.address.split("/#token=")
        self.port = int(self.origin.rpartition(":")[2])
        headers = {"Authorization": f"Bearer {self.token}"}
        self.http = httpx2.Client(
            base_url=f"{self.origin}/api/v1/", headers=headers, timeout=120, trust_env=False
        )

    def stop(self, how=signal.SIGINT):
        self.http.close()
        with self.process:
            self.process.send_signal(how)
        return self.process.returncode

    def errors(self):
        return (self.folder / "stderr").read_text()

    def get(self, path, **query):
        return self.http.get(path, params=query).raise_for_status().json()

    def post(self, path, **body):
        return self.http.post(path, json=body).raise_for_status().json()

    def command(self, line, officer="Day desk", id=None):
        return self.post("commands", id=id or uuid.uuid4().hex, officer=officer, command=line)

    def bench(self, line):
        return self.post("bench", officer="Day desk", line=line)

    def rate(self, rate):
        return self.http.put("clock", json={"rate": rate}).raise_for_status().json()

    def screen(self, unit):
        return "\n".join(self.get(f"units/{unit}/screen"))

    def keys(self, unit, keys):
        assert self.post(f"units/{unit}/keys", keys=keys)["outcome"] == "done"

    def until(self, condition):
        end_s = time.monotonic() + PATIENCE_MS / 1000
        while not (found := condition()):
            assert time.monotonic() < end_s, self.get("state")["journal"][:5]
            time.sleep(0.02)
        return found

    def shows(self, unit, text):
        self.until(lambda: text in self.screen(unit))

    def accept(self, unit):
        self.shows(unit, "OFFERED")
        while "A Accept" not in self.screen(unit):
            self.keys(unit, "#")
        _, _, place, sign, *_ = self.screen(unit).split("\n")
        self.keys(unit, "A")
        for row in (place.removeprefix("LIMIT "), sign):
            self.keys(unit, re.search(rf"^(\d) {row}$", self.screen(unit), re.MULTILINE)[1])
        self.shows(unit, "IN EFFECT")


def _steady(screen):
    """Return the rows below the clock, without the gauges."""
    return [row for row in screen.strip().split("\n")[4:] if "km/h " not in row]


class Person:
    """Acts through the page and nothing else."""

    def __init__(self, page, console, name="Day desk"):
        self.page, self.console, self.problems = page, console, []
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("request", lambda request: console.origin in request.url or self.problems.append(request.url))
        page.set_default_timeout(PATIENCE_MS)
        page.goto(console.address)
        page.get_by_label("Your name").fill(name)
        page.keyboard.press("Enter")
        self.glass = page.locator("#screen")

    def click(self, name, within="#page"):
        self.page.locator(within).get_by_role("button", name=name, exact=True).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def sees(self, where, text):
        expect(self.page.locator(where)).to_be_visible()
        expect(self.page.locator(where)).to_contain_text(text)

    def compose(self, train, to, limit=None):
        self.tab("Order")
        self.click(f"Train {train}", "#schematic")
        self.page.locator("#schematic .stop.open", has_text=re.compile(f"^{to},")).last.click(
            position={"x": 20, "y": 8}
        )
        if limit:
            self.page.get_by_role("radio", name=limit).check()

    def issue(self, words):
        self.sees("#order-answer", words)
        self.click("Issue order")
        self.sees("#order-answer", "Issued")

    def action(self, title):
        """Find an action by its name, and open its form."""
        self.tab("Actions")
        if self.page.locator("#action-back").is_visible():
            self.page.locator("#action-back").click()
        self.page.locator("#find").fill(title)
        self.click(title, "#found")

    def fill(self, **values):
        for label, value in values.items():
            control = (
                self.page.locator("#action-fields")
                .get_by_label(re.compile("^" + label.replace("_", " ")))
                .first
            )
            (control.select_option if control.evaluate("e => e.tagName") == "SELECT" else control.fill)(value)

    def unit(self, name):
        self.page.locator("#unit-tabs").get_by_role("button", name=re.compile(f"^{name} ")).click()
        expect(self.glass).to_have_attribute("data-unit", name)

    def screen(self):
        return self.glass.get_attribute("alt")

    def shows(self, text):
        expect(self.glass).to_have_attribute("alt", re.compile(re.escape(text)))

    def keys(self, keys):
        """Every key must change the screen. A fix can change it too, so wait until the page has caught up."""
        for key in keys:
            before, unit = _steady(self.screen()), self.glass.get_attribute("data-unit")
            with self.page.expect_response(lambda response: response.url.endswith("/keys")):
                self.click(key, "#keypad")
            end_s = time.monotonic() + PATIENCE_MS / 1000
            while not before != _steady(self.screen()) == _steady(self.console.screen(unit)):
                assert time.monotonic() < end_s, (key, before)
                self.page.wait_for_timeout(15)

    def use(self, label):
        self.shows(f" {label}")
        self.keys(re.search(rf"(\S) {label}", self.screen().split("\n")[-1])[1])

    def pick(self, row):
        self.keys(re.search(rf"^(\d) {re.escape(row)}", self.screen(), re.MULTILINE)[1])

    def close_notice(self):
        while self.screen().endswith(("# More", "# Close")):
            self.keys("#")

    def accept(self, *rows):
        self.shows("OFFERED")
        self.close_notice()
        while "A Accept" not in self.screen():
            self.keys("#")
        self.keys("A")
        for row in rows:
            self.pick(row)

    def run(self, button="Run to limit"):
        before = self.page.locator("#really").inner_text()
        self.click(button)
        expect(self.page.locator("#really")).not_to_have_text(before)
        self.page.get_by_label("Clock").select_option("600")
        expect(self.page.locator("#halt")).to_be_disabled()
        self.page.get_by_label("Clock").select_option("auto")

    def report(self):
        self.use("Report")
        self.use("Yes")

    def fulfil(self, row=""):
        self.shows(" 0km/h")
        self.use("Fulfil")
        self.pick(row)
        self.use("Yes")
        expect(self.glass).to_have_attribute("alt", re.compile("\n(NO ORDER|WAIT FOR THE CROSS)"))
