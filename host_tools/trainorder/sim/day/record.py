"""A day's actual running against its plan: as lines of text, as a table for `trainorder plan`, and as a picture."""

from dataclasses import replace

from trainorder.inputs.tables import csv_text
from trainorder.inputs.when import DAY_MIN, written
from trainorder.officer import graph, queries
from trainorder.planning.model import Outcome as Result
from trainorder.planning.plan import Daily
from trainorder.planning.reading.records import RUNNING
from trainorder.planning.reports.picture import planned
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
                *(_time(daily, each)[11:] for each in times),
                late,
            ]
        )
    return queries.table(
        ["Train", "Type", "From", "To", "Due out", "Left", "Due in", "Arrived", "Late"],
        rows,
        "No train is planned.",
    )


def running(daily: Daily, outcome: Outcome) -> str:
    rows = []
    for run in outcome.runs:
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
                run.name,
                working.holder,
                working.charged,
                result,
                *(_time(daily, each) for each in times),
            ]
        )
    return csv_text([column.name for column in RUNNING.columns], rows)


def picture(daily: Daily, outcome: Outcome) -> str:
    last_s = max([60 * (daily.starts + DAY_MIN), *(run.progress.arrived_s for run in outcome.runs)])
    view = graph.View(to_utc_s=-(-last_s // 3600) * 3600)
    return graph.as_svg(replace(outcome.diagram, planned=planned(daily)), daily.line.network, view)


def _time(daily: Daily, minute: int) -> str:
    return written(minute, daily.line.network.timezone) if minute else ""
