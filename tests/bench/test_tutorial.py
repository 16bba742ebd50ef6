"""The tutorial for the emulated board, in real terminals and real time. Every command and key is read from its page."""

import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from manual import DOCS, blocks, sections

PAGE = (DOCS / "tutorial/emulated-board.md").read_text()
PATIENCE_S = 600
STEP = re.compile(
    r"control> (?P<type>.*)|[Kk]ey `(?P<keys>.*?)`|says `(?P<says>.*?)`|until it shows `(?P<turn>.*?)`"
    r"|(?:Pick|by its number, and then)\s+`(?P<pick>.*?)`"
)


class Reader(ExitStack):
    """Someone who follows the page. `instead` has what they type in place of some of its words."""

    def __init__(self):
        super().__init__()
        self.instead = {}
        self.cab, self.screen = None, ""

    def command(self, name):
        (line,) = [block.text for block in blocks(PAGE) if block.text.startswith(f"trainorder {name} ")]
        for words, own in self.instead.items():
            line = line.replace(words, own)
        return [sys.executable, "-m", *shlex.split(line)]

    def run(self, name):
        done = subprocess.run(self.command(name), capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start(self, name, *more):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        process = self.enter_context(subprocess.Popen([*self.command(name), *more], **pipes))
        self.callback(process.terminate)
        return process

    def look(self):
        """Wait for the cab's next picture. Its clock makes one at least once a minute."""
        self.screen = ""
        for row in self.cab.stdout:
            self.screen += row
            if row.startswith("Radio: "):
                return
        raise AssertionError("the cab has stopped")

    def wait_for(self, pattern, pressing=""):
        end_s = time.monotonic() + PATIENCE_S
        while not (found := re.search(pattern, self.screen)):
            assert time.monotonic() < end_s, f"expected {pattern} in\n{self.screen}"
            self.press(pressing)
            self.look()
        return found

    def press(self, keys):
        self.cab.stdin.write(keys)
        self.cab.stdin.flush()


@pytest.mark.parametrize("board", ["virtual", "chip"])
def test_a_reader_who_does_what_it_says_sees_what_it_says(board, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Reader() as me:
        if board == "chip":
            me.instead["pico.uf2"] = shlex.quote(str(request.getfixturevalue("uf2")))
            me.instead["/dev/pts/5"] = (
                me.start("emulate").stdout.readline().removeprefix("USB port: ").strip()
            )
        else:
            me.instead = {
                "cab --port /dev/pts/5": "cab unit",
                "--port /dev/pts/5": "--folder unit",
                "--bench": "",
            }
            me.instead["--network demo"] = "--network demo --air-rate 115200"  # so that it waits less
        assert "unit 1" in me.run("provision")
        me.cab = me.start("cab", "--listen", "0")
        me.wait_for(r"(?s)NO LINK.*NOT SIGNED ON")
        me.instead["socket://127.0.0.1:7502"] = me.wait_for(r"Radio: (\S+)")[1]
        control = me.start("control")
        me.wait_for("LINK OK")

        for step in STEP.finditer(sections(PAGE)["Work a train"]):
            match step.lastgroup, step[step.lastgroup]:
                case "type", command:
                    control.stdin.write(command + "\n")
                case "keys", keys:
                    me.press(keys.replace(" ", ""))
                case "says", words:
                    me.wait_for(re.escape(words))
                case "turn", words:
                    me.wait_for(re.escape(words), pressing="#")
                case "pick", row:
                    me.press(me.wait_for(r"(\d) " + re.escape(row))[1])

        journal = control.communicate("quit\n")[0]
        assert "on the crew's word" in journal and "Order 1 for train 8124 is fulfilled" in journal
        me.cab.communicate("Q")
        assert (control.returncode, me.cab.returncode) == (0, 0)
        assert "Order 1 is in effect" in me.run("record")
        if board == "chip":
            me.run("hil")
            assert (tmp_path / "report.html").exists()
