"""Every table and picture that a plan is written as."""

from trainorder.planning.plan import Plan
from trainorder.planning.reports import allocation, notices, performance, picture, public, schedules
from trainorder.planning.reports.view import View


def files(plan: Plan, holder: str | None) -> dict[str, str]:
    """Return the text of each, by its name. With `holder`, other operators cannot be told apart."""
    view = View(plan, holder)
    found = {
        "strategic.csv": allocation.capacity(view),
        "master.csv": schedules.master(view),
        "intermediate.csv": schedules.intermediate(view),
        "decisions.csv": allocation.decisions(view),
        "possession-notices.csv": notices.periods(view),
        "possession-effects.csv": notices.contents(view),
        "change-classes.csv": allocation.change_classes(view),
        "reconciliation.csv": performance.reconciliation(view),
        "monthly-notice.csv": performance.monthly_notice(view),
        "public-usage.csv": public.usage(plan),
        "on-time.csv": performance.on_time(view),
    }
    for day in plan.usage.week:
        found[f"daily-{day}.csv"] = schedules.daily(view, day)
        found[f"daily-{day}.svg"] = picture.daily(view, day)
    return found
