"""What the page is sent of a long journal: the day's diagram, and the latest events."""

import importlib.util
import threading
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest

from trainorder.console import days
from trainorder.console.snapshot import Snapshots, Surroundings, clock_at
from trainorder.control.control import Control
from trainorder.core.journal import Journal
from trainorder.network.load import load_network
from trainorder.officer.diagram import read_day
from trainorder.radio.keys import Keys
from trainorder.sim.railway.long_line import long_line_file


class CountingOffice:
    """It notes how many events each call has read."""

    def __init__(self, control):
        self.control, self.network, self.utc_s = control, control.network, control.utc_s
        self.reads, self.caught_up, self._lock = [], threading.Event(), threading.Lock()
        decode = control.journal.changes
        control.journal.changes = lambda row: self._count() or decode(row)

    def _count(self):
        self.reads[-1] += 1

    def call(self, work):
        with self._lock:
            self.reads.append(0)
            result = work()
        if result is False:
            self.caught_up.set()
        return result


@pytest.fixture
def control(tmp_path):
    """The benchmark's day, cut short. This also keeps the benchmark in step with control."""
    spec = importlib.util.spec_from_file_location("measure", Path(__file__).with_name("measure.py"))
    spec.loader.exec_module(measure := importlib.util.module_from_spec(spec))
    (tmp_path / "line.toml").write_text(long_line_file(12, surveyed=False))
    measure.work_a_day(tmp_path, trains=3, minutes=65)
    with closing(Journal(tmp_path / "console.journal", sync=False)) as journal:
        secret, now_s = Keys(tmp_path / "trainorder-keys").workstation_secret(), journal.last_utc_s()
        yield Control(load_network(tmp_path / "line.toml"), journal, secret, lambda: now_s)


def test_today_is_read_ahead_a_little_at_a_time_and_not_again(control, monkeypatch):
    monkeypatch.setattr(days, "_EVENTS_AT_A_TIME", 50)
    whole = read_day(
        control.journal,
        control.network,
        datetime.fromtimestamp(control.utc_s(), control.network.timezone).date(),
    )
    office = CountingOffice(control)
    reader = days.Days(office)
    with reader.reading_ahead():
        assert office.caught_up.wait(60)
    assert max(office.reads) == 50 and sum(office.reads) == control.journal.last_number()
    assert reader.diagram(reader.today()) == whole and office.reads[-1] == 0
    assert sum(mark.source == "GPS" for mark in whole.marks) == 3 * 65


@pytest.mark.parametrize("fixes", [3, 1001])
def test_the_latest_events_are_the_journals_however_many_came_between_two_looks(control, fixes):
    def texts():
        around = Surroundings(clock_at(control.network, control.utc_s()), [], [], "")
        return [entry.text for entry in snapshots.take(control, around).journal]

    snapshots = Snapshots()
    for notes in (0, 1, 0, 90, 2):
        for number in range(notes):
            control.act(lambda state, number=number: state.note(f"Note {number}."))
        for _ in range(fixes * bool(notes)):
            control.act(lambda state: state.count("alarms"))  # an event with no text, as a fix is
        assert texts() == [event.text for event in reversed(control.journal.last(80))]
    assert len(texts()) == 80
