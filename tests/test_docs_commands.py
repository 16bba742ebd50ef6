"""Every command in the manual.

The commands in a page's `sh` blocks are run in order, in an empty folder, and each must succeed. `rehearsal` says
what stands in for hardware, and which commands can only be parsed. A synopsis is checked against the command's help.
"""

import argparse
import io
import os
import re
import shlex
import subprocess
import zipfile
from pathlib import Path

import pytest

from manual import PAGES, ROOT, blocks, title
from planning.test_gtfs import feed_files
from trainorder.cli.main import main
from trainorder.sim.live.world import LiveWorld

NEED_HARDWARE = {"flash", "doctor", "emulate", "cab", "radio check"}  # tests/bench/test_tutorial.py runs two
TOO_LONG = {"bench", "demo", "exhaust", "explore", "soak"}  # and each has tests of its own
LOOPBACK = "loop://"
SHORTENED = {"--approaches": "3", "--seeds": "1"}
PLAIN_SHELL = {"cat", "cp", "ls", "mkdir", "mv", "rm"}
NOT_OURS = {".", "curl", "export", "git", "pip", "python", "python3"}


def lines(block):
    """Return a block's commands. One goes on after a backslash, and a synopsis also on an indented line."""
    joined = re.sub(r"\\\n| *\n +(?=\[|--)", " ", block.text)
    return [line for each in joined.splitlines() if (line := re.sub(r"(^| +)#( .*|$)", "", each).strip())]


def is_synopsis(line):
    return bool(re.search(r"[\[|]|(?<= )[A-Z]+(?= |$)", re.sub(r'"[^"]*"', "", line)))


def command_of(words):
    return " ".join(words[:2]) if words[0] in ("network", "radio") else words[0]


def parsed(words):
    """Return what the real parser makes of a command, without carrying it out."""
    found, parse = [], argparse.ArgumentParser.parse_args

    def parse_only(parser, argv):
        found.append(parse(parser, argv))
        return argparse.Namespace(run=lambda _: 0)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(argparse.ArgumentParser, "parse_args", parse_only)
        main(words)
    return found[0]


def without(words, *options):
    """Return the words less these options, and the value of each."""
    return [
        word for before, word in zip(["", *words], words, strict=False) if not {before, word} & {*options}
    ]


def rehearsal(words):
    """Return a command as the test runs it, or None if it is only parsed."""
    command, given = command_of(words), parsed(words)
    words = [SHORTENED.get(before, word) for before, word in zip(["", *words], words, strict=False)]
    if command in ("control", "console"):  # a loopback is the radio, and each ends as soon as it has started
        words = without(words, "--port", "--listen", "--host") + ["--port", LOOPBACK] * bool(given.port)
        words += ["--listen", "0", "--target", "sim"] * (command == "console")
    elif command == "provision" and not given.folder:  # a virtual unit is the board
        words = [word for word in without(words, "--port") if word != "--bench"] + ["--folder", "board"]
    elif command == "sniff":
        return [word for word in words if word != "--follow"] if Path(words[1]).is_file() else None
    elif command == "hil":  # the whole suite is run as part of this one
        words += ["-k", "wrong_limit"]
    return None if command in TOO_LONG or needs_hardware(command, vars(parsed(words))) else words


def needs_hardware(command, options):
    """No test may open a real port, or find a board that happens to be plugged in."""
    return (
        command in NEED_HARDWARE
        or (command == "record" and not options["folder"])
        or options.get("target") in ("chip", "board")
        or any(options.get(name) not in (None, [], [LOOPBACK]) for name in ("port", "radio_port"))
    )


def carry_out(line):
    program, *words = shlex.split(line)
    while re.fullmatch(r"\w+=.*", program):
        program, *words = words
    if program == "trainorder" and {"--help", "--version"} & {*words}:
        with pytest.raises(SystemExit, match="0"):
            main(words)
    elif program == "trainorder":
        if words := rehearsal(words):
            assert main(words) == 0, line
    elif program == "make":
        targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
        assert words[0] in targets, line
    elif program == "pytest":
        assert (ROOT / words[0]).exists(), line
    elif program == "cd":
        os.chdir(*words)
    elif program in PLAIN_SHELL:
        subprocess.run(line, shell=True, check=True, capture_output=True)
    else:
        assert program in NOT_OURS, line


def supply_the_readers_files(text):
    """Some pages start from files that only the reader has."""
    if "feed.zip" in text:
        with zipfile.ZipFile("feed.zip", "w") as feed:
            for name, content in feed_files().items():
                feed.writestr(name, content)


def commands(block):
    return [line for line in lines(block) if block.language == "sh" and not is_synopsis(line)]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(map(commands, blocks(page.read_text())))], ids=title
)
def test_a_pages_commands_succeed_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO())
    monkeypatch.setattr(LiveWorld, "run", lambda world: None)
    supply_the_readers_files(page.read_text())
    for block in blocks(page.read_text()):
        if block.file:
            Path(block.file).write_text(block.text)
        for line in commands(block):
            carry_out(line)


SYNOPSES = [
    line
    for page in PAGES
    for block in blocks(page.read_text())
    for line in lines(block)
    if line.startswith("trainorder ") and is_synopsis(line)
]


@pytest.mark.parametrize("line", SYNOPSES, ids=lambda line: command_of(line.split()[1:]))
def test_a_synopsis_has_only_options_that_exist(line, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([*command_of(line.split()[1:]).split(), "--help"])
    assert stopped.value.code == 0
    option = re.compile(r"(?<![\w-])--?[a-z][\w-]*")
    assert set(option.findall(line)) - set(option.findall(capsys.readouterr().out)) == set()


@pytest.mark.parametrize(
    ("line", "failure"),
    [
        ("trainorder flash --no-such-option", SystemExit),
        ("trainorder run absent.scenario", AssertionError),
        ("make everything", AssertionError),
        ("trainorders demo", AssertionError),
    ],
)
def test_a_wrong_command_would_be_noticed(line, failure):
    with pytest.raises(failure):
        carry_out(line)
