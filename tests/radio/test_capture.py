"""Captures, as control, the console and scenarios write them, and as `sniff` follows them."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from orderlink.handshake import KEY_BYTES
from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.radio.capture import SENT, Capture, Merger, follow
from trainorder.radio.keys import Keys
from trainorder.sim.live.world import LiveWorld, Site

SCENARIO = """format 1
radio slow
station W at Brolga range 50 km
station E at Dunnart range 50 km
unit A
A: sign on 8124 loco 8101 length 400
officer: place 8124 at Brolga road Loop
officer: order 8124 to Emu Flat road Loop
A: accept
"""


def test_frames_from_two_stations_stay_whole_and_come_once():
    merger = Merger()
    pieces = [(0, b"\0ab"), (1, b"\0xy"), (0, b"c\0"), (1, b"z\0\0abc\0"), (SENT, b"\0s\0"), (0, b"\0abc\0")]
    assert [merger.feed(*piece) for piece in pieces] == [
        b"",
        b"",
        b"\0abc\0",
        b"\0xyz\0",
        b"\0s\0",
        b"\0abc\0",
    ]


def test_sniff_follows_one_run_and_then_the_next(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.scenario").write_text(SCENARIO)
    command = [sys.executable, "-m", "trainorder", "sniff", "air", "--follow", "--network", "demo"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as sniff:
        try:
            assert "is not there yet" in sniff.stdout.readline()
            for _ in range(2):
                assert main(["run", "own.scenario", "--capture", "air", "--quiet"]) == 0
                for line in sniff.stdout:
                    assert "REPEATED" not in line and "no key" not in line and "NOT AUTHENTIC" not in line
                    if "OFFER Train Order 1" in line:
                        break
                assert "Proceed from BROLGA to EMU FLAT" in line
        finally:
            sniff.kill()


def test_a_follower_waits_for_more_and_ends_with_its_file(tmp_path):
    path = tmp_path / "air"
    with closing(Capture(path, print)) as capture:
        stream = follow(path)
        assert next(stream) == b""
        capture.write(0, b"\0one\0")
        assert next(stream) == b"\0one\0"
        capture.write(0, b"\0two\0")
    Capture(path, print, afresh=True).close()
    assert list(stream) == [b"\0two\0"]


def test_the_consoles_capture_opens_with_the_keys_beside_it(demo, tmp_path, capsys):
    with closing(Capture(tmp_path / "air", print)) as capture:
        site = Site(demo, tmp_path / "journal", Keys(tmp_path / "keys"), "sim", capture=capture)
        with LiveWorld(site) as world:
            world.add_unit("A")
            world.wait(5000)
    Keys(tmp_path / "keys").register(901, bytes(KEY_BYTES))  # another unit's, of the same address
    assert main(["sniff", str(tmp_path / "air"), "--keys", str(tmp_path / "keys")]) == 0
    assert "unit 901 > control  #1 poll  message 1: STATUS" in capsys.readouterr().out


def test_another_file_is_never_taken_for_a_capture(tmp_path):
    (tmp_path / "notes").write_text("mine", encoding="utf-16-be")
    for name, said in (
        ("notes", "is not a capture"),
        (".", "is not a capture"),
        ("no/air", "cannot be written"),
    ):
        with pytest.raises(UserError, match=said):
            Capture(tmp_path / name, print, afresh=True)
    assert (tmp_path / "notes").read_text("utf-16-be") == "mine"


def test_a_capture_that_cannot_be_written_says_so_once_and_raises_nothing(tmp_path):
    said = []
    capture = Capture(tmp_path / "air", said.append)
    (tmp_path / "air.keys").write_text("in the way")
    for _ in range(2):
        capture.keep_keys({1: bytes(16)})
        capture.write(0, b"\0one\0")
    assert len(said) == 1 and "The capture has stopped" in said[0]


@pytest.mark.parametrize("command", [["control"], ["console", "--target", "sim", "--listen", "0"]])
@pytest.mark.parametrize("name", ["new", "new.mark"])
def test_a_capture_is_not_written_into_a_new_journal(command, name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = ["--journal", "new", "--capture", str(tmp_path / name)]
    assert main([*command, "--network", "demo", "--port", "loop://", *files]) == 2
    assert "belongs to the journal" in capsys.readouterr().err
