"""The radio, which can only be proved against a second one: a message is sent each way."""

from collections.abc import Callable

from trainorder.bench.doctor import gps
from trainorder.bench.doctor.parties import Bench, FarRadio, Verdict, gp, swapped
from trainorder.bench.wiring import Wiring

# To a unit or a control that overhears them, these are frames that fail to open.
_TO_UNIT, _FROM_UNIT = b"\0trainorder doctor calling\0", b"\0trainorder doctor answering\0"
_BAUDS = (9600, 57_600, 115_200, 38_400, 19_200, 4800, 2400, 1200)
_STEP_MS = 250
_STEPS = 10  # the slowest radio takes about a second over one message
_TRIES = 2  # one lost frame is no fault of the wiring


def examine(bench: Bench, wiring: Wiring, far: FarRadio | None) -> Verdict:
    """`wiring.radio` has the baud rate that the unit will use."""
    port = wiring.radio
    bench.watch([port.tx, port.rx])
    if far:
        _call_until_stirred(bench, far)
    stirred, high = bench.watched(_STEP_MS * 4)  # the rest of the message passes meanwhile
    is_driven = port.rx in stirred + high
    undriven = f"Nothing drives {gp(port.rx)}. Check the wire from the radio's TX, and its supply and GND."
    if stirred == [port.tx]:
        return Verdict([swapped(port)])
    if far is None:
        if not is_driven:
            return Verdict([undriven])
        note = f"It holds {gp(port.rx)} high. To try it on the air, give a second radio with --radio-port."
        return Verdict(note=note, is_complete=False)

    baud = _baud_that_hears(bench, wiring, far) if stirred else None
    if stirred and baud is None:
        garbled = (
            f"It gives out bytes, but not those that were sent. Check that the radio on this computer is at "
            f"{far.baudrate:,} baud or give --baud, and that both are in transparent mode, with no parity."
        )
        return Verdict([gps.exchanged(wiring) if gps.search(bench, port) else garbled])
    bench.open_port(port._replace(baud=baud or port.baud))
    sends = _carries(lambda: bench.say(_FROM_UNIT), lambda: _after_a_step(bench, far), _FROM_UNIT)
    faults = []
    if baud and baud != port.baud:
        faults.append(
            f"The radio is at {baud:,} baud, and the unit at {port.baud:,}. Set the radio to {port.baud:,}, or "
            f"provision the unit with a --radio profile of {baud:,} baud."
        )
    if baud and not sends:
        faults.append(
            f"It receives, but does not send. Check the wire from {gp(port.tx)} to the radio's RX, and that its supply "
            "holds up while it transmits."
        )
    elif not baud and sends:
        faults.append(f"It sends, but does not receive. Check the wire from the radio's TX to {gp(port.rx)}.")
    elif not baud and not is_driven:
        faults.append(undriven)
    elif not baud:
        faults.append(
            "It has power, but nothing passes either way. On an E22, tie M0 and M1 to GND. Check that both radios have "
            "aerials, and the same channel, address and air rate."
        )
    return Verdict(faults, note="" if faults else f"A message passed each way, at {port.baud:,} baud.")


def _call_until_stirred(bench: Bench, far: FarRadio) -> None:
    for _ in range(_TRIES):
        far.write(_TO_UNIT)
        if any(bench.watched(_STEP_MS)[0] for _ in range(_STEPS)):
            return


def _baud_that_hears(bench: Bench, wiring: Wiring, far: FarRadio) -> int | None:
    """Only the far radio sends meanwhile. At a wrong rate, the unit's would put noise on the air."""
    for baud in dict.fromkeys((wiring.radio.baud, far.baudrate, *_BAUDS)):
        bench.open_port(wiring.radio._replace(baud=baud))
        if _carries(lambda: far.write(_TO_UNIT), lambda: bench.hear(_STEP_MS), _TO_UNIT):
            return baud
    return None


def _after_a_step(bench: Bench, far: FarRadio) -> bytes:
    bench.hear(_STEP_MS)
    return far.read(4096)


def _carries(send: Callable[[], object], listen: Callable[[], bytes], message: bytes) -> bool:
    for _ in range(_TRIES):
        send()
        heard = b""
        for _ in range(_STEPS):
            heard += (more := listen())
            if message in heard:
                return True
            if heard and not more:  # something else came, and has ended
                break
    return False
