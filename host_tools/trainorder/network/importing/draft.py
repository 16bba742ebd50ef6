"""Making a network from a table of locations, and track if there is any."""

from pathlib import Path

from trainorder.errors import UserError
from trainorder.inputs.textfile import MAX_BYTES
from trainorder.network.importing.formats import read_published
from trainorder.network.importing.layout import Join, lay_out
from trainorder.network.importing.lines import Line
from trainorder.network.importing.paths import written
from trainorder.network.importing.rails import JOIN_M, Rails
from trainorder.network.importing.survey import read_survey
from trainorder.network.importing.tracing import Trace, Tracer, mismatches
from trainorder.network.importing.writing import network_text
from trainorder.network.load import read_network

_MOST_JOINTS = 10  # that are listed for a line


class Import:
    def __init__(
        self, table: Path, track: Path | None, name: str, timezone: str, join_m: int = JOIN_M
    ) -> None:
        self.name = name
        self.lines = [Line(line, sites) for line, sites in read_survey(table).items()]
        self.published = read_published(track) if track else None
        rails = Rails(self.published, join_m) if self.published else None
        self.traces: dict[str, Trace] = (
            {line.name: Tracer(rails, line).trace for line in self.lines} if rails else {}
        )
        tracks = {line: trace.points for line, trace in self.traces.items()}
        self.layouts = lay_out(self.lines, tracks)
        self.text = network_text(name, timezone, self.lines, self.layouts, self.traces)
        if len(self.text.encode()) > MAX_BYTES:
            raise UserError(
                f"{table}: its network file would be past the limit of {MAX_BYTES:,} bytes. Import fewer lines."
            )
        self.network = read_network(self.text, table)

    @property
    def assumed(self) -> list[str]:
        """The locations of which the table does not give everything."""
        return [
            each.site.name + f" on {line}" * isinstance(each, Join)
            for line, layouts in self.layouts.items()
            for each in layouts
            if each.assumed
        ]

    def mismatches(self) -> list[str]:
        return [
            row
            for line, trace in self.traces.items()
            for row in (*mismatches(line, trace.sections, trace.doubtful), "")
        ]

    def remarks(self) -> list[str]:
        """Return what was doubted, left out or made up in finding the track."""
        if self.published is None:
            return []
        path, left_out = self.published.path, self.published.left_out()
        found = [f"{path}: {text}" for text in self.published.remarks] + [left_out] * bool(left_out)
        for line, trace in self.traces.items():
            if trace.by_name:
                found.append(f"Placed by their names in {path.name}: {', '.join(trace.by_name)}.")
            widest = sorted(trace.joints, key=lambda joint: -joint[1])
            gaps = [f"{width_m:.0f} m at {written(place)}" for place, width_m in widest[:_MOST_JOINTS]]
            gaps += [f"and {len(widest) - _MOST_JOINTS} more"] * (len(widest) > _MOST_JOINTS)
            if gaps:
                found.append(f"Gaps in {line} are taken as straight track: {'; '.join(gaps)}.")
            found += trace.remarks
        return found
