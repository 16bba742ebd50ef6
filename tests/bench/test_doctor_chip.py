"""`trainorder doctor` at the emulated chip's USB port, answered by someone who sees only its pins and its glass."""

import os
import re
import shlex

import pytest

pytest.importorskip("rp2040py")

from rp2040py.gpio_pin import GPIOPinState

from miswired import FAULTS, PICO, Built, answer, wired
from trainorder.bench import flash
from trainorder.bench.chip.emulator import NS_PER_MS
from trainorder.bench.chip.modules import Module
from trainorder.bench.chip.rig import Rig
from trainorder.bench.chip.server import Server
from trainorder.bench.maintenance import stopped
from trainorder.cli import doctor
from trainorder.cli.main import main


class Owner:
    def __init__(self, server, built):
        self.server, self.rig, self.built = server, server.rig, built
        self.read = ""
        self._finger, self._scans = "", 0
        self._second = self.rig.emulator.mcu.clock.create_alarm(self._speak)
        with server.lock:
            self._speak()
            self.rig.emulator.mcu.gpio[PICO.key_rows[0]].add_listener(self._lift)
            for key in built.stuck:
                self.rig.keypad.set(key, True)

    def print(self, *texts, sep=" "):
        self.read += sep.join(texts) + "\n"
        if asked := re.fullmatch("Press (.)( again)?", texts[0]):
            with self.server.lock:
                self._finger, self._scans = asked[1], 0
                self.rig.keypad.set(self._finger, True)

    def input(self, _):
        question = [line for line in self.read.splitlines() if line.endswith("?")][-1]
        with self.server.lock:
            return answer(question, self.rig.panel.backlit, self.rig.panel.pixels(), self._is_sounding)

    def _is_sounding(self):
        edges = self.rig.beeps
        self.rig.emulator.run(5 * NS_PER_MS)
        heard = {
            "active": self.rig.buzzing,
            "passive": self.rig.beeps > edges,
            "active low": not self.rig.buzzing,
        }
        return heard[self.built.buzzer]

    def _speak(self):
        self.rig.gps.send(self.built.receiver_says)
        self._second.schedule(1000 * NS_PER_MS)

    def _lift(self, state, _):
        """A finger stays down for a few of the board's scans, however slow this computer is."""
        self._scans += state == GPIOPinState.LOW
        if self._finger and self._scans > 5:
            key, self._finger = self._finger, ""
            self.rig.keypad.set(key, False)


@pytest.fixture
def consult(uf2, monkeypatch):
    def consult(server, built, *arguments):
        owner, lonely = Owner(server, built), os.openpty()
        monkeypatch.setattr(doctor, "print", owner.print, raising=False)
        monkeypatch.setattr(doctor, "input", owner.input, raising=False)
        far = server.radio.name if built.radios_meet else os.ttyname(lonely[1])
        status = main(["doctor", *arguments, "--port", server.usb.name, "--radio-port", far])
        for end in lonely:
            os.close(end)
        return status, owner.read.partition("== Findings ==")[2]

    return consult


def test_a_sound_board_is_sound_and_is_left_as_it_was(uf2, consult):
    built = wired(gps={"baud": 38_400})
    with Server(Rig(uf2, wires=built.wires)) as server:
        status, findings = consult(server, built)
    assert status == 0 and "The board is sound." in findings and "38,400 baud" in findings
    with server.rig.emulator.storage() as storage:
        assert storage.listdir("/") == [] and not server.rig.complaints


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_named(uf2, consult, name):
    fault = FAULTS[name]
    with Server(Rig(uf2, wires=fault.built.wires, module=fault.built.module)) as server:
        status, findings = consult(server, fault.built, fault.part)
    assert status == 1 and findings.count("FAULT") == 1 and fault.named in findings, findings
    assert all(flag in findings for flag in fault.flags)


def test_the_command_that_it_prints_gives_a_true_picture_and_an_upgrade_keeps_it(uf2, consult):
    built = Built(module=Module(True, True, rows_reversed=True, wide=True, fastest_hz=5_000_000))
    rig = Rig(uf2, module=built.module)
    with Server(rig) as server:
        _, findings = consult(server, built, "display")
        assert main(shlex.split(findings.partition("trainorder ")[2])) == 0
        with stopped(server.usb.name) as board:
            assert flash.choose(board) == flash.installed(board).choices
    rig.complaints.clear()
    rig.emulator.reset()
    rig.emulator.run(2500 * NS_PER_MS)
    assert rig.screen().banner == "NOT PROVISIONED" and not rig.complaints
