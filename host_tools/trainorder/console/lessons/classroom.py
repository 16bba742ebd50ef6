"""The bench's office, with lessons: the routes that begin and end one, and the way to its practice railway."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, HTTPException
from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from trainorder.bench.painter import Painter
from trainorder.console.bench_office import BenchOffice
from trainorder.console.desk import Answer
from trainorder.console.lessons import cross, order, runaway, supplementary, toa
from trainorder.console.lessons.lesson import Cue
from trainorder.console.lessons.practice import Practice
from trainorder.console.server import API, make_app
from trainorder.sim.live.bench import Bench

LESSONS = {each.LESSON.name: each.LESSON for each in (order, cross, supplementary, toa, runaway)}
MOST_PRACTICES = 4  # at once, for several pages. Another ends the one that has gone longest unused.
_ENDED = "This lesson has ended, and its practice railway has gone."
_REAL_UNITS = (
    "This console has real units, and a lesson would hide their railway. For lessons, start another console with "
    "its own --journal and no --port."
)


@dataclass
class Listed:
    name: str
    title: str
    summary: str
    steps: int


@dataclass
class Syllabus:
    lessons: list[Listed]
    refusal: str  # why none can be begun here, if that is so


@dataclass
class Begun:
    practice: str


@dataclass
class Progress:
    lesson: str
    cue: Cue
    alarms_outside: int  # on the console's own railway


class Classroom(BenchOffice):
    def __init__(self, bench: Bench, painter: Painter) -> None:
        super().__init__(bench, painter)
        self._refusal = _REAL_UNITS if bench.world.site.ports else ""
        self._practices: dict[str, tuple[Practice, ASGIApp]] = {}  # the latest to be used is last
        self._lock = threading.Lock()

    def close(self) -> None:
        self._keep_only(0)

    def routers(self) -> list[APIRouter]:
        api = APIRouter(tags=["lessons"])

        @api.get("/lessons")
        def get_lessons() -> Syllabus:
            """The guided lessons."""
            listed = [
                Listed(each.name, each.title, each.summary, len(each.steps)) for each in LESSONS.values()
            ]
            return Syllabus(listed, self._refusal)

        @api.post("/lessons/{name}")
        def post_lesson(name: str) -> Begun:
            """Begin a lesson on a new practice railway. Its routes are all of these, under `/practice/{practice}`."""
            if name not in LESSONS:
                raise HTTPException(404, f"There is no such lesson. They are: {', '.join(LESSONS)}.")
            if self._refusal:
                raise HTTPException(409, self._refusal)
            practice, key = Practice(LESSONS[name], self._painter), secrets.token_hex(4)
            app = make_app(practice.office)
            with self._lock:
                self._practices[key] = (practice, app)
            self._keep_only(MOST_PRACTICES)
            return Begun(key)

        @api.get("/practice/{practice}/lesson")
        def get_progress(practice: str) -> Progress:
            """What the learner should do next."""
            if (found := self._use(practice)) is None:
                raise HTTPException(410, _ENDED)
            used, _ = found
            alarms = self.call(lambda: len(self.control.state.alarms) if self.bench.world.station else 0)
            return Progress(used.lesson.name, used.office.call(used.tutor.cue), alarms)

        @api.delete("/practice/{practice}/lesson")
        def delete_practice(practice: str) -> Answer:
            """End a lesson, and throw its railway away."""
            with self._lock:
                found = self._practices.pop(practice, None)
            if found:
                found[0].close()
            return Answer("done")

        # The endpoint is an object, so it is called as an application, and gets the request whole.
        forward: Any = _Forward(self._use)
        methods = ["GET", "POST", "PUT", "DELETE"]
        api.add_route("/practice/{practice}/{path:path}", forward, methods, include_in_schema=False)
        return [*super().routers(), api]

    def _use(self, key: str) -> tuple[Practice, ASGIApp] | None:
        with self._lock:
            if found := self._practices.pop(key, None):
                self._practices[key] = found
                found[0].watch()
        return found

    def _keep_only(self, most: int) -> None:
        with self._lock:
            keys = list(self._practices)
            ended = [self._practices.pop(key) for key in keys[: max(0, len(keys) - most)]]
        for practice, _ in ended:
            practice.close()


class _Forward:
    """Hands a request to a practice railway's own routes. One for a railway that has gone reaches no other."""

    def __init__(self, find: Callable[[str], tuple[Practice, ASGIApp] | None]) -> None:
        self._find = find

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        asked = scope["path_params"]
        found = self._find(asked["practice"])
        app = found[1] if found else JSONResponse({"detail": _ENDED}, 410)
        await app({**scope, "path": f"{API}/{asked['path']}", "path_params": {}}, receive, send)
