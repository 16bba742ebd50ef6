"""Provisioning again changes only what it is told to. A board here is its files alone."""

from contextlib import nullcontext

import msgspec
import pytest

from cabunit.identity import TRACKSIDE, Identity
from cabunit.storage import Folder, read_record
from trainorder.bench import flash, image
from trainorder.bench.maintenance import StoppedFiles
from trainorder.bench.provision import Wanted, provision_board
from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.radio.keys import Keys
from trainorder.radio.profile import load_profile
from trainorder.sim.railway.generated import generated_network

E22 = load_profile("e22-2400").timing


@pytest.fixture
def provision(tmp_path):
    def provision(options=""):
        where = ["--folder", str(tmp_path / "unit"), "--keys", str(tmp_path / "keys")]
        assert main(["provision", "--network", "demo", *where, *options.split()]) == 0
        return Identity(Folder(str(tmp_path / "unit")))

    return provision


@pytest.mark.parametrize(
    ("options", "timing", "said"),
    [
        ("--air-rate 1200", (1200, 0, 0, 0), "wire at 1,200 bit/s."),
        (
            "--radio e22-2400 --duty-cycle 10",
            (*E22[:3], 100),
            "e22-2400, at 9,600 baud, with a duty cycle of 10%",
        ),
    ],
)
def test_every_setting_is_kept(provision, capsys, options, timing, said):
    first = provision(f"--unit 7 --role trackside {options}")
    capsys.readouterr()
    again = provision()
    assert (again.address, again.role, again.key, again.timing) == (7, TRACKSIDE, first.key, timing)
    assert said in capsys.readouterr().out and provision("--new-key").timing == timing


def test_the_radio_and_its_duty_cycle_each_change_alone(provision, tmp_path):
    provision("--radio e22-2400")
    assert provision("--duty-cycle 1").timing == (*E22[:3], 10)
    assert provision("--air-rate 4800").timing == (4800, 0, 0, 10)
    assert provision("--duty-cycle 100").timing == (4800, 0, 0, 0)
    assert len(read_record(Folder(str(tmp_path / "unit")), "identity")) == 6  # as released firmware reads it


class Board:
    port = "port"

    def __init__(self):
        self.files, self.images = {}, []
        self.read, self.replace = self.files.get, self.files.__setitem__
        self.remove = lambda path: None

    def install(self, choices, version=image.FORMAT):
        self.images.append(choices.bench)
        manifest = msgspec.json.encode(image.Manifest(version, "", "", choices))
        self.files |= {"/active": b"/slot0", "/slot0/image.json": manifest}


@pytest.fixture
def board(monkeypatch, demo, tmp_path):
    board = Board()
    monkeypatch.setattr(flash, "choose", lambda _: image.Choices(""))
    monkeypatch.setattr(flash, "install", lambda _, choices, __: board.install(choices))

    def provision(bench=False, timing=None, network=demo):
        provision_board(board, Wanted(network, Keys(tmp_path), timing), bench, print)
        return Identity(StoppedFiles(board, "/unit")).key

    board.provision = provision
    return board


def test_a_blank_board_takes_one_image_and_stays_on_the_bench_only_if_it_is_told(board):
    with pytest.raises(UserError, match="no firmware yet"):
        board.provision()
    key = board.provision(bench=True)
    assert board.provision(bench=True) == key and board.images == [True]
    assert board.provision() != key and board.images == [True, False]


def test_without_bench_a_bench_unit_goes_into_service_with_its_settings_and_says_so(
    board, monkeypatch, tmp_path, capsys
):
    monkeypatch.setattr("trainorder.cli.provision.find_port", lambda _: board.port)
    monkeypatch.setattr("trainorder.cli.provision.stopped", lambda _: nullcontext(board))
    monkeypatch.setattr(flash, "has_other_program", lambda _: False)

    def provision(*more):
        assert main(["provision", "--network", "demo", "--keys", str(tmp_path), *more]) == 0
        return capsys.readouterr().out

    provision("--bench", "--unit", "7", "--role", "trackside", "--radio", "slow", "--duty-cycle", "10")
    assert "service" not in provision("--bench")
    said = provision()
    assert "is unit 7" in said and "was a bench unit, and is now a service unit with a new key" in said
    assert "Role: trackside. Radio: slow, at 9,600 baud, with a duty cycle of 10%." in said
    assert "service" not in provision() and board.images == [True, False]


def test_released_firmware_is_not_given_an_identity_that_it_cannot_read(board):
    board.install(image.Choices(""), 1)
    board.provision(timing=1200)
    before = dict(board.files)
    with pytest.raises(UserError, match="too old for a radio profile"):
        board.provision(timing=E22)
    with pytest.raises(UserError, match="too old for this network's uneven kilometrage"):
        board.provision(network=generated_network(1, irregular=True))
    assert board.files == before
