"""The bench's folder: each virtual unit's flash, where its train really is, and what was done by hand."""

import os
from dataclasses import replace
from pathlib import Path

import msgspec

from trainorder.errors import UserError
from trainorder.sim.receiver import Mode
from trainorder.sim.train import Lie
from trainorder.textfile import read_text

FORMAT = 1


class SavedUnit(msgspec.Struct):
    name: str
    role: str
    address: int
    powered: bool
    linked: bool
    gps: Mode
    gps_error_m: int
    length_m: int
    lie: Lie | None

    def lie_after(self, shift_ms: int) -> Lie | None:
        """Return its lie on a clock that starts so much later."""
        lie = self.lie
        return lie and replace(lie, move=replace(lie.move, start_ms=lie.move.start_ms - shift_ms))


class Saved(msgspec.Struct):
    format: int
    network: str  # its fingerprint
    first_utc_s: int  # when the bench began
    start_utc_s: int  # the zero of the times in it
    now_ms: int
    units: list[SavedUnit]


class _Version(msgspec.Struct):
    format: int


class Depot:
    def __init__(self, journal: Path) -> None:
        self.folder = journal.with_name(journal.name + ".bench")
        self.record = self.folder / "record"
        self._path = self.folder / "bench.json"

    def flash(self, name: str) -> Path:
        return self.folder / f"unit-{name}"

    def load(self) -> Saved | None:
        if not self._path.exists():
            return None
        text = read_text(self._path)
        try:
            if (version := msgspec.json.decode(text, type=_Version).format) != FORMAT:
                raise UserError(
                    f"{self._path}: has format {version}, and this release reads {FORMAT}. Upgrade trainorder."
                )
            return msgspec.json.decode(text, type=Saved)
        except msgspec.DecodeError as error:
            raise UserError(f"{self._path}: is damaged: {error}. Restore it from a copy.") from None

    def save(self, saved: Saved) -> None:
        draft = self._path.with_suffix(".new")
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)  # each unit's flash holds its key and its codes
            with draft.open("wb") as file:
                file.write(msgspec.json.encode(saved))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError as error:
            raise UserError(f"{self._path}: cannot be written: {error.strerror}.") from None
