"""After records were lost (TO-01). Nothing is issued until everyone who may hold an authority is accounted for."""

from collections.abc import Callable, Collection, Iterable

from msgspec.structs import replace

from trainorder.control import fouling
from trainorder.control.degraded import mark
from trainorder.control.refusal import Refusal
from trainorder.core.grounds import Party
from trainorder.core.records import Medium, name_of
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.units import Unaccounted, Unit

_MOST_NAMED = 12


def restored(state: State, lost: list[mark.Line]) -> None:
    """Act on the mark's word that these events are gone. A unit cannot answer for what they said of its train."""
    holds = {party: held for line in lost for party, held in line.parties}
    changed = [party for party, held in holds.items() if held]
    counts = {name: max(getattr(each, name) for each in (state.desk, *lost)) for name in ("orders", "toas")}
    state.put(replace(state.desk, **counts))
    _doubt(
        state, [*map(Unaccounted, changed), *(each for each in _parties(state) if each.party not in changed)]
    )
    text = (
        "This journal is older than the last that control ran, so orders, TOAs and speed restrictions may be "
        f"missing from it. Enter any restriction again. {_remedy(state)}"
    )
    state.end_alarm(Subject(Trouble.RESTORED))
    state.alarm(Subject(Trouble.RESTORED), "TO-01", text)


def stray(state: State, unit: Unit, number: int, linked: Collection[int]) -> None:
    """Act on a unit's word that it held an order of which there is no record. 0 is one on paper."""
    party = unit.train or unit.toa
    missing = [
        Unaccounted(unit=unit.address, stray=number),
        Unaccounted(party) if party else Unaccounted(unit=unit.address),
    ]
    if (
        state.desk.doubted_start != state.desk.starts
    ):  # the mark was put back too, so any unit may have signed on
        idle = (
            Unaccounted(unit=each.address, by_link=True)
            for each in state.units.values()
            if not (each.train or each.toa)
        )
        missing += [each for each in (*_parties(state), *idle) if each.unit not in linked]
    _doubt(state, missing)
    held = f"held order {number}" if number else "was working on paper"
    text = (
        f"Unit {unit.address} {held}, of which control has no record. Its train or its work group may be "
        "anywhere. Call them. Stop a train and place it, or get workers clear and account for them. Then acknowledge. "
        "Until then nothing is issued."
    )
    state.alarm(Subject(Trouble.STRAY, serial=number, unit=unit.address), "TO-01", text)
    if unit.train:
        fouling.lose_train(state, unit.train, ())


def is_stray(state: State, address: int, number: int) -> bool:
    """Whether the officer has yet to deal with an order that a unit holds and control does not."""
    return Unaccounted(unit=address, stray=number) in state.desk.unaccounted


def stray_dealt_with(state: State, address: int, number: int) -> None:
    _strike(state, Unaccounted(unit=address, stray=number).__eq__)


def linked(state: State, address: int) -> None:
    _strike(state, lambda each: each.unit == address and each.by_link)


def placed(state: State, number: str) -> None:
    address = state.trains[number].unit
    _strike(state, lambda each: each.party == number or each == Unaccounted(unit=address or 0))


def account(state: State, party: Party = "", unit: int = 0) -> None:
    """Take the officer's word that a party, or a unit, holds no authority and no track but what is recorded."""

    def is_meant(each: Unaccounted) -> bool:
        return each.stray is None and (each.party == party if party else each.unit == unit)

    name = _name(Unaccounted(party, unit))
    if not any(map(is_meant, state.desk.unaccounted)):
        raise UserError(f"Control is not waiting to hear of {name}. {_remedy(state)}")
    state.note(f"The officer has confirmed that {name} holds nothing but what control has on record.")
    _strike(state, is_meant)


def check(state: State, whose: str) -> None:
    if state.desk.unaccounted:
        raise Refusal(
            "TO-01",
            f"Control has no record of all that was issued, so no track is known to be clear for {whose}. "
            + _remedy(state),
        )


def _parties(state: State) -> list[Unaccounted]:
    """Return each party on record, with the unit that can answer for it. None can for an authority on paper."""
    found = []
    for train in state.trains.values():
        on_paper = train.silent or any(
            order.medium is not Medium.ELECTRONIC for order in state.orders_of(train)
        )
        found += [Unaccounted(train.number, train.unit or 0, bool(train.unit) and not on_paper)] * (
            not train.signed_off
        )
    for toa in state.toas.values():
        found.append(
            Unaccounted(toa.number, toa.unit or 0, bool(toa.unit) and toa.medium is Medium.ELECTRONIC)
        )
    return found


def _doubt(state: State, missing: Iterable[Unaccounted]) -> None:
    every = tuple(dict.fromkeys((*state.desk.unaccounted, *missing)))
    state.put(replace(state.desk, unaccounted=every, doubted_start=state.desk.starts))
    fouling.withdraw_every_offer(state)


def _strike(state: State, is_found: Callable[[Unaccounted], object]) -> None:
    left = tuple(each for each in state.desk.unaccounted if not is_found(each))
    if left != state.desk.unaccounted:
        state.put(replace(state.desk, unaccounted=left))
        state.note(
            _remedy(state) if left else "Every party is accounted for. Authorities may be issued again."
        )


def _name(missing: Unaccounted) -> str:
    return name_of(missing.party) if missing.party else f"unit {missing.unit}"


def _remedy(state: State) -> str:
    missing, parts = state.desk.unaccounted, []
    if names := list(dict.fromkeys(_name(each) for each in missing if each.stray is None)):
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        parts.append(
            f"Not accounted for: {', '.join(names[:_MOST_NAMED])}{more}. Call each. Stop a train and place it, or if "
            "it holds nothing but what is on record, type: account TRAIN|toa TOA|unit UNIT."
        )
    for each in missing:
        subject = Subject(Trouble.STRAY, serial=each.stray or 0, unit=each.unit)
        if each.stray is not None and subject in state.alarms:
            parts.append(
                f"Find and stop whoever has unit {each.unit}, then acknowledge alarm {state.alarms[subject].number}."
            )
    return " ".join(parts) or "Every party is accounted for."
