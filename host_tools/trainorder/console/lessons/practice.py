"""A practice railway. It has its own journal, keys, clock and thread, no radio port, and is thrown away afterwards."""

import math
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path

from trainorder.bench.painter import Painter
from trainorder.console.bench_office import BenchOffice
from trainorder.console.lessons.lesson import Lesson, Tutor
from trainorder.errors import UserError
from trainorder.radio.keys import Keys
from trainorder.sim.live.bench import Bench
from trainorder.sim.live.world import LiveWorld, Site
from trainorder.sim.scenario.loading import load_scenario

_HASTE = 3  # over the usual clock, while a train runs: a section in about five seconds
_UNWATCHED_S = 10  # after which its clock stands still, so that a page which was closed costs nothing


class _PracticeWorld(LiveWorld):
    watched_s = math.inf

    def rate(self) -> int:
        if time.monotonic() - self.watched_s > _UNWATCHED_S:
            return 0
        rate = super().rate()
        return _HASTE * rate if self.pace.setting == "auto" and rate > 1 else rate


@contextmanager
def set_up(lesson: Lesson, painter: Painter) -> Iterator[tuple[BenchOffice, Tutor]]:
    """Give the railway as the lesson begins. It belongs to the thread that calls this."""
    scenario = load_scenario(lesson.scenario)
    with tempfile.TemporaryDirectory(prefix="trainorder-") as name:
        journal, keys = Path(name, "practice.journal"), Keys(Path(name, "keys"))
        site = Site(scenario.network, journal, keys, "sim", start_utc_s=scenario.start_utc_s)
        with _PracticeWorld(site) as world:
            bench = Bench(world, scenario.network_file)
            if not bench.play(scenario):
                raise UserError(f"The lesson could not be set up. {bench.remark}")
            if lesson.is_emergency:
                world.set_rate(1)
            office = BenchOffice(bench, painter)
            yield office, Tutor(lesson, office)


class Practice:
    def __init__(self, lesson: Lesson, painter: Painter) -> None:
        self.lesson = lesson
        ready: Future[tuple[BenchOffice, Tutor]] = Future()

        def run() -> None:
            try:
                with set_up(lesson, painter) as (office, tutor):
                    ready.set_result((office, tutor))
                    office.bench.world.run()
            except Exception as error:
                if ready.done():
                    raise
                ready.set_exception(error)

        self._thread = threading.Thread(target=run, name="practice", daemon=True)
        self._thread.start()
        self.office, self.tutor = ready.result()
        self.watch()

    def watch(self) -> None:
        """Note that a page has asked about it."""
        world = self.office.bench.world
        assert isinstance(world, _PracticeWorld)
        world.watched_s = time.monotonic()

    def close(self) -> None:
        self.office.bench.world.stop()
        self._thread.join()
