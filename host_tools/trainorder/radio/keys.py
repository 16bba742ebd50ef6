"""The keys folder: the workstation's secret and each unit's key, readable by their owner only."""

import os
import tempfile
from pathlib import Path

import msgspec

from orderlink.handshake import KEY_BYTES
from trainorder.control.secret import SECRET_BYTES
from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text

FORMAT = 1


class _KeyFile(msgspec.Struct):
    format: int
    key: str | None  # None once it is revoked, so that the address is not given to another unit


class Keys:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def workstation_secret(self) -> bytes:
        """Return the secret from which codes are derived, making it on first use."""
        path = self.folder / "workstation.json"
        if not os.path.lexists(path):
            self._write(path, os.urandom(SECRET_BYTES))
        secret = self._read(path, SECRET_BYTES)
        if secret is None:
            raise UserError(f"{path}: has no key. Restore it from a copy.")
        return secret

    def unit_key(self, address: int) -> bytes | None:
        return self._read(self._unit_path(address), KEY_BYTES)

    def register(self, address: int, key: bytes) -> None:
        self._write(self._unit_path(address), key)

    def revoke(self, address: int) -> None:
        if address not in self.addresses():
            raise UserError(f"Unit {address} is not registered in {self.folder}. Check --keys.")
        self._write(self._unit_path(address), None)

    def prepare(self) -> None:
        """Find out now, before a unit is changed, if its key could not be registered."""
        self.workstation_secret()
        if not os.access(self.folder, os.W_OK):
            raise UserError(f"{self.folder}: cannot be written.")

    def addresses(self) -> list[int]:
        names = (path.stem.removeprefix("unit-") for path in self.folder.glob("unit-*.json"))
        return sorted(int(name) for name in names if name.isdecimal())

    def _unit_path(self, address: int) -> Path:
        return self.folder / f"unit-{address}.json"

    def _read(self, path: Path, size: int) -> bytes | None:
        if not os.path.lexists(path):
            return None
        try:
            content = msgspec.json.decode(read_text(path), type=_KeyFile)
            if content.key is None and content.format == FORMAT:
                return None
            key = bytes.fromhex(content.key or "")
        except (msgspec.DecodeError, ValueError):
            raise UserError(f"{path}: is not a key file. Restore it from a copy.") from None
        if content.format != FORMAT or len(key) != size:
            raise UserError(f"{path}: is not a format {FORMAT} key file with a key of {size} bytes.")
        return key

    def _write(self, path: Path, key: bytes | None) -> None:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # A temporary file is private from the start, and the rename leaves the old key or the new.
            with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as draft:
                draft.write(msgspec.json.encode(_KeyFile(FORMAT, key.hex() if key else None)) + b"\n")
                draft.flush()
                os.fsync(draft.fileno())
            Path(draft.name).replace(path)
        except OSError as error:
            raise UserError(f"{path}: cannot be written: {error.strerror}.") from None
