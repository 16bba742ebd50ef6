"""The unit in the trackside role."""

import sys

from cabunit.book import Book
from cabunit.storage import Files
from cabunit.trackside import record
from cabunit.trackside.book import TracksideBook
from cabunit.trackside.watch import WARNINGS_MIN, TracksideWatch
from cabunit.unit import Unit
from orderlink import messages, toa
from orderlink.compat import MICROPYTHON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.screens.panel import Face


class TracksideUnit(Unit):
    BOOK = TracksideBook
    WATCH = TracksideWatch
    book: TracksideBook
    watch: TracksideWatch

    def __init__(self, book: Book, now_ms: int) -> None:
        super().__init__(book, now_ms)
        self._warnings = 0

    def locate(self, data: bytes, now_ms: int) -> None:
        super().locate(data, now_ms)
        order, minute = self.book.in_effect, self.minute(now_ms)
        left_min = self.book.expiry(order)[0] - minute if order and minute else None
        if left_min != self.watch.left_min:
            self.watch.left_min, self.moved = left_min, True
            # The buzzer and the banner warn. A notice would throw away a checklist that is half done.
            warnings = sum(left_min is not None and left_min <= each for each in WARNINGS_MIN)
            if warnings > self._warnings:
                self._buzz_from_ms = now_ms
            self._warnings = warnings
        if self.watch.left_track and not self.book.off_track:
            self.book.leave_track()
            self.tell(
                "Off the track", "Before the vehicle goes back on, suspend and reinstate the TOA.", now_ms
            )

    def keep_record(self, files: Files, now_ms: int) -> None:
        if self.book.unrecorded:
            record.append(files, self.minute(now_ms) or 0, self.book.unrecorded)
            self.book.unrecorded = []

    def _face(self) -> "Face":
        """A board has no room for the code of both faces, so one makes way for the other."""
        if self.book.train:
            _unload("cabunit.trackside", "face dialogues requests entry")
            return super()._face()
        _unload("cabunit.screens", "cab actions changes dialogues heading summary")
        from cabunit.trackside.face import ToaFace

        return ToaFace(self.book, self.watch)

    def _is_alarm(self) -> bool:
        ask = self.book.open_note(messages.ASK)
        return super()._is_alarm() or bool(ask and ask[2] == toa.DANGER)


def _unload(package: str, names: str) -> None:
    if MICROPYTHON and package + "." + names[: names.find(" ")] in sys.modules:
        for name in names.split():
            del sys.modules[package + "." + name]
            delattr(sys.modules[package], name)
