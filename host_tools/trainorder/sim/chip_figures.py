"""The chip's budgets, measured in its own time on a 200-location table. docs/figures.md has the method."""

import re
import statistics
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from orderlink import messages
from trainorder.bench import image, interpreter
from trainorder.bench.chip.device import ChipDevice
from trainorder.bench.chip.emulator import NS_PER_MS
from trainorder.bench.chip.rig import FlashFiles, Rig
from trainorder.bench.inprocess import SimDevice
from trainorder.bench.reference import reference_frames, reference_message
from trainorder.control.requests import OrderRequest
from trainorder.errors import UserError
from trainorder.sim.cab import Cab
from trainorder.sim.driver import Driver
from trainorder.sim.long_line import long_line, place_name
from trainorder.sim.world import World

_KEY = bytes(range(16))
_ORDER = OrderRequest("8124", place_name(199), road="Loop", reports=(place_name(196),), cross_train="9537")
_MESSAGES_AN_ORDER = 100


def decoding(uf2: Path, libraries: Path | None) -> dict[str, float]:
    rig = Rig(uf2)
    rig.install()
    calls = f"probe.time_decoding({_KEY!r}, {reference_frames(_KEY, 20)!r})\n"
    if libraries:
        FlashFiles(rig.emulator, "/lib").write_all(_compiled_libraries(libraries))
        calls += f"probe.time_libraries({_KEY!r}, {reference_message()!r})\n"
    _add_probe(rig, calls)
    rig.emulator.reset()
    rig.emulator.run(3000 * NS_PER_MS)
    names = ["order_decode", "order_check", *(["cbor2_decode", "hmac"] if libraries else [])]
    return {f"{name}_ms": round(statistics.median(_printed(rig, name)) / 1000, 2) for name in names}


def glass(uf2: Path) -> dict[str, float]:
    device = ChipDevice(uf2)
    rig = device.rig
    with _signed_on(device) as (world, driver):
        cab = driver.cab

        def echo_ms(key: str) -> float:
            pressed_ns = rig.emulator.now_ns
            cab.keys(key)
            return (rig.panel.changed_ns - pressed_ns) / NS_PER_MS

        cab.keys("C1")
        key_ms = max(map(echo_ms, "48213*"))
        cab.keys("*****")
        world.wait(3000)
        world.control.issue(_ORDER)
        cab.await_text("OFFERED")
        order_ms = (rig.panel.changed_ns - rig.radio.last_byte_ns) / NS_PER_MS
        world.wait(2000)
        page_ms = max(map(echo_ms, "###"))
        driver.accept()
        device.power_off()
        started_ns = rig.emulator.now_ns
        device.power_on(world.now_ms, b"")
        cab.await_text("IN EFFECT")
        boot_ms = (rig.panel.changed_ns - started_ns) / NS_PER_MS
    figures = {"order_to_glass_ms": order_ms, "key_to_glass_ms": key_ms, "page_turn_ms": page_ms}
    return {name: round(value, 1) for name, value in (figures | {"boot_to_order_ms": boot_ms}).items()}


def heap(uf2: Path, count: int, progress: Callable[[int, int], None]) -> dict[str, float]:
    device = ChipDevice(uf2)
    _add_probe(device.rig, "probe.watch_heap()\n")
    with _signed_on(device) as (world, driver):

        def free_after_an_order() -> int:
            world.control.issue(_ORDER)
            driver.refuse()
            world.wait(2000)
            device.rig.emulator.usb_write(b"?\n")
            world.wait(500)
            return _printed(device.rig, "free")[-1]

        free_after_an_order()  # the first fills the caches
        first = last = free_after_an_order()
        for number in range(1, count + 1):
            _send_ledger(world, number)
            if number % _MESSAGES_AN_ORDER == 0 or number == count:
                last = free_after_an_order()
            progress(number, count)
        world.control.issue(_ORDER)
        driver.accept()
        driver.cab.read_pages()
    lowest = _printed(device.rig, "lowest")[-1]
    return {"min_free_heap_bytes": lowest, "heap_growth_bytes": first - last, "heap_messages": count}


def _send_ledger(world: World, number: int) -> None:
    """Deliver one more message: a ledger that differs only in answering a request that was never made."""
    assert world.station
    session, train = world.station.peers[1].session, world.control.state.trains["8124"]
    assert session
    ledger = messages.Ledger(
        44, (train.number, train.locomotive, train.length_m), [], (1000 + number, "", "")
    )
    world.station.tell(1, ledger.pack(), world.now_ms)
    if not world.wait_until(lambda: session.delivered, 60_000):
        raise UserError(f"The chip did not take message {number}.")


@contextmanager
def _signed_on(device: ChipDevice) -> Iterator[tuple[World, Driver]]:
    with World(long_line(200), SimDevice, bps=115_200) as world:
        world.add_unit("A", device)
        world.add_unit("B")
        driver = Driver(Cab(world, "A"))
        driver.sign_on("8124", "8101", 650)
        Driver(Cab(world, "B")).sign_on("9537", "8166", 400)
        world.devices["B"].power_off()
        world.control.place("8124", place_name(194), "Main")
        position = world.control.state.trains["8124"].position
        assert position
        driver.train.stand(position)  # from now on its receiver speaks once a second
        driver.cab.await_text("0km/h")
        yield world, driver
        if device.faults:
            raise UserError(f"The chip had a fault while it was measured: {device.faults[0]}")


def _add_probe(rig: Rig, calls: str) -> None:
    source = (interpreter.packages()[1] / "boards/probe.py").read_text()
    main = interpreter.main_script().read_text().replace("\nstart()", f"\nimport probe\n{calls}")
    FlashFiles(rig.emulator, "").write_all(
        {"probe.mpy": image.compile_module("probe.py", source, "armv6m"), "main.py": main.encode()}
    )


def _compiled_libraries(folder: Path) -> dict[str, bytes]:
    hmac = min((path for path in folder.rglob("hmac.py")), default=None)
    package = min((path.parent for path in folder.rglob("cbor2/__init__.py")), default=None)
    if hmac is None or package is None:
        raise UserError(f"{folder}: must hold micropython-lib's hmac.py and its cbor2 package.")
    sources = {"hmac.py": hmac} | {f"cbor2/{path.name}": path for path in package.glob("*.py")}
    return {
        name.removesuffix("py") + "mpy": image.compile_module(
            name, path.read_text(errors="replace"), "armv6m"
        )
        for name, path in sources.items()
    }


def _printed(rig: Rig, name: str) -> list[int]:
    output = rig.emulator.usb_output.decode(errors="replace")
    found = [int(number) for number in re.findall(rf"^{name} (\d+)\r", output, re.MULTILINE)]
    if not found:
        raise UserError(f"The chip did not measure {name}. It said: {output[-300:]}")
    return found
