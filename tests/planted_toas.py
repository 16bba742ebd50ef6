"""Bugs in the working of TOAs, for `planted.py`."""

BUGS = {
    "take a late seen number for the train's present journey": (
        "trainorder/control/toas/passing.py",
        {"by_utc_s = state.utc_s if made_utc_s is None else made_utc_s": "by_utc_s = state.utc_s"},
    ),
    "take a late acceptance of a TOA": (
        "trainorder/control/lifecycle.py",
        {
            "    if is_too_old(state, not_before(": "    if isinstance(offer, Order) and is_too_old(state, not_before("
        },
    ),
    "take a late consent": (
        "trainorder/control/consent.py",
        {"made_utc_s = not_before(state, made_utc_s, asked.asked_utc_s)": "made_utc_s = state.utc_s"},
    ),
    "ignore a track vehicle's fix": (
        "trainorder/control/units/statuses.py",
        {"vehicles.judge(state, state.toas[unit.toa], fix)": "pass"},
    ),
    "let a track vehicle reverse to a worksite": (
        "trainorder/control/units/vehicles.py",
        {"for follower in followers:": "for follower in ():"},
    ),
    "take a hand-back while the vehicle runs": (
        "trainorder/control/toas/handing_back.py",
        {
            "and gate.is_still_on(state, toa.number, set(toa.track)):": "and False:",
            "fix.moved_utc_s if fix else 0": "0",
        },
    ),
    "take a wrong repeat-back": (
        "trainorder/control/toas/voice.py",
        {
            "    toa = replace(toa, read_back=right)\n": "    toa, wrong, left = replace(toa, read_back=right), [], []\n"
        },
    ),
}
PAST_THE_GATE = ["take a hand-back while the vehicle runs"]  # the gate would stop this one
