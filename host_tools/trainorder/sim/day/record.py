"""A day's actual running against its plan: as lines of text, as a table for `trainorder plan`, and as a picture."""

from dataclasses import replace

from trainorder.inputs.tables import csv_text
from trainorder.inputs.when import DAY_MIN, local, written
from trainorder.officer import graph, queries
from trainorder.planning.model import Outcome as Result
from trainorder.planning.plan import Daily
from trainorder.planning.reading.records import RUNNING
from trainorder.planning.reports.picture import planned
from trainorder.regulation.auto.holds import Cause
from trainorder.sim.day.day import Outcome


def lines(daily: Daily, outcome: Outcome) -> list[str]:
    rows = []
    for run in outcome.runs:
        path, progress, service = run.working.path, run.progress, run.journey.service
        times = (path.departs, progress.departed_s // 60, path.arrives, progress.arrived_s // 60)
        late = f"{progress.arrived_s // 60 - path.arrives:+}" if progress.arrived_s else ""
        rows.append(
            [
                run.name,
                service.kind,
                service.origin,
                service.destination,
                *(_clock(daily, each) for each in times),
                late,
            ]
        )
    return queries.table(
        ["Train", "Type", "From", "To", "Due out", "Left", "Due in", "Arrived", "Late"],
        rows,
        "No train is planned.",
    )


def breaches(daily: Daily, outcome: Outcome) -> list[str]:
    """Explain each. Whether it is one comes from the running, and why the train stood comes from the controller."""
    found = []
    for run in outcome.runs:
        verdict = outcome.verdicts.get(run.name)
        if verdict and verdict.is_over_limit:
            text = (
                f"Train {run.name} was held for {verdict.held_s / 60:.1f} min while healthy, and lost "
                f"{verdict.delay_s / 60:.1f} over its journey. Its limit is {verdict.limit_s // 60}."
            )
            for hold in outcome.holds.get(run, ()):
                if hold.why.cause is not Cause.STOCK and (minutes := round((hold.to_s - hold.from_s) / 60)):
                    since = _clock(daily, hold.from_s // 60)
                    text += (
                        f" At {hold.place} from {since}, {minutes} min ({hold.why.cause}): {hold.why.words}"
                    )
            found.append(text)
    return found


def running(daily: Daily, outcome: Outcome) -> str:
    rows = []
    for run in (run for run in outcome.runs if run.working.day == daily.day):
        working, progress = run.working, run.progress
        result = (
            Result.RAN if progress.arrived_s else Result.CANCELLED if working.barred else Result.NETWORK_CAUSE
        )
        times = (
            working.path.departs,
            working.path.arrives,
            progress.departed_s // 60,
            progress.arrived_s // 60,
        )
        rows.append(
            [
                working.day,
                working.path.train,
                working.holder,
                working.charged,
                result,
                *(_time(daily, each) for each in times),
            ]
        )
    return csv_text([column.name for column in RUNNING.columns], rows)


def updates(daily: Daily, outcome: Outcome, holder: str | None) -> str:
    """Each row is for one holder, and may be sent to it as it is."""
    rows = []
    for each in outcome.updates:
        if holder in (None, each.run.working.holder):
            due, exit_min = each.run.working.path.arrives, each.exit_s // 60
            times = (_time(daily, minute) for minute in (each.clear_s // 60, due, exit_min))
            head = [_time(daily, each.time_s // 60), each.run.working.holder, each.incident, each.run.name]
            rows.append(
                [
                    *head,
                    *times,
                    exit_min - due if exit_min else "",
                    f"{each.status} {each.options}".strip(),
                    each.clause,
                ]
            )
    times_heading = ("expected_clear", "planned_exit", "revised_exit", "late_min")
    return csv_text(("time", "holder", "incident", "train", *times_heading, "status", "clause"), rows)


def picture(daily: Daily, outcome: Outcome) -> str:
    assert outcome.diagram
    last_s = max([60 * (daily.starts + DAY_MIN), *(run.progress.arrived_s for run in outcome.runs)])
    view = graph.View(to_utc_s=-(-last_s // 3600) * 3600)
    return graph.as_svg(replace(outcome.diagram, planned=planned(daily)), daily.line.network, view)


def _clock(daily: Daily, minute: int) -> str:
    return f"{local(minute, daily.line.network.timezone):%H:%M}" if minute else ""


def _time(daily: Daily, minute: int) -> str:
    return written(minute, daily.line.network.timezone) if minute else ""
