"""The doctor's reasoning, on a board that is only imagined. `test_doctor_chip.py` plants the same faults on the chip."""

from dataclasses import replace
from itertools import permutations, product

import pytest

from miswired import FAULTS, FIX, ILI9341, LOOSE, PICO, Built, answer, nmea, wired
from trainorder.bench import displays, glass
from trainorder.bench.chip.mishearing import Mishearing
from trainorder.bench.chip.modules import NOISE, Module
from trainorder.bench.displays import USUAL, Setup
from trainorder.bench.doctor import buzzer, display, gps, keypad, radio

KEYS = "123A456B789C*0#D"
AS_FLASHED = Setup("ili9341", USUAL["ili9341"], PICO.display_spi.hz)


class Imagined:
    """The bench, its owner and the far radio, all in one."""

    baudrate = 9600

    def __init__(self, built, slips=()):
        self.built, self.wires = built, built.wires
        self.backlit, self.pixels = False, glass.DARK
        self.level = self.tone_hz = 0
        self.slips, self.finger, self.presses = dict(slips), "", 0
        self.port, self.pins, self.stirred = None, [], set()
        self.to_unit = self.to_far = b""

    def examine(self, part, far=True):
        return {
            "display": lambda: display.examine(self, self, PICO, *AS_FLASHED[:2]),
            "keys": lambda: keypad.examine(self, self, PICO),
            "buzzer": lambda: buzzer.examine(self, self, PICO.buzzer),
            "gps": lambda: gps.examine(self, PICO),
            "radio": lambda: radio.examine(self, PICO, self if far else None),
        }[part]()

    def tell(self, text):
        if text.startswith("Press") and (key := text.split()[1]) in KEYS:
            self.finger, self.presses = self.slips.pop(key, key), self.presses + 1

    def choose(self, question, answers):
        begins = answer(question, self.backlit, self.pixels, self.is_sounding)
        (chosen,) = [each for each in answers if each.startswith(begins)]
        return chosen

    def is_sounding(self):
        heard = {"active": self.level, "passive": self.tone_hz, "active low": not self.level}
        return self.wires.buzzer == PICO.buzzer and heard[self.built.buzzer]

    def show(self, modes, spi, pins, blocks):
        self.backlit, self.pixels = pins.backlight == self.wires.display_pins.backlight, glass.DARK
        if (spi[:3], pins) == (self.wires.display_spi[:3], self.wires.display_pins):
            memory = bytearray(NOISE)
            for x, top, width, height, colour in blocks:
                for y in range(top, top + height):
                    memory[2 * (320 * y + x) : 2 * (320 * y + x + width)] = colour.to_bytes(2) * width
            module = self.built.module
            self.pixels = module.seen(module.received(bytes(memory), spi.hz), *modes)

    def await_contacts(self, pins, closed, wait_ms):
        down = self.built.stuck + (self.finger if closed and self.finger not in self.built.worn else "")
        self.finger = ""
        places = (divmod(KEYS.index(key), 4) for key in down)
        pairs = [(self.wires.key_rows[row], self.wires.key_columns[column]) for row, column in places]
        return [tuple(sorted(pair)) for pair in pairs if set(pair) <= set(pins)]

    def drive(self, pin, level, tone_hz):
        self.level, self.tone_hz = level, tone_hz

    def watch(self, pins):
        self.pins, self.stirred = pins, set()

    def watched(self, wait_ms):
        self.stirred |= {part.rx for part, data in self._speech() if data}
        driven = (self.wires.gps.rx, self.wires.radio.rx)
        return [pin for pin in self.pins if pin in self.stirred], [pin for pin in self.pins if pin in driven]

    def open_port(self, port):
        self.port, self.to_unit = port, b""

    def hear(self, wait_ms):
        for part, data in self._speech():
            if part.rx == self.port.rx:
                return Mishearing(part.baud, self.port.baud).feed(data, True)
        return b""

    def say(self, data):
        if self.port.tx == self.wires.radio.tx and self.built.radios_meet:
            self.to_far += Mishearing(self.port.baud, self.wires.radio.baud).feed(data, True)

    def write(self, data):
        self.to_unit += data * self.built.radios_meet

    def read(self, size):
        data, self.to_far = self.to_far, b""
        return data

    def _speech(self):
        data, self.to_unit = self.to_unit, b""
        return (self.wires.gps, self.built.receiver_says), (self.wires.radio, data)


@pytest.mark.parametrize("part", ["display", "keys", "buzzer", "gps", "radio"])
def test_a_sound_part_is_sound(part):
    verdict = Imagined(Built()).examine(part)
    assert verdict.faults == [] and verdict.is_complete


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_named_and_nothing_else_is_blamed(name):
    fault = FAULTS[name]
    verdict = Imagined(fault.built).examine(fault.part)
    (said,) = verdict.faults
    assert [other.named for other in FAULTS.values() if other.part == fault.part and other.named in said] == [
        fault.named
    ]
    assert (verdict.display or AS_FLASHED).flags(AS_FLASHED) == fault.flags


@pytest.mark.parametrize("way", list(product((False, True), repeat=3)))
def test_settings_are_found_for_glass_that_is_attached_in_any_way(way):
    module = Module(way[0], way[1], *way)
    found = Imagined(Built(module=module)).examine("display").display
    memory = (bytes(range(251)) * 700)[: len(NOISE)]
    assert module.seen(memory, *displays.modes(found.controller, found.look)) == memory


def test_a_picture_that_no_clock_mends_is_put_down_to_its_wires():
    verdict = Imagined(Built(module=replace(ILI9341, fastest_hz=1))).examine("display")
    assert "even with a slow clock" in verdict.faults[0] and verdict.display is None


def test_any_order_of_the_keypads_wires_is_traced():
    for pins in list(permutations(range(6, 14)))[1::997]:
        (said,) = Imagined(wired(key_rows=pins[:4], key_columns=pins[4:])).examine("keys").faults
        assert f"KEY_ROWS = {pins[:4]} and KEY_COLUMNS = {pins[4:]}" in said


@pytest.mark.parametrize("slips", [{"5": "6"}, {"1": "D", "D": ""}, dict.fromkeys("123A", "")])
def test_a_finger_that_slips_or_is_late_is_no_fault(slips):
    assert Imagined(Built(), slips).examine("keys").faults == []


def test_a_worn_key_two_broken_wires_and_no_keypad_are_told_apart():
    assert Imagined(Built(worn="9")).examine("keys").faults[0].startswith("Key 9 makes no contact")
    row, column = (
        Imagined(wired(key_rows=(LOOSE, 7, 8, 9), key_columns=(27, 11, 12, 13))).examine("keys").faults
    )
    assert "row 123A" in row and "GP6" in row and "column 147*" in column and "GP10" in column
    absent = Imagined(Built(worn=KEYS))
    assert "plugged into GP6, GP7" in absent.examine("keys").faults[0] and absent.presses < 8


@pytest.mark.parametrize(
    ("built", "is_fault", "said"),
    [
        (wired(gps={"baud": 38_400}), False, "38,400 baud, which the unit finds by itself. It has a fix."),
        (Built(receiver_says=nmea(b"GPRMC,,V,,,,,,,,,,N")), False, "no fix yet"),
        (wired(gps={"baud": 230_400}), True, "GPS = (1, 4, 5, 230400)"),
        (Built(receiver_says=b"\xb5\x62\x01\x07" * 20), True, "not NMEA"),
        (Built(receiver_says=FIX.replace(b"4807", b"4907")), True, "not NMEA"),
        (Built(receiver_says=b""), True, "holds GP5 high, but says nothing"),
    ],
)
def test_what_a_receiver_says_is_judged(built, is_fault, said):
    verdict = Imagined(built).examine("gps")
    assert said in (verdict.faults[0] if is_fault else verdict.note) and bool(verdict.faults) == is_fault


def test_a_radio_is_not_called_sound_without_a_second():
    verdict = Imagined(Built()).examine("radio", far=False)
    assert not verdict.faults and not verdict.is_complete and "--radio-port" in verdict.note
    assert "Nothing drives GP1" in Imagined(wired(radio={"rx": LOOSE})).examine("radio", far=False).faults[0]


def test_the_radios_examination_also_notices_a_receiver_in_its_place():
    assert "on the radio's pins" in Imagined(FAULTS["GPS for radio"].built).examine("radio").faults[0]
