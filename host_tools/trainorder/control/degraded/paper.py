"""An order on paper: its boxes, and how what is read back is compared with them."""

import re
from itertools import pairwise
from typing import NamedTuple

from orderlink import order as wire
from orderlink import wording
from trainorder.control.degraded import spelling
from trainorder.control.secret import Secret
from trainorder.control.wire import to_wire
from trainorder.core.records import Medium, Order
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.particulars.parts import Speed

_LIMITS = {
    wire.YARD_LIMIT: "YARD LIMIT",
    wire.CLEARANCE_POINT: "clearance point",
    wire.SHUNT_LIMIT: "SHUNT LIMIT",
    wire.END_AT_SIGNALLED: "END TRAIN ORDER WORKING",
    wire.END_AT_NON_TRAIN_ORDER: "END TRAIN ORDER WORKING",
    wire.END_NETWORK_CONTROL: "END NETWORK CONTROL",
    wire.WITHIN_SHUNT_LIMITS: "SHUNT LIMITS",
    wire.WITHIN_YARD_LIMITS: "YARD LIMITS",
}
_MINUS = re.compile(r"(?<![\w.])[-\u2212](?=[0-9])")
_REMARK = re.compile(r" YARD LIMIT sign$|\. OVER-LENGTH: .*")


class Box(NamedTuple):
    name: str
    value: str = ""

    @property
    def gist(self) -> str:
        """The least that must be read back: a place or a road, without what is only remarked of it."""
        return _REMARK.sub("", self.value) if self.name in ("from", "road") else self.value

    @property
    def is_code(self) -> bool:
        return self.name.startswith(("code", "fulfil", "supplementary"))

    def matches(self, heard: str) -> bool:
        """Letter case and punctuation are not heard, nor are a kilometrage's last zeros. Its sign and letter are."""
        said = _as_heard(heard)
        if self.name in ("train", "loco"):  # however it is grouped, and whether written or spelt out
            return self.value.casefold() in ("".join(said), spelling.joined(said))
        spelt_out = _as_heard(re.sub(r"\w+(?:-\w+)+", lambda run: spelling.joined(_as_heard(run[0])), heard))
        return any(
            _lettered(_as_heard(right)) in map(_lettered, (said, spelt_out))
            for right in (self.value, self.gist)
        )


def _as_heard(text: str) -> list[str]:
    words = re.findall(r"[a-z0-9]+(?:\.[0-9]+)?", _MINUS.sub("minus ", text).casefold())
    return [word.rstrip("0").rstrip(".") if "." in word else word for word in words]


def _lettered(words: list[str]) -> list[str]:
    """A letter after a number is the same whether it is joined to it, apart, or said by the phonetic alphabet."""
    parts = [part for word in words for part in re.split(r"(?<=[0-9])(?=[a-z]$)", word)]
    return [
        spelling.joined([part]) if before[-1:].isdigit() and part.title() in spelling.LETTERS else part
        for before, part in pairwise(["", *parts])
    ]


def compare(
    found: list[Box], heard: dict[str, str], before: tuple[str, ...], title: str
) -> tuple[tuple[str, ...], list[str], list[str]]:
    """Return the fields that are right so far, those just read back wrongly, and all that are still to come."""
    by_name = {box.name: box for box in found}
    if stray := [name for name in heard if name not in by_name]:
        raise UserError(f"{title} has no {stray[0]}. Its fields: {', '.join(by_name)}.")
    wrong = [name for name, value in heard.items() if not by_name[name].matches(value)]
    right = tuple(name for name in by_name if name not in wrong and (name in heard or name in before))
    return right, wrong, [name for name in by_name if name not in right]


def boxes(order: Order, state: State, secret: Secret) -> list[Box]:
    sent, table = to_wire(order, state.network, secret), state.table
    end = state.network.locations[order.route[-1]]
    limit_place, limit_sign = wording.limit(sent, table)
    found = [
        ("number", str(order.number)),
        ("train", order.train),
        ("loco", order.locomotive),
    ]
    if order.is_shunt:
        found.append(("at", end.name))
    else:
        origin = order.route[0] if order.from_km_m is None else f"KM {table.km(order.from_km_m)}"
        is_at_sign = order.from_km_m is None and (order.from_sign or len(order.route) == 1)
        found += [("from", origin + " YARD LIMIT sign" * is_at_sign), ("to", limit_place)]
    if vias := wording.vias(sent, table):
        found.append(("via", ", ".join(vias)))
    found.append(("limit", _LIMITS.get(order.limit) or limit_sign))
    if order.limit in (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT):
        road = end.roads[order.road].name
        remark = ". " + wording.too_long(*order.too_long, road).removesuffix(".") if order.too_long else ""
        found.append(("road", road + remark))
    *step_codes, supplementary = secret.codes(order)
    accesses = [step.location for step in order.steps if step.kind == wire.ARRIVE and not step.has_code]
    found += [(f"access{count}", name) for count, name in enumerate(accesses, 1)]
    reports = [
        (step, code) for step, code in zip(order.steps[:-1], step_codes, strict=False) if step.has_code
    ]
    for count, (step, code) in enumerate(reports, 1):
        found += [(f"report{count}", step.location), (f"code{count}", code)]
    if cross := order.cross:
        found.append(
            ("cross", f"{cross.train} {cross.locomotive}, enter {'second' if cross.second else 'first'}")
        )
    if order.passes:
        found.append(("caution", f"{order.passes} shunting"))
    found += speed_boxes(state, order.speeds)
    found += [(f"note{count}", text) for count, text in enumerate(order.instructions, 1)]
    found += [("fulfil", step_codes[-1]), *[("supplementary", supplementary)] * order.has_supplementary_code]
    return [box for box in map(Box._make, found) if not (box.is_code and order.medium is Medium.MANUAL)]


def speed_boxes(state: State, speeds: tuple[Speed, ...]) -> list[tuple[str, str]]:
    return [
        (f"speed{count}", f"{each.kmh}, {state.network.km(each.from_m)}, {state.network.km(each.to_m)}")
        for count, each in enumerate(speeds, 1)
    ]
