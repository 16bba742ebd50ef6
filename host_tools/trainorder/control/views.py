"""What the officer can look at, as lines of text."""

from collections.abc import Sequence
from datetime import datetime

from trainorder.control import limits
from trainorder.control.control import Control
from trainorder.control.footprint import describe
from trainorder.control.journal import Event
from trainorder.control.records import Order, Train
from trainorder.control.reports import STEP_WORDS
from trainorder.network.model import Network


def table(heading: Sequence[str], rows: Sequence[Sequence[str]], empty: str) -> list[str]:
    if not rows:
        return [empty]
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (heading, *rows)]


def local_time(network: Network, utc_s: int) -> str:
    return f"{datetime.fromtimestamp(utc_s, network.timezone):%H:%M:%S}"


def event_lines(network: Network, event: Event) -> list[str]:
    return [f"{local_time(network, event.utc_s)}  {line}" for line in event.text.splitlines()]


def trains(control: Control) -> list[str]:
    rows = []
    for number, train in sorted(control.state.trains.items()):
        order = control.state.order_of(train)
        where = "running" if order else "not placed"
        if train.position:
            where = describe(control.network, train.position)
        held = f"{order.number} to {order.route[-1]}, {order.state}" if order else "-"
        rows.append([number, train.locomotive, f"{train.length_m} m", str(train.unit or "-"), where, held])
    return table(
        ["Train", "Loco", "Length", "Unit", "Last stood at", "Order"], rows, "No train has signed on."
    )


def order(control: Control, held: Order) -> list[str]:
    step = held.steps[held.done]
    progress = f"State: {held.state}. Next report: {STEP_WORDS[step.kind]} {step.location}."
    return [*control.words(held), progress, f"Blocked: {control.network.outline(held.blocks)}."]


def track(control: Control) -> list[str]:
    index = control.network.index
    pieces = sorted(control.state.held_pieces(), key=lambda piece: (index[piece.location], piece))
    rows = [[str(piece), ", ".join(map(_holding, control.state.holders(piece)))] for piece in pieces]
    return table(["Track", "Held"], rows, "All track is free.")


def _holding(holder: Train | Order) -> str:
    if isinstance(holder, Train):
        return f"occupied by {holder.number}"
    return f"blocked for {holder.train} ({holder.title})"


def alarms(control: Control) -> list[str]:
    standing = sorted(control.state.alarms.values(), key=lambda alarm: alarm.number)
    rows = [[str(a.number), local_time(control.network, a.utc_s), a.rule, a.text] for a in standing]
    return table(["Alarm", "Time", "Rule", ""], rows, "No alarm is standing.")


def locations(network: Network) -> list[str]:
    rows = []
    for place in network.locations.values():
        leg = next(iter(place.legs.values()))
        roads = ", ".join(f"{road.name} {road.length_m} m" for road in place.roads) or "-"
        ends = ", ".join(limits.limits_at(place))
        rows.append([place.name, place.kind.word, leg.line, f"{leg.centre_m / 1000:.3f}", ends, roads])
    return table(["Location", "Type", "Line", "km", "Limits", "Roads"], rows, "")
