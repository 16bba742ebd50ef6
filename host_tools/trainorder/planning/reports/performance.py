"""What was used and what ran (Schedule G, 6.3, 8.6 and 9.2), as tables."""

from datetime import date

from trainorder.planning.model import ON_TIME_MIN, Entitlement, Outcome, Running
from trainorder.planning.reports.view import View
from trainorder.planning.usage import month_of, year_of
from trainorder.tables import csv_text

_WHOSE = ("holder", "entitlement", "origin", "destination")


def reconciliation(view: View) -> str:
    """As at the end of the plan's week."""
    usage, rows = view.plan.usage, []
    first, last = usage.week[0], usage.week[-1]
    for held in view.entitlements():
        spans = (month_of(last), year_of(last))
        used = [usage.used(held, start, last) for start, _ in spans]
        balances = [usage.entitled(held, *span) - count for span, count in zip(spans, used, strict=True)]
        week = [
            usage.booked(held, first, last),
            *(usage.count(held, first, last, each) for each in (Outcome.RAN, Outcome.NETWORK_CAUSE)),
        ]
        rows.append([*_whose(held), last, *week, usage.used(held, first, last), *used, *balances])
    figures = (
        "scheduled",
        "operated",
        "network_cause",
        "used_in_week",
        "used_in_month",
        "used_in_year",
        "left_in_month",
        "left_in_year",
    )
    return csv_text((*_WHOSE, "week_ending", *figures), rows)


def monthly_notice(view: View) -> str:
    usage, rows = view.plan.usage, []
    for span in sorted({month_of(day) for day in (*usage.week, *(row.day for row in view.inputs.running))}):
        for held in view.entitlements():
            figures = (
                usage.entitled(held, *span),
                usage.planned(held, *span),
                usage.count(held, *span, Outcome.RAN),
            )
            rows.append([f"{span[0]:%Y-%m}", *_whose(held), *figures, usage.used(held, *span)])
    return csv_text(("month", *_WHOSE, "entitled", "planned", "operated", "used"), rows)


def on_time(view: View) -> str:
    """A train of this week is set against its Daily Train Plan, and an earlier one against the times in its row."""
    planned = {(each.day, each.path.train): each for each in view.plan.workings}
    rows: list[list[object]] = []
    for ran in sorted(view.inputs.running, key=_in_order):
        working = planned.get((ran.day, ran.train))
        holder = working.holder if working else ran.holder
        departs, arrives = (
            (working.path.departs, working.path.arrives)
            if working
            else (ran.planned_departs, ran.planned_arrives)
        )
        lates = [
            "" if None in pair else (pair[0] or 0) - (pair[1] or 0)
            for pair in ((ran.departed, departs), (ran.arrived, arrives))
        ]
        verdict = "" if isinstance(lates[1], str) else "yes" if lates[1] < ON_TIME_MIN else "no"
        if view.sees(holder):
            times = map(view.time, (departs, ran.departed, arrives, ran.arrived))
            rows.append([ran.day, ran.train, holder, ran.outcome, *times, *lates, verdict])
    times_heading = ("planned_departs", "departed", "planned_arrives", "arrived")
    return csv_text(
        (
            "date",
            "train",
            "holder",
            "outcome",
            *times_heading,
            "left_late_min",
            "arrived_late_min",
            "on_time",
        ),
        rows,
    )


def _whose(held: Entitlement) -> list[str]:
    return [held.holder, held.name, held.service.origin, held.service.destination]


def _in_order(ran: Running) -> tuple[date, int]:
    return ran.day, ran.planned_departs or ran.departed or 0
