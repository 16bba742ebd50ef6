"""The text of a network file."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

import tomlkit
from tomlkit.items import Array, Float, Item, Table, Trivia

from trainorder.network.importing.layout import Join, Layout
from trainorder.network.importing.lines import Line
from trainorder.network.importing.tracing import Trace
from trainorder.network.load import format_needed
from trainorder.network.names import short_names
from trainorder.network.naming import MAX_LINE_CHARS

_ASSUMED = "assumed: check it"

Fields = dict[str, Any]


def network_text(
    name: str,
    timezone: str,
    lines: list[Line],
    layouts: dict[str, list[Layout | Join]],
    traces: dict[str, Trace],
) -> str:
    short = short_names(site.name for line in lines for site in line.sites)
    short |= {site.name: site.short_name for line in lines for site in line.sites if site.short_name}
    short_lines = short_names((line.name for line in lines), MAX_LINE_CHARS)
    document = tomlkit.document()
    document.update(format=1, name=name, timezone=timezone)
    tables = tomlkit.aot()
    for line in lines:
        table = _line(line, short_lines, traces.get(line.name, Trace()))
        table["location"] = [
            _table(_location(line, each, short), each.assumed) for each in layouts[line.name]
        ]
        tables.append(table)
    document["line"] = tables
    document["format"] = format_needed(document.unwrap())
    return tomlkit.dumps(document)


def _line(line: Line, short: dict[str, str], trace: Trace) -> Table:
    table = _table(_names(line.name, short), [])
    for section in (trace.sections[index] for index in sorted(trace.doubtful)):
        differs = f"{abs(section.excess_m):.0f} m {'longer' if section.excess_m > 0 else 'shorter'}"
        table.add(
            tomlkit.comment(f"check: {section.one} to {section.other} is {differs} than its kilometrages")
        )
    for field, values in (
        ("speeds", [site.kmh for site in line.sites]),
        ("gradients", [site.gradient for site in line.sites]),
    ):
        if stretches := _stretches(line, values):
            table[field] = _rows(stretches)
    if trace.points:
        table["track"] = _rows(
            [[_km(line, round(p.km_m)), _fixed(p.lat, 6), _fixed(p.lon, 6)] for p in trace.points]
        )
    return table


def _stretches(line: Line, values: Sequence[float | None]) -> list[list[Any]]:
    """Join neighbouring sections that have the same value."""
    found = []
    for value, group in groupby(
        zip(values, pairwise(line.posts.centres_m), strict=False), lambda each: each[0]
    ):
        ends_m = [at_m for _, section in group for at_m in section]
        if value is not None:
            found.append([_km(line, ends_m[0]), _km(line, ends_m[-1]), value])
    return found


def _location(line: Line, each: Layout | Join, short: dict[str, str]) -> Fields:
    site, km = each.site, _fixed(each.site.km, 3)
    changes = [[_fixed(figure_m / 1000, 3) for figure_m in change] for change in site.changes]
    fields: Fields
    if isinstance(each, Join):
        fields = {
            "joins": site.name,
            "leaves_towards": each.leaves_towards,
            "km": km,
            "sign": _km(line, each.sign_m),
        }
    else:
        fields = {**_names(site.name, short), "type": each.type, "km": km}
        if changes and changes[0][0] == km:
            fields["restart_km"] = changes.pop(0)[1]
        fields |= {sign: [_km(line, at_m) for at_m in pair] for sign, pair in each.signs.items()}
        fields |= {"roads": _roads(each)} if each.roads else {}
    return fields | ({"km_changes": changes} if changes else {})


def _names(name: str, short: dict[str, str]) -> Fields:
    return {"name": name} | ({"short_name": short[name]} if name in short else {})


def _roads(each: Layout) -> Array:
    roads = tomlkit.array()
    for kind, length_m in each.roads.items():
        road = tomlkit.inline_table()
        road.update({"type": kind} | ({"length_m": length_m} if length_m else {}))
        roads.append(road)
    return roads


def _table(fields: Fields, assumed: list[str]) -> Table:
    table = tomlkit.table()
    for key, value in fields.items():
        table[key] = tomlkit.item(value).comment(_ASSUMED) if key in assumed else value
    return table


def _rows(rows: list[list[Any]]) -> Array:
    return Array([tomlkit.item(row) for row in rows], Trivia(), multiline=True)


def _km(line: Line, at_m: int) -> Item | str:
    written = line.posts.written(at_m)
    return written if isinstance(written, str) else _fixed(written, 3)


def _fixed(value: float, places: int) -> Item:
    return Float(round(value, places), Trivia(), f"{value:.{places}f}")
