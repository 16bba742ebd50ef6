"""What a failed train's operator is asked to consider, and what it has answered (PTA, 5.3.4)."""

from collections.abc import Iterable

from orderlink.fields import MAX_LENGTH_M
from trainorder.planning.model import Option, Remedy
from trainorder.regulation.auto.runs import Run


def chosen(run: Run) -> Option:
    return run.working.on_failure or Option()


def self_help_s(run: Run) -> int:
    """Return how long after failing it goes on by itself, or 0 if it needs help."""
    option = chosen(run)
    return 60 * option.ready_min if option.remedy.needs_no_help else 0


def consultation(run: Run, runs: Iterable[Run]) -> str:
    """It is for the operator's eyes, so it gives another's train only by its type."""
    names = dict.fromkeys(
        f"train {each.name}"
        if each.working.holder == run.working.holder
        else f"another operator's {each.journey.service.kind} train"
        for each in runs
        if _could_take(each, run)
    )
    partners = f"with {' or '.join(names)}" if names else "for which no train is following"
    return (
        f"Its operator is to consider (a) {Remedy.LOADING}, (b) {Remedy.SPEED}, (c) an {Remedy.LOCOMOTIVE}, or "
        f"(d) {Remedy.AMALGAMATION}, {partners} (PTA 5.3.4). {_answer(run)}"
    )


def _answer(run: Run) -> str:
    option = run.working.on_failure
    if option is None:
        return "It has given no answer, so a locomotive is sought."
    if option.remedy is Remedy.AMALGAMATION:
        return (
            "It asks for amalgamation, which only the officer can arrange. Meanwhile a locomotive is sought."
        )
    if option.remedy is Remedy.LOCOMOTIVE:
        return f"It has chosen an {option.remedy}."
    speed = f", at {option.kmh} km/h," * bool(option.kmh)
    return f"It has chosen {option.remedy}, and the train goes on{speed} after {option.ready_min} min."


def _could_take(other: Run, failed: Run) -> bool:
    """Whether it is on the line behind, goes the whole way, is of the same traffic, and could be joined to it."""
    if other is failed or not (other.train and other.berth and failed.berth):
        return False
    mine, theirs = failed.journey.service, other.journey.service
    rest = failed.journey.route[max(0, failed.berth.at - 1) :]
    ahead = other.journey.route[other.berth.at :]
    return (
        mine.kind.is_passenger == theirs.kind.is_passenger
        and mine.length_m + theirs.length_m <= MAX_LENGTH_M
        and any(ahead[at : at + len(rest)] == rest for at in range(len(ahead)))
    )
