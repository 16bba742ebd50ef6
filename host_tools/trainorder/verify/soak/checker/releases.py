"""What becomes of each order, against the truth and the codes (TO-08 to TO-14, TO-20 to TO-25, TO-29)."""

from msgspec.structs import replace

from orderlink import order as wire
from orderlink import standing
from orderlink.table import SHUNT_MARK
from trainorder.core.grounds import Reason, Why
from trainorder.core.journal import Event
from trainorder.core.records import Medium, Order, OrderState, Step, Train
from trainorder.particulars.alarms import Alarm, Subject, Trouble
from trainorder.verify.soak.checker.findings import Assumption
from trainorder.verify.soak.checker.parties import Party, Railway, Stop
from trainorder.verify.soak.checker.records import unreleased
from trainorder.verify.soak.geometry import SLACK_M, joined

_RULES = {wire.DEPART: "TO-12", wire.ARRIVE: "TO-13", wire.FULFIL: "TO-14"}
_ENDS = (wire.END_AT_SIGNALLED, wire.END_AT_NON_TRAIN_ORDER, wire.END_NETWORK_CONTROL)
_AT_SIGN_M = 200  # a train that is further back than this is not standing at a sign


class Releases:
    def __init__(self, railway: Railway) -> None:
        self._railway, self._decide = railway, railway.findings.decide
        self.lost: list[Order] = []  # that the event in hand changes. One code ends a train's two orders.
        self._offered_ms: dict[int, int] = {}

    def offered(self, order: Order) -> None:
        self._offered_ms[order.number] = self._railway.world.now_ms

    def check(self, event: Event, old: Order, new: Order, ended: bool) -> None:
        railway, who = self._railway, f"{new.title.capitalize()} for train {new.train}"
        if _terms(old) != _terms(new):
            railway.findings.fail("TO-20", f"{who} was varied.")
        if old.state is OrderState.OFFERED and new.state is OrderState.IN_EFFECT:
            self._confirmed(event, new, who)
        if new.state is OrderState.DISPUTED is not old.state:
            rings = Subject(Trouble.LOST, serial=new.number) in railway.records.table(Alarm)
            is_kept = not ended and unreleased(old) == unreleased(new)
            self._decide("TO-22", rings and is_kept, f"{who} is lost, and has no alarm or has freed track.")
        if old.state is OrderState.DISPUTED and (ended or new.done != old.done):
            codes = map(railway.world.control.secret.superintendents_code, self.lost)
            is_given = old.medium is Medium.MANUAL or any(map(self._was_typed, codes))
            self._decide(
                "TO-23",
                not event.actor.startswith("unit") and is_given,
                f"{who} was lost, and freed track without the superintendent's code.",
            )
        elif new.done != old.done:
            self._reported(event, old, new, who)
        if ended and Reason(Why.CANCELLED, new.train) in (event.reasons or ()):
            self._cancelled(old, who)

    def _confirmed(self, event: Event, order: Order, who: str) -> None:
        crew = self._railway.crew(order.train)
        if order.medium is Medium.VOICE:
            self._decide("TO-25", order.receiver and order.read_back, f"{who} was not read back.")
        elif order.medium is Medium.ELECTRONIC and crew:
            is_confirmed = event.actor.startswith("unit") and order.number in crew.belief.orders_confirmed
            self._decide("TO-11", is_confirmed, f"{who} is in effect, and its driver has not confirmed it.")

    def _reported(self, event: Event, old: Order, new: Order, who: str) -> None:
        railway, step, decide = self._railway, old.steps[old.done], self._decide
        if old.state is not OrderState.IN_EFFECT:
            rule = "TO-20" if old.state is OrderState.GIVEN_UP else "TO-11"
            railway.findings.fail(rule, f"{who} took a report while it was {old.state}.")
        if step.has_code:
            decide(
                "TO-08",
                new.done == old.done + 1 and not self._is_ahead(old, step),
                f"{who} freed track beyond {step.location} with that place's code.",
            )
        if step.has_code and old.medium is not Medium.MANUAL and railway.typed_code is not None:
            code = railway.world.control.secret.codes(old)[old.done]
            decide("TO-09", self._was_typed(code), f"{who} freed track without the code for {step.location}.")
        crew = railway.crew(old.train)
        if crew and crew.lapse:  # a report that was true when it was keyed may arrive after the mistake
            crew.lapse.lawful -= set(step.releases) - railway.records.held_for(old.train)
        if crew is None or not (stops := railway.stops_since(crew, self._offered_ms.get(old.number, 0))):
            return
        is_true = any(self._bears_out(old, step, stop) for stop in stops)
        if railway.is_seen(crew) and not (
            crew.lapse and crew.lapse.assumption is not Assumption.FALSE_REPORT
        ):
            decide("TO-29", is_true, f"{who} took a report at {step.location} that good fixes belie.")
        if is_true or not railway.excuse(crew):
            decide(_RULES[step.kind], is_true, f"{who} took a report at {step.location} that is not true.")

    def _is_ahead(self, order: Order, step: Step) -> bool:
        """Whether a step releases anything beyond its own location."""
        later = set(order.route[order.route.index(step.location) + 1 :])
        return any(
            piece.location in later or (piece.kind == "section" and piece.part in later)
            for piece in step.releases
        )

    def _bears_out(self, order: Order, step: Step, stop: Stop) -> bool:
        ground, route, name = self._railway.ground, order.route, step.location
        is_on_a_road = any(piece[:2] == ("road", name) for piece in stop.pieces)
        if order.is_shunt:  # a short train that joins a long one may stop on the points
            body, limits = ground.between(*stop.ends), ground.shunting_limits(name)
            is_on_a_road |= joined(body, limits) == limits
        if step.kind == wire.ARRIVE and not order.is_shunt:  # a train that need not shunt may run through
            place = self._railway.places[name]
            near_m = place.marks_m[place.legs[route[route.index(name) - 1]].end][SHUNT_MARK]
            ends_m = ground.along(route, stop.ends)
            return bool(ends_m) and min(ends_m) >= ground.centre_m(route, name) - near_m - SLACK_M
        if step.kind == wire.ARRIVE:
            return is_on_a_road and stop.pieces <= ground.pieces(ground.shunting_limits(name), None)
        if step.kind == wire.DEPART:
            return self._has_left(order, name, stop)
        if not stop.pieces <= self._railway.records.held_for(order.train):
            return False
        if order.limit not in (wire.YARD_LIMIT, *_ENDS):
            return is_on_a_road or order.limit == wire.AT_KM
        sign_m = ground.centre_m(route, name) - ground.sign_m(name, route[-2])
        ends_m = ground.along(route, stop.ends)
        if order.limit == wire.YARD_LIMIT:
            return bool(ends_m) and -_AT_SIGN_M <= max(ends_m) - sign_m <= SLACK_M
        return bool(ends_m) and min(ends_m) >= sign_m - SLACK_M

    def _has_left(self, order: Order, name: str, stop: Stop) -> bool:
        ground, route = self._railway.ground, order.route
        sign_m = ground.centre_m(route, name) + ground.sign_m(name, route[route.index(name) + 1])
        ends_m = ground.along(route, stop.ends)
        return bool(ends_m) and min(ends_m) >= sign_m - SLACK_M

    def _cancelled(self, order: Order, who: str) -> None:
        railway = self._railway
        train, crew = railway.records.table(Train)[order.train], railway.crew(order.train)
        if crew is None or train.position is None or railway.records.orders_of(order.train):
            return
        if train.position.how == standing.IN_SECTION and not train.mishap:
            railway.findings.fail("TO-20", f"{who} was cancelled in a section, with no mishap location.")
        is_true = self._has_stood_there(crew, order)
        if railway.is_seen(crew) and crew.lapse and crew.lapse.assumption is Assumption.FALSE_REPORT:
            self._decide("TO-29", is_true, f"{who} was cancelled at a place that good fixes belie.")
        if is_true or not railway.excuse(crew):
            self._decide("TO-20", is_true, f"{who} was cancelled at a place where it has not stood.")

    def _has_stood_there(self, crew: Party, order: Order) -> bool:
        held = self._railway.records.held_for(order.train)
        stops = self._railway.stops_since(crew, self._offered_ms.get(order.number, 0))
        return any(stop.pieces <= held for stop in stops)

    def _was_typed(self, code: str) -> bool:
        return self._railway.typed_code in (None, code)


def _terms(order: Order) -> Order:
    """Return what an order authorises, without how far it has got or how it is carried."""
    bare = Order(0, order.train, "", 0, 0, order.route, order.limit, order.road, order.came_from, order.steps)
    return replace(bare, from_km_m=order.from_km_m, to_km_m=order.to_km_m)
