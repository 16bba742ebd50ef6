"""Where an order may end (TO-05)."""

from orderlink import order as wire
from trainorder.control.refusal import Refusal
from trainorder.control.requests import Limit
from trainorder.core.records import Train
from trainorder.network.model import Kind, Location, RoadKind

_END_SIGNS = {
    Kind.SIGNALLED: wire.END_AT_SIGNALLED,
    Kind.NON_TRAIN_ORDER: wire.END_AT_NON_TRAIN_ORDER,
    Kind.BOUNDARY: wire.END_NETWORK_CONTROL,
}


def limits_at(place: Location) -> dict[Limit, int]:
    """Return the limits that suit a location, furthest first."""
    if not place.kind.has_yard:
        return {"end sign": _END_SIGNS[place.kind]}
    if place.kind is Kind.CROSSING:
        return {"clearance point": wire.CLEARANCE_POINT, "yard limit": wire.YARD_LIMIT}
    if place.kind is Kind.SIDING and place.has_shunt_signs:
        return {"shunt limit": wire.SHUNT_LIMIT, "yard limit": wire.YARD_LIMIT}
    return {"yard limit": wire.YARD_LIMIT}


def choose_limit(train: Train, place: Location, asked: Limit | None, road: str | None) -> tuple[int, int]:
    """Return the limit and the road."""
    suitable = limits_at(place)
    asked = asked or next(iter(suitable))
    if asked not in suitable:
        signs = " without SHUNT LIMIT signs" if place.kind is Kind.SIDING and len(suitable) == 1 else ""
        raise Refusal(
            "TO-05",
            f"{place.name} is a {place.kind.word} location{signs}, so an order for train {train.number} cannot "
            f"end at a {asked} there. Use the {' or the '.join(suitable)}.",
        )
    if road is None:
        return suitable[asked], 0
    if asked in ("yard limit", "end sign"):
        raise Refusal(
            "TO-05",
            f"Train {train.number} takes no road at {place.name} if it ends at the {asked}. Name no road.",
        )
    index = place.road_named(road)
    if place.roads[index].kind is RoadKind.SIDING and train.length_m > place.roads[index].length_m:
        raise Refusal(
            "TO-14",
            f"Train {train.number} is {train.length_m} m long, and cannot stand clear in {place.road(index)}, "
            f"which holds {place.roads[index].length_m} m. Choose another road.",
        )
    return suitable[asked], index
