"""Playing a scenario to its end, or to the first thing that is not as it expects."""

from collections.abc import Callable

from trainorder.bench.device import Device
from trainorder.errors import UserError
from trainorder.officer import queries
from trainorder.radio.capture import Capture
from trainorder.sim.people.cab import Unmet
from trainorder.sim.railway.world import World
from trainorder.sim.scenario.loading import Line, Scenario
from trainorder.sim.scenario.stage import Audience, Stage
from trainorder.storage.eventlog import JournalError


class Failed(Exception):
    """The message has the line, what was expected and what was seen."""


def play(
    scenario: Scenario, make_device: Callable[[], Device], audience: Audience, capture: Capture | None = None
) -> World:
    """Return the world as the scenario left it, switched off."""
    with World(
        scenario.network,
        make_device,
        scenario.radio,
        scenario.loss,
        scenario.seed,
        scenario.start_utc_s,
        scenario.stations,
    ) as world:
        world.capture = capture
        stage = Stage(world, audience)
        world.listeners.append(lambda event: audience.tell(queries.event_lines(scenario.network, event)))
        play_lines(scenario, stage)
    return world


def play_lines(scenario: Scenario, stage: Stage, before: Callable[[Line], object] = bool) -> None:
    for index, line in enumerate(scenario.lines):
        try:
            before(line)
            _play_line(stage, line)
            _check_aftermath(stage, scenario.lines[index + 1 : index + 2])
        except JournalError:
            raise
        except (Unmet, UserError) as error:
            raise Failed(f"{scenario.path}:{line.number}: {line.text}\n{error}") from None


def _play_line(stage: Stage, line: Line) -> None:
    # `expect X buzzed` asks about what has happened since the last line that did something.
    if not line.text.casefold().startswith(("expect", "say", "show", "wait")):
        stage.beeps_heard = {name: device.beeps for name, device in stage.world.devices.items()}
    line.action(stage)


def _check_aftermath(stage: Stage, following: list[Line]) -> None:
    claimed = following and following[0].text.casefold().split()[:2] == ["expect", "refusal"]
    if stage.refusals and not claimed:
        raise Unmet("no refusal, as the next line does not expect one", stage.refusals)
    for name, device in stage.world.devices.items():
        if device.faults:
            raise Unmet(f"no fault in the firmware of {name}", device.faults)
