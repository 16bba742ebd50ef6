"""Flash and a journal that can fail at any write."""

import errno
from collections.abc import Callable
from pathlib import Path
from typing import Any

from trainorder.bench.inprocess import MemoryFiles, SimDevice
from trainorder.core.journal import Event, Journal
from trainorder.core.records import Change, Record
from trainorder.storage.eventlog import Request

BEFORE, AFTER, FULL, DAMAGED = "cut before", "cut after", "full at", "damaged at"
_RECORDERS = ("recent/", "log/")  # it writes so often that few faults would be left for the book
# A unit that loses both must go to the workshop, and the soak has none.
_START_COUNTS = {"a/starts", "b/starts"}


class Crash(BaseException):
    """Nothing can catch it, as nothing can catch a power cut."""

    def __init__(self, journalled: Event | None = None) -> None:
        self.journalled = journalled  # if the cut came just after it was written


class Writes:
    """Counts one store's writes, and has a fault for some of them."""

    def __init__(self, count: Callable[[str], None], name: str, points: list[tuple[str, int]]) -> None:
        self.made = 0
        self.marked: dict[int, str] = {}
        self._count, self._name, self._points = count, name, points

    def next(self) -> str:
        self.made += 1
        self._points.append((self._name, self.made))
        if fault := self.marked.pop(self.made, ""):
            self._count(f"{'control' if self._name == 'control' else 'unit'} {fault} write")
        return fault


class FragileFiles(MemoryFiles):
    def __init__(self, writes: Writes) -> None:
        super().__init__()
        self.writes = writes
        self.refuses = False
        self.is_damaged = False
        self._older: dict[str, bytes] = {}
        self._spoilt: set[str] = set()

    def write(self, name: str, data: bytes) -> None:
        fault = "" if name.startswith(_RECORDERS) else self.writes.next()
        if fault == BEFORE:
            raise Crash
        if self.refuses or fault == FULL:
            raise OSError(errno.ENOSPC, name)
        self._older[name], self.contents[name] = self.contents.get(name, data), data
        self._spoilt.discard(name)
        if fault == DAMAGED and not self._spoilt | {name} >= _START_COUNTS:
            self.damage(name)
        if fault in (AFTER, DAMAGED):
            raise Crash

    def damage(self, name: str) -> None:
        data = self.contents[name]
        self._spoilt.add(name)
        self.contents[name], self.is_damaged = data[:-1] + bytes([data[-1] ^ 1]), True

    def roll_back(self, name: str) -> None:
        """Serve the commit before, as littlefs does when the last is damaged."""
        self.contents[name] = self._older[name]


class FragileDevice(SimDevice):
    """What it had shown and sent when the power went still reaches the glass and the air."""

    def __init__(self, writes: Writes) -> None:
        super().__init__()
        self.files = self.flash = FragileFiles(writes)
        self.crashed = False

    def jump_clock(self, ahead_ms: int) -> None:
        self._started_ms -= ahead_ms

    def _exchange(self, heard: bytes, key: str, gps: bytes) -> list[Any]:
        if not self.crashed:
            try:
                return super()._exchange(heard, key, gps)
            except Crash:
                self.crashed = True
                return self._puppet.outcome(0)
        return [b"", *self._puppet.outcome(0)[1:]]


class FragileJournal(Journal):
    def __init__(self, path: Path, writes: Writes) -> None:
        super().__init__(path, sync=False)
        self.listeners: list[Callable[[Event, list[Change]], None]] = []
        self._writes = writes

    def append(
        self,
        event: Event,
        changes: list[Change],
        live: Callable[[], list[Record]] = list,
        request: Request | None = None,
    ) -> int:
        """A journal that is full stops control, just as a crash before the write does."""
        fault = self._writes.next()
        if fault in (BEFORE, FULL):
            raise Crash
        number = super().append(event, changes, live, request)
        for listener in self.listeners:
            listener(event, changes)
        if fault:
            raise Crash(event)
        return number
