"""How a running train stands with the rulebook, and so what is at stake in its arrival."""

from dataclasses import dataclass, replace

from trainorder.planning.model import Kind, Settings
from trainorder.regulation import matrices, standing
from trainorder.regulation.auto import making_up
from trainorder.regulation.auto.forecast import Scene
from trainorder.regulation.auto.objective import Stake
from trainorder.regulation.auto.runs import LATE_S, Run
from trainorder.regulation.matrices import LEAST_DELAY, RULEBOOKS
from trainorder.regulation.standing import Contender, RecoveryPlan

_NOT_YET_HERE = 0.7  # the worth of a minute to a train that has not presented, and may well be late anyway


@dataclass(frozen=True)
class Terms:
    """What the controller works under."""

    rulebook: str
    settings: Settings
    overrides: list[tuple[str, str]]  # the train to go first, and the one to wait


def stake_of(run: Run, train: Contender, terms: Terms, scene: Scene) -> Stake:
    """A return trip that its own train will make late has no limit yet."""
    out, home, now_s = run.way_out, run.return_trip, scene.now_s
    turns_by_s = home.planned[0] - home.turnaround_s if home and home.name not in scene.index else None
    stake = Stake(60 * run.working.path.arrives, 1 if run.train else _NOT_YET_HERE, turns_by_s=turns_by_s)
    if terms.rulebook == LEAST_DELAY or (
        out and run.awaited is out and _will_delay_its_return(out, run, now_s)
    ):
        return stake
    if terms.rulebook != "artc":
        return replace(stake, limit_s=LATE_S - 1) if train.status != "late" else stake
    if not train.healthy and not _can_recover(run, now_s):
        return stake
    return replace(
        stake,
        limit_s=limit_s(run) + making_up.allowance_s(run, terms.settings),
        held_s=None if making_up.is_in_effect(run) else run.progress.held_s,
        excused_s=run.available_s - run.planned[0],
        is_healthy=train.healthy,
    )


def contender_of(run: Run, terms: Terms, now_s: int) -> Contender:
    progress, kind, held = run.progress, run.journey.service.kind, run.working.booking.request.entitlement
    late_min, own_min = run.late_s(now_s) / 60, run.own_delay_s(now_s) / 60
    rulebook = terms.rulebook if terms.rulebook in RULEBOOKS else "artc"
    moves = [move for move in run.working.path.moves if run.berth and move.start.at >= run.berth.at]
    return Contender(
        run.name,
        late_min,
        run.rank,
        not run.is_failed and standing.is_healthy(rulebook, run.entry_late_s / 60, late_min, own_min),
        kind.is_passenger,
        kind is Kind.LIVESTOCK,
        None,
        sum(move.hop.minutes - (move.hop.run_s + 30) / 60 for move in moves),
        progress.held_s / 60,
        progress.lost_s / 60,
        progress.below_rail_s >= LATE_S,
        bool(held and held.name.casefold() in map(str.casefold, terms.settings.coal_supply)),
        RecoveryPlan(gain_s // 60)
        if (gain_s := making_up.recoverable_s(run, terms.settings)) >= 60
        else None,
    )


def limit_s(run: Run) -> int:
    """Return Rule 2's."""
    is_passenger = run.journey.service.kind.is_passenger
    return 60 * (matrices.PASSENGER_LIMIT_MIN if is_passenger else matrices.FREIGHT_LIMIT_MIN)


def _can_recover(run: Run, now_s: int) -> bool:
    """Whether a late train would be on time again before its destination, if nothing held it."""
    assert run.berth
    time_s, pace, stops = max(now_s, run.ready_s(now_s)), run.progress.pace or 1, run.journey.stops
    for stage in (stage for stage in run.journey.stages[:-1] if stage.end > run.berth.at):
        time_s += int(stage.run_s * pace) + (60 * stops[stage.end].minutes if stage.end in stops else 0)
        if time_s < run.planned.get(stage.end, 0) + LATE_S:
            return not run.is_failed
    return False


def _will_delay_its_return(out: Run, home: Run, now_s: int) -> bool:
    return 60 * out.working.path.arrives + out.late_s(now_s) + home.turnaround_s > home.planned[0]
