"""Reading a plan's folder: `plan.toml`, and a table for each kind of input."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from trainorder.errors import UserError
from trainorder.inputs.folders import Source, find_tables
from trainorder.planning.journeys import Line
from trainorder.planning.model import Action, Inputs
from trainorder.planning.plan import Daily, Plan
from trainorder.planning.reading import arrangements, conditions, records, traffic, works
from trainorder.planning.reading.cells import Table
from trainorder.planning.reading.settings import SETTINGS_FILE, read_settings

_FORMS = (
    traffic.ENTITLEMENTS,
    traffic.REQUESTS,
    works.POSSESSIONS,
    works.CHANGES,
    records.MANIFESTS,
    records.DECISIONS,
    records.RUNNING,
    conditions.HEADWAYS,
    conditions.RESTRICTIONS,
    conditions.OPERATORS,
    arrangements.EVENTS,
    arrangements.RECOVERY_PLANS,
    arrangements.RECOVERY_OPTIONS,
)
# Folders that are older than the other tables may have files of those names that hold something else.
_RESERVED = ("entitlements", "requests", "possessions", "changes", "manifests", "decisions", "running")
_IMPORTED_FROM = "locations.csv"  # which a drafted plan's network was made from


def load_inputs(folder: Path, more_running: Sequence[Path] = ()) -> Inputs:
    """Every table is counted against its limit before any is worked on."""
    network, settings = read_settings(folder)
    line = Line(network)
    passed_over = [folder / _IMPORTED_FROM, *more_running]
    sources = find_tables(folder, _FORMS, passed_over, ("running", "decisions"), _RESERVED)
    if "entitlements" not in sources:
        raise UserError(f"{folder}: has no entitlements.csv or entitlements.xlsx.")
    tables = {form.name: Table(sources.get(form.name), form, line, settings.dates) for form in _FORMS}
    running = [
        tables["running"],
        *(Table(Source(path), records.RUNNING, line, settings.dates) for path in more_running),
    ]
    inputs = Inputs(network, settings, traffic.entitlements(tables["entitlements"], settings.master_weeks))
    known = {each.name.casefold() for each in inputs.entitlements}
    if stray := [name for name in settings.coal_supply if name.casefold() not in known]:
        raise UserError(f"{folder / SETTINGS_FILE}: field coal_supply: there is no entitlement {stray[0]}.")
    inputs.changes = works.changes(tables["changes"])
    added = {each.subject.casefold() for each in inputs.changes if each.action is Action.ADD_ENTITLEMENT}
    held = [
        replace(each, proposed=False) if each.name.casefold() in added else each
        for each in inputs.entitlements
    ]
    inputs.requests = traffic.requests(tables["requests"], held)
    inputs.possessions = works.possessions(tables["possessions"], settings.first_day)
    inputs.manifests = records.manifests(tables["manifests"])
    inputs.favoured = records.favoured(tables["decisions"], inputs.entitlements)
    inputs.running = records.running(running, held)
    inputs.headways = conditions.headways(tables["headways"])
    inputs.restrictions = conditions.restrictions(tables["restrictions"])
    inputs.operators = conditions.operators(tables["operators"])
    inputs.events = arrangements.events(tables["events"], inputs)
    inputs.recovery_plans = arrangements.recovery_plans(tables["recovery-plans"], inputs)
    inputs.options = arrangements.recovery_options(tables["recovery-options"], inputs)
    return inputs


def load_daily(folder: Path, day: date | None) -> Daily:
    """With no day, the plan's first."""
    plan = Plan(load_inputs(folder))
    return plan.daily(day or plan.usage.week[0])
