"""Each rule against the code that enforces it and the tests that prove it."""

import ast
import json
import os
import re
from collections import defaultdict
from pathlib import Path

import pytest

from trainorder.cli.main import main
from trainorder.control.rules import RULES

ROOT = Path(__file__).parents[1]
RULE = re.compile(r"\bTOA?-\d\d\b")


def marked_tests():
    found = defaultdict(list)
    for path in sorted([*ROOT.glob("tests/**/test_*.py"), *ROOT.glob("hil/test_*.py")]):
        for node in ast.parse(path.read_text()).body:
            for mark in getattr(node, "decorator_list", []):
                kind = ast.unparse(mark.func).rpartition(".")[2] if isinstance(mark, ast.Call) else ""
                for rule in mark.args if kind in ("permits", "refuses") else []:
                    found[rule.value, kind].append((path.relative_to(ROOT), node.name))
    return found


def enforcing_files():
    found = defaultdict(list)
    for pattern in (
        "protocol/**/*.py",
        "firmware/**/*.py",
        *(f"host_tools/trainorder/{name}/**/*.py" for name in ("core", "control", "officer")),
    ):
        for path in sorted(ROOT.glob(pattern)):
            for rule in set(RULE.findall(path.read_text())) if path.name != "rules.py" else ():
                found[rule].append(path.relative_to(ROOT))
    return found


TESTS, FILES = marked_tests(), enforcing_files()


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_is_enforced_and_has_a_permitting_and_a_refusing_test(rule):
    assert FILES[rule] and TESTS[rule, "permits"] and TESTS[rule, "refuses"]


def test_no_code_or_test_names_a_rule_that_is_not_listed():
    assert {rule for rule, _ in TESTS} | set(FILES) <= set(RULES)


def test_the_command_lists_them(capsys):
    assert main(["rules", "--json"]) == 0
    assert {rule["id"]: rule["text"] for rule in json.loads(capsys.readouterr().out)} == RULES


def test_the_page_is_current():
    lines = [
        "# Traceability",
        "",
        "Generated from the source and the tests' marks. [Rules](../explanation/rules.md) has the readings and assumptions.",
    ]
    for rule, text in RULES.items():
        lines += [
            "",
            f"## {rule}",
            "",
            text,
            "",
            "- In: " + ", ".join(f"[{path.stem}](../../{path})" for path in FILES[rule]),
        ]
        for kind in ("permits", "refuses"):
            names = (
                f"[{name.removeprefix('test_').replace('_', ' ')}](../../{path})"
                for path, name in TESTS[rule, kind]
            )
            lines.append(f"- {kind.title()}: {'; '.join(names)}")
    page = ROOT / "docs/reference/traceability.md"
    if os.environ.get("REWRITE_DOCS"):
        page.write_text("\n".join(lines) + "\n")
    assert page.read_text() == "\n".join(lines) + "\n"
