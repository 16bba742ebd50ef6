"""A TOA by voice: its boxes, and the repeating back of its details (TOA-06)."""

from msgspec.structs import replace

from trainorder.control import lifecycle, times, toa_lifecycle
from trainorder.control.degraded import paper
from trainorder.control.degraded.paper import Box
from trainorder.control.lifecycle import Event
from trainorder.control.refusal import Refusal
from trainorder.control.secret import Secret
from trainorder.core.records import Medium, OrderState, Toa
from trainorder.core.state import State


def boxes(state: State, secret: Secret, toa: Toa) -> list[Box]:
    details, km = toa.details, state.network.km
    stands = (km(km_m) + f" on {line}" * (line != details.line) for line, km_m in toa.stands)
    found = [
        ("toa", str(toa.number)),
        ("track", details.line),
        ("end1", km(details.from_m)),
        ("end2", km(details.to_m)),
        *((f"site{count}", ", ".join(map(km, site))) for count, site in enumerate(details.sites, 1)),
        ("protect", ", ".join(stands)),
        *paper.speed_boxes(state, toa.speeds),
        ("until", times.clock(state.network, details.finish_minute).replace(":", "")),
        ("staffs", details.staffs),
        ("blocking", "applied"),
        ("code", "" if toa.medium is Medium.MANUAL else secret.toa_code(toa)),
    ]
    return [Box(name, value) for name, value in found if value]


def dictate(state: State, secret: Secret, toa: Toa) -> list[Box]:
    """Return what is to be read out. From now on a unit cannot put this offer into effect."""
    _require_offer(state, toa)
    state.put(replace(toa, medium=Medium.VOICE, read_back=()))
    state.note(f"{toa.title} was dictated to {toa.details.holder}.")
    return boxes(state, secret, toa)


def read_back(state: State, secret: Secret, toa: Toa, heard: dict[str, str]) -> list[str]:
    """Check some fields. Return those still to be repeated back; with none left, the TOA is in effect."""
    _require_offer(state, toa)
    if toa.read_back is None:
        raise Refusal("TOA-06", f"{toa.title} has not been dictated.")
    right, wrong, left = paper.compare(boxes(state, secret, toa), heard, toa.read_back, toa.title)
    toa = replace(toa, read_back=right)
    if wrong:
        text = f"{toa.details.holder} repeated back {', '.join(wrong)} of {toa.title} wrongly. Dictate that again."
        raise Refusal("TOA-06", text, lambda: state.put(toa))
    state.put(toa)
    if not left:
        if toa.state is OrderState.OFFERED and (why := lifecycle.lapsed(state, toa, state.utc_s)):
            text = f"Tell {toa.details.holder} that {toa.title} is withdrawn: {why}. Issue it again."
            raise Refusal("TOA-04", text, lambda: toa_lifecycle.withdraw(state, toa))
        state.note(
            f"{toa.details.holder} repeated back every detail of {toa.title}, and confirmed the blocking."
        )
        toa_lifecycle.advance(state, toa, Event.READ_BACK)
    return left


def _require_offer(state: State, toa: Toa) -> None:
    if not toa.pieces or not (
        toa.state is OrderState.OFFERED or lifecycle.is_unconfirmed(state, toa.unit, toa)
    ):
        raise Refusal("TOA-06", f"{toa.title} is not on offer. Blocking comes first: toa issue {toa.number}.")
