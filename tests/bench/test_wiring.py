"""Wiring files, the display's settings, and what `flash` makes of them for a board."""

from dataclasses import replace
from itertools import product

import msgspec
import pytest

from trainorder.bench import displays, flash, image, wiring
from trainorder.bench.chip.modules import COMMON, NOISE
from trainorder.bench.displays import USUAL, Asked, Look
from trainorder.errors import UserError

PICO = wiring.as_source(wiring.read_wiring("pico"))
RELEASED = """\
RADIO = (0, 0, 1, 9600)
GPS = (1, 4, 5, 9600)
KEY_ROWS = (6, 7, 8, 9)
KEY_COLUMNS = (10, 11, 12, 13)
DISPLAY_SPI = (0, 18, 19, 24000000)
DISPLAY_PINS = (17, 20, 21, 22)
BUZZER = 15
WATCHDOG_REGISTERS = 1074102272
"""


class Board:
    """As much of a stopped board as `flash.choose` asks about."""

    port = "port"

    def __init__(self, machine="Raspberry Pi Pico with RP2040", choices=None, lacking=()):
        self.machine, self.lacking = machine, lacking
        manifest = {"format": 1, "release": "0", "digest": "0", "choices": choices}
        self.read = {"/active": choices and b"/slot0", "/slot0/image.json": msgspec.json.encode(manifest)}.get

    def evaluate(self, expression):
        if expression == "os.uname().machine":
            return self.machine
        return self.lacking if expression.startswith("lacking") else ((1, 25, 0), 0x1306, self.machine)


@pytest.fixture
def read(tmp_path):
    def read(*lines, base=PICO):
        (tmp_path / "mine.py").write_text(base + "\n".join(lines))
        return wiring.read_wiring(str(tmp_path / "mine.py"))

    return read


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("BUZZER = 15", "BUZZER = 6", ":5: pin 6 is already used by KEY_ROWS"),
        ("BUZZER = 15", "BUZZER = print(1)", ":5: BUZZER must be a whole number"),
        ("BUZZER = 15", "BUZZER = BRAKE = 14", ":5: expected one of"),
        ("BUZZER = 15", "", "has no BUZZER"),
        ("BUZZER = 15", "BRAKE = 15\nBUZZER = 15", ":6: pin 15 is already used by BRAKE"),
        ("BUZZER = 15", "BRAKE = True", ":5: BRAKE must be a whole number"),
        ("BUZZER = 15", "BUZZER 15", ":5: is not a line"),
    ],
)
def test_a_bad_wiring_file_is_explained(tmp_path, old, new, said):
    (tmp_path / "mine.py").write_text(
        PICO.replace("BUZZER = 15\n", "").replace("DISPLAY_SPI", f"{old}\nDISPLAY_SPI").replace(old, new)
    )
    with pytest.raises(UserError, match=said):
        wiring.read_wiring(str(tmp_path / "mine.py"))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("DISPLAY_PINS = (17, 18, 21, 22)", "pin 18 is already used by DISPLAY_SPI, as SCK"),
        ("KEY_ROWS = (6, 7, 7, 9)", "pin 7 is already used by KEY_ROWS, as row 2"),
        ("GPS = (0, 16, 29, 9600)", "UART 0 is also RADIO's"),
        ("GPS = (1, 5, 4, 9600)", "pin 5 cannot be the TX of UART 1 on an RP2040. Use 4, 8, 20 or 24.$"),
        ("GPS = (1, 16, 5, 9600)", "pin 16 cannot be the TX of UART 1 .*, or else UART 0"),
        ("GPS = (2, 4, 5, 9600)", "an RP2040 has no UART 2. Use 0 or 1"),
        ("GPS = (1, 4, 5, 0)", "the baud rate must be from 300"),
        ("DISPLAY_SPI = (0, 19, 18, 24000000)", "pin 19 cannot be the SCK of SPI 0"),
        ("DISPLAY_SPI = (0, 26, 27, 24000000)", "pin 26 cannot be the SCK .*, or else SPI 1"),
        ("DISPLAY_SPI = (0, 18, 19, 24)", "the clock must be from 500,000"),
        ("BUZZER = 34", "an RP2040 has no pin 34. Give GPIO numbers"),
        ("DISPLAY_ROTATION = 45", "DISPLAY_ROTATION must be 0, 90, 180 or 270"),
        ("DISPLAY_INVERTED = 'yes'", "DISPLAY_INVERTED must be True or False"),
        ("DISPLAY_COLORS = 'rgb'", "expected one of .* Did you mean DISPLAY_COLOURS"),
    ],
)
def test_a_clashing_or_impossible_line_is_refused_with_its_place(read, line, said):
    with pytest.raises(UserError, match=f"(?m)mine.py:9: {said}"):
        read(line)


def test_every_problem_is_listed_at_once(read):
    with pytest.raises(UserError, match=r"(?s):9: pin 6 .*:10: pin 7 "):
        read("BUZZER = 6", "BRAKE = 7")


@pytest.mark.parametrize(
    ("machine", "name"),
    [
        ("Pico with RP2040", "pico"),
        ("Pico2 with RP2350", "pico2"),
        ("Generic module with ESP32-S3", "esp32s3"),
    ],
)
def test_a_blank_board_gets_the_shipped_wiring_that_suits_it(machine, name):
    assert flash.choose(Board(machine)).wired() == wiring.read_wiring(name)


def test_a_file_is_held_to_the_board_that_is_really_there(read):
    pico, esp = wiring.read_wiring("pico"), wiring.read_wiring("esp32s3")
    with pytest.raises(UserError, match="an RP2040 has no pin 39"):
        flash.choose(Board(), esp)
    with pytest.raises(UserError, match="needs pin 19 for USB"):
        flash.choose(Board("ESP32S3"), pico)
    pico2 = Board("Pico2 with RP2350")
    assert flash.choose(pico2, pico).wired() == wiring.read_wiring("pico2")
    with pytest.raises(UserError, match="Pico2 with RP2350 has no pin 40"):
        flash.choose(Board(pico2.machine, lacking=[40]), replace(pico, buzzer=40))


def test_a_pin_that_a_pico_keeps_for_itself_brings_a_caution(read):
    choices = flash.choose(Board(), read("BUZZER = 23"))
    assert "BUZZER uses GP23" in flash.cautions(Board(), choices)[0]
    assert not flash.cautions(Board("RP2040-Zero with RP2040"), choices)


def test_a_released_file_and_a_released_manifest_give_the_modes_that_they_did(read):
    assert read(base=RELEASED) == wiring.read_wiring("pico")
    for controller, modes in (("ili9341", (0x28, False)), ("st7789", (0x60, True))):
        old = {"wiring": RELEASED, "architecture": "armv6m", "display": controller, "bench": True}
        choices = flash.choose(Board(choices=old))
        assert choices == image.Choices(PICO, display=controller, bench=True)
        assert displays.modes(controller, choices.display_look) == modes


def test_a_flag_beats_the_file_which_beats_what_the_board_has(read):
    board = Board(choices=image.Choices(PICO, look=Look(True, "bgr", 180, True)))
    assert flash.choose(board).look == Look(True, "bgr", 180, True)
    file = read("DISPLAY_ROTATION = 90", "DISPLAY_COLOURS = 'RGB'")
    choices = flash.choose(board, file, Asked(rotation=0), 8_000_000)
    assert choices.display_setup() == ("ili9341", Look(True, "rgb", 0, True), 8_000_000)
    assert flash.choose(board, read("DISPLAY = 'st7789'")).display_look == USUAL["st7789"]


@pytest.mark.parametrize("controller", COMMON)
def test_only_the_usual_settings_give_a_true_picture_on_a_common_module(controller):
    memory = (bytes(range(251)) * 700)[: len(NOISE)]
    looks = [
        Look(*each) for each in product((False, True), ("rgb", "bgr"), displays.ROTATIONS, (False, True))
    ]
    seen = {COMMON[controller].seen(memory, *displays.modes(controller, look)): look for look in looks}
    assert len(seen) == len(looks) and seen[memory] == USUAL[controller]


@pytest.mark.parametrize("controller", COMMON)
def test_rotation_is_clockwise(controller):
    top_row = b"\xff\xff" * 320 + bytes(len(NOISE) - 640)
    look = msgspec.structs.replace(USUAL[controller], rotation=90)
    seen = COMMON[controller].seen(top_row, *displays.modes(controller, look))
    assert seen[638::640] == b"\xff" * 240  # the right edge
