"""The journal's file: an append-only SQLite table of events, with checkpoints, the ids of requests, and memos."""

import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from trainorder.errors import UserError

FORMAT = 2
_APPLICATION_ID = 0x544F4A4C  # "TOJL"

_SCHEMA = f"""
BEGIN;
CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    utc_s INTEGER NOT NULL,
    actor TEXT NOT NULL,
    text TEXT NOT NULL,
    changes TEXT NOT NULL,
    grounds TEXT
);
CREATE INDEX by_time ON events (utc_s);
CREATE TABLE checkpoints (number INTEGER PRIMARY KEY, changes TEXT NOT NULL);
CREATE TRIGGER no_update BEFORE UPDATE ON events BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER no_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, 'append-only'); END;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
# The events of format 1 stay as they were written. They are known by having no grounds.
_FROM_FORMAT_1 = f"BEGIN; ALTER TABLE events ADD grounds TEXT; PRAGMA user_version = {FORMAT}; COMMIT;"
_REQUESTS = """
CREATE TABLE IF NOT EXISTS requests (id TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, event INTEGER NOT NULL)
WITHOUT ROWID
"""
_MEMOS = "CREATE TABLE IF NOT EXISTS memos (name TEXT PRIMARY KEY, text TEXT NOT NULL) WITHOUT ROWID"


class JournalError(UserError):
    """The journal cannot be read or written, so control must not go on."""


class Row(NamedTuple):
    number: int
    utc_s: int
    actor: str
    text: str
    changes: str
    grounds: str | None  # None in an event of format 1


class Request(NamedTuple):
    """What caused an event, so that the same request is known if it comes again."""

    id: str
    fingerprint: str  # keyed, since a request may hold a code


class EventLog:
    """Holds the file exclusively. The system lets go of the lock however the process ends."""

    def __init__(self, path: Path | None, *, sync: bool = True) -> None:
        """With no path it is kept in memory. Without `sync` it survives a crash but not a power cut."""
        self.path = path
        self.name = str(path or ":memory:")
        self.appended = 0  # since it was opened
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
            self._db.execute(_REQUESTS)
            self._db.execute(_MEMOS)
        except (sqlite3.Error, JournalError) as error:
            self.close()
            raise (self._error(error) if isinstance(error, sqlite3.Error) else error) from None

    def close(self) -> None:
        self._db.close()

    def insert(self, values: tuple[object, ...], request: Request | None) -> int:
        """Take a row without its number, and return that number once the row is on disk."""
        try:
            with self._db:
                self._db.execute("BEGIN")
                number = (
                    self._db.execute("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", values).lastrowid or 0
                )
                if request:
                    self._db.execute("INSERT OR REPLACE INTO requests VALUES (?, ?, ?)", (*request, number))
        except sqlite3.Error as error:
            raise self._error(error) from None
        self.appended += 1
        return number

    def insert_checkpoint(self, number: int, records: str) -> None:
        with suppress(sqlite3.Error):  # the event stands, and an earlier checkpoint serves
            self._db.execute("INSERT INTO checkpoints VALUES (?, ?)", (number, records))

    def checkpoint_row(self, before_utc_s: int | None) -> Row | None:
        """Return the last event with a checkpoint, or the last before a time. Its changes are every live record."""
        query = "SELECT number FROM events WHERE utc_s >= ? ORDER BY utc_s, number LIMIT 1"
        (first,) = next(self._rows(query, before_utc_s), (1 << 62,))
        query = "SELECT number, changes FROM checkpoints WHERE number < ? ORDER BY 1 DESC LIMIT 1"
        number, records = next(self._rows(query, first), (0, ""))
        row = self.row(number)
        return row._replace(changes=records) if row else None

    def rows_after(self, number: int, limit: int) -> Iterator[Row]:
        for expected, row in enumerate(
            self._events("number > ? ORDER BY 1 LIMIT ?", number, limit), number + 1
        ):
            if row.number != expected:
                raise JournalError(f"{self.name}: event {expected} is missing. Restore a copy.")
            yield row

    def row(self, number: int) -> Row | None:
        return next(self._events("number = ?", number), None)

    def last_rows(self, count: int) -> list[Row]:
        return list(self._events("text != '' ORDER BY number DESC LIMIT ?", count))[::-1]

    def last_number(self) -> int:
        return int(next(self._rows("SELECT max(number) FROM events"))[0] or 0)

    def last_utc_s(self) -> int:
        row = self.row(self.last_number())
        return row.utc_s if row else 0

    def answered(self, request_id: str) -> tuple[str, int] | None:
        """Return the fingerprint of the request that had this id, and the number of its event."""
        return next(self._rows("SELECT fingerprint, event FROM requests WHERE id = ?", request_id), None)

    def memo(self, name: str) -> str:
        """Return what the desk has kept under a name, if anything. No rule reads a memo."""
        return str(next(self._rows("SELECT text FROM memos WHERE name = ?", name), ("",))[0])

    def keep_memo(self, name: str, text: str) -> None:
        try:
            self._db.execute("INSERT OR REPLACE INTO memos VALUES (?, ?)", (name, text))
        except sqlite3.Error as error:
            raise self._error(error) from None

    def _events(self, where: str, *values: int) -> Iterator[Row]:
        return map(
            Row._make, self._rows(f"SELECT {', '.join(Row._fields)} FROM events WHERE {where}", *values)
        )

    def _rows(self, query: str, *values: object) -> Iterator[Any]:
        try:
            yield from self._db.execute(query, values)
        except sqlite3.Error as error:
            raise self._error(error) from None

    def _check_format(self) -> None:
        (application,) = self._db.execute("PRAGMA application_id").fetchone()
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if not application and not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
            self._db.executescript(_SCHEMA)
        elif application != _APPLICATION_ID:
            raise JournalError(f"{self.name}: is a database, but not a trainorder journal.")
        elif version == 1:
            self._db.executescript(_FROM_FORMAT_1)
        elif version != FORMAT:
            raise JournalError(
                f"{self.name}: has format {version}, and this release reads {FORMAT}. Upgrade trainorder."
            )

    def _error(self, error: sqlite3.Error) -> JournalError:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            return JournalError(f"{self.name}: another control is using this journal. Stop it first.")
        return JournalError(f"{self.name}: the journal cannot be used: {error}.")
