"""The six kinds of fault that the gate was built against, for `planted.py` to put back one at a time.

Each is a module's path and the changes to its source. The gate is switched off for all of them, so that it is the
soak's own checker that must see each.
"""

KINDS = {
    "stale statements: take an acceptance of any age": (
        "trainorder/control/statements.py",
        {"return not 0 <= state.utc_s - made_utc_s <= good_for_s": "return False"},
    ),
    "stale statements: let an offer outlive the start of manual working": (
        "trainorder/control/degraded/manual.py",
        {"    fouling.withdraw_every_offer(state)\n": ""},
    ),
    "own GPS ignored: act only on a unit's alarm": (
        "trainorder/control/units/statuses.py",
        {"            supervision.judge(state, train, fix, has_fulfilled)\n": ""},
    ),
    "unequal paths: take a departure by voice against a fix": (
        "trainorder/control/orders/reports.py",
        {
            "    if step.kind != wire.FULFIL:\n": "    if step.kind != wire.FULFIL and not report.spoken:\n",
            "    whereabouts.check_clear(state, train.number, before)\n": (
                "    whereabouts.check_clear(state, train.number, () if report.spoken else before)\n"
            ),
        },
    ),
    "trains as points: hold only the track under a failed train's front": (
        "trainorder/control/trains/placing.py",
        {
            "    stated = footprint(network, position, length_m, held, doubt=False)\n": (
                "    length_m = 1 if position.how == standing.IN_SECTION else length_m\n"
                "    stated = footprint(network, position, length_m, held, doubt=False)\n"
            )
        },
    ),
    "dead ends: refuse a kilometrage inside a yard": (
        "trainorder/control/trains/placing.py",
        {
            "if -back_m <= along_m(": "if back_m <= along_m(",
            "km_m) <= apart_m + on_m": "km_m) <= apart_m - on_m",
        },
    ),
    "no continuity: start from an old journal as if it were the last": (
        "trainorder/control/degraded/continuity.py",
        {
            "    holds = {party: held for line in lost": "    return\n    holds = {party: held for line in lost"
        },
    ),
}
