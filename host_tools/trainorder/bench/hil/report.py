"""A run of the suite as one printed page, for the bench record. It is HTML, and loads nothing else."""

from collections.abc import Mapping
from html import escape
from itertools import groupby

from trainorder.bench.hil.results import Outcome, Result, Run, Verdict

# With these limits the page is one sheet of A4 or Letter, even if every test fails.
_NOTES = 4
_NOTE_CHARACTERS = 200
_FACT_CHARACTERS = 200
_STYLE = (
    "@page{margin:12mm}body{font:9pt/1.25 sans-serif;max-width:186mm;margin:auto;color:#000;background:#fff}"
    "@media screen{body{padding:8mm}}h1{font-size:15pt;margin:0}p{margin:1.5mm 0}small{color:#444}"
    "table{width:100%;border-collapse:collapse;margin:2mm 0}"
    "th,td{padding:.2mm 1.5mm;text-align:left;vertical-align:top}"
    "td,li{overflow-wrap:anywhere}th{white-space:nowrap}ul{margin:0;padding-left:5mm}ul,#facts{font-size:8pt}"
    "#verdict{font-size:12pt;border:.6mm solid;padding:2mm}#facts th{width:24mm}"
    "#tests tbody{border-top:.2mm solid #888}#tests td+td{white-space:nowrap}#tests tr>:last-child{text-align:right}"
    "#signed td{border:.2mm solid;height:11mm;width:33%}.bad{color:#b00020;font-weight:bold}.good{color:#14602a}"
)
_MEANINGS = {
    "sim": "The firmware ran in the host's own process. This shows nothing about MicroPython or a board.",
    "virtual": "The firmware ran in a process on the host. This shows nothing about a board or its drivers.",
    "chip": "The service image ran on an emulated RP2040, with modelled parts. No physical board was tested.",
    "board": "The unit was in bench mode, with its keys, screen and GPS passed over USB. This does not test the "
    "wiring of those parts; trainorder doctor does.",
}
_TO_SIGN = ("Unit's serial number", "Tested by", "Signature and date")


def page(run: Run, target: str, facts: Mapping[str, str]) -> str:
    """`facts` are the rows that say what was tested, and how."""
    rows = "".join(
        f"<tr><th>{escape(name)}</th><td>{_text(value, _FACT_CHARACTERS)}</td></tr>"
        for name, value in facts.items()
    )
    tone = {Verdict.PASSED: "good", Verdict.PASSED_IN_PART: "partial"}.get(run.verdict, "bad")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f"<title>Bench record: {run.verdict.value} on {escape(target)}</title><style>{_STYLE}</style>",
        "<h1>Bench record: the hil suite</h1>",
        f'<p id="verdict" class="{tone}"><b>{run.verdict.value}</b> on {escape(target)}: {run.tally}.</p>',
        f'<table id="facts">{rows}</table>',
        _tests(run),
        _notes(run),
        f"<p>{escape(_MEANINGS[target])}</p>",
        f'<table id="signed"><tr>{"".join(f"<td>{escape(box)}</td>" for box in _TO_SIGN)}</tr></table>',
        "<small>trainorder is a prototype. It is not certified, and must not be used to work a railway.</small>",
        "</html>\n",
    ]
    return "\n".join(parts)


def _tests(run: Run) -> str:
    groups = []
    for group, members in groupby(enumerate(run.results, 1), lambda each: each[1].group):
        first, *others = (_cells(number, result) for number, result in members)
        heading = f'<th scope="rowgroup" rowspan="{1 + len(others)}">{escape(group)}</th>'
        groups.append(
            f"<tbody>{''.join(f'<tr>{cells}</tr>' for cells in (heading + first, *others))}</tbody>"
        )
    head = "".join(f"<th>{name}</th>" for name in ("Group", "Test", "Result", "Seconds"))
    return "\n".join([f'<table id="tests"><thead><tr>{head}</tr></thead>', *groups, "</table>"])


def _cells(number: int, result: Result) -> str:
    tone = ' class="bad"' * (result.outcome in (Outcome.FAILED, Outcome.NOT_REACHED))
    seconds = f"{result.seconds:.1f}" * (result.outcome in (Outcome.PASSED, Outcome.FAILED))
    return f"<td>{number}. {escape(result.title)}</td><td{tone}>{result.outcome.value}</td><td>{seconds}</td>"


def _notes(run: Run) -> str:
    """Say why the run stopped, and then why tests failed, and then why they were skipped."""
    notes = [f"The run stopped early. {run.stopped_by}"] * bool(run.stopped_by)
    for outcome in (Outcome.FAILED, Outcome.SKIPPED):
        notes += [
            f"Test {number} {outcome.value}: {result.reason}"
            for number, result in enumerate(run.results, 1)
            if result.outcome is outcome
        ]
    if len(notes) > _NOTES:
        notes[_NOTES:] = [f"The JUnit file gives {len(notes) - _NOTES} more, and each in full."]
    return f"<ul>{''.join(f'<li>{_text(note, _NOTE_CHARACTERS)}</li>' for note in notes)}</ul>" * bool(notes)


def _text(words: str, most: int) -> str:
    words = " ".join(words.split())
    return escape(words if len(words) <= most else words[: most - 3] + "...")
