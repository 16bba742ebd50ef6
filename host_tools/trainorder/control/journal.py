"""The journal: an append-only SQLite file from which control restarts exactly.

Each event carries the records that it changed, as they then stood. Restarting applies those and runs no
rule, so a later release with other rules still reads the same railway from an old journal.
"""

import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import msgspec

from trainorder.control.records import Change
from trainorder.errors import UserError

FORMAT = 1
_APPLICATION_ID = 0x544F4A4C  # "TOJL"

_SCHEMA = f"""
BEGIN;
CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    utc_s INTEGER NOT NULL,
    actor TEXT NOT NULL,
    text TEXT NOT NULL,
    changes TEXT NOT NULL
);
CREATE TRIGGER no_update BEFORE UPDATE ON events BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER no_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, 'append-only'); END;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class JournalError(UserError):
    """The journal cannot be read or written, so control must not go on."""


class Event(NamedTuple):
    utc_s: int
    actor: str
    text: str


class Journal:
    """Holds the file exclusively. The system lets go of the lock however the process ends."""

    def __init__(self, path: Path | None, *, sync: bool = True) -> None:
        """With no path it is kept in memory. Without `sync` it survives a crash but not a power cut."""
        self.name = str(path or ":memory:")
        try:
            target = path.absolute() if path else self.name
            self._db = sqlite3.connect(target, timeout=0, isolation_level=None, check_same_thread=False)
        except sqlite3.Error as error:
            raise self._error(error) from None
        try:
            # A rollback journal rather than a WAL, so that a copy of the one file has every event.
            self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._db.execute(f"PRAGMA synchronous = {'FULL' if sync else 'OFF'}")
            self._db.executescript("BEGIN EXCLUSIVE; COMMIT;")
            self._check_format()
        except (sqlite3.Error, JournalError) as error:
            self.close()
            raise (self._error(error) if isinstance(error, sqlite3.Error) else error) from None

    def close(self) -> None:
        self._db.close()

    def append(self, event: Event, changes: list[Change]) -> None:
        """Return only once the event is on disk."""
        row = (*event, msgspec.json.encode(changes).decode())
        try:
            self._db.execute("INSERT INTO events VALUES (NULL, ?, ?, ?, ?)", row)
        except sqlite3.Error as error:
            raise self._error(error) from None

    def changes(self) -> Iterator[Change]:
        decoder = msgspec.json.Decoder(list[Change])
        expected = 1
        try:
            for number, changes in self._db.execute("SELECT number, changes FROM events ORDER BY 1"):
                if number != expected:
                    raise JournalError(f"{self.name}: event {expected} is missing. Restore a copy.")
                yield from decoder.decode(changes)
                expected += 1
        except msgspec.DecodeError as error:
            raise JournalError(f"{self.name}: event {expected} is damaged: {error}.") from None
        except sqlite3.Error as error:
            raise self._error(error) from None

    def last(self, count: int) -> list[Event]:
        query = "SELECT utc_s, actor, text FROM events ORDER BY number DESC LIMIT ?"
        return [Event(*row) for row in self._db.execute(query, (count,))][::-1]

    def _check_format(self) -> None:
        (application,) = self._db.execute("PRAGMA application_id").fetchone()
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if not application and not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
            self._db.executescript(_SCHEMA)
        elif application != _APPLICATION_ID:
            raise JournalError(f"{self.name}: is a database, but not a trainorder journal.")
        elif version != FORMAT:
            raise JournalError(
                f"{self.name}: has format {version}, and this release reads {FORMAT}. Upgrade trainorder."
            )

    def _error(self, error: sqlite3.Error) -> JournalError:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            return JournalError(f"{self.name}: another control is using this journal. Stop it first.")
        return JournalError(f"{self.name}: the journal cannot be used: {error}.")
