"""The manual against the code. With REWRITE_DOCS=1, the generated parts are written instead of checked."""

import ast
import json
import os
import re
from functools import cache

import pytest
from msgspec.structs import fields

from cabunit import authority
from manual import DOCS, PAGES, ROOT, prose, sections, title, typed_at_control
from orderlink import messages
from trainorder.cli.main import main
from trainorder.control import lifecycle
from trainorder.officer.entries import TYPES
from trainorder.officer.language import COMMANDS
from trainorder.radio import profile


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


def links(page):
    """Return the file and the heading that each link names."""
    targets = (target.partition("#") for target in re.findall(r"\]\(([^)]+)\)", prose(page.read_text())))
    return [((page.parent / file).resolve() if file else page, anchor) for file, _, anchor in targets]


@cache
def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=title)
def test_links_lead_somewhere(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_index_has_every_page():
    index = DOCS / "README.md"
    assert set(DOCS.rglob("*.md")) - {file for file, _ in links(index)} == {index}


PROCEDURES = {
    heading: text
    for name in ("procedures", "toas")
    for heading, text in sections((DOCS / f"how-to/{name}.md").read_text()).items()
}


@pytest.mark.parametrize("heading", PROCEDURES)
def test_a_procedures_commands_are_those_of_its_scenario_in_the_same_order(heading):
    """tests/sim/test_scenarios.py plays the scenarios."""
    named = re.search(r"Scenario:\s\[`([\w-]+)`\]\(\.\./\.\./(scenarios/\1\.scenario)\)", PROCEDURES[heading])
    assert named
    scenario = re.sub(r"code from \w+", "code CODE", (ROOT / named[2]).read_text()).replace(
        "as dictated", "..."
    )
    played = iter(re.findall(r"^officer: (.*)$", scenario, re.MULTILINE))
    assert [command for command in typed_at_control(PROCEDURES[heading]) if command not in played] == []


@pytest.mark.parametrize(
    ("guide", "sources"),
    [("driver", ["screens/heading", "screens/faults"]), ("protection-officer", ["trackside/face"])],
)
def test_a_guide_has_every_banner(guide, sources):
    trees = [ast.parse((ROOT / f"firmware/cabunit/{source}.py").read_text()) for source in sources]
    texts = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    shouted = {
        text.strip(" -") for text in texts if isinstance(text, str) and re.fullmatch("[A-Z -]{6,}", text)
    }
    large_words = {"NO AUTHORITY", "CONFIRM LIMIT", "CONFIRM LIMITS", "SEE YOUR FORM", "AS DIRECTED"}
    large_words |= {"CALL CONTROL", "OUT OF SERVICE", "RESTARTING"}
    text = (DOCS / f"how-to/{guide}.md").read_text()
    assert len(shouted) > 20
    assert {banner for banner in shouted - large_words if banner not in text} == set()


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


@pytest.mark.parametrize("name", ["tutorial/browser", "reference/console", "how-to/procedures"])
def test_the_controls_that_a_page_names_are_in_the_console(name):
    """A control's name is in bold. So is the sentence that begins a case, which ends in a full stop."""
    files = (ROOT / "host_tools/trainorder/console").rglob("*")
    source = "".join(file.read_text() for file in files if file.suffix in (".py", ".js", ".html"))
    named = re.findall(r"\*\*([A-Z][^*]*)\*\*", (DOCS / f"{name}.md").read_text())
    controls = {" ".join(each.split()).removesuffix("…") for each in named if not each.endswith(".")}
    assert controls and {control for control in controls if control not in source} == set()


def answer(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("length_m", [100, 600, 1500, 1800])
def test_the_table_of_braking_distances_is_what_the_command_says(length_m, capsys):
    columns = ("--speed 40", "--speed 80", "--speed 80 --gradient -10", "--speed 115")
    found = [answer(capsys, f"braking --length {length_m} {column}") for column in columns]
    cells = " | ".join(f"{each['warn_m']:,} / {each['intervene_m']:,}" for each in found)
    assert f"| {length_m:,} m | {cells} |" in (DOCS / "explanation/braking.md").read_text()


@pytest.mark.parametrize("name", profile.NAMES)
def test_the_table_of_radios_is_what_the_command_says(name, capsys):
    taken_ms = answer(capsys, f"radio time --profile {name} --bytes 100")["end_to_end_ms"]
    (row,) = re.findall(f"^\\| `{name}` .*", (DOCS / "reference/radios.md").read_text(), re.MULTILINE)
    assert f"| {taken_ms:,.0f} ms |" in row


def test_the_core_is_short_enough_to_read_in_an_hour():
    files = (ROOT / "host_tools/trainorder/core").glob("*.py")
    assert 0 < sum(len(path.read_text().splitlines()) for path in files) <= 1500
