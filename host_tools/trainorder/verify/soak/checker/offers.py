"""Each new order, against the network and the other authorities (TO-01 to TO-07, TO-15 to TO-21, TO-25 to TO-27)."""

from itertools import pairwise

from orderlink import order as wire
from orderlink import standing
from trainorder.core.grounds import Basis
from trainorder.core.records import Desk, Medium, Order, OrderState, Train
from trainorder.network.model import Kind, Location, Piece, RoadKind
from trainorder.verify.soak.checker.parties import Railway
from trainorder.verify.soak.checker.records import unreleased
from trainorder.verify.soak.geometry import Point

_YARDS = (Kind.CROSSING, Kind.SIDING, Kind.JUNCTION, Kind.BLOCK)
_LIMITS = {  # the kinds of location that each suits
    wire.YARD_LIMIT: _YARDS,
    wire.CLEARANCE_POINT: (Kind.CROSSING,),
    wire.SHUNT_LIMIT: (Kind.SIDING,),
    wire.END_AT_SIGNALLED: (Kind.SIGNALLED,),
    wire.END_AT_NON_TRAIN_ORDER: (Kind.NON_TRAIN_ORDER,),
    wire.END_NETWORK_CONTROL: (Kind.BOUNDARY,),
}
_ON_A_ROAD = (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT)


class Offers:
    def __init__(self, railway: Railway) -> None:
        self._railway, self._decide = railway, railway.findings.decide
        self._entries: dict[int, set[Piece]] = {}  # the approaches by which each order enters yards

    def check(self, order: Order) -> None:
        records = self._railway.records
        train = records.table(Train)[order.train]
        others = [each for each in records.table(Order).values() if each.train != order.train]
        who = f"{order.title.capitalize()} for train {order.train}"
        if order.is_shunt:
            self._shunting(order, train, who)
        else:
            self._through(order, train, who)
        self._sharing(order, others, who)
        self._entering(order, train, others, who)
        self._degraded(order, train, others, who)
        if order.cross:
            self._cross(order, train, records.table(Train)[order.cross.train], who)

    def check_code(self, train: Train, shunt_order: int) -> None:
        """Judge a supplementary code that control has taken."""
        railway, decide, at = self._railway, self._decide, train.position
        shunt, crew = railway.records.table(Order).get(shunt_order), railway.crew(train.number)
        took = f"Control took a supplementary code from train {train.number}"
        is_holder = any(order.is_shunt for order in railway.records.orders_of(train.number))
        decide("TO-19", not is_holder, f"{took}, which holds a Shunt Order.", "consent")
        decide("TO-17", shunt and shunt.state is OrderState.IN_EFFECT, f"{took} for no current Shunt Order.")
        decide("TO-18", crew and crew.truth.consulted, f"{took}, which was given none.", "consent")
        if not (at and shunt and at.location == shunt.route[0]):
            railway.findings.fail("TO-18", f"{took}, which does not stand at that location.")

    def _shunting(self, order: Order, train: Train, who: str) -> None:
        place, decide, at = self._railway.places[order.route[0]], self._decide, train.position
        is_there = (
            len(order.route) == 1 and at and at.location == place.name and at.how != standing.IN_SECTION
        )
        decide("TO-02", is_there, f"{who} is not for the one location at which it stands.")
        ground = self._railway.ground
        decide(
            "TO-06",
            place.kind in _YARDS[:3]
            and (order.limit == wire.WITHIN_SHUNT_LIMITS) == place.has_shunt_signs
            and train.length_m <= sum(high - low for low, high in ground.shunting_limits(place.name).values())
            and ground.pieces(ground.shunting_limits(place.name), None) <= unreleased(order),
            f"{who} does not suit the shunting limits at {place.name}.",
        )
        if place.kind in (Kind.SIDING, Kind.JUNCTION):
            decide("TO-17", order.has_supplementary_code, f"{who} has no supplementary code.")

    def _through(self, order: Order, train: Train, who: str) -> None:
        places, decide, route, at = self._railway.places, self._decide, order.route, train.position
        end, earlier = places[route[-1]], self._railway.records.orders_of(order.train)[0]
        waits = earlier is not order or (at and at.how == standing.AT_YARD_LIMIT)
        decide("TO-02", len(route) > 1 or (waits and order.limit in _ON_A_ROAD), f"{who} goes nowhere.")
        crosses = {each.location for each in train.meetings}
        decide(
            "TO-03",
            all(there in places[here].legs for here, there in pairwise(route))
            and all(places[name].kind in _YARDS and name not in crosses for name in route[1:-1]),
            f"{who} leaves this control's track, or runs past a cross.",
        )
        stated = {(each.line, *sorted((each.from_m, each.to_m))) for each in order.speeds}
        decide(
            "TO-04",
            order.steps[-1].kind == wire.FULFIL
            and order.steps[-1].location == end.name
            and all(each in stated for each in self._railway.restrictions_on(unreleased(order))),
            f"{who} omits its fulfilment location, or a speed restriction.",
        )
        if order.limit != wire.AT_KM:
            suits = end.kind in _LIMITS[order.limit] and (order.limit in _ON_A_ROAD or not order.road)
            has_sign = order.limit != wire.SHUNT_LIMIT or end.has_shunt_signs
            decide("TO-05", suits and has_sign, f"{who} has a limit that {end.name} does not have.")
        if len(route) > 2 or (len(route) == 2 and order.from_km_m is None):
            reports = [each.location for each in order.steps if each.kind == wire.DEPART and each.has_code]
            due = self._last_cleared(order, train)
            decide("TO-07", not due or due in reports, f"{who} does not report from {due}.")
        if earlier is not order:
            joins = earlier.route[-1] in route[:2] and len(self._railway.records.orders_of(order.train)) == 2
            decide("TO-21", joins, f"{who} does not begin where {earlier.title} ends.")

    def _last_cleared(self, order: Order, train: Train) -> str:
        """Return the location before the limit, or inside a circuit the last that the train will have cleared."""
        ground, route = self._railway.ground, order.route
        if not ground.has_circuit or order.limit == wire.AT_KM:
            return route[-2]
        limit = ground.limit(
            Point(route[0], route[1], 0), route[-1], "Clearance" * (order.limit in _ON_A_ROAD), route
        )
        rear_m = ground.along(route, [limit])[0] - train.length_m
        is_out = order.limit not in (wire.YARD_LIMIT, *_ON_A_ROAD)
        cleared = [
            here
            for here, there in list(pairwise(route))[order.from_km_m is not None :]
            if is_out or ground.centre_m(route, here) + ground.sign_m(here, there) < rear_m
        ]
        return "".join(cleared[-1:])

    def _sharing(self, order: Order, others: list[Order], who: str) -> None:
        """No assumption excuses two orders for the same track."""
        met = [other for other in others if unreleased(order) & unreleased(other)]
        for other in met:
            if not other.has_supplementary_code or order.is_shunt:
                self._railway.findings.fail("overlap", f"{who} has track that {other.title} has.")
                continue
            crew = self._railway.crew(order.train)
            self._decide(
                "TO-18",
                _has_code(order, other)
                and order.route[0] == other.route[0]
                and crew
                and crew.truth.consulted,
                f"{who} enters {other.title} without its holder's code.",
            )
        if not met:
            self._railway.findings.permitted["TO-01"] += 1

    def _entering(self, order: Order, train: Train, others: list[Order], who: str) -> None:
        places, at = self._railway.places, train.position
        ways = list(pairwise(order.route))
        earlier = self._railway.records.orders_of(order.train)[0]
        if earlier is not order:
            side = earlier.came_from * (earlier.limit == wire.YARD_LIMIT)
        else:
            side = at.came_from if at and at.how == standing.AT_YARD_LIMIT else ""
        ways += [(side, order.route[0])] * (side not in order.route)
        mine = {Piece("approach", name, behind) for behind, name in ways} & unreleased(order)
        self._entries = {each.number: self._entries.get(each.number, set()) for each in others} | {
            earlier.number: self._entries.get(earlier.number, set()),
            order.number: mine,
        }
        for name in sorted({piece.location for piece in mine}):
            coming = [
                other.train
                for other in others
                if not _has_code(order, other)
                and any(piece.location == name for piece in self._entries[other.number] & unreleased(other))
            ]
            there = [
                each for each in self._standing_in(name) if each.number not in (train.number, order.meets)
            ]
            foul = [each.number for each in there if not _lets_another_in(each, places[name])]
            for other in there:
                self._beside(order, train, other, places[name], who)
            if coming or there:
                self._decide(
                    "TO-16",
                    not (coming or foul),
                    f"{who} enters {name} before train {''.join([*coming, *foul][:1])} stands clear there.",
                )

    def _beside(self, order: Order, train: Train, other: Train, place: Location, who: str) -> None:
        """To enter a yard where another train stands is to cross or pass it, whether or not the order says so."""
        stops_foul = place.name == order.route[-1] and train.length_m > place.roads[order.road].length_m
        is_clear = other.position and other.position.how == standing.CLEAR
        if other.position and other.position.how == standing.IN_SECTION:  # it is placed by its kilometrage
            held = [road for index, road in enumerate(place.roads) if place.road(index) in other.occupies]
            is_clear = all(other.length_m <= road.length_m for road in held)
        self._decide(
            "TO-15",
            place.kind in (Kind.CROSSING, Kind.SIDING) and (is_clear or not stops_foul),
            f"{who} meets train {other.number} at {place.name}, where they cannot cross.",
        )

    def _standing_in(self, name: str) -> list[Train]:
        """Leave out a train that is stabled, or shunting, which is a matter for TO-18."""
        records = self._railway.records
        return [
            train
            for train in records.table(Train).values()
            if train.position
            and not train.signed_off
            and any(piece[:2] == ("road", name) for piece in train.occupies)
            and not any(order.is_shunt for order in records.orders_of(train.number))
        ]

    def _cross(self, order: Order, train: Train, other: Train, who: str) -> None:
        place = self._railway.places[order.route[-1]]
        clear = [
            road.length_m
            for road in place.roads
            if place.kind is Kind.CROSSING or road.kind is not RoadKind.MAIN
        ]
        self._decide(
            "TO-15",
            place.kind in (Kind.CROSSING, Kind.SIDING) and min(train.length_m, other.length_m) <= max(clear),
            f"{who} crosses train {other.number} at {place.name}, where neither can stand clear.",
        )

    def _degraded(self, order: Order, train: Train, others: list[Order], who: str) -> None:
        records, decide = self._railway.records, self._decide
        is_manual = records.table(Desk)["desk"].manual
        if is_manual or order.medium is Medium.MANUAL:
            decide("TO-26", is_manual and order.medium is Medium.MANUAL, f"{who} does not suit the working.")
        if order.medium is Medium.VOICE and train.crew_change:
            decide("TO-25", train.crew_change not in order.route[1:-1], f"{who} runs past a change of crew.")
        if order.medium is Medium.VOICE and train.meetings and len(order.route) > 1:
            waits = any(each.location == order.route[0] for each in train.meetings)
            decide("TO-15", not waits, f"{who} is on paper, and leaves before its cross is complete.")
        if train.silent:
            opposed = any(
                records.table(Train)[other.train].silent
                and not other.is_shunt
                and other.route[-1] == order.route[-1]
                and other.came_from != order.came_from
                for other in others
            )
            decide(
                "TO-27",
                order.medium is not Medium.ELECTRONIC and not opposed,
                f"{who}, which has no communications, is electronic or opposes another such train.",
            )


def _has_code(order: Order, shunt: Order) -> bool:
    return any(each.basis is Basis.CODE and each.serial == shunt.number for each in order.licences)


def _lets_another_in(train: Train, place: Location) -> bool:
    """At a crossing location, even a train that is too long stands at a departure-end clearance point."""
    is_on_one_road = [piece.kind for piece in train.occupies] == [
        "road"
    ]  # even if it is placed by kilometrage
    return place.kind is not Kind.SIDING or is_on_one_road
