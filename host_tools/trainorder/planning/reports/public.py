"""The use of entitlements in aggregate, for the website (Schedule G, 3(e)(ii)), with no holder's own figures (2(a))."""

from datetime import date

from trainorder.inputs.tables import csv_text
from trainorder.planning.model import Entitlement, Kind, Outcome
from trainorder.planning.plan import Plan
from trainorder.planning.usage import Usage, month_of

LEAST_HOLDERS = 3  # in a row. Of two, each could work out the other's figures.
_FIGURES = ("entitled", "planned", "scheduled", "operated", "cancelled_by_holder", "network_cause", "used")


def usage(plan: Plan) -> str:
    """It is the same for every reader."""
    week, rows = plan.usage.week, []
    months = sorted({month_of(day) for day in (*week, *(row.day for row in plan.inputs.running))})
    for period, span in (("week", (week[0], week[-1])), *(("month", span) for span in months)):
        figures = {each: _figures(plan.usage, each, span) for each in plan.inputs.entitlements}
        for name, group in _groups([each for each in figures if any(figures[each])]).items():
            sums = (sum(figures[each][at] for each in group) for at in range(len(_FIGURES)))
            rows.append([period, *span, name, *sums])
    return csv_text(("period", "from", "to", "traffic", *_FIGURES), rows)


def _groups(held: list[Entitlement]) -> dict[str, list[Entitlement]]:
    """A kind of traffic is shown apart only if both it, and what is left, have enough holders."""
    found, rest = {"all": held}, held
    for name in ("passenger", "coal", "freight"):
        own, others = (
            [each for each in rest if (_traffic(each) == name) is wanted] for wanted in (True, False)
        )
        if _is_anonymous(own) and (_is_anonymous(others) or (not others and rest is not held)):
            found[name], rest = own, others
    return found | ({"other": rest} if rest and rest is not held else {})


def _traffic(entitlement: Entitlement) -> str:
    kind = entitlement.service.kind
    return "passenger" if kind.is_passenger else kind if kind in (Kind.COAL, Kind.NON_REVENUE) else "freight"


def _is_anonymous(held: list[Entitlement]) -> bool:
    return len({each.holder for each in held}) >= LEAST_HOLDERS


def _figures(counts: Usage, held: Entitlement, span: tuple[date, date]) -> list[int]:
    return [
        counts.entitled(held, *span),
        counts.planned(held, *span),
        counts.booked(held, *span),
        *(
            counts.count(held, *span, each)
            for each in (Outcome.RAN, Outcome.CANCELLED, Outcome.NETWORK_CAUSE)
        ),
        counts.used(held, *span),
    ]
