"""The terminal's prompt, when a train will not fit."""

import io
import sys

import pytest

from trainorder.cli.main import main

TOO_LONG = "order 1 to Emu Flat road Main voice"
CAUTION = "Train 1 will not fit: it is 650 m long, and EMU FLAT Main holds 500 m."


@pytest.mark.parametrize(
    ("is_terminal", "lines", "cautions", "offers"),
    [
        (True, [TOO_LONG], 1, 0),
        (True, [TOO_LONG, TOO_LONG], 1, 1),
        (True, [TOO_LONG, "trains", TOO_LONG], 2, 0),
        (True, ["order 1 to Nowhere", "order 2 to Brolga", '"', "order 1 to Brolga voice"], 0, 1),
        (False, [TOO_LONG], 0, 1),
    ],
)
def test_a_person_is_cautioned_before_issue_and_a_pipe_is_not(
    tmp_path, monkeypatch, capsys, is_terminal, lines, cautions, offers
):
    typed = io.StringIO("\n".join(["signon 1 loco 1 length 650", "place 1 at Ashgrove", *lines]))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", typed)
    for stream in (typed, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: is_terminal)
    assert main(["control", "--network", "demo", "--port", "loop://"]) == 0
    said = capsys.readouterr().out
    assert (said.count(CAUTION), said.count("Train Order 1 at")) == (cautions, offers)
