"""The `expect` lines of a scenario.

What is expected to come about is waited for. What is expected to be so still, or not at all, is checked
at once, since waiting could only hide a failure.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise

from trainorder.core.grounds import Party
from trainorder.core.records import name_of, party_of
from trainorder.errors import UserError
from trainorder.network import routes
from trainorder.network.model import Network, Piece, section
from trainorder.officer import queries
from trainorder.officer.words import Words
from trainorder.sim.people.cab import PATIENCE_MS, Unmet
from trainorder.sim.railway.coverage import BaseStation
from trainorder.sim.scenario import braking_lines, radio_lines
from trainorder.sim.scenario.stage import Action, Stage


def read_expectation(
    words: Words, network: Network, units: Collection[str], stations: Sequence[BaseStation] = ()
) -> Action:
    subject = words.one_of(
        "blocked", "free", "refusal", "alarm", "no alarm", "log", *map(str.casefold, units)
    )
    if subject == "blocked":
        pieces = _track(words, network)
        train: Party | None = None
        if words.take("for"):
            train = words.number("a number", 1, 999_999) if words.take("toa") else words.train()
        return lambda stage: _blocked(stage, pieces, train)
    if subject == "free":
        pieces = _track(words, network)
        return lambda stage: _free(stage, pieces)
    if subject == "log":
        said = words.name('"text"')
        return lambda stage: _logged(stage, said)
    if subject == "no alarm":
        return _no_alarm
    if subject in ("refusal", "alarm"):
        rule = words.next("a rule, such as TO-01,").upper()
        return lambda stage: (_refusal if subject == "refusal" else _alarm)(stage, rule)
    name = subject.upper()
    verb = words.one_of("shows", "does not show", "buzzed", "through", *braking_lines.EXPECTED)
    if verb == "through":
        station = radio_lines.station_named(words.next("a station"), stations)
        return lambda stage: radio_lines.expect_through(stage, name, station)
    if verb in braking_lines.EXPECTED:
        return braking_lines.read_expected(name, verb, words)
    if verb == "buzzed":
        return lambda stage: _buzzed(stage, name)
    text = words.name('"text"')
    if not text.strip():
        raise UserError("Every screen shows empty text. Say what to look for.")
    if verb == "shows":
        return lambda stage: stage.drivers[name].cab.await_text(text)
    return lambda stage: _absent(stage, name, text)


def _track(words: Words, network: Network) -> list[Piece]:
    """Read `A to B` (all that lies between their yards), `A ROAD`, or `A` (its roads)."""
    first = network.locations[words.location(network, ["to", "-", "for"])]
    if words.take("to") or words.take("-"):
        route = routes.shortest(network, first.name, words.location(network, ["for"]), only_yards=False)
        if route is None or len(route) < 2:
            raise UserError("No through route joins those two locations.")
        between = [network.locations[name] for name in route[1:-1]]
        return [
            *(section(*pair) for pair in pairwise(route)),
            *(at.road(0) for at in between if at.roads),
        ]
    if words and words.peek() != "for":
        words.take("road")
        return [first.road(first.road_named(words.name("a road", ["for"])))]
    if not first.roads:
        raise UserError(f"{first.name} has no track under this control.")
    return [first.road(index) for index in range(len(first.roads))]


def _blocked(stage: Stage, pieces: list[Piece], train: Party | None) -> None:
    control = stage.world.control
    for piece in pieces:
        if not any(train in (None, party_of(holder)) for holder in control.state.holders(piece)):
            whose = f" for {name_of(train)}" if train else ""
            raise Unmet(f"{piece} to be blocked{whose}", queries.track(control))


def _free(stage: Stage, pieces: list[Piece]) -> None:
    def held() -> list[Piece]:
        return [piece for piece in pieces if stage.world.control.state.holders(piece)]

    if not stage.world.wait_until(lambda: not held(), PATIENCE_MS):
        raise Unmet(f"{held()[0]} to be free", queries.track(stage.world.control))


def _refusal(stage: Stage, rule: str) -> None:
    stage.world.wait_until(lambda: stage.refusals, PATIENCE_MS)
    if not stage.refusals or not stage.refusals[0].startswith(f"{rule}:"):
        raise Unmet(f"a refusal under {rule}", stage.refusals or ["no refusal"])
    del stage.refusals[0]


def _alarm(stage: Stage, rule: str) -> None:
    def standing() -> bool:
        return any(alarm.rule == rule for alarm in stage.world.control.state.alarms.values())

    if not stage.world.wait_until(standing, PATIENCE_MS):
        raise Unmet(f"an alarm under {rule}", queries.alarms(stage.world.control))


def _logged(stage: Stage, text: str) -> None:
    events = stage.world.events
    if not stage.world.wait_until(lambda: any(text in event.text for event in events), PATIENCE_MS):
        raise Unmet(f'the journal to say "{text}"', [event.text for event in events[-5:]])


def _no_alarm(stage: Stage) -> None:
    if stage.world.control.state.alarms:
        raise Unmet("no alarm", queries.alarms(stage.world.control))


def _absent(stage: Stage, name: str, text: str) -> None:
    cab = stage.drivers[name].cab
    if cab.shows(text):
        raise cab.unmet(f'{name} not to show "{text}"')


def _buzzed(stage: Stage, name: str) -> None:
    cab = stage.drivers[name].cab
    if not stage.world.wait_until(lambda: cab.device.beeps > stage.beeps_heard.get(name, 0), PATIENCE_MS):
        raise cab.unmet(f"the buzzer of {name} to sound")
