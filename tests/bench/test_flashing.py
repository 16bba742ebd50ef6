"""`flash`, `provision` and the board target, against the emulated chip's USB port."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytest.importorskip("rp2040py")

from cabunit import book
from cabunit.identity import Identity
from cabunit.storage import Mirror
from orderlink import messages
from trainorder.bench import flash, image
from trainorder.bench.board import BoardDevice
from trainorder.bench.chip.rig import FlashFiles, Rig
from trainorder.bench.chip.server import Server
from trainorder.bench.maintenance import stopped
from trainorder.cli.main import main
from trainorder.radio.keys import Keys

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests/frozen/v1"


def await_screen(server, text):
    for _ in range(1200):
        with server.lock:
            if (screen := server.rig.screen()) and text in " ".join(screen.lines()):
                return
        time.sleep(0.1)
    raise AssertionError(f"expected {text}, and saw {screen and screen.lines()}")


def stored(rig, folder):
    with rig.emulator.storage() as storage:
        paths = [f"{root}/{name}" for root, _, names in storage.walk(folder) for name in names]
    return {path.removeprefix(folder + "/"): FlashFiles(rig.emulator, "").read(path[1:]) for path in paths}


def test_from_a_pico_with_another_program_to_a_tested_bench_unit(uf2, tmp_path, capsys):
    rig = Rig(uf2)
    theirs = b"from machine import WDT\nimport time\ndog = WDT(timeout=2000)\nwhile True:\n dog.feed()\n time.sleep_ms(50)\n"
    FlashFiles(rig.emulator, "").write("main.py", theirs)
    with Server(rig) as server:
        port = ["--port", server.usb.name]
        provision = ["provision", *port, "--network", "demo", "--keys", str(tmp_path)]
        assert main(provision) == 2 and "trainorder flash" in capsys.readouterr().err
        assert main(["flash", *port]) == 0
        await_screen(server, "NOT PROVISIONED")
        with server.lock:
            assert stored(rig, "/slot0") == image.build(rig.choices)
            assert FlashFiles(rig.emulator, "").read("main.py.before") == theirs
        assert main(["cab", *port, "--listen", "0"]) == 2 and "is a service unit" in capsys.readouterr().err
        sent, usb_write = [], rig.emulator.usb_write
        rig.emulator.usb_write = lambda data: sent.append(len(data)) or usb_write(data)
        assert main([*provision, "--bench"]) == 0
        assert sum(sent) < len(image.build(rig.choices)["contents"]) / 2  # the image is not sent again
        await_screen(server, "BENCH")
        pytest_hil = [sys.executable, "-m", "pytest", "hil", "--target", "board", *port, "-k"]
        for more in (["wrong_limit or watchdog"], ["withdrawn", "--radio-port", server.radio.name]):
            run = subprocess.run([*pytest_hil, *more], cwd=ROOT, capture_output=True, text=True)
            assert run.returncode == 0, run.stdout
        capsys.readouterr()
        assert main(["day", "--seed", "3", "--train", "522", "--json", *port]) == 0
        day = json.loads(capsys.readouterr().out)
        assert day["unit_orders"] >= 4 and "RP2040" in day["unit_runs_on"]
        own = BoardDevice(server.usb.name, as_provisioned=True)
        assert Identity(own.files).key == Keys(tmp_path).unit_key(1)
        own.close()
        assert not rig.complaints


def test_an_upgrade_keeps_the_order_and_one_that_is_cut_short_keeps_the_old_firmware(uf2, tmp_path, capsys):
    rig = Rig(uf2)
    rig.install()
    unit = FlashFiles(rig.emulator, "/unit")
    sample = FROZEN / "flash"
    unit.write_all(
        {
            path.relative_to(sample).as_posix(): path.read_bytes()
            for path in sample.rglob("*")
            if path.is_file()
        }
    )
    key = Identity(unit).key

    def unplug(done, total):
        if done > total // 4:
            with server.lock:
                rig.emulator.reset()
            raise KeyboardInterrupt

    with Server(rig) as server:
        await_screen(server, "IN EFFECT")
        with pytest.raises(KeyboardInterrupt), stopped(server.usb.name) as board:
            flash.install(board, flash.choose(board), unplug)
        await_screen(server, "IN EFFECT")
        assert main(["flash", "--port", server.usb.name]) == 0
        await_screen(server, "IN EFFECT")
        provision = ["provision", "--port", server.usb.name, "--network", str(FROZEN / "network.toml")]
        assert main([*provision, "--keys", str(tmp_path), "--bench"]) == 2
        assert "holds order 1" in capsys.readouterr().err
        await_screen(server, "IN EFFECT")
        assert main(["record", "--port", server.usb.name]) == 0
        assert "Order 1 is in effect." in capsys.readouterr().out
    assert FlashFiles(rig.emulator, "").read("active") == b"/slot1"
    me = Identity(unit)
    assert me.key == key
    kept = book.Book(me.table)
    kept.restore(Mirror(unit, "book").load())
    assert kept.current.state == messages.IN_EFFECT


def test_from_a_blank_board_to_a_bench_unit_in_one_image(uf2, tmp_path, capsys):
    rig = Rig(uf2)
    with Server(rig) as server:
        port = ["--port", server.usb.name]
        assert main(["cab", *port, "--listen", "0"]) == 2 and "no firmware running" in capsys.readouterr().err
        provision = ["provision", *port, "--network", "demo", "--keys", str(tmp_path)]
        assert main([*provision, "--bench", "--radio", "slow"]) == 0
        await_screen(server, "BENCH")
        capsys.readouterr()
        assert main([*provision, "--bench"]) == 0 and "Radio: slow" in capsys.readouterr().out
        await_screen(server, "BENCH")
    assert FlashFiles(rig.emulator, "").read("active") == b"/slot0"  # a second image would be in the other
