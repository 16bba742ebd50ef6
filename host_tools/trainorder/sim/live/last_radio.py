"""The radio that a journal's console last ran with, so that it need not be named at each start."""

from typing import Annotated

import msgspec

from orderlink.air import MAX_BPS, MIN_BPS
from trainorder.errors import UserError
from trainorder.radio.profile import WIRE, Profile, load_profile, wire
from trainorder.sim.live.depot import FORMAT, Depot

FILE = "radio.json"


class _Choice(msgspec.Struct, omit_defaults=True):
    """As the options give it. A profile's file is read again at each start."""

    format: int
    radio: str
    air_rate: Annotated[int, msgspec.Meta(ge=MIN_BPS, le=MAX_BPS)] | None = None
    duty_cycle_percent: Annotated[float, msgspec.Meta(ge=0.1, le=100)] | None = None


def recall(depot: Depot) -> Profile | None:
    if (choice := depot.read(FILE, _Choice)) is None:
        return None
    try:
        profile = wire(choice.air_rate) if choice.air_rate else load_profile(choice.radio)
        return profile.limited(choice.duty_cycle_percent) if choice.duty_cycle_percent else profile
    except UserError as error:
        raise UserError(
            f"{error}\nThat is the radio in {depot.folder / FILE}. To use another, give --radio."
        ) from None


def remember(depot: Depot, profile: Profile) -> None:
    choice = _Choice(FORMAT, profile.name, profile.air_bps if profile.name == WIRE else None)
    if profile.duty_permille != load_profile(profile.name).duty_permille:
        choice.duty_cycle_percent = profile.duty_permille / 10 or 100
    depot.write(FILE, choice)
