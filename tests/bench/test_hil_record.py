"""The bench record names the image that was tested, on the targets that have one."""

import pytest
from msgspec.structs import replace

pytest.importorskip("rp2040py")

from trainorder.bench import image
from trainorder.bench.chip.rig import Rig
from trainorder.bench.chip.server import Server
from trainorder.cli.main import main


@pytest.fixture
def recorded(tmp_path, monkeypatch):
    def recorded(*options):
        monkeypatch.chdir(tmp_path)
        assert main(["hil", *options, "-k", "withdrawn", "--report", "report.html"]) == 0
        return (tmp_path / "report.html").read_text()

    return recorded


def test_on_the_chip(uf2, recorded):
    digest = image.manifest(Rig(uf2).choices).digest
    page = recorded("--target", "chip", "--uf2", str(uf2.resolve()))
    assert f"service image {digest}" in page and "emulated RP2040" in page


def test_on_a_board_it_is_the_boards_own(uf2, recorded):
    rig = Rig(uf2)
    rig.choices = replace(rig.choices, bench=True)
    rig.install()
    with Server(rig) as server:
        page = recorded("--target", "board", "--port", server.usb.name)
    assert f"bench image {image.manifest(rig.choices).digest}" in page
