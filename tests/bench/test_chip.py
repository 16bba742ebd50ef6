"""What only the emulated chip can show of the image."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

pytest.importorskip("rp2040py")

from rp2040py.gpio_pin import GPIOPinState

from cabunit.storage import last_fault
from trainorder.bench import glass, image, interpreter, wiring
from trainorder.bench.chip.device import ChipDevice
from trainorder.bench.chip.modules import Module
from trainorder.bench.chip.rig import BRAKE_PIN, FlashFiles, Rig
from trainorder.bench.inprocess import SimDevice
from trainorder.cli.main import main
from trainorder.control.requests import OrderRequest
from trainorder.measure.chip_keys import Finger
from trainorder.radio.profile import load_profile
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway.world import World

INCIDENTS = Path(__file__).parents[2] / "scenarios/incidents"
# As after a .uf2 file is copied: SCRATCH4 is cleared, and the watchdog is loaded, enabled and left to run out.
BOOT_ROMS_RESTART = "m = machine.mem32; m[0x4005801C] = 0; m[0x40058004] = 10_000; m[0x4005A000] = 1 << 30"


@pytest.fixture
def world(demo):
    with World(demo, SimDevice) as world:
        yield world


def test_an_st7789_shows_the_same_picture(world, uf2):
    device = world.add_unit("A", ChipDevice(uf2, "st7789"))
    assert Cab(world, "A").shows("NOT SIGNED ON") and device.pixels() != glass.DARK and not device.faults


@pytest.mark.parametrize(("spi", "dc"), [((0, 18, 19), 16), ((1, 10, 11), 8)])
def test_dc_may_be_on_the_buss_default_miso_pin(uf2, spi, dc):
    pico = wiring.read_wiring("pico")
    wires = replace(
        pico,
        display_spi=wiring.Spi(*spi, 24_000_000),
        display_pins=pico.display_pins._replace(dc=dc),
        key_rows=(2, 3, 6, 7),
        key_columns=(12, 13, 26, 27),
    )
    rig = Rig(uf2, wires=wires)
    rig.install(image.Choices(wiring.as_source(wires)))
    rig.emulator.reset()
    rig.emulator.run(2_000_000_000)
    assert rig.screen().banner == "NOT PROVISIONED" and not rig.complaints


def test_a_module_that_needs_other_settings_shows_a_wrong_picture(world, uf2):
    device = world.add_unit(
        "A", ChipDevice(uf2, rig=Rig(uf2, "st7789", module=Module(needs_inversion=False)))
    )
    assert "the glass does not show what the unit meant" in device.faults[0]


def test_the_unit_finds_its_receivers_baud_rate_and_uses_its_radios(demo, uf2):
    with World(demo, SimDevice, load_profile("sik")) as world:
        device = ChipDevice(uf2)
        device.rig.gps.baud = 115_200
        world.add_unit("A", device)
        driver = Driver(Cab(world, "A"))
        driver.sign_on("1", "2", 300)
        world.control.place("1", "Ashgrove")
        driver.train.stand(world.control.state.trains["1"].position)
        Cab(world, "A").await_text("0km/h")
        assert device.rig.radio.baud == 57_600 and not device.faults


@pytest.mark.parametrize(("restart", "faults"), [(BOOT_ROMS_RESTART, 0), ("machine.WDT(timeout=5)", 1)])
def test_only_a_watchdog_that_a_program_started_is_a_fault(uf2, restart, faults):
    rig = Rig(uf2)
    rig.install()
    once = f"import machine\nif machine.reset_cause() != machine.WDT_RESET:\n {restart}\n while True: pass\n"
    FlashFiles(rig.emulator, "").write("boot.py", once.encode())
    resets = []
    rig.emulator.reset()
    rig.emulator.reset_listeners.append(lambda: resets.append(1))
    rig.emulator.run(2_500_000_000)
    assert resets == [1] and rig.screen() and last_fault(FlashFiles(rig.emulator, "/unit"))[0] == faults


def test_a_damaged_file_fails_the_self_test(world, uf2):
    device = ChipDevice(uf2)
    files = FlashFiles(device.rig.emulator, "/slot0")
    files.write("contents", files.read("contents").replace(b"Storage was damaged", b"Storage was damages"))
    world.add_unit("A", device)
    assert Cab(world, "A").shows("SELF-TEST FAILED OUT OF SERVICE Firmware is damaged")


def test_a_crash_is_recorded_and_the_chip_starts_again(world, uf2):
    device = ChipDevice(uf2)
    files = FlashFiles(device.rig.emulator, "/slot0")
    whole = files.read("contents")
    files.write("contents", whole[:-500])  # the large font is last
    world.add_unit("A", device)
    assert device.screen is None and device.faults == ["The chip reset itself."]
    device.power_off()
    assert last_fault(device.files)[1:] == ("ImportError", False)
    files.write("contents", whole)
    world.power_on("A")
    assert world.wait_until(lambda: world.control.state.alarms, 10_000)


def test_ctrl_c_on_the_console_stops_nothing(world, uf2):
    device = world.add_unit("A", ChipDevice(uf2))
    device.rig.emulator.usb_write(b"\x03\x03\x04\x01@hello\n")
    world.wait(500)
    Cab(world, "A").keys("A")
    assert Cab(world, "A").shows("Train number") and not device.faults


def test_a_stuck_key_is_reported(world, uf2):
    device = ChipDevice(uf2)
    device.rig.keypad.set("A", True)
    world.add_unit("A", device)
    assert Cab(world, "A").shows("A key is held or stuck")


@pytest.mark.parametrize("path", sorted(INCIDENTS.glob("*.scenario")), ids=lambda path: path.stem)
def test_an_incident_is_caught_on_the_chip(path, uf2):
    assert main(["run", str(path), "--target", "chip", "--uf2", str(uf2), "--quiet"]) == 0


def test_an_erase_takes_its_time_with_interrupts_off(uf2):
    rig = Rig(uf2)
    script = """
import machine, rp2, time
uart, flash = machine.UART(0, 9600, rxbuf=1024), rp2.Flash()
time.sleep_ms(300)
for write in (lambda: flash.ioctl(6, 300), lambda: flash.writeblocks(300, bytes(2560), 0)):
    started = time.ticks_us()
    write()
    print(time.ticks_diff(time.ticks_us(), started))
time.sleep_ms(100)
print(len(uart.read()))
"""
    FlashFiles(rig.emulator, "").write("main.py", script.encode())
    rig.emulator.flash_part.extra_ns = lambda: rig.radio.send(b"x" * 80 * (not rig.radio.last_byte_ns)) or 0
    rig.emulator.reset()
    rig.emulator.run(700_000_000)
    erase_us, program_us, received = map(int, rig.emulator.usb_output.split()[:3])
    assert 45_000 < erase_us < 46_000 and 10 * 400 < program_us < 10 * 600
    assert (
        received == 80 - rig.radio.overruns == 80 - (43 - 32)
    )  # 43 bytes come in 45 ms, and 32 fit the FIFO


def test_a_tap_counts_during_a_redraw_but_never_for_a_screen_that_was_not_yet_whole(world, uf2):
    device = world.add_unit("A", ChipDevice(uf2))
    cab, rig = Cab(world, "A"), device.rig
    driver, finger = Driver(cab), Finger(cab, rig)
    driver.sign_on("1", "2", 300)
    world.control.place("1", "Ashgrove")
    driver.train.stand(world.control.state.trains["1"].position)
    cab.await_text("0km/h")
    assert finger.tap("B", finger.into_a_redraw()).glass_ms and cab.shows("Sign off")
    world.wait(100)
    assert finger.tap("*", finger.into_a_collection()).glass_ms and cab.shows("B Sign off")

    # B now means Sign off, and will mean Refuse.
    world.wait(1000)
    rig.radio.frames.clear()
    world.control.issue(OrderRequest("1", "Brolga"))
    finger.tap("B", lambda: rig.drawing and any(size > 40 for size, _ in rig.radio.frames))
    world.wait(300)
    assert cab.shows("OFFERED") and cab.shows("B Refuse") and not device.faults
    assert rig.emulator.mcu.gpio[BRAKE_PIN].value == GPIOPinState.INPUT_PULL_DOWN  # no wiring names it


def test_a_key_settles_during_a_collection_only_while_its_contact_is_steady(uf2):
    rig = Rig(uf2)
    rig.install()
    script = """
import gc, machine, time
from cabunit import build
from cabunit.drivers.keypad import Keypad
keypad = Keypad(build.KEY_ROWS, build.KEY_COLUMNS)
buzzer = machine.Pin(build.BUZZER, machine.Pin.OUT, value=0)
live = [[n] for n in range(3000)]
def work():
    buzzer(1)
    gc.collect()
    buzzer(0)
for _ in range(2):
    time.sleep_ms(100)
    keypad.watch(work)
    print("counted", repr(keypad.key))
    keypad.key = ""
"""
    main_script = interpreter.main_script().read_text().replace("\nstart()", script)
    FlashFiles(rig.emulator, "").write("main.py", main_script.encode())
    rig.emulator.reset()
    for chatters in (False, True):
        while not rig.buzzing:
            assert rig.emulator.now_ns < 5_000_000_000, rig.emulator.usb_output
            rig.emulator.run(1_000_000)
        rig.keypad.set("5", True)
        while rig.buzzing:
            rig.emulator.run(2_500_000)
            if chatters and rig.buzzing:
                rig.keypad.set("5", True)  # it bounces again
        rig.emulator.run(4_000_000)
        rig.keypad.set("5", False)
    rig.emulator.run(500_000_000)
    assert re.findall(rb"counted '(.?)'", rig.emulator.usb_output) == [b"5", b""]
