"""What the officer can look at, as lines of text."""

from collections.abc import Sequence
from datetime import date, datetime
from itertools import pairwise

from orderlink.table import kilometrage
from trainorder.control import restrictions, times, whereabouts
from trainorder.control.control import Control
from trainorder.control.orders import limits
from trainorder.control.orders.reports import STEP_WORDS
from trainorder.control.positions import describe
from trainorder.control.toas import requests
from trainorder.control.toas import wire as toa_wire
from trainorder.control.trains import brakes
from trainorder.control.warning import sending
from trainorder.core import fixes
from trainorder.core.journal import Event
from trainorder.core.records import Holder, OrderState, Phase, Toa, Train, name_of
from trainorder.network.model import Network
from trainorder.officer.diagram import read_day
from trainorder.particulars.warnings import CrewWarning


def table(heading: Sequence[str], rows: Sequence[Sequence[str]], empty: str) -> list[str]:
    if not rows:
        return [empty]
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (heading, *rows)]


def local_time(network: Network, utc_s: int) -> str:
    return f"{datetime.fromtimestamp(utc_s, network.timezone):%H:%M:%S}"


def event_lines(network: Network, event: Event) -> list[str]:
    return [f"{local_time(network, event.utc_s)}  {line}" for line in event.text.splitlines()]


def where(control: Control, train: Train) -> str:
    if train.position:
        return describe(control.network, train.position)
    return "inside a TOA" if train.roams else "running" if train.order else "not placed"


def trains(control: Control) -> list[str]:
    rows = []
    for number, train in sorted(control.state.trains.items()):
        held = (
            "; ".join(
                f"{each.number} to {each.route[-1]}, {each.state}" for each in control.state.orders_of(train)
            )
            or "-"
        )
        rows.append(
            [
                number,
                train.locomotive,
                f"{train.length_m} m",
                str(train.unit or "-"),
                where(control, train),
                held,
            ]
        )
    return table(
        ["Train", "Loco", "Length", "Unit", "Last stood at", "Order"], rows, "No train has signed on."
    )


def train(control: Control, held: Train) -> list[str]:
    state, lines = control.state, []
    state.utc_s = control.utc_s()
    for order in state.orders_of(held):
        step = order.steps[order.done]
        lines += control.words(order)
        lines.append(
            f"State: {order.state}, {order.medium}. Next report: {STEP_WORDS[step.kind]} {step.location}."
        )
        lines.append(f"Blocked: {control.network.outline(order.blocks)}.")
        lines += ["The driver has been asked to give it up."] * bool(order.cancel)
        if order.state is OrderState.DISPUTED:
            lines.append(f"Quote this reference to the superintendent: {control.secret.reference(order)}.")
    lines = lines or [f"Train {held.number} has no order."]
    lines += [f"It is to cross train {meeting.train} at {meeting.location}." for meeting in held.meetings]
    lines += [f"Brake percentage: {brakes.percent(held)}."] * bool(held.brake_percent)
    lines += [
        f"Warning {each.number}: {sending.words(each)}" for each in sending.standing(state, held.number)
    ]
    sighting = fixes.fresh(state, held.number)
    return [*lines, f"GPS: {whereabouts.describe(state, sighting) if sighting else 'position unknown'}."]


def toas(control: Control) -> list[str]:
    rows = [
        [
            each.title,
            each.details.holder,
            control.network.stretch(*each.details.limits),
            "-"
            if each.is_twa
            else times.clock(control.network, each.expiry_minute) + " OVERDUE" * each.overdue,
            each.standing,
        ]
        for _, each in sorted(control.state.toas.items())
    ]
    return table(["Authority", "Holder", "Limits", "Until", "State"], rows, "There is no TOA or TWA.")


def toa(control: Control, held: Toa) -> list[str]:
    state, network = control.state, control.network
    if held.is_twa:
        return [
            f"{held.title} for {held.details.holder}, contact {held.details.contact}: "
            f"{control.network.stretch(*held.details.limits)}."
        ]
    lines = [f"{held.title} is {held.standing}.", requests.describe(state, held)]
    if held.phase is Phase.ISSUED:
        lines += [*toa_wire.words(state, control.secret, held), f"Blocked: {network.outline(held.pieces)}."]
        if held.state is OrderState.DISPUTED:
            lines.append(f"Quote this reference to the superintendent: {control.secret.reference(held)}.")
    if held.extension:
        _, controller = held.extension
        lines.append(f"Extended until {times.dated(network, held.expiry_minute)} by {controller}.")
    if held.wanted_minute:
        lines.append(f"Its holder asks for an extension until {times.dated(network, held.wanted_minute)}.")
    lines += [
        f"Warning {each.number}: {sending.words(each)}" for each in sending.standing(state, held.number)
    ]
    return lines + [
        f"Question {ask.number}, {'agreed' if ask.agreed_utc_s else 'open'}: {ask.text}" for ask in held.asks
    ]


def speed_restrictions(control: Control) -> list[str]:
    rows = []
    for number, restriction in sorted(control.state.restrictions.items()):
        owing = sorted({order.train for order in control.state.orders.values() if number in order.owed})
        rows.append(
            [str(number), restrictions.words(control.network, restriction.speed), ", ".join(owing) or "-"]
        )
    return table(["Restriction", "", "Outstanding for"], rows, "No restriction is in force.")


def diagram(control: Control, day: date) -> list[str]:
    found, network = read_day(control.journal, control.network, day), control.network
    rows = [
        [
            local_time(network, band.from_utc_s),
            local_time(network, band.to_utc_s) if band.to_utc_s else "-",
            f"{band.name}, {band.kind}",
            band.holder,
            f"{line} {network.km(from_m)} to {network.km(to_m)}",
        ]
        for band in found.bands
        for line, from_m, to_m in [band.stretch]
    ]
    rows += [
        [local_time(network, mark.utc_s), "", mark.source, mark.train, f"{mark.line} {network.km(mark.km_m)}"]
        for mark in found.marks
        if mark.source != "GPS"
    ]
    return table(
        ["From", "To", "What", "For", "Where, in km"], sorted(rows), f"Nothing is recorded on {day}."
    )


def track(control: Control) -> list[str]:
    index = control.network.index
    pieces = sorted(control.state.held_pieces(), key=lambda piece: (index[piece.location], piece))
    rows = [[str(piece), ", ".join(map(_holding, control.state.holders(piece)))] for piece in pieces]
    return table(["Track", "Held"], rows, "All track is free.")


def _holding(holder: Holder) -> str:
    if isinstance(holder, Toa):
        return f"{'worked under' if holder.is_twa else 'blocked for'} {holder.title}"
    if isinstance(holder, Train):
        return f"occupied by {holder.number}"
    return f"blocked for {holder.train} ({holder.title})"


def alarms(control: Control) -> list[str]:
    standing = sorted(control.state.alarms.values(), key=lambda alarm: alarm.number)
    rows = [[str(a.number), local_time(control.network, a.utc_s), a.rule, a.text] for a in standing]
    return table(["Alarm", "Time", "Rule", ""], rows, "No alarm is standing.")


def warning_state(warning: CrewWarning) -> str:
    return "acknowledged" if warning.answered else "CALL THEM" if warning.to_call else "sent"


def warnings(control: Control) -> list[str]:
    rows = [
        [
            str(each.number),
            local_time(control.network, each.utc_s),
            name_of(each.party),
            warning_state(each),
            sending.words(each),
        ]
        for each in sending.standing(control.state)
    ]
    return table(["Warning", "Time", "To", "State", ""], rows, "No warning is standing.")


def locations(network: Network) -> list[str]:
    rows = []
    for place in network.locations.values():
        leg = next(iter(place.legs.values()))
        roads = ", ".join(f"{road.name} {road.length_m} m" for road in place.roads) or "-"
        ends = ", ".join(limits.limits_at(place))
        full = [network.full_names.get(place.name, "")] * bool(network.full_names)
        rows.append(
            [place.name, *full, place.kind.word, leg.line, network.both_kms(leg.centre_m), ends, roads]
        )
    heading = ["Location", *["In full"] * bool(network.full_names), "Type", "Line", "km", "Limits", "Roads"]
    return table(heading, rows, "") + changes(network)


def changes(network: Network) -> list[str]:
    """Say where the kilometrage does not run evenly."""
    found = []
    for line, posts in network.posts.items():
        for at_m, (back_m, ahead_m), (before, after) in zip(
            posts.changes_m, posts.changes, pairwise(posts.runs), strict=True
        ):
            skipped_m = (ahead_m - back_m) * before.sense
            effect = f"{kilometrage(abs(skipped_m))} km of figures are {'skipped' if skipped_m > 0 else 'repeated'}"
            if before.sense != after.sense:
                effect = f"from there it {'rises' if after.sense > 0 else 'falls'}"
            figures = f"km {kilometrage(back_m)} becomes {kilometrage(ahead_m)}"
            found.append(f"{line}, {network.where(line, at_m)}: {figures}, and {effect}.")
    return found


def without_geometry(network: Network) -> list[str]:
    bare = [line for line in network.lines if line not in network.tracks]
    return [f"No track geometry for {', '.join(bare)}: trains work there without GPS supervision."] * bool(
        bare
    )
