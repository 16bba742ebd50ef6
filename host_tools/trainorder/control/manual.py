"""Manual working, and the return from it (TO-26)."""

from msgspec.structs import replace

from trainorder.control.records import Medium, Train
from trainorder.control.refusal import Refusal
from trainorder.control.state import State


def begin(state: State) -> None:
    if state.desk.manual:
        raise Refusal("TO-26", "Manual working has already begun.")
    state.put(replace(state.desk, manual=True, checked=()))
    state.note("Manual working has begun. No authority is issued with codes until it ends.")
    for train in list(state.trains.values()):
        state.put(replace(train, may_place=True))  # it may have moved on paper


def check_medium(state: State, medium: Medium, whose: str) -> None:
    if state.desk.manual and medium is not Medium.MANUAL:
        raise Refusal(
            "TO-26",
            f"Manual working is in force. Compile the authority for {whose} by hand, and enter it with: manual.",
        )
    if medium is Medium.MANUAL and not state.desk.manual:
        raise Refusal("TO-26", f"Only in manual working can {whose} have an authority without codes.")


def check(state: State, train: Train) -> None:
    """Record that what control holds for a train agrees with the paper diagram."""
    if not state.desk.manual:
        raise Refusal("TO-26", "Manual working is not in force.")
    state.put(replace(state.desk, checked=(*state.desk.checked, train.number)))
    state.note(f"The position and orders of train {train.number} agree with the paper diagram.")


def end(state: State) -> None:
    if not state.desk.manual:
        raise Refusal("TO-26", "Manual working is not in force.")
    if unchecked := sorted(set(state.trains) - set(state.desk.checked)):
        raise Refusal(
            "TO-26",
            f"Enter every authority that was compiled by hand, then check each train with: manual check TRAIN. "
            f"Not checked: {', '.join(unchecked[:20])}.",
        )
    state.put(replace(state.desk, manual=False, checked=()))
    for train in list(state.trains.values()):
        state.put(replace(train, may_place=not train.occupies and not train.order))
    state.note("Computerised working has resumed.")
