"""The settings in which display modules differ, and the controller's modes that they come to."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

ROTATIONS = (0, 90, 180, 270)
COLOUR_ORDERS = ("rgb", "bgr")
SLOWEST_HZ, FASTEST_HZ = 500_000, 80_000_000  # any slower, and one screenful would outlast the watchdog

# The bits of Memory Access Control (36h), which both controllers share.
_ROWS_REVERSED, _COLUMNS_REVERSED, _EXCHANGED, _BGR = 0x80, 0x40, 0x20, 0x08
_QUARTER_TURNS = (
    _EXCHANGED | _COLUMNS_REVERSED,
    _COLUMNS_REVERSED | _ROWS_REVERSED,
    _EXCHANGED | _ROWS_REVERSED,
    0,
)


class Look(msgspec.Struct, frozen=True):
    inverted: bool
    colours: str
    rotation: int = 0  # degrees clockwise
    mirrored: bool = False  # left for right, before it is rotated


USUAL = {"ili9341": Look(False, "bgr"), "st7789": Look(True, "rgb")}
CONTROLLERS = tuple(USUAL)


@dataclass(frozen=True)
class Asked:
    """What a wiring file or a command says of the display. The rest stays as it was."""

    controller: str | None = None
    inverted: bool | None = None
    colours: str | None = None
    rotation: int | None = None
    mirrored: bool | None = None

    def applied(self, controller: str, look: Look) -> tuple[str, Look]:
        """Another controller means another module, which starts from its own usual look."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        wanted = given.pop("controller", controller)
        return wanted, replace(look if wanted == controller else USUAL[wanted], **given)


def modes(controller: str, look: Look) -> tuple[int, bool]:
    """Return the memory access mode, and whether inversion is on."""
    access = _QUARTER_TURNS[ROTATIONS.index(look.rotation)]
    if controller == "ili9341":
        access ^= _COLUMNS_REVERSED  # its usual glass is attached the other way round
    if look.mirrored:
        access ^= _ROWS_REVERSED if access & _EXCHANGED else _COLUMNS_REVERSED
    return access | _BGR * (look.colours == "bgr"), look.inverted


class Setup(NamedTuple):
    controller: str
    look: Look
    hz: int

    def flags(self, before: "Setup") -> list[str]:
        """Return the options of `trainorder flash` that give this to a board which has the other."""
        look, was = self.look, before.look if self.controller == before.controller else USUAL[self.controller]
        options = (
            (self.controller != before.controller, f"--display {self.controller}"),
            (look.inverted != was.inverted, "--invert" if look.inverted else "--no-invert"),
            (look.colours != was.colours, f"--colours {look.colours}"),
            (look.rotation != was.rotation, f"--rotation {look.rotation}"),
            (look.mirrored != was.mirrored, "--mirror" if look.mirrored else "--no-mirror"),
            (self.hz != before.hz, f"--spi-hz {self.hz}"),
        )
        return [option for differs, option in options if differs]
