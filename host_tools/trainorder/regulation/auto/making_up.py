"""Recovery plans (ARTC, Rule 2(b) and (d)): a late train that has one runs faster until it is on time."""

from trainorder.planning.model import Settings
from trainorder.regulation.auto.desk import Desk
from trainorder.regulation.auto.runs import LATE_S, Run


def is_in_effect(run: Run) -> bool:
    return run.progress.kmh > run.working.path.journey.service.kmh


def review(run: Run, settings: Settings, desk: Desk, now_s: int) -> bool:
    """Begin or end the plan of a train that holds no order. Return whether its speed has changed."""
    if is_in_effect(run) and run.late_s(now_s) <= 0:
        run.change_speed(0)
        desk.note(f"Train {run.name} is on time, and its recovery plan ends.")
        return True
    if not is_in_effect(run) and (gain_s := recoverable_s(run, settings)) and run.late_s(now_s) >= LATE_S:
        run.change_speed(run.working.recovery_kmh)
        desk.note(
            f"Train {run.name} runs at {run.progress.kmh} km/h under its recovery plan, which can make up "
            f"{gain_s // 60} min (ARTC Rule 2)."
        )
        return True
    return False


def recoverable_s(run: Run, settings: Settings) -> int:
    """A freight train's plan counts only as far as its entry into the metropolitan area."""
    route, area = run.journey.route, (settings.city, *settings.metropolitan)
    if not (run.berth and run.working.recovery_kmh):
        return 0
    entries = (
        at for at in range(run.berth.at + 1, len(route)) if route[at] in area and route[at - 1] not in area
    )
    return _gain_s(run, len(route) if run.journey.service.kind.is_passenger else next(entries, len(route)))


def allowance_s(run: Run, settings: Settings) -> int:
    """Return what to add to a train's limit. Once its plan is in effect, a forecast has the whole gain already."""
    return recoverable_s(run, settings) - (_gain_s(run, len(run.journey.route)) if is_in_effect(run) else 0)


def _gain_s(run: Run, as_far_as: int) -> int:
    usual, kmh = run.working.path.journey, run.working.recovery_kmh
    if run.berth is None or kmh <= usual.service.kmh or 0 < run.progress.kmh <= usual.service.kmh:
        return 0
    faster = usual.line.journey(usual.service._replace(kmh=kmh))
    return sum(
        slow.run_s - fast.run_s
        for slow, fast in zip(usual.stages, faster.stages, strict=True)
        if run.berth.at <= slow.start and slow.end <= as_far_as
    )
