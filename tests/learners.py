"""A learner on a practice railway's own clock, with no page and no server."""

import re
import uuid
from contextlib import contextmanager

from trainorder.console import cross_desk, desk
from trainorder.console.crosses.arranging import Wish
from trainorder.console.crosses.proposing import Proposals
from trainorder.console.lessons.classroom import LESSONS
from trainorder.console.lessons.practice import set_up

OFFICER = "officer Learner"
# What the page does for each instruction, given the names and values in it.
COMMANDS = {
    r"Train (\w+), (\w+), Issue order": r"order \1 to \2",
    r"Train (\w+), Shunt Order, Issue order": r"shunt \1 at Dunnart",
    r"Issue…, (.+), Issue": r'toa issue {toa} controller "\1"',
    r"Place in a section…, (.+), (.+), (.+), Carry out": r"place 9537 at km \1 from \2 to \3",
    r"Acknowledge alarm (\d+)": r"ack \1",
    r"End warning (\d+)": r"end warning \1",
}
BENCH = {
    "Power": "power {name} on",
    "Radio": "link {name} up",
    "on": "gps {name} on",
    "Drives itself": "crew {name} automatic",
    "Stop": "{name}: halt",
    "Run to limit": "{name}: drive to limit at permitted speed",
    "To next report": '{name}: drive past "{to_clear}" at permitted speed',
}
RATES = {"Real time": 1, "Fast while trains run": "auto"}


class Learner:
    def __init__(self, office, tutor):
        self.office, self.bench, self.world, self.cue = office, office.bench, office.bench.world, tutor.cue

    def command(self, line):
        return desk.obey(self.office, uuid.uuid4().hex, OFFICER, line)

    def do(self, line):
        """Carry out a line for the officer, the keypad or the bench."""
        who, _, rest = line.partition(": ")
        if who == "officer":
            answer = self.command(rest)
            assert answer.outcome == "done", answer
        elif rest.startswith("keys"):
            self.bench.press(who, rest.split()[1])
        elif who == "clock":
            self.world.set_rate(int(rest))
        elif who == "wait":
            self.world.wait(1000 * int(rest))
        else:
            self.bench.work(line, OFFICER)

    def obey(self, instruction):
        named = ", ".join(part.value or part.text for part in instruction.parts if part.kind != "text")
        units = {unit.virtual.name: vars(unit.virtual) for unit in self.office.surroundings().units}
        if instruction.is_wait:
            self.world.wait(20_000 if any(unit["kmh"] for unit in units.values()) else 1000)
        elif any(part.kind == "keys" for part in instruction.parts):
            self.bench.press(instruction.unit, named)
        elif named in BENCH:
            self.do(BENCH[named].format(**units[instruction.unit]))
        elif named.endswith("Arrange cross"):
            asked = cross_desk.Asked("EMU FLAT", (Wish("8124"), Wish("9537")), None)
            seen = cross_desk.preview(self.office.control, asked).seen
            assert cross_desk.arrange(self.office, OFFICER, asked, seen).outcome == "done"
        elif named in ("Issue proposed order", "Issue both orders"):
            (cross,) = Proposals().crosses(self.office.control)
            assert cross_desk.issue(self.office, OFFICER, cross.number, cross.seen).outcome == "done"
        elif named in RATES:
            self.world.set_rate(RATES[named])
        else:
            (line,) = [
                found.expand(line)
                for words, line in COMMANDS.items()
                if (found := re.fullmatch(words, named))
            ]
            self.do("officer: " + line.format(toa=max(self.world.control.state.toas, default=0)))

    def follow(self, until=None, meddle=lambda: None):
        said = []
        for _ in range(200):
            meddle()
            cue = self.cue()
            if cue.state != "going" or cue.title == until:
                return cue
            said.append(words(cue))
            self.obey(cue.instruction)
        screens = [self.bench.cab(name).screen.lines() for name in self.world.devices]
        raise AssertionError(f"The lesson goes round in circles: {said[-8:]} {screens}")


def words(cue):
    return "".join(part.text for part in cue.instruction.parts)


@contextmanager
def learning(name):
    with set_up(LESSONS[name], painter=None) as (office, tutor):
        yield Learner(office, tutor)
