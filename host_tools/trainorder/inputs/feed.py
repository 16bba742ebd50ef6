"""The files of a GTFS feed, in a folder or a zip. They can have millions of rows, so they are never held whole."""

import codecs
import csv
import io
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from trainorder.errors import UserError
from trainorder.inputs.textfile import plain

MAX_BYTES = 500_000_000  # of each file, unpacked
_SAMPLE_BYTES = 1 << 20

Record = tuple[int, list[str]]  # a row's number, and the cells that were asked for


class Feed:
    def __init__(self, path: Path, lone: str = "") -> None:
        """With `lone`, the path is that one file of a feed, under any name."""
        self.path = path
        self._is_zip = not lone and not path.is_dir()
        with self._blaming(str(path)):
            if lone:
                found = [(lone, "", path.stat().st_size)]
            elif self._is_zip:
                with zipfile.ZipFile(path) as archive:
                    found = [(each.filename, each.filename, each.file_size) for each in archive.infolist()]
            else:
                found = [
                    (each.name, each.name, each.stat().st_size) for each in path.iterdir() if each.is_file()
                ]
        self._files: dict[str, tuple[str, int]] = {}
        for name, member, size in sorted(found, key=lambda each: (each[0].count("/"), ".csv" in each[0])):
            file = PurePosixPath(name.casefold())
            if file.suffix in (".txt", ".csv"):
                self._files.setdefault(f"{file.stem}.txt", (member, size))

    def has(self, name: str) -> bool:
        return name in self._files

    def where(self, name: str) -> str:
        return str(self.path / self._files[name][0])

    def problem(self, name: str, number: int, text: str) -> UserError:
        return UserError(f"{self.where(name)}, row {number}: {text}")

    def records(
        self,
        name: str,
        needed: Sequence[str],
        optional: Sequence[str] = (),
        only: Collection[str] | None = None,
    ) -> Iterator[Record]:
        """Yield the rows of a file, or those whose first needed cell is in `only`."""
        if not self.has(name):
            raise UserError(f"{self.path}: has no {name}, which a GTFS feed needs for this.")
        if self._files[name][1] > MAX_BYTES:
            raise UserError(f"{self.where(name)}: is larger than the limit of {MAX_BYTES:,} bytes.")
        with self._blaming(self.where(name)):
            with self._open(name) as file:
                encoding = _encoding(file.read(_SAMPLE_BYTES))
            with self._open(name) as file:
                text = io.TextIOWrapper(file, encoding, errors="replace", newline="")
                start, delimiter, heading = self._heading(name, text, needed)
                columns = [heading.index(each) if each in heading else -1 for each in (*needed, *optional)]
                reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
                for cells in reader:
                    key = _cell(cells, columns[0])
                    if (only is None or key in only) and key != needed[0] and "".join(cells).strip(" \t\x1a"):
                        number = start + reader.line_num
                        if "".join(cells[len(heading) :]).strip():
                            raise self.problem(name, number, "has more cells than there are headings.")
                        yield number, [_cell(cells, at) for at in columns]

    def _heading(self, name: str, text: IO[str], needed: Sequence[str]) -> tuple[int, str, list[str]]:
        nearest: set[str] = set()
        for number in range(1, 31):
            line = text.readline(10_000)
            for delimiter in ",;\t|":
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                heading = ["_".join(cell.replace("\ufeff", "").casefold().split()) for cell in cells]
                if set(needed) <= set(heading):
                    return number, delimiter, heading
                nearest = max(nearest, set(heading) & set(needed), key=len)
        missing = ", ".join(each for each in needed if each not in nearest)
        raise UserError(f"{self.where(name)}: has no row of headings with {missing}.")

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        member = self._files[name][0]
        if self._is_zip:
            with zipfile.ZipFile(self.path) as archive, archive.open(member) as packed:
                yield packed
        else:
            with (self.path / member).open("rb") as file:
                yield file

    @contextmanager
    def _blaming(self, where: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise UserError(f"{where}: cannot be read: {error.strerror or error}.") from None
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
            raise UserError(f"{where}: is not a GTFS feed's folder, or a zip that can be unpacked.") from None
        except (csv.Error, UnicodeError) as error:
            raise UserError(f"{where}: cannot be read as CSV: {error}.") from None


def _cell(cells: list[str], at: int) -> str:
    text = cells[at].strip() if 0 <= at < len(cells) else ""
    if not text.isascii():
        return plain(unicodedata.normalize("NFC", text)).replace("\u2212", "-").strip()
    return (
        text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text
    )  # as a data frame writes a whole number


def _encoding(sample: bytes) -> str:
    """GTFS is UTF-8, until a spreadsheet saves it again."""
    if sample.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if sample.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in sample[:2]:
        return "utf-16-be" if sample[0] == 0 else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"
