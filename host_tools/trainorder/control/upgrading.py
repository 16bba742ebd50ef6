"""The first start on a format 1 journal. Some things that are now in records were kept only as a standing alarm."""

from msgspec.structs import replace

from trainorder.control.secret import MAX_WRONG_CODES
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.units import Unaccounted


def carry_over(state: State) -> None:
    for subject, alarm in list(state.alarms.items()):
        party = subject.party
        if subject.trouble is Trouble.WRONG_CODES and subject.serial in state.orders:
            party = state.orders[subject.serial].train
            state.end(alarm)
            state.put(replace(alarm, subject=Subject(Trouble.WRONG_CODES, party)))
        train = state.trains.get(party) if isinstance(party, str) else None
        held = state.toas.get(party) if isinstance(party, int) else train
        if subject.trouble is Trouble.STRAY:
            stray = Unaccounted(unit=subject.unit, stray=subject.serial)
            state.put(replace(state.desk, unaccounted=(*state.desk.unaccounted, stray)))
        elif subject.trouble is Trouble.WRONG_CODES and held:
            state.put(replace(held, wrong_codes=MAX_WRONG_CODES))
        elif subject.trouble is Trouble.FOUL and train:
            state.put(replace(train, foul=True))
        elif subject.trouble is Trouble.RESTRICTION and train:
            state.put(replace(train, owed=(*train.owed, subject.number)))
