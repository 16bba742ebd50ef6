"""What the officer types, unasked, to see the rarer kinds of working through to their end."""

from collections.abc import Iterator

from trainorder.core.state import State
from trainorder.particulars.warnings import Foul
from trainorder.regulation.auto.orders import stale_crosses


def lines(state: State, is_impatient: bool) -> Iterator[str]:
    """Every few minutes the officer is impatient, and ends whatever would otherwise last for ever."""
    yield from (f"ack {alarm.number}" for alarm in state.alarms.values())
    twas = [toa for toa in state.toas.values() if toa.is_twa]
    yield from (f"toa answer {ask.number} yes" for twa in twas for ask in twa.asks if not ask.agreed_utc_s)
    if not is_impatient:
        return
    for each in list(state.warnings.values()):
        # A train that was stopped as astray must fulfil its order before it can be placed.
        is_own = isinstance(each.cause, Foul) and each.cause.intruder == each.party and each.answered
        yield from [f"end warning {each.number}"] * (each.cause is None or is_own)
    yield from (f"uncross {number}" for number in stale_crosses(state))
    yield from (f"toa withdraw {twa.number}" for twa in twas)
    yield from (f"comms {train.number} restored" for train in state.trains.values() if train.silent)
    if state.desk.manual:
        yield from (f"manual check {number}" for number in state.trains)
        yield from (f"manual check toa {number}" for number in state.toas)
        yield "manual end"
