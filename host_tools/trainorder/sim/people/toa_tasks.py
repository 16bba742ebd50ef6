"""How each of a Protection Officer's tasks is done on the screens."""

import re
from collections.abc import Callable

from orderlink.table import kilometrage
from trainorder.control.requests import SpeedRequest
from trainorder.network.model import Network
from trainorder.network.posts import Figure
from trainorder.sim.people.prompts import Prompt
from trainorder.sim.people.task import Step, Task, confirm, key, pick, read
from trainorder.sim.people.toa_request import Request


def request(wanted: Request, network: Network) -> Task:
    line = wanted.line or network.lines[0]
    limits = network.stretch(line, wanted.from_m, wanted.to_m) + "."
    steps = [
        key("Your worker number", str(wanted.worker)),
        pick("^Which line", lambda asked: line if line in asked.options else "More..."),
        pick("^What is it for", wanted.work),
        *_km("One limit|The limit that you start", network.meant(wanted.from_m)),
        *_km("The other limit", network.meant(wanted.to_m)),
        *(
            [key("How many track", str(wanted.vehicles)), key("The last vehicle", wanted.last_vehicle)]
            if wanted.vehicles
            else [
                *_km("One end of the worksite", network.meant(wanted.site[0])),
                *_km("Its other end", network.meant(wanted.site[1])),
            ]
        ),
        pick("^What protection", wanted.protection),
        pick("^How will vehicles clear", wanted.clearance),
        pick("^When will you start", "Now"),
        key("Finish time", f"{wanted.finish_hhmm:04}"),
        *_say_seen(wanted.seen),
        read("^Check your request"),
        confirm("^Send the request", lambda asked: limits in asked.message),
    ]
    return Task("Request", steps)


def drop() -> Task:
    return Task("Drop", [confirm("^Drop ")])


def accept(words: str) -> Task:
    return Task("Accept", [*_repeat_limits(lambda _: words), confirm("^Confirm the blocking")])


def answer(agrees: bool) -> Task:
    """Read what control has sent, and answer it if it is a question."""
    verb = "Agree" if agrees else "Refuse"
    steps = [read("^From control"), pick("^Your answer", verb), confirm(rf"^{verb}\?")]
    return Task("Reply", steps, may_end_early=True)


def extend(hhmm: int) -> Task:
    steps = [_menu("Ask for more time"), key("^More time", f"{hhmm:04}"), confirm("^Ask for more time")]
    return Task("Menu", steps)


def hand_over(worker: int) -> Task:
    steps = [
        _menu("Hand over to a relief"),
        key("^Relieving officer", str(worker)),
        read("^Relieving officer"),
        *_repeat_limits(lambda asked: asked.message),
        confirm("^Take over "),
    ]
    return Task("Menu", steps)


def leave_track() -> Task:
    return Task("Menu", [_menu("Vehicle is off the track"), confirm("^Off the track")])


def hand_back(suspends: bool, restriction: SpeedRequest | None, is_suspended: bool, network: Network) -> Task:
    verb = "Suspend" if suspends else "Fulfil"
    steps = [
        pick("^Hand back the track", f"{verb} the TOA"),
        confirm(r"^Check \d"),
        pick("^Any speed restriction", "There is a restriction" if restriction else "There is none"),
    ]
    if restriction:
        steps += [
            key("Its speed in", str(restriction.kmh)),
            *_km("restriction: From", network.meant(restriction.from_m)),
            *_km("restriction: To", network.meant(restriction.to_m)),
        ]
    label = "Fulfil" if is_suspended and not suspends else "Hand back"
    return Task(label, [*steps, confirm("^Is this right"), confirm(f"^{verb} TOA")])


def reinstate(number: str, seen: str = "") -> Task:
    return Task(
        "Reinstate", [key("^Reinstate", number), *_say_seen(seen), confirm(f"^Reinstate TOA {number}")]
    )


def _menu(option: str) -> Step:
    return pick("^What do you need", option)


def _km(pattern: str, figure: Figure) -> list[Step]:
    """Key a figure, and if it has a letter, say which place is meant."""
    km = kilometrage(figure.metres)
    steps = [key(pattern, km.rstrip("0").rstrip("."))]
    if figure.which is not None:
        wanted = f"km {figure}"
        which = pick(
            f"^Which km {re.escape(km)}", lambda asked: wanted if wanted in asked.options else "More..."
        )
        steps += [read(f"^Km {re.escape(km)}"), which]
    return steps


def _repeat_limits(words: Callable[[Prompt], str]) -> list[Step]:
    def limit(pattern: str) -> Callable[[Prompt], str]:
        return lambda asked: "".join(re.findall(pattern, words(asked))[:1])

    return [
        pick("^From which", limit(r", from (km [-\d.A-Z]+),")),
        pick("^To which", limit(r" To (km [-\d.A-Z]+),")),
    ]


def _say_seen(number: str) -> list[Step]:
    if not number:
        return [pick("^Has traffic", "No, or I did not see")]
    return [pick("^Has traffic", "Yes, I saw its number"), key("^What number did you see", number)]
