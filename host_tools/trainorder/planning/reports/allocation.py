"""Capacity, contested paths and changes, as tables."""

from collections import Counter

from trainorder.inputs.tables import csv_text
from trainorder.inputs.when import DAY_MIN, minute_at
from trainorder.planning.contests import LAST_RESORT
from trainorder.planning.diary import Hold, bits_of, free_run, hold_of, minutes_on
from trainorder.planning.master import days_from, firm_possessions
from trainorder.planning.reports.view import View
from trainorder.planning.timetable import sections
from trainorder.planning.usage import year_of


def capacity(view: View) -> str:
    """The Strategic Train Plan's summary (Schedule G, 4), for the Year in which the plan begins."""
    line, settings, zone = view.plan.line, view.inputs.settings, view.inputs.network.timezone
    days = days_from(*year_of(settings.first_day))
    starts, ends = minute_at(days[0], 0, zone), minute_at(days[-1], DAY_MIN, zone)
    works = [hold_of(line, each) for each in firm_possessions(view.inputs)]
    works = [Hold(max(starts, hold.starts), min(ends, hold.ends), hold.mask) for hold in works]
    bits = {piece: line.mask([piece]) for piece in sections(view.inputs.network)}
    trains, minutes = Counter[int](), Counter[int]()
    for held in view.inputs.entitlements:
        count = sum(map(held.paths_on, days))
        for service in (held.service, *[held.service.homeward] * (held.turnaround_min is not None)):
            taken_min: Counter[int] = Counter()
            for mask, until in (hold for hop in free_run(line.journey(service)) for hold in hop.holds):
                taken_min |= Counter({1 << place: until for place in bits_of(mask)})
            for bit, until in taken_min.items():
                trains[bit] += count
                minutes[bit] += count * until
    rows = []
    for piece, bit in bits.items():
        closed_min = minutes_on(works, bit)
        usable_min = max(1, (ends - starts - closed_min) * settings.ceiling_percent // 100)
        spare = (usable_min - minutes[bit]) * trains[bit] // minutes[bit] if minutes[bit] else ""
        hours = (round(each / 60) for each in (minutes[bit], closed_min, usable_min))
        rows.append(
            [
                str(piece),
                days[0],
                days[-1],
                trains[bit],
                *hours,
                round(100 * minutes[bit] / usable_min),
                spare,
            ]
        )
    heading = (
        "section",
        "from",
        "to",
        "trains",
        "needed_h",
        "possessions_h",
        "usable_h",
        "used_percent",
        "spare_trains",
    )
    return csv_text(heading, rows)


def decisions(view: View) -> str:
    """It begins with earlier weeks' last resorts, so that it can be the next week's input."""
    rows: list[list[object]] = [
        ["", "", view.holder(won), "", view.holder(lost), LAST_RESORT, "An earlier week."]
        for won, lost in view.inputs.favoured
        if view.sees(won) or view.sees(lost)
    ]
    for winner, loser, principle, reason in view.plan.week.decisions:
        if view.sees(winner.holder) or view.sees(loser.holder):
            parties = [
                text
                for each in (winner, loser)
                for text in (view.own(each.holder, each.train), view.holder(each.holder))
            ]
            # A last resort's reason has the size of the other's entitlement.
            rows.append(
                [
                    view.time(winner.departs),
                    *parties,
                    principle,
                    "" if view.reader and principle == LAST_RESORT else reason,
                ]
            )
    return csv_text(("departs", "won_train", "won_by", "lost_train", "lost_by", "principle", "reason"), rows)


def change_classes(view: View) -> str:
    rows = []
    for change in view.inputs.changes:
        verdict = view.plan.verdict(change)
        affected = [booking.request.holder for booking in verdict.moved + verdict.lost]
        if not verdict.holder or any(map(view.sees, (verdict.holder, *affected))):
            subject = view.own(verdict.holder, change.subject) if verdict.holder else change.subject
            names = "; ".join(dict.fromkeys(map(view.holder, affected)))
            figures = [len(verdict.moved), len(verdict.lost), names, verdict.remark]
            figures.append("yes" if change in view.plan.applied else "no")
            rows.append([change.action, subject, change.day, verdict.needs, verdict.clause, *figures])
    return csv_text(
        (
            "action",
            "subject",
            "date",
            "needs",
            "clause",
            "paths_moved",
            "paths_lost",
            "affects",
            "remark",
            "applied",
        ),
        rows,
    )
