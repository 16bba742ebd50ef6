"""The manual against the code. With REWRITE_DOCS=1, the generated parts are written instead of checked."""

import os
import re
from pathlib import Path

import pytest
from msgspec.structs import fields

from cabunit import authority
from orderlink import messages
from trainorder.cli.main import main
from trainorder.control import lifecycle
from trainorder.officer.entries import TYPES
from trainorder.officer.language import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def diagram(transitions, name):
    edges = {}
    for state, moves in transitions.items():
        for event, following in moves.items():
            edges.setdefault((name(state), name(following)), []).append(event.replace(":", ""))
    rows = [f"    {start} --> {end}: {' / '.join(events)}" for (start, end), events in edges.items()]
    return "\n".join(["```mermaid", "stateDiagram-v2", "    [*] --> OFFERED", *rows, "```"])


def unit_diagram():
    words = (
        "OFFERED",
        "ACCEPTED",
        "IN_EFFECT",
        "FULFILLED",
        "REFUSED",
        "WITHDRAWN",
        "LOST",
        "VOID",
        "CANCELLED",
        "ON_PAPER",
    )
    names = {getattr(messages, word): word for word in words} | {authority.GONE: "[*]"}
    return diagram(authority.TRANSITIONS, names.get)


def command_table():
    usages = {name: command.usage.replace("|", "\\|") for name, command in COMMANDS.items()}
    rows = [f"| `{usages[name]}` | {command.purpose} |" for name, command in COMMANDS.items()]
    return "\n".join(["| Command | Purpose |", "|---|---|", *rows])


def typed_table():
    def row(kind):
        names = sorted(fields(kind), key=lambda each: not each.required)
        listed = ", ".join(f"`{each.name}`" if each.required else f"[`{each.name}`]" for each in names)
        return f"| `{kind.__struct_config__.tag}` | {listed} |"

    return "\n".join(["| `type` | Fields |", "|---|---|", *map(row, TYPES)])


GENERATED = {
    "typed commands": typed_table,
    "commands": command_table,
    "unit states": unit_diagram,
    "control states": lambda: diagram(lifecycle.TRANSITIONS, lambda state: state.name),
}


@pytest.mark.parametrize("name", GENERATED)
def test_generated_parts_are_current(name):
    pattern = re.compile(f"(?<=<!-- generated: {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    (page,) = [page for page in PAGES if pattern.search(page.read_text())]
    current = pattern.sub(lambda _: GENERATED[name]() + "\n", page.read_text(), count=1)
    if os.environ.get("REWRITE_DOCS"):
        page.write_text(current)
    assert page.read_text() == current


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("page", "language", "command"),
    [("scenarios", "text", ["run"]), ("network", "toml", ["network", "check"])],
)
def test_the_first_example_on_a_page_works(tmp_path, page, language, command):
    example = re.search(
        f"```{language}\n(.*?)```", (ROOT / f"docs/reference/{page}.md").read_text(), re.DOTALL
    )
    (tmp_path / "example").write_text(example[1])
    assert main([*command, str(tmp_path / "example")]) == 0


def test_the_core_is_short_enough_to_read_in_an_hour():
    files = (Path(__file__).parents[1] / "host_tools/trainorder/core").glob("*.py")
    assert 0 < sum(len(path.read_text().splitlines()) for path in files) <= 1500
