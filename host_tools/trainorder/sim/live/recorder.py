"""What is done by hand, written down as a scenario.

It is replayed with other keys, so a choice is recorded by its words, and a code by its name.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from msgspec.structs import replace

from trainorder.control.commands import RequestToa
from trainorder.core.journal import Event
from trainorder.core.records import Order
from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError
from trainorder.officer.entries import Entry
from trainorder.officer.language.writing import write
from trainorder.officer.words import quoted
from trainorder.sim.crews.crews import Crews
from trainorder.sim.live.world import LiveWorld
from trainorder.sim.people.cab import Cab
from trainorder.sim.scenario import code_names, loading, radio_lines

_CODE_PROMPT = "Supplementary code"
_TOGETHER_MS = 2000  # keys that come sooner than this after the first share its line
_JUST_NOW_MS = 30_000  # more than a replay usually lags by


class Recorder:
    def __init__(self, world: LiveWorld, network_file: Path, crews: Crews) -> None:
        self.by_hand = True  # a scenario that is playing says for itself which refusals it expects
        self._world, self._crews = world, crews
        self._network_file = network_file
        self._seen: dict[str, list[str]] = {}
        self._held: str | None = None  # rows that wait on the outcome of `all_or_nothing`
        world.listeners.append(self._watch)
        if world.is_resumed:
            self.add("control restart")
            for name in (name for name, device in world.devices.items() if device.powered):
                self.add(f"power {name} off")
                self.add(f"power {name} on")
        elif not world.is_new:
            self.add("# The journal had earlier events, which are not here.")

    def add(self, line: str, timed: bool = True) -> None:
        row = f"{self._elapsed_ms() if timed else 0} {' '.join(line.splitlines())}\n"
        if self._held is None:
            self._write(row)
        else:
            self._held += row

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Keep what is added meanwhile only if nothing is raised."""
        seen, self._held = dict(self._seen), ""
        try:
            yield
            self._write(self._held)
        except UserError:
            self._seen = seen
            raise
        finally:
            self._held = None

    def officers_line(self, entry: Entry) -> str:
        """Return the line for a command that is about to be carried out."""
        if isinstance(entry, RequestToa) and entry.unit:  # a replay numbers its units from 1
            turns = {address: turn for turn, address in enumerate(self._world.addresses.values(), 1)}
            entry = replace(entry, unit=turns.get(entry.unit, entry.unit))
        return "officer: " + code_names.masked(write(entry), self._world.control)

    def look_at(self, cab: Cab) -> None:
        """Have a replay wait for a screen that has changed by itself."""
        signs = _signs(cab)
        for text in signs if signs != self._seen.get(cab.name) else ():
            self.add(f"expect {cab.name} shows {quoted(text)}")
        self._seen[cab.name] = signs

    def take_over(self, cab: Cab) -> None:
        """Have a replay wait until an automatic crew that has only just set off has done so there too."""
        world = self._world
        lie = world.trains[cab.name].lie
        is_running = cab.name in world.automatic and world.trains[cab.name].kmh(world.now_ms)
        if lie and is_running and world.now_ms - lie.move.start_ms < _JUST_NOW_MS:
            self.look_at(cab)
            self.add("wait 3 s")  # for its next glance at the screen

    def press(self, cab: Cab, key: str) -> None:
        """Press a key, and record it."""
        line = self._key_line(cab, key)
        self.look_at(cab)
        if line:
            self.add(f"{cab.name}: {line}")
        cab.keys(key)
        self._seen[cab.name] = _signs(cab)

    def export(self) -> str:
        world = self._world
        demo = self._network_file == DEMO_NETWORK
        head = [
            "# Saved from the console. Play it with: trainorder run FILE",
            *["# Real units took part, and what was done on them is not here."] * world.pace.locked,
            f"format {loading.FORMAT}",
            f"network {'demo' if demo else quoted(str(self._network_file.resolve()))}",
            f"{radio_lines.radio_line(world.profile)} loss {world.channel.loss:.0%}",
            *map(radio_lines.station_line, world.stations),
            f"start {datetime.fromtimestamp(world.first_utc_s, world.network.timezone).isoformat(' ')}",
        ]
        ending = [f"wait until {self._elapsed_ms() // 1000} s", "say The railway is now as it was saved."]
        return "\n".join([*head, *self._steps(), *ending, *self._expectations(), ""])

    def _write(self, rows: str) -> None:
        path = self._world.depot.record
        try:
            with path.open("a", encoding="utf-8") as file:
                file.write(rows)
        except OSError as error:
            raise UserError(f"{path}: cannot be written: {error.strerror}.") from None

    def _elapsed_ms(self) -> int:
        return 1000 * (self._world.start_utc_s - self._world.first_utc_s) + self._world.now_ms

    def _watch(self, event: Event) -> None:
        """What came of a unit's message is expected, so that a replay waits for it before it goes on."""
        if not (self.by_hand and event.actor.startswith("unit")):
            return
        is_automatic = self._crews.has_sent(event)  # no line came just before it, so it says its own time
        if event.refused and not is_automatic:
            self.add(f"expect refusal {event.refused.rule}", timed=False)
        for line in event.text.splitlines():
            if outcome := re.match(r"(Train [0-9A-Z]+\b|(Order|Shunt Order|TOA) \d)[^,.:]*", line):
                self.add(f"expect log {quoted(outcome[0])}", timed=is_automatic)

    def _key_line(self, cab: Cab, key: str) -> str:
        screen = cab.screen
        entry = next((row[2:].rstrip("_") for row in screen.body if row.startswith("> ")), None)
        if screen.title == _CODE_PROMPT and entry is not None:
            if key == "#" and "# Enter" in screen.keys:
                return f"keys {code_names.name_of(entry, self._world.control)} #"
            return "keys *" if key == "*" and not entry else ""
        rows = {digit: row for row, digit in cab.options().items()} if "Key its number" in screen.keys else {}
        return f"pick {quoted(rows[key])}" if key in rows else f"keys {key}"

    def _steps(self) -> list[str]:
        path = self._world.depot.record
        text = path.read_text("utf-8", "replace") if path.exists() else ""
        lines: list[str] = []
        last_ms = 0
        for at, line in re.findall(r"^(\d+) (.*)\n", text, re.MULTILINE):
            head, keyed, keys = line.partition(": keys ")
            if (
                keyed
                and lines[-1:]
                and lines[-1].startswith(head + keyed)
                and int(at) - last_ms < _TOGETHER_MS
            ):
                lines[-1] += f" {keys}"
                continue
            lines += [*[f"wait until {int(at) // 1000} s"] * (int(at) // 1000 > last_ms // 1000), line]
            last_ms = max(last_ms, int(at))
        return lines

    def _expectations(self) -> Iterator[str]:
        """An automatic crew may be some seconds further on in a replay, so nothing is expected of a busy one."""
        world = self._world
        busy = {world.addresses[name] for name in world.devices if self._crews.is_busy(name)}
        for name in (name for name in world.devices if world.addresses[name] not in busy):
            yield from (f"expect {name} shows {quoted(text)}" for text in _signs(Cab(world, name))[:1])
        for piece in world.control.state.held_pieces():
            for holder in world.control.state.holders(piece) if piece.kind == "section" else ():
                if isinstance(holder, Order) and world.control.state.trains[holder.train].unit not in busy:
                    yield f"expect blocked {quoted(piece.location)} to {quoted(piece.part)} for {holder.train}"


def _signs(cab: Cab) -> list[str]:
    """Return what shows that a unit is ready for the same key again: its banner, less any figure, and its keys."""
    banner = re.split(r"\d| - (?:LIMIT|REPORT)", cab.screen.banner)[0].strip()
    keys = "" if cab.screen.title == _CODE_PROMPT else " ".join(cab.screen.keys.split())
    return [text for text in (banner, keys) if text]
