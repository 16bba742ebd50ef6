"""The cut-off for path requests (Schedule G, 5(b)), and what becomes of one that misses it (7.3(c)(ii) and 7.4)."""

from datetime import timedelta

from trainorder.inputs.when import local, minute_at
from trainorder.planning.model import FINAL_AT_MIN, Inputs, Request


def closes(inputs: Inputs) -> int | None:
    """Return the minute before which the week's requests must be received."""
    first, cut_off = inputs.settings.first_day, inputs.settings.cut_off
    if cut_off is None:
        return None
    day = first - timedelta((first.weekday() - cut_off.weekday - 1) % 7 + 1)
    return minute_at(day, cut_off.minutes, inputs.network.timezone)


def is_late(inputs: Inputs, request: Request) -> bool:
    """A late request contests no path. One with no time of receipt is taken to be in time."""
    due = closes(inputs)
    return due is not None and request.received >= due


def is_too_late(inputs: Inputs, request: Request) -> bool:
    """Whether its day's plan was already final (6.2)."""
    return request.received >= minute_at(request.day - timedelta(1), FINAL_AT_MIN, inputs.network.timezone)


def remark(inputs: Inputs) -> str:
    return f"It missed the cut-off of {local(closes(inputs) or 0, inputs.network.timezone):%F %H:%M} (5(b))."


def refusal(inputs: Inputs, request: Request) -> str:
    if is_too_late(inputs, request):
        return f"{remark(inputs)} Its day's plan was already final (7.4(d))."
    return f"{remark(inputs)} It has no path that leaves the others as they are (7.3(c)(ii))."
