"""Giving a unit its identity, and registering it with control."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from cabunit import identity
from cabunit.boards import STORAGE
from cabunit.book import Book
from cabunit.identity import Identity
from cabunit.storage import Damaged, Files, Folder, Mirror
from orderlink import messages
from orderlink.air import Timing
from orderlink.handshake import KEY_BYTES
from orderlink.mac import digest
from orderlink.packet import MAX_ADDRESS
from trainorder.bench import flash
from trainorder.bench.maintenance import Stopped, StoppedFiles
from trainorder.errors import UserError
from trainorder.network.compile import track_table
from trainorder.network.model import Network
from trainorder.radio.keys import Keys

ROLES = {"cab": identity.CAB, "trackside": identity.TRACKSIDE}


@dataclass(frozen=True)
class Wanted:
    network: Network
    keys: Keys
    timing: int | Timing
    address: int | None = None
    role: str | None = None  # by default as it was, and cab for a new unit
    new_key: bool = False


def identity_of(files: Files) -> Identity | None:
    try:
        return Identity(files)
    except Damaged:
        return None


def provision_folder(folder: Path, wanted: Wanted) -> int:
    """Provision the storage of a virtual unit, and return its address."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)  # it holds the unit's key
        return _Plan(Folder(str(folder)), wanted, False).carry_out()
    except OSError as error:
        raise UserError(f"{folder}: cannot be written: {error.strerror}.") from None


def provision_board(board: Stopped, wanted: Wanted, bench: bool, progress: flash.Progress) -> int:
    """Provision a board, first changing its image if it is to enter or leave bench mode."""
    manifest = flash.installed(board)
    if manifest is None:
        raise UserError(f"{board.port}: has no firmware yet. First run: trainorder flash --port {board.port}")
    changes_mode = manifest.choices.bench != bench
    plan = _Plan(StoppedFiles(board, STORAGE), wanted, changes_mode)
    # Bench mode lets any host read the key, so no key is ever on a unit in both modes.
    if changes_mode and not bench:
        flash.install(board, replace(flash.choose(board), bench=False), progress)
        board.remove("/bench")
    address = plan.carry_out()
    if changes_mode and bench:
        flash.install(board, replace(flash.choose(board), bench=True), progress)
    return address


class _Plan:
    """Making one checks everything, and changes nothing. A unit keeps its address, key and orders."""

    def __init__(self, files: Files, wanted: Wanted, changes_mode: bool) -> None:
        self._files, self._wanted = files, wanted
        self._table = track_table(wanted.network)
        old = identity_of(files)
        self._address = _address(wanted, old)
        self._role = ROLES[wanted.role] if wanted.role else old.role if old else identity.CAB
        if old and (changes_mode or (old.role, old.table.digest) != (self._role, digest(self._table[0]))):
            _require_no_order(files, old)
        self._key = None if wanted.new_key else _own_key(wanted.keys, self._address, old)
        # A count of starts that begins again under the same key would repeat HELLOs, and look like a twin's.
        if changes_mode or (old and not _has_start_count(files)):
            self._key = None

    def carry_out(self) -> int:
        wanted, key = self._wanted, self._key or os.urandom(KEY_BYTES)
        wanted.keys.prepare()
        identity.provision(self._files, self._address, self._role, key, wanted.timing, self._table)
        wanted.keys.register(self._address, key)
        return self._address


def _address(wanted: Wanted, old: Identity | None) -> int:
    taken = wanted.keys.addresses()
    address = wanted.address or (old.address if old else max(taken, default=0) + 1)
    if address > MAX_ADDRESS:
        raise UserError(f"Unit addresses run from 1 to {MAX_ADDRESS}. Give a free one with --unit.")
    if old and address != old.address:
        raise UserError(
            f"This is unit {old.address}, and cannot become unit {address} while control may hold its orders."
        )
    if not old and address in taken and not wanted.new_key:
        raise UserError(
            f"Unit {address} is already registered in {wanted.keys.folder}. Choose another address, or add "
            "--new-key if this unit replaces it."
        )
    return address


def _own_key(keys: Keys, address: int, old: Identity | None) -> bytes | None:
    key = keys.unit_key(address)
    if key is None and address in keys.addresses():
        raise UserError(f"The key of unit {address} was revoked. Add --new-key to give it another.")
    if key and old and key != old.key:
        raise UserError(
            f"{keys.folder} has another key for unit {address}. Check --keys, or add --new-key to replace it."
        )
    return key


def _has_start_count(files: Files) -> bool:
    mirror = Mirror(files, "starts")
    with suppress(Damaged):  # one readable copy is enough to count on from
        mirror.load()
    return mirror.generation > 0


def _require_no_order(files: Files, old: Identity) -> None:
    book = Book(old.table)
    try:
        book.restore(Mirror(files, "book").load())
    except (Damaged, ValueError):
        return  # it can show no order as it is
    toa = book.open_note(messages.TOA)
    held = f"TOA {toa[1]}" if toa else f"order {book.current.number}" if book.current else ""
    if held:
        raise UserError(
            f"Unit {old.address} holds {held}, so its track table, role and mode cannot change. Finish with that "
            "first."
        )
