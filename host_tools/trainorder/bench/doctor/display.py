"""The display: a test card, shown again with each remedy until it looks right."""

from itertools import combinations

from msgspec.structs import replace

from trainorder.bench import displays
from trainorder.bench.displays import USUAL, Look, Setup
from trainorder.bench.doctor.parties import Bench, Block, Person, Verdict, agrees, gp
from trainorder.bench.wiring import DisplayPins, Wiring

_BLACK, _WHITE, _RED = 0x0000, 0xFFFF, 0xF800
# All that matters lies in the first 240 columns, which are all that a panel has while it is addressed sideways.
CARD: list[Block] = [
    (0, 0, 240, 240, _BLACK),
    (240, 0, 80, 240, _BLACK),
    *((116 - 4 * step, 10 + 4 * step, 8 + 8 * step, 4, _WHITE) for step in range(8)),  # an arrow's head
    (112, 42, 16, 38, _WHITE),
    (40, 110, 20, 110, _WHITE),  # an F
    (60, 110, 50, 20, _WHITE),
    (60, 155, 35, 20, _WHITE),
    (140, 130, 70, 70, _RED),
]
DARK, BLANK, SPECKLED, CLEAN = SIGHTS = (
    "nothing, and the backlight is off",
    "no card, but the backlight is on",
    "the card, but speckled, streaked or torn",
    "the card, with clean edges, whatever its colours and whichever way round",
)
_DIRECTIONS = ("up", "left", "down", "right")  # each needs a quarter turn clockwise more than the last
_SLOWER_HZ = (12_000_000, 4_000_000)
_CONTROLS = ("cs", "dc", "reset")


def examine(bench: Bench, person: Person, wiring: Wiring, controller: str, look: Look) -> Verdict:
    trial = _Trial(bench, person, wiring, controller, look)
    if trial.get_a_picture():
        trial.set_it_right()
    return trial.verdict


class _Trial:
    def __init__(self, bench: Bench, person: Person, wiring: Wiring, controller: str, look: Look) -> None:
        self.verdict = Verdict()
        self._bench, self._person = bench, person
        self._spi, self._pins = wiring.display_spi, wiring.display_pins
        self._controller, self._look = controller, look

    def get_a_picture(self) -> bool:
        """Return whether a clean card is on the glass."""
        faults, spi, pins = self.verdict.faults, self._spi, self._pins
        self._person.tell("The test card has an arrow, a letter F and a coloured square.")
        sight = self._sight("What does the screen show?")
        if sight == DARK:
            faults.append(
                f"The backlight is off. Check the wire from {gp(pins.backlight)} to its LED or BL pin, and the "
                "display's VCC and GND. The pin is driven high to light it."
            )
            return False
        slower = [hz for hz in _SLOWER_HZ if hz < spi.hz]
        for hz in slower[-1:] if sight == BLANK else slower:
            if sight != CLEAN:
                self._spi = spi._replace(hz=hz)
                sight = self._sight("And now, with a slower clock?")
        if sight == CLEAN and self._spi != spi:
            faults.append(
                f"The SPI clock is too fast at {spi.hz / 1e6:g} MHz, and works at {self._spi.hz / 1e6:g} MHz. Slow it, "
                f"or shorten the wires of SCK ({gp(spi.sck)}) and MOSI ({gp(spi.mosi)})."
            )
        elif sight == SPECKLED:
            faults.append(
                f"The picture is spoilt even with a slow clock. Check the display's GND, and that SCK ({gp(spi.sck)}), "
                f"MOSI ({gp(spi.mosi)}) and DC ({gp(pins.dc)}) are firm."
            )
        elif sight != CLEAN:
            self._spi = spi
            return self._exchange_controls()
        return sight == CLEAN

    def set_it_right(self) -> None:
        person, before = self._person, self._look
        symptoms = []
        if person.choose("What is the F?", ("white on black", "black on white")) != "white on black":
            symptoms.append("The picture is a negative: change the inversion.")
            self._change(inverted=not before.inverted)
        if person.choose("What colour is the square?", ("red", "blue")) != "red":
            symptoms.append("Red and blue are exchanged: change the colour order.")
            self._change(colours="rgb" if before.colours == "bgr" else "bgr")
        question = "With the screen as it will be mounted, long side across, which way does the arrow point?"
        if turns := _DIRECTIONS.index(person.choose(question, _DIRECTIONS)):
            symptoms.append(
                f"The picture is {'upside down' if turns == 2 else 'sideways'}: change the rotation."
            )
            self._change(rotation=(before.rotation + 90 * turns) % 360)
            # Glass that is attached back to front turns a picture the other way.
            if turns != 2 and person.choose("Which way does it point now?", _DIRECTIONS) == "down":
                self._change(rotation=(self._look.rotation + 180) % 360)
        if not agrees(person, "Does the F read properly, with its arms to the right?"):
            symptoms.append("The picture is a mirror image: change the mirroring.")
            self._change(mirrored=not before.mirrored)
        if agrees(
            person, "Is it now a white F and an upward arrow, with a red square, on black to every edge?"
        ):
            self._recommend(symptoms)
        else:
            self.verdict.faults.append(
                "No setting was found that gives a true picture. Check that the module has 320 x 240 pixels and an "
                "ILI9341 or ST7789, and run this again."
            )

    def _exchange_controls(self) -> bool:
        """All three are inputs of the display, so it does no harm to try each in another's place."""
        spi, pins = self._spi, self._pins
        for one, other in combinations(_CONTROLS, 2):
            first, second = getattr(pins, one), getattr(pins, other)
            self._pins = DisplayPins(**pins._asdict() | {one: second, other: first})
            if self._sight(f"And now, with {one.upper()} and {other.upper()} exchanged?") == CLEAN:
                self.verdict.faults.append(
                    f"{one.upper()} and {other.upper()} are swapped. Exchange the wires on {gp(first, second)}, or "
                    f"put this in the wiring file: DISPLAY_PINS = {tuple(self._pins)}"
                )
                return True
        self.verdict.faults.append(
            f"The display is lit, but takes no commands. Check SCK ({gp(spi.sck)}) and MOSI ({gp(spi.mosi)}), which "
            f"may be marked SCL and SDA, then DC ({gp(pins.dc)}), CS ({gp(pins.cs)}) and RESET ({gp(pins.reset)})."
        )
        return False

    def _recommend(self, symptoms: list[str]) -> None:
        """Every symptom at once may only mean the other controller."""
        found = displays.modes(self._controller, self._look)
        for other, usual in USUAL.items():
            for rotation in displays.ROTATIONS:
                look = replace(usual, rotation=rotation)
                if symptoms and other != self._controller and displays.modes(other, look) == found:
                    self.verdict.faults.append(
                        f"The module behaves as an {other}, not an {self._controller}."
                    )
                    self.verdict.display = Setup(other, look, self._spi.hz)
                    return
        self.verdict.faults += symptoms
        self.verdict.display = Setup(self._controller, self._look, self._spi.hz)

    def _change(self, **settings: object) -> None:
        self._look = replace(self._look, **settings)
        self._show()

    def _sight(self, question: str) -> str:
        self._show()
        return self._person.choose(question, SIGHTS)

    def _show(self) -> None:
        self._bench.show(displays.modes(self._controller, self._look), self._spi, self._pins, CARD)
