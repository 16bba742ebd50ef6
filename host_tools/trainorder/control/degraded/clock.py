"""Control's clock is put back. A time on record may then come round again, and look recent."""

from msgspec.structs import replace

from trainorder.control import consent
from trainorder.core.state import State


def put_back(state: State, from_utc_s: int) -> None:
    """Remember it across restarts, and end each permission whose age can no longer be told."""
    state.put(replace(state.desk, put_back_utc_s=max(from_utc_s, state.desk.put_back_utc_s)))
    state.note(f"Control's clock has gone back {from_utc_s - state.utc_s} s.")
    for train in [train for train in state.trains.values() if train.permit]:
        state.put(replace(train, permit=None))
        state.note(f"The supplementary code from train {train.number} must be given again.")
    for holder in list(state.toas.values()):
        for each in (each for each in holder.asks if each.agreed_utc_s):
            consent.ask_again(state, holder, each)
