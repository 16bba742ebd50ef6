"""What a lesson is, and how its next instruction is found.

A lesson keeps no place in a script. It looks at the railway each time, and says what would bring it nearer to the
end. So a wrong key, a refused order or a step taken early needs no special case.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from trainorder.console.bench_office import BenchOffice
from trainorder.console.lessons.scene import Scene, Strayed
from trainorder.console.lessons.words import Instruction, say
from trainorder.core.records import Toa, Train
from trainorder.data import LESSONS
from trainorder.particulars.alarms import Trouble

_MOST_WAIT_S = 90  # of railway time, with nothing moving. A radio answers in a few seconds.

Next = tuple["Step", Instruction] | None  # None once the lesson is over


@dataclass(frozen=True)
class Step:
    title: str
    why: str


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: str
    steps: tuple[Step, ...]
    moral: str
    guide: Callable[[Scene], Next]
    is_emergency: bool = False  # its alarms and warnings are its subject, and it runs in real time

    @property
    def scenario(self) -> Path:
        return LESSONS / f"{self.name}.scenario"


@dataclass(frozen=True)
class Cue:
    """Where the learner is in a lesson."""

    state: Literal["going", "strayed", "done"]
    step: int  # from 1
    title: str
    why: str
    instruction: Instruction


class Tutor:
    """Follows one learner through one lesson. Use it inside a call of the office."""

    def __init__(self, lesson: Lesson, office: BenchOffice) -> None:
        self._lesson = lesson
        self._scene = Scene(office)
        self._step = lesson.steps[0]
        self._is_over = False
        self._waiting: tuple[object, int] = (None, 0)  # what has not changed, and since when

    def cue(self) -> Cue:
        lesson = self._lesson
        try:
            instruction = None if self._is_over else self._next()
        except Strayed as strayed:
            instruction = say("Press [Start again], or carry on by yourself.")
            number = lesson.steps.index(self._step) + 1
            return Cue("strayed", number, "This is outside the lesson", str(strayed), instruction)
        if instruction is None:
            self._is_over = True
            return Cue("done", len(lesson.steps), "Done", lesson.moral, say(""))
        step = self._step
        return Cue("going", lesson.steps.index(step) + 1, step.title, step.why, instruction)

    def _next(self) -> Instruction | None:
        scene = self._scene
        scene.look()
        if scene.state.desk.manual:
            raise Strayed("Manual working has begun.")
        if not self._lesson.is_emergency and (urgent := _alarm_or_warning(scene)):
            return urgent
        if (found := self._lesson.guide(scene)) is None:
            return None
        self._step, instruction = found
        if not scene.world.pace.setting:
            rate = "Real time" if self._lesson.is_emergency else "Fast while trains run"
            return say("Nothing happens while the clock is stopped. Set [Clock={rate}].", rate=rate)
        self._check_progress(instruction)
        return instruction

    def _check_progress(self, instruction: Instruction) -> None:
        scene, (before, since_s) = self._scene, self._waiting
        now, now_s = (instruction, [unit.km_m for unit in scene.units.values()]), scene.world.utc_s()
        if now != before or not instruction.is_wait:
            self._waiting = (now, now_s)
        elif now_s - since_s > _MOST_WAIT_S:
            raise Strayed("What the lesson was waiting for has not happened.")


def _alarm_or_warning(scene: Scene) -> Instruction | None:
    state = scene.state
    parties: list[Train | Toa] = [*state.trains.values(), *state.toas.values()]
    for party in parties:
        if party.astray:
            raise Strayed(f"An alarm has rung, because {party.title} is where it has no authority to be.")
    for warning in scene.warnings:
        return say("A warning comes first. End it with [End warning {number}].", number=warning.number)
    for alarm in state.alarms.values():
        if alarm.subject.trouble is Trouble.RESTRICTION:
            raise Strayed(f"An alarm is waiting for a crew: {alarm.text}")
        return say(
            "An alarm comes first. Read it, and press [Acknowledge alarm {number}].", number=alarm.number
        )
    return None
