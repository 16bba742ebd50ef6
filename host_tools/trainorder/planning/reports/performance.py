"""What was used and what ran (Schedule G, 6.3, 8.6 and 9.2), as tables."""

from datetime import date

from trainorder.inputs.tables import csv_text
from trainorder.planning.model import ON_TIME_MIN, Entitlement, Outcome, Running
from trainorder.planning.reports.view import View
from trainorder.planning.usage import month_of, year_of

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
    rows: list[list[object]] = []
    for ran in sorted((each for each in view.plan.running if view.sees(each.holder)), key=_in_order):
        pairs = ((ran.planned_departs, ran.departed), (ran.planned_arrives, ran.arrived))
        left, came = (None if due is None or actual is None else actual - due for due, actual in pairs)
        verdict = "" if came is None else "yes" if came < ON_TIME_MIN else "no"
        times = (view.time(minute) for pair in pairs for minute in pair)
        rows.append([ran.day, ran.train, ran.holder, ran.outcome, *times, left, came, verdict])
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
