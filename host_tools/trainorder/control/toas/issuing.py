"""Issuing and reinstating a TOA (TOA-03 to TOA-06, TOA-13)."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from trainorder.control import (
    conditions,
    consent,
    figures,
    fouling,
    released,
    times,
    toa_lifecycle,
    whereabouts,
)
from trainorder.control.degraded import continuity, manual, twins
from trainorder.control.lifecycle import Event
from trainorder.control.refusal import Refusal
from trainorder.control.secret import Secret
from trainorder.control.times import utc_offset_quarters
from trainorder.control.toas import passing, protection, requests, track
from trainorder.control.toas import wire as toa_wire
from trainorder.control.wire import check_size, to_wire
from trainorder.core.grounds import Basis, Licence
from trainorder.core.occupancy import limits_in, section_extent
from trainorder.core.records import Holder, Medium, Order, OrderState, Phase, Toa, party_of
from trainorder.core.state import State
from trainorder.network.model import Piece
from trainorder.network.posts import Km

_EARLY_MINUTES = 30


@dataclass
class Grant:
    """What the officer adds to a request."""

    wanted: requests.Wanted = field(default_factory=requests.Wanted)
    controller: str = ""
    behind: str = ""  # a train that has gone by
    seen: str = ""  # the lead vehicle of that train, or the last of a track vehicle movement
    crew_km: Km | None = None  # where its crew says that its front is
    disabled: str = ""
    medium: Medium | None = None


def planned(state: State, toa: Toa, wanted: requests.Wanted) -> Toa:
    """Return a TOA with its track and protection worked out."""
    if toa.phase is Phase.ISSUED:
        raise Refusal("TOA-06", f"{toa.title} is already {toa.state}, and is not varied. Suspend it first.")
    details = requests.amended(state, replace(toa.details, finish_minute=toa.expiry_minute), wanted)
    if toa.begun and details.limits != toa.details.limits:
        raise Refusal("TOA-13", f"{toa.title} is reinstated with the limits that it had. Request a new TOA.")
    requests.check(state, details)
    others = [
        site
        for other in state.toas.values()
        if other.pieces and other.details.line == details.line
        for site in other.details.sites
    ]
    stands, more = protection.plan(state.network, details, others)
    pieces = (*track.pieces(state.network, details.line, details.low_m, details.high_m), *more)
    return replace(
        toa, details=details, pieces=pieces, stands=tuple(stands), expiry_minute=details.finish_minute
    )


def consult(state: State, toa: Toa, wanted: requests.Wanted) -> None:
    plan = planned(state, toa, wanted)
    state.put(replace(plan, pieces=()))
    holders = consent.sharing(state, plan)
    if not holders:
        raise Refusal("TOA-08", f"No other TOA or TWA is current on the track of {toa.title}.")
    for holder in holders:
        consent.ask(state, holder, *consent.terms(state, plan))


def compose(state: State, secret: Secret, toa: Toa, grant: Grant) -> Toa:
    """Return the TOA as it may be offered, or refuse it. Nothing is changed."""
    network, now = state.network, state.utc_s // 60
    toa = planned(state, toa, grant.wanted)
    details, medium = toa.details, grant.medium or (Medium.ELECTRONIC if toa.unit else Medium.VOICE)
    manual.check_medium(state, medium, toa.title)
    twins.check_offer(state, toa.unit, medium, "TOA-06", toa.title)
    if not grant.controller:
        raise Refusal(
            "TOA-03", f'{toa.title} needs the Train Controller\'s authority. Add: controller "NAME".'
        )
    edge = track.boundary(network, details.line, details.low_m, details.high_m)
    if edge and not details.coordinator:
        raise Refusal(
            "TOA-03",
            f"{toa.title} touches the next control area at {edge}. The Train Controllers must confer. Add: "
            'coordinator "NAME".',
        )
    if not now < toa.expiry_minute <= now + requests.LONGEST_MINUTES:
        raise Refusal("TOA-01", f"{toa.title} must finish in the week ahead. Add: until HH:MM.")
    if details.start_minute > now + _EARLY_MINUTES:
        start = times.dated(network, details.start_minute)
        raise Refusal("TOA-01", f"{toa.title} is not to start until {start}. Wait, or add: start HH:MM.")
    toa = passing.witness(state, toa, grant.seen) if grant.seen else toa
    cautions, licences = _clear(state, secret, toa, grant)
    licences += consent.require(state, toa)
    cautions += [
        f"{other.title} of {other.details.holder} shares this track." for other in consent.sharing(state, toa)
    ]
    speeds = [
        each.speed for each in state.restrictions.values() if details.vehicles and toa.meets(each.speed)
    ]
    toa = replace(
        toa,
        phase=Phase.ISSUED,
        state=OrderState.OFFERED,
        serial=state.desk.orders + 1,
        issued_minute=now,
        offsets=(
            utc_offset_quarters(network, state.utc_s),
            utc_offset_quarters(network, 60 * toa.expiry_minute),
        ),
        people=(details.holder, grant.controller),
        cautions=tuple(map(conditions.instruction, cautions)),
        speeds=tuple(speeds),
        licences=tuple(licences),
        medium=medium,
        extension=None,
        overdue=False,
    )
    released.check_offer(state, toa.unit, toa, "TOA-06")
    check_size(toa_wire.to_wire(toa, network, secret), "TOA-01", toa.title)
    return toa


def issue(state: State, secret: Secret, toa: Toa, grant: Grant) -> Toa:
    toa = compose(state, secret, toa, grant)
    state.count("orders")
    state.put(toa)
    for holder in consent.sharing(state, toa):
        consent.use(state, holder, toa.number)
    for train in [train for train in state.trains.values() if set(train.track) & set(toa.pieces)]:
        state.put(replace(train, may_place=False))  # the holder is told where it stands
    state.note(f"Blocked: {state.network.outline(toa.pieces)}.")
    state.note(f"{'Reinstating' if toa.begun else 'Offered'}: {' '.join(toa_wire.words(state, secret, toa))}")
    state.note(f"Train Controller {grant.controller} is told of its issue.")
    if toa.medium is Medium.MANUAL:
        toa_lifecycle.advance(state, toa, Event.READ_BACK)
    return toa


def _clear(state: State, secret: Secret, toa: Toa, grant: Grant) -> tuple[list[str], list[Licence]]:
    """Return what the holder must know of other traffic, and the licences to share track with it."""
    rule = "TOA-13" if toa.begun else "TOA-04"
    continuity.check(state, toa.title)
    if toa.fouls:
        raise Refusal(
            rule,
            f"A track vehicle of {toa.title} was seen on {state.network.outline(toa.fouls)} without authority. "
            f"Get it clear, then type: toa suspend {toa.number}.",
        )
    cautions: dict[str, str] = {}
    licences: dict[Licence, None] = {}

    def excused(holder: Holder, piece: Piece) -> bool:
        name = str(party_of(holder))
        if isinstance(holder, Toa):
            passing.check_vehicles(state, toa, holder, rule)
            return True  # `consent` has the rest
        train = state.trains[name]
        if train.astray or train.roams:
            return False
        if not train.order:
            extent, limits = section_extent(state.network, train, piece), limits_in(state.network, toa, piece)
            if extent and limits and (max(extent) <= min(limits) or max(limits) <= min(extent)):
                licences[Licence(Basis.APART, name)] = None
                cautions[name] = f"Train {name} is held in your section, outside your limits."
            elif name == grant.disabled and train.position:
                licences[Licence(Basis.DISABLED, name)] = None
                cautions[name] = f"Disabled train {name} is inside. It moves only with your authority."
            else:
                return False
            return True
        if name != grant.behind:
            return False
        order = state.orders[train.order]
        if isinstance(holder, Order) and holder is not order:
            return False
        said = grant.crew_km
        crew_km_m = None if said is None else figures.place(state.network, toa.details.line, said, rule)
        if (licence := Licence(Basis.BEHIND, name, order.number, crew_km_m=crew_km_m)) not in licences:
            cautions[name] = passing.check_train(
                state, toa, train, order, to_wire(order, state.network, secret), crew_km_m, rule
            )
            licences[licence] = None
        return True

    if found := fouling.first_holder(state, toa.pieces, excused):
        piece, holder = found
        name = str(party_of(holder))
        if name == grant.disabled:
            how = "cancel its order" if state.trains[name].order else "place it"
            raise Refusal("TOA-05", f"Disabled train {name} must be held first: {how} where it stands.")
        raise Refusal(
            rule,
            f"No {toa.title}: {fouling.held_by(*found)}. Wait until it is clear. Or, if that train has gone by, "
            f"add: behind {name}; and if it is disabled: disabled {name}.",
            pieces=(piece,),
        )
    whereabouts.check_none_unplaced(state, toa.pieces, rule, toa.title)
    return list(cautions.values()), list(licences)
