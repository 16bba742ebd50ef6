"""Words that Train Orders and TOAs have in common. A trackside unit needs these, and has no room for `wording`."""

from orderlink.table import Table

WARNINGS = ("STOP", "CLEAR THE TRACK", "TRAIN APPROACHING")  # by what a warning says


def clock(utc_minute: int, utc_offset_quarters: int) -> str:
    """Return 24-hour local time."""
    minute = (utc_minute + 15 * utc_offset_quarters) % 1440
    return f"{minute // 60:02d}:{minute % 60:02d}"


def speed(line: int, from_m: int, to_m: int, kmh: int, table: Table) -> str:
    if line >= len(table.lines):
        raise ValueError("line is not in the track table")
    return f"SPEED {kmh} km/h from {table.km(from_m)} to {table.km(to_m)} km, {table.lines[line]}."
