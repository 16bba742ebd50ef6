"""Reading a plan's folder: `plan.toml`, and a table for each kind of input."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from trainorder.errors import UserError
from trainorder.planning.journeys import Line
from trainorder.planning.model import Inputs
from trainorder.planning.plan import Daily, Plan
from trainorder.planning.reading import records, traffic, works
from trainorder.planning.reading.cells import Table
from trainorder.planning.reading.settings import SETTINGS_FILE, read_settings

_SUFFIXES = (".csv", ".xlsx", ".tsv", ".txt", ".xlsm", ".xls", ".ods")


def load_inputs(folder: Path, more_running: Sequence[Path] = ()) -> Inputs:
    network, settings = read_settings(folder)
    line = Line(network)

    def table(name: str) -> Table:
        return Table(_file(folder, name), line, settings.dates)

    if not _file(folder, "entitlements"):
        raise UserError(f"{folder}: has no entitlements.csv or entitlements.xlsx.")
    inputs = Inputs(network, settings, traffic.entitlements(table("entitlements")))
    known = {each.name.casefold() for each in inputs.entitlements}
    if stray := [name for name in settings.coal_supply if name.casefold() not in known]:
        raise UserError(f"{folder / SETTINGS_FILE}: field coal_supply: there is no entitlement {stray[0]}.")
    inputs.requests = traffic.requests(table("requests"), inputs.entitlements)
    inputs.possessions = works.possessions(table("possessions"))
    inputs.changes = works.changes(table("changes"))
    inputs.manifests = records.manifests(table("manifests"))
    inputs.favoured = records.favoured(table("decisions"), inputs.entitlements)
    tables = [table("running"), *(Table(path, line, settings.dates) for path in more_running)]
    inputs.running = records.running(tables, inputs.entitlements)
    return inputs


def load_daily(folder: Path, day: date | None) -> Daily:
    """With no day, the plan's first."""
    plan = Plan(load_inputs(folder))
    return plan.daily(day or plan.usage.week[0])


def _file(folder: Path, name: str) -> Path | None:
    found = [
        path
        for path in sorted(folder.iterdir())
        if path.stem.casefold() == name and path.suffix.casefold() in _SUFFIXES
    ]
    if len(found) > 1:
        raise UserError(f"{folder}: has both {found[0].name} and {found[1].name}. Keep one.")
    return found[0] if found else None
