"""The chip's budgets, measured in its own time on a 200-location table. docs/reference/figures.md has the method."""

import operator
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
from trainorder.control.units import trackside
from trainorder.errors import UserError
from trainorder.measure.chip_keys import Finger, echoes
from trainorder.measure.chip_users import InCab
from trainorder.sim.railway.long_line import long_line
from trainorder.sim.railway.world import World

_KEY = bytes(range(16))
_TAPS = 200
_ORDERS = 20
_PAGES = 4
_PHASES_MS = 160
_MESSAGES_AN_ORDER = 100
_SAMPLES = 3  # one may catch part of a GPS sentence or a frame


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
    times_us = {name: _printed(rig, name) for name in names}
    times_us["order_ready"] = list(map(operator.add, times_us["order_decode"], times_us["order_check"]))
    return {f"{name}_ms": round(statistics.median(each) / 1000, 2) for name, each in times_us.items()}


def keys(uf2: Path, role: type[InCab], taps: int = _TAPS) -> dict[str, float]:
    device = ChipDevice(uf2)
    with _at_work(device, role) as user:
        cab, finger = user.cab, Finger(user.cab, device.rig)

        def glass_ms(key: str) -> float:
            taken_ms = finger.tap(key, finger.when_idle()).glass_ms
            if taken_ms is None:
                raise UserError(f"The chip did not answer the key {key}.")
            user.world.wait(100)
            return taken_ms

        def leave(labels: str) -> None:
            for _ in range(3):
                cab.keys("*" * (cab.screen.keys != labels))

        def open_each() -> list[float]:
            """Open every dialogue that a key is labelled for."""
            times_ms = []
            for key in re.findall(r"(?:^|  )([ABC]) ", labels := cab.screen.keys):
                times_ms.append(glass_ms(key))
                leave(labels)
            return times_ms

        opened_ms, home = open_each(), cab.screen.keys
        user.open_entry()
        echoed = echoes(cab, finger, taps // 2)
        user.world.wait(100)
        leave(home)
        user.prepare()
        user.offer()
        cab.await_text("OFFERED")
        user.world.wait(2000)
        page_ms = max(glass_ms("#") for _ in range(_PAGES))
        opened_ms += open_each()
        user.accept()
        user.world.wait(2000)
        opened_ms += open_each()
        user.open_entry_in_effect()
        echoed += echoes(cab, finger, taps - len(echoed))
    figures = {
        "key_to_glass_ms": max(tap.glass_ms or 0 for tap in echoed),
        "dialogue_to_glass_ms": max(opened_ms),
        "page_turn_ms": page_ms,
        "taps_missed": sum(tap.glass_ms is None for tap in echoed),
    }
    return {role.prefix + name: round(value, 1) for name, value in figures.items()}


def glass(uf2: Path, role: type[InCab], orders: int = _ORDERS) -> dict[str, float]:
    device = ChipDevice(uf2)
    rig, flash = device.rig, device.rig.emulator.flash_part
    with _at_work(device, role) as user:
        cab, world = user.cab, user.world
        times_ms, erases = [], flash.erases
        for number in range(orders):
            user.prepare()
            # The offers end at every stage of the unit's work on a fix, and of the collection that may follow.
            world.wait(3000 - world.now_ms % 1000 + _PHASES_MS * number // orders)
            rig.radio.frames.clear()
            user.offer()
            cab.await_text("OFFERED")
            _, arrived_ns = max(rig.radio.frames, key=lambda frame: frame[0])  # the first, if it is repeated
            times_ms.append((rig.panel.changed_ns - arrived_ns) / NS_PER_MS)
            (user.refuse if number + 1 < orders else user.accept)()
        erases = flash.erases - erases
        device.power_off()
        started_ns = rig.emulator.now_ns
        device.power_on(world.now_ms, b"")
        cab.await_text("IN EFFECT")
        boot_ms = (rig.panel.changed_ns - started_ns) / NS_PER_MS
    figures = {
        "order_to_glass_ms": statistics.median(times_ms),
        "worst_order_to_glass_ms": max(times_ms),
        "erases_among_orders": erases,
        "boot_to_order_ms": boot_ms,
    }
    return {role.prefix + name: round(value, 1) for name, value in figures.items()}


def heap(uf2: Path, role: type[InCab], count: int, progress: Callable[[int, int], None]) -> dict[str, float]:
    device = ChipDevice(uf2)
    _add_probe(device.rig, "probe.watch_heap()\n")
    with _at_work(device, role) as user:
        world = user.world

        def free_after_an_order() -> int:
            user.prepare()
            user.offer()
            user.refuse()
            world.wait(2000)
            for _ in range(_SAMPLES):
                device.rig.emulator.usb_write(b"?\n")
                world.wait(500)
            return max(_printed(device.rig, "free")[-_SAMPLES:])

        free_after_an_order()  # the first fills the caches
        first = last = free_after_an_order()
        for number in range(1, count + 1):
            _send_ledger(world, number)
            if number % _MESSAGES_AN_ORDER == 0 or number == count:
                last = free_after_an_order()
            progress(number, count)
        user.offer()
        user.accept()
        user.finish()
    lowest = _printed(device.rig, "lowest")[-1]
    figures = {"min_free_heap_bytes": lowest, "heap_growth_bytes": first - last, "heap_messages": count}
    return {role.prefix + name: value for name, value in figures.items()}


def _send_ledger(world: World, number: int) -> None:
    """Deliver one more message: a ledger that differs only in answering a request that was never made."""
    assert world.station
    session, train = world.station.peers[1].session, world.control.state.trains.get("8124")
    assert session
    toa = world.control.state.toa_at(1)
    ledger = messages.Ledger(
        44,
        (train.number, train.locomotive, train.length_m) if train else None,
        [],
        (1000 + number, "", ""),
        trackside.notes(world.control.state, toa) if toa else [],
    )
    world.station.tell(1, ledger.pack(), world.now_ms)
    if not world.wait_until(lambda: session.delivered, 60_000):
        raise UserError(f"The chip did not take message {number}.")


@contextmanager
def _at_work(device: ChipDevice, role: type[InCab]) -> Iterator[InCab]:
    with World(long_line(200), SimDevice, 115_200) as world:
        world.add_unit("A", device, role.role)
        user = role(world)
        user.begin()
        yield user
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
