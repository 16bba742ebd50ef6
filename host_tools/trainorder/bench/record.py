"""Reading a trackside unit's own record of its TOAs (TOA-15)."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from cabunit.boards import STORAGE
from cabunit.storage import Files, Folder
from cabunit.trackside import record
from trainorder.bench.maintenance import StoppedFiles, stopped
from trainorder.bench.provision import identity_of
from trainorder.errors import UserError


def from_folder(folder: Path) -> list[str]:
    return list(lines(Folder(str(folder)), str(folder)))


def from_board(port: str) -> list[str]:
    with stopped(port) as board:
        return list(lines(StoppedFiles(board, STORAGE), port))


def lines(files: Files, where: str) -> Iterator[str]:
    unit = identity_of(files)
    if unit is None:
        raise UserError(f"{where}: is not a provisioned unit.")
    count = record.count(files)
    first = max(0, count - record.KEPT)
    yield f"Unit {unit.address}, {unit.table.name}: " + (
        f"entries {first + 1} to {count}." if count else "no entries."
    )
    for number in range(first, count):
        minute, text = record.entry(files, number) or (0, "This entry is damaged.")
        time = f"{datetime.fromtimestamp(60 * minute, UTC):%Y-%m-%d %H:%M} UTC" if minute else "time unknown"
        yield f"{number + 1:<4} {time:20}  {text}"
