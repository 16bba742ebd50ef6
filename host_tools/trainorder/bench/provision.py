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
from orderlink.air import Timing, checked
from orderlink.handshake import KEY_BYTES
from orderlink.mac import digest
from orderlink.packet import MAX_ADDRESS
from trainorder.bench import flash, image
from trainorder.bench.maintenance import Stopped, StoppedFiles
from trainorder.errors import UserError
from trainorder.network.compile import track_table
from trainorder.network.model import Network
from trainorder.radio.keys import Keys
from trainorder.radio.profile import WIRE_BPS

ROLES = {"cab": identity.CAB, "trackside": identity.TRACKSIDE}


@dataclass(frozen=True)
class Wanted:
    """What is not given stays as it was. A new unit is a cab on a wire, at the next free address."""

    network: Network
    keys: Keys
    timing: int | Timing | None = None
    address: int | None = None
    role: str | None = None
    new_key: bool = False
    duty_permille: int | None = None  # 0 lifts the limit


@dataclass(frozen=True)
class Provisioned:
    address: int
    role: str
    timing: Timing
    bench: bool = False
    left_bench: bool = False


def identity_of(files: Files) -> Identity | None:
    try:
        return Identity(files)
    except Damaged:
        return None


def radio_baud(board: Stopped) -> int:
    """Return the baud rate that the board was provisioned with, or 0 if it uses its wiring's."""
    me = identity_of(StoppedFiles(board, STORAGE))
    return me.timing[2] if me else 0


def provision_folder(folder: Path, wanted: Wanted) -> Provisioned:
    """Provision the storage of a virtual unit."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)  # it holds the unit's key
        return _Plan(Folder(str(folder)), wanted, False).carry_out(False)
    except OSError as error:
        raise UserError(f"{folder}: cannot be written: {error.strerror}.") from None


def provision_board(board: Stopped, wanted: Wanted, bench: bool, progress: flash.Progress) -> Provisioned:
    """Provision a board, and change its image if it is to enter or leave bench mode. A blank one may enter it."""
    manifest = flash.installed(board)
    if manifest is None and not bench:
        raise UserError(
            f"{board.port}: has no firmware yet. Add --bench for a bench unit, or first run: trainorder flash "
            f"--port {board.port}"
        )
    was_bench = manifest is not None and manifest.choices.bench
    plan = _Plan(StoppedFiles(board, STORAGE), wanted, bench != was_bench)
    if bench == was_bench:
        new = "a radio profile or a duty cycle" * any(plan.timing[1:])
        new = new or "this network's uneven kilometrage" * bool(wanted.network.posts)
        if manifest and manifest.format < image.FORMAT and new:
            raise UserError(
                f"{board.port}: its firmware is too old for {new}. First run: trainorder flash --port {board.port}"
            )
        return plan.carry_out(bench)
    # Bench mode lets any host read the key, so no key is ever on a unit in both modes.
    choices = replace(flash.choose(board), bench=bench)
    if not bench:
        flash.install(board, choices, progress)
        board.remove("/bench")
    done = plan.carry_out(bench, left_bench=was_bench)
    if bench:
        flash.install(board, choices, progress)
    return done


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
        self.timing = _timing(wanted, old)
        self._key = None if wanted.new_key else _own_key(wanted.keys, self._address, old)
        # A count of starts that begins again under the same key would repeat HELLOs, and look like a twin's.
        if changes_mode or (old and not _has_start_count(files)):
            self._key = None

    def carry_out(self, bench: bool, left_bench: bool = False) -> Provisioned:
        wanted, key = self._wanted, self._key or os.urandom(KEY_BYTES)
        wanted.keys.prepare()
        stored = self.timing if any(self.timing[1:]) else self.timing[0]  # which released firmware can read
        identity.provision(self._files, self._address, self._role, key, stored, self._table)
        wanted.keys.register(self._address, key)
        role = next(name for name, number in ROLES.items() if number == self._role)
        return Provisioned(self._address, role, self.timing, bench, left_bench)


def _timing(wanted: Wanted, old: Identity | None) -> Timing:
    """A duty cycle is the law's and not the radio's, so it outlasts a change to a profile that has none."""
    before = old.timing if old else checked(WIRE_BPS)
    bps, fixed_ms, baud, duty = checked(wanted.timing or before)
    duty = (duty or before[3]) if wanted.duty_permille is None else wanted.duty_permille
    try:
        return checked((bps, fixed_ms, baud, duty))
    except ValueError:
        raise UserError(
            f"A duty cycle of {duty / 10:g}% allows this radio under two long frames an hour. Change it with "
            "--duty-cycle."
        ) from None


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
