"""The GPS receiver, which speaks unasked: first whether its signal is on the right pin, then what it says."""

import re
from functools import reduce
from operator import xor

from cabunit.position.nmea import Parser
from trainorder.bench.doctor.parties import Bench, Verdict, gp, swapped
from trainorder.bench.wiring import Serial, Wiring

FOUND_BY_THE_UNIT = (9600, 38_400, 115_200, 4800, 57_600, 19_200)
_OTHER_BAUDS = (230_400, 460_800, 921_600, 2400)
_LISTEN_MS = (700, 800)  # a second and a half has a whole fix in it
_SENTENCE = re.compile(rb"\$([ -)+-~]{5,120})\*([0-9A-Fa-f]{2})")


def examine(bench: Bench, wiring: Wiring) -> Verdict:
    gps, radio = wiring.gps, wiring.radio
    bench.watch([gps.tx, gps.rx, radio.rx])
    stirred, high = [bench.watched(wait_ms) for wait_ms in _LISTEN_MS][-1]
    if gps.rx in stirred:
        return _judge(bench, gps)
    if gps.tx in stirred:
        fault = swapped(gps)
    elif radio.rx in stirred and search(bench, radio):
        fault = exchanged(wiring)
    elif gps.rx in high:
        fault = (
            f"It holds {gp(gps.rx)} high, but says nothing. Check that this is its TX, and that NMEA is on."
        )
    else:
        fault = f"Nothing drives {gp(gps.rx)}. Check the wire from the receiver's TX, and its VCC and GND."
    return Verdict([fault])


def exchanged(wiring: Wiring) -> str:
    return (
        f"The receiver is on the radio's pins. It belongs on {gp(wiring.gps.tx, wiring.gps.rx)}, and the radio on "
        f"{gp(wiring.radio.tx, wiring.radio.rx)}."
    )


def search(bench: Bench, port: Serial) -> tuple[int, bytes] | None:
    """Return the baud rate at which sentences are heard, and what was heard."""
    for baud in dict.fromkeys((port.baud, *FOUND_BY_THE_UNIT, *_OTHER_BAUDS)):
        bench.open_port(port._replace(baud=baud))
        if _kinds(heard := b"".join(map(bench.hear, _LISTEN_MS))):
            return baud, heard
    return None


def _judge(bench: Bench, gps: Serial) -> Verdict:
    found = search(bench, gps)
    if found is None:
        return Verdict(
            ["It speaks, but not NMEA at any usual baud rate. Set it to NMEA 0183, and check its GND."]
        )
    baud, heard = found
    parser = Parser()
    fixes = parser.feed(heard) + parser.finish()
    if not fixes:
        return Verdict([f"It sends only {', '.join(_kinds(heard))}. Turn on its RMC and GGA sentences."])
    if baud not in (gps.baud, *FOUND_BY_THE_UNIT):
        line = f"GPS = {tuple(gps._replace(baud=baud))}"
        return Verdict([f"The unit does not look for {baud:,} baud. Put this in the wiring file: {line}"])
    state = (
        "It has a fix."
        if any(fix.valid for fix in fixes)
        else "It has no fix yet: give it a view of the sky."
    )
    return Verdict(
        note=f"NMEA at {baud:,} baud{', which the unit finds by itself' * (baud != gps.baud)}. {state}"
    )


def _kinds(heard: bytes) -> list[str]:
    sound = [body for body, checksum in _SENTENCE.findall(heard) if reduce(xor, body) == int(checksum, 16)]
    return sorted({body.partition(b",")[0].decode() for body in sound})
