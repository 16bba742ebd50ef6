"""Boards with one thing wrong, and an owner who knows only what can be seen and heard of them."""

from dataclasses import dataclass, field, replace
from functools import reduce
from operator import xor

from PIL import ImageChops, ImageDraw, ImageOps

from trainorder.bench import glass
from trainorder.bench.chip.modules import COMMON, Module
from trainorder.bench.wiring import Wiring, read_wiring

PICO = read_wiring("pico")
LOOSE = 26  # a pin that nothing drives, which is where a broken wire leads
ILI9341 = COMMON["ili9341"]


def nmea(*bodies):
    return b"".join(b"$%s*%02X\r\n" % (body, reduce(xor, body)) for body in bodies)


FIX = nmea(
    b"GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W",
    b"GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,",
)


@dataclass(frozen=True)
class Built:
    """A board as it really is. The doctor believes the Pico's own wiring file, and an ILI9341."""

    wires: Wiring = PICO
    module: Module = ILI9341
    buzzer: str = "active"  # or "passive", or "active low"
    receiver_says: bytes = FIX
    radios_meet: bool = True
    stuck: str = ""
    worn: str = ""


@dataclass(frozen=True)
class Fault:
    part: str
    built: Built
    named: str  # the words in which the doctor must name it
    flags: list[str] = field(default_factory=list)


def wired(**changes):
    """Each change is a new value, or a dictionary of those within the old one."""
    for name, change in changes.items():
        if isinstance(change, dict):
            changes[name] = getattr(PICO, name)._replace(**change)
    return Built(replace(PICO, **changes))


def fitted(**changes):
    return Built(module=replace(ILI9341, **changes))


FAULTS = {
    "backlight wire": Fault("display", wired(display_pins={"backlight": LOOSE}), "wire from GP22"),
    "MOSI wire": Fault(
        "display", wired(display_spi={"mosi": 27}), "no commands. Check SCK (GP18) and MOSI (GP19)"
    ),
    "DC and RESET": Fault("display", wired(display_pins={"dc": 21, "reset": 20}), "DC and RESET are swapped"),
    "long wires": Fault("display", fitted(fastest_hz=15_000_000), "clock is too fast", ["--spi-hz 12000000"]),
    "inversion": Fault("display", fitted(needs_inversion=True), "negative", ["--invert"]),
    "colour order": Fault("display", fitted(blue_first=False), "Red and blue", ["--colours rgb"]),
    "upside down": Fault(
        "display", fitted(columns_reversed=False, rows_reversed=True), "upside down", ["--rotation 180"]
    ),
    "mirror image": Fault("display", fitted(rows_reversed=True), "mirror image", ["--mirror"]),
    "other controller": Fault("display", Built(module=COMMON["st7789"]), "an st7789", ["--display st7789"]),
    "row wire": Fault(
        "keys", wired(key_rows=(6, LOOSE, 8, 9)), "row 456B makes contact. Check its wire, to GP7"
    ),
    "two columns": Fault("keys", wired(key_columns=(10, 12, 11, 13)), "KEY_COLUMNS = (10, 12, 11, 13)"),
    "keypad reversed": Fault(
        "keys", wired(key_rows=(13, 12, 11, 10), key_columns=(9, 8, 7, 6)), "KEY_ROWS = (13, 12, 11, 10)"
    ),
    "stuck key": Fault("keys", Built(stuck="8"), "Key 8 is stuck"),
    "buzzer wire": Fault("buzzer", wired(buzzer=LOOSE), "silent. Check the wire from GP15"),
    "passive buzzer": Fault("buzzer", Built(buzzer="passive"), "passive buzzer"),
    "buzzer active low": Fault("buzzer", Built(buzzer="active low"), "while GP15 is low"),
    "GPS crossed": Fault("gps", wired(gps={"tx": 5, "rx": 4}), "TX and RX are swapped"),
    "GPS wire": Fault("gps", wired(gps={"rx": LOOSE}), "Nothing drives GP5"),
    "GPS for radio": Fault("gps", wired(gps=PICO.radio, radio=PICO.gps), "on the radio's pins"),
    "GPS sentences": Fault("gps", Built(receiver_says=nmea(b"GPGSV,1,1,00")), "Turn on its RMC and GGA"),
    "radio crossed": Fault("radio", wired(radio={"tx": 1, "rx": 0}), "TX and RX are swapped"),
    "radio TX wire": Fault("radio", wired(radio={"tx": LOOSE}), "does not send. Check the wire from GP0"),
    "radio RX wire": Fault(
        "radio", wired(radio={"rx": LOOSE}), "does not receive. Check the wire from the radio's TX to GP1"
    ),
    "radio baud": Fault("radio", wired(radio={"baud": 57_600}), "radio is at 57,600 baud"),
    "radio mode pins": Fault("radio", Built(radios_meet=False), "tie M0 and M1 to GND"),
}


def answer(question, backlit, pixels, is_sounding):
    """Return how the answer begins. The owner has no copy of the card, and looks for what the question names."""
    if "sounding" in question or question == "And now?":
        return "yes" if is_sounding() else "no"
    picture = _Picture(pixels)
    if "screen show" in question or question.startswith("And now, with"):
        if not backlit:
            return "nothing"
        return "no card" if picture.is_blank else "the card, but" if picture.is_speckled else "the card, with"
    if "What is the F" in question:
        return "white" if picture.paper == "black" else "black"
    if "colour is the square" in question:
        return picture.square
    if "point" in question:
        return picture.arrow
    if "F read properly" in question:
        return "yes" if picture.f_faces_right else "no"
    assert question.startswith("Is it now"), question
    seen = picture.paper, picture.square, picture.arrow, picture.f_faces_right, picture.has_stray_edge
    return "yes" if seen == ("black", "red", "up", True, False) else "no"


class _Picture:
    def __init__(self, pixels):
        self._rgb = glass.picture(pixels)
        self._areas = {colour: area for area, colour in self._rgb.getcolors(1 << 16)}
        self.is_blank = len(self._areas) == 1
        self.is_speckled = len(self._areas) > 4  # paper, ink, the square, and what was never drawn
        self.has_stray_edge = len(self._areas) > 3
        white, black = (self._areas.get((level,) * 3, 0) for level in (255, 0))
        self.paper = "white" if white > black else "black"
        names = {(255, 0, 0): "red", (0, 0, 255): "blue"}
        self.square = next((name for colour, name in names.items() if colour in self._areas), "")

    def _shapes(self):
        """Return the arrow and the F, each as a mask that is cut to its size."""
        ink = self._rgb.convert("L").point(lambda level: 255 * (level == 255 * (self.paper == "black")))
        shapes = []
        for _ in range(2):
            first = ink.tobytes().index(255)
            before = ink.copy()
            ImageDraw.floodfill(ink, (first % ink.width, first // ink.width), 0)
            shape = ImageChops.difference(before, ink)
            shapes.append(shape.crop(shape.getbbox()))
        return sorted(shapes, key=lambda shape: shape not in (ImageOps.mirror(shape), ImageOps.flip(shape)))

    @property
    def arrow(self):
        """It points to the end at which it is thinnest."""
        arrow, _ = self._shapes()
        ends = ("up", "down") if arrow == ImageOps.mirror(arrow) else ("left", "right")
        return min(ends, key=lambda end: _inked(arrow, end))

    @property
    def f_faces_right(self):
        _, letter = self._shapes()
        return (_inked(letter, "left"), _inked(letter, "up")) == (letter.height, letter.width)


def _inked(shape, edge):
    width, height = shape.size
    box = {
        "up": (0, 0, width, 1),
        "down": (0, height - 1, width, height),
        "left": (0, 0, 1, height),
        "right": (width - 1, 0, width, height),
    }[edge]
    return shape.crop(box).tobytes().count(255)
