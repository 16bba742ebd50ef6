"""Control's record of a TOA, in the form that the unit receives. It does not change during one issue."""

from typing import Any

from orderlink import order as wire
from orderlink import toa as wording
from trainorder.control.secret import Secret
from trainorder.control.toas import track
from trainorder.core.records import Toa
from trainorder.core.state import State
from trainorder.network.model import Network


def to_wire(toa: Toa, network: Network, secret: Secret) -> wire.Order:
    details, line = toa.details, network.lines.index
    issue_offset, expiry_offset = toa.offsets
    clauses: list[tuple[Any, ...]] = [
        (wire.LIMITS, line(details.line), details.from_m, details.to_m, details.vehicles),
        (wire.TIMES, details.finish_minute, expiry_offset + wording.OFFSET_BIAS),
        (wire.PEOPLE, *toa.people),
        *((wire.SITE, *site) for site in details.sites),
        *((wire.PROTECT, line(name), km_m) for name, km_m in toa.stands),
        *((wire.SPEED, line(each.line), each.from_m, each.to_m, each.kmh) for each in toa.speeds),
        *[(wire.STAFFS, details.staffs)] * bool(details.staffs),
        *((wire.INSTRUCTION, text) for text in instructions(network, toa)),
    ]
    origin, destination = (
        network.index[track.nearest(network, details.line, km_m)] for km_m in (details.from_m, details.to_m)
    )
    head = (toa.serial, toa.issued_minute, issue_offset, str(toa.number), details.last_vehicle or "0")
    return wire.Order(*head, origin, destination, wire.TOA, 0, secret.toa_code(toa), clauses)


def instructions(network: Network, toa: Toa) -> list[str]:
    details = toa.details
    return [
        f"{details.work}. Protection: {details.protection}.",
        *(
            f"Signal {signal.name} at km {network.km(signal.km_m)} protects{', with points secured' * signal.secured}."
            for signal in details.signals
        ),
        *[f"Coordinating Train Controller: {details.coordinator}."] * bool(details.coordinator),
        *toa.cautions,
    ]


def words(state: State, secret: Secret, toa: Toa) -> list[str]:
    return wording.sentences(to_wire(toa, state.network, secret), state.table)
