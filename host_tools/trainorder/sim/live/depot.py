"""The bench's folder: each virtual unit's flash, where its train really is, and what was done by hand."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, TypeVar

import msgspec

from orderlink.packet import MAX_ADDRESS
from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text
from trainorder.sim.live.pace import MOST_RATE
from trainorder.sim.railway.gps import Mode
from trainorder.sim.railway.train import Lie

FORMAT = 1
FILE = "bench.json"
T = TypeVar("T")
SavedRate = Annotated[int, msgspec.Meta(ge=0, le=MOST_RATE)] | Literal["auto"]
_Time = Annotated[int, msgspec.Meta(ge=0, le=4_000_000_000)]


class SavedUnit(msgspec.Struct):
    name: Annotated[str, msgspec.Meta(pattern="^[A-Z0-9]{1,12}$")]
    role: Annotated[str, msgspec.Meta(pattern="^(cab|trackside)$")]
    address: Annotated[int, msgspec.Meta(ge=1, le=MAX_ADDRESS)]
    powered: bool
    linked: bool
    gps: Mode
    gps_error_m: int
    length_m: int
    lie: Lie | None
    automatic: bool = False  # its crew works by itself

    def lie_after(self, shift_ms: int) -> Lie | None:
        """Return its lie on a clock that starts so much later."""
        lie = self.lie
        return lie and replace(lie, move=replace(lie.move, start_ms=lie.move.start_ms - shift_ms))


class Saved(msgspec.Struct):
    format: int
    network: str  # its fingerprint
    first_utc_s: _Time  # when the bench began
    start_utc_s: _Time  # the zero of the times in it
    now_ms: Annotated[int, msgspec.Meta(ge=0, le=10**12)]
    units: list[SavedUnit]
    rate: SavedRate = "auto"

    def __post_init__(self) -> None:
        if len({unit.name for unit in self.units}) < len(self.units):
            raise ValueError("two units have one name")
        for lie in filter(None, (unit.lie for unit in self.units)):
            speeds = (lie.move.kmh, lie.move.top_kmh or 1, *(kmh for _, kmh in lie.move.onward))
            if min(speeds) < 1 or not lie.route:
                raise ValueError("a train has no speed or no route")


class _Version(msgspec.Struct):
    format: int


class Depot:
    def __init__(self, journal: Path) -> None:
        self.folder = Path(f"{journal}.bench")
        self.record = self.folder / "record"

    def flash(self, name: str) -> Path:
        return self.folder / f"unit-{name}"

    def read(self, name: str, kind: type[T]) -> T | None:
        path = self.folder / name
        if not path.exists():
            return None
        text = read_text(path)
        try:
            if (version := msgspec.json.decode(text, type=_Version).format) != FORMAT:
                raise UserError(
                    f"{path}: has format {version}, and this release reads {FORMAT}. Upgrade trainorder."
                )
            return msgspec.json.decode(text, type=kind)
        except msgspec.DecodeError as error:
            raise self.damaged(name, error) from None

    def damaged(self, name: str, why: Exception) -> UserError:
        return UserError(f"{self.folder / name}: is damaged: {why}. Restore it from a copy.")

    def write(self, name: str, value: msgspec.Struct) -> None:
        path, draft = self.folder / name, self.folder / f"{name}.new"
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)  # each unit's flash holds its key and its codes
            with draft.open("wb") as file:
                file.write(msgspec.json.encode(value))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            raise UserError(f"{path}: cannot be written: {error.strerror}.") from None
