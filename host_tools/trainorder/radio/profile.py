"""Radio profiles: what the link is told of a radio, and apart from that, how the simulator models it."""

import tomllib
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from orderlink.air import MAX_BPS, MIN_BPS, Timing, checked
from trainorder.data import RADIOS
from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import read_text
from trainorder.network.entries import Entry, unquoted

FORMAT = 1
WIRE = "wire"
WIRE_BPS = 2400
NAMES = ("e22-2400", "e22-9600", "slow", "sik", WIRE)
MIN_LINK_BPS, MAX_LINK_BPS = 600, 250_000
TOO_SLOW = "this radio is too slow, and a long frame would be stale when it came. Set a higher air rate or baud rate."
_UNLIMITED_BYTES = 1 << 30
_MAX_FILE_BYTES = 20_000


@dataclass(frozen=True)
class Model:
    """A packet is on the air for its preamble, and then for as many whole blocks as hold its header and data."""

    packet_bytes: int  # longer writes are sent in parts
    buffer_bytes: int  # what does not fit is lost
    wait_ms: float  # from the last byte on the UART until the radio may send
    preamble_ms: float
    header_bits: int
    block_bits: int
    block_ms: float


@dataclass(frozen=True)
class Profile:
    name: str  # or the file that it came from
    baud: int | None  # of the UART at each end; a wire has none
    air_bps: int  # as the maker names it, which is all that a released unit can be told
    fixed_ms: int  # this and the next are the link's estimate of a frame's time
    link_bps: int
    model: Model
    duty_permille: int = 0  # 0 is no limit
    most_units: int | None = None

    @property
    def title(self) -> str:
        name = f"{WIRE} at {self.air_bps} bit/s" if self.name == WIRE else self.name
        return name + f", with a duty cycle of {self.duty_permille / 10:g}%" * bool(self.duty_permille)

    @property
    def port_baud(self) -> int:
        return self.baud or 9600

    @property
    def timing(self) -> Timing:
        return self.link_bps, self.fixed_ms, self.baud or 0, self.duty_permille

    @property
    def link(self) -> int | Timing:
        """Return what the link is told. Where a rate says it all, that is the rate, as a released unit has it."""
        return self.timing if any(self.timing[1:]) else self.link_bps

    @property
    def suits_the_link(self) -> bool:
        try:
            checked(self.timing)
        except ValueError:
            return False
        return True

    def limited(self, duty_percent: float) -> "Profile":
        """Return this with a duty cycle."""
        profile = replace(self, duty_permille=as_permille(duty_percent))
        if not profile.suits_the_link:
            raise UserError(
                f"{self.name}: a duty cycle of {duty_percent:g}% allows under two long frames an hour."
            )
        return profile


def as_permille(duty_percent: float) -> int:
    """Return a duty cycle as the link has it, rounded down. One of 100% is no limit, which is 0."""
    return int(round(10 * duty_percent, 6)) % 1000


def wire(bps: int = WIRE_BPS) -> Profile:
    """Return a radio that takes ten bit times for each byte, and no other time."""
    return Profile(
        WIRE, None, bps, 0, bps, Model(_UNLIMITED_BYTES, _UNLIMITED_BYTES, 0, 0, 0, 8, 10_000 / bps)
    )


def load_profile(name: str, folder: Path = Path()) -> Profile:
    """Return a shipped profile, or the one in a file."""
    if name.casefold() == WIRE:
        return wire()
    if name.casefold() in NAMES:
        return _read(RADIOS / f"{name.casefold()}.toml", name.casefold())
    path = folder / name
    try:
        is_there = bool(name) and path.exists()
    except OSError:
        is_there = False
    if not is_there:
        raise UserError(
            f"{name or repr(name)}: is neither a radio profile's file nor one of {', '.join(NAMES)}."
            f"{suggestion(name, NAMES)}"
        )
    return _read(path, str(path.resolve()))


def as_toml(profile: Profile) -> str:
    import tomlkit  # slow to import, and every command loads this module

    top = {
        "format": FORMAT,
        "baud": profile.baud,
        "air_rate": profile.air_bps,
        "most_units": profile.most_units,
        "duty_cycle_percent": profile.duty_permille / 10,
        "link": {"fixed_ms": profile.fixed_ms, "bps": profile.link_bps},
        "model": {key: round(value, 4) for key, value in vars(profile.model).items()},
    }
    return tomlkit.dumps({key: value for key, value in top.items() if value})


def _read(path: Path, name: str) -> Profile:
    try:
        values = tomllib.loads(read_text(path, _MAX_FILE_BYTES))
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path}: is not valid TOML: {error}.") from None
    if unquoted(values.get("format")) != FORMAT:
        raise UserError(f"{path}: field format: this release reads radio profiles with format = {FORMAT}.")
    top = Entry(values, "", [])
    top.allow("format", "baud", "air_rate", "most_units", "duty_cycle_percent", "link", "model")
    link, model = _table(top, "link"), _table(top, "model")
    link.allow("fixed_ms", "bps")
    model.allow(*(field.name for field in fields(Model)))
    packet_bytes = _whole(model, "packet_bytes", 8, 4096)
    profile = Profile(
        name,
        _whole(top, "baud", 1200, 921_600),
        _whole(top, "air_rate", MIN_BPS, MAX_BPS),
        _whole(link, "fixed_ms", 0, 2000),
        _whole(link, "bps", MIN_LINK_BPS, MAX_LINK_BPS),
        Model(
            packet_bytes,
            _whole(model, "buffer_bytes", packet_bytes, 1_000_000),
            _number(model, "wait_ms", 0, 2000, 0),
            _number(model, "preamble_ms", 0, 2000),
            _whole(model, "header_bits", 0, 1000, 0),
            _whole(model, "block_bits", 1, 1000, 8),
            _number(model, "block_ms", 0.001, 2000),
        ),
        most_units=_whole(top, "most_units", 1, 10_000, 0) or None,
    )
    duty_percent = _number(top, "duty_cycle_percent", 0.1, 100, 100)
    if top.problems:
        raise UserError("\n".join(f"{path}: {problem}" for problem in top.problems))
    if not profile.suits_the_link:
        raise UserError(f"{path}: [link]: {TOO_SLOW}")
    return profile.limited(duty_percent)


def _table(top: Entry, name: str) -> Entry:
    values = top.values.get(name)
    if not isinstance(values, dict):
        top.problems.append(f"has no [{name}] table.")
        return Entry({}, "", [])
    return Entry(values, f"[{name}]", top.problems)


def _number(entry: Entry, field: str, low: float, high: float, usual: float | None = None) -> float:
    value: Any = unquoted(entry.values.get(field))
    if value is None and usual is not None:
        return usual
    if type(value) in (int, float) and low <= value <= high:
        return float(value)
    found = "is missing. It is" if value is None else f"{value!r} is not"
    entry.problem(field, f"{found} a number from {low} to {high}.")
    return low


def _whole(entry: Entry, field: str, low: int, high: int, usual: int | None = None) -> int:
    value = _number(entry, field, low, high, usual)
    if value != int(value):
        entry.problem(field, f"{value} is not a whole number.")
    return int(value)
