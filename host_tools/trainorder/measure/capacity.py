"""The figures of each radio profile: its budget, how many trains it carries, and the air time that they need."""

import math
from functools import cache

from trainorder.measure import crowd
from trainorder.measure.shared_channel import percentile
from trainorder.radio.profile import Profile, load_profile

_BUDGETS = (("e22", "e22-2400", 20), ("slow", "slow", 8))
_SHARED = ("e22-2400", "e22-9600", "slow")  # a SiK radio serves one unit
_OVERLOAD = 1.5
_USABLE_SHARE = 1 / 3  # of the air, for a first guess. The rest goes on serial lines, losses and bids.
_FEW_TRAINS = 10


def budget_figures(orders: int, seed: int) -> dict[str, float]:
    figures: dict[str, float] = {}
    for key, name, trains in _BUDGETS:
        outcome = crowd.work(load_profile(name), trains, orders, seed)
        figures |= {
            f"{key}_order_delivery_p95_s": _p95_s(outcome.orders_s),
            f"{key}_stop_delivery_p95_s": _p95_s(outcome.stops_s),
            f"{key}_statement_p95_s": _p95_s(outcome.statements_s),
            f"{key}_fresh_fix_percent": round(100 * outcome.fresh_share, 1),
            f"{key}_collided_percent": round(100 * outcome.collided_share, 1),
        }
    return figures


def capacity_figures(orders: int, seed: int) -> dict[str, float]:
    return {
        f"{name.replace('-', '_')}_{key}": value
        for name in _SHARED
        for key, value in capacity(load_profile(name), orders, seed).items()
    }


def capacity(profile: Profile, orders: int, seed: int) -> dict[str, float]:
    """Find the most trains that are carried, to within a tenth, and then try half as many again."""

    @cache
    def outcome(trains: int) -> crowd.Outcome:
        return crowd.work(profile, trains, max(orders, trains), seed)

    clear = crowd.work(profile, _FEW_TRAINS, 2 * _FEW_TRAINS, seed, loss=0)
    needed_share = (clear.air_share - clear.invitation_share) / _FEW_TRAINS
    trains = math.ceil(_USABLE_SHARE / needed_share)
    step = math.ceil(trains / 10)
    while trains > step and not outcome(trains).is_carried:
        trains -= step
    while outcome(trains + step).is_carried:
        trains += step
    if not outcome(trains).is_carried:
        return {"capacity_trains": 0}
    return {
        "capacity_trains": trains,
        "air_needed_percent": round(100 * trains * needed_share),
        "air_used_percent": round(100 * outcome(trains).air_share),
        "overloaded_worst_order_s": round(outcome(math.ceil(_OVERLOAD * trains)).orders_s[-1], 1),
    }


def _p95_s(times_s: list[float]) -> float:
    return round(percentile(times_s, 0.95), 1)
