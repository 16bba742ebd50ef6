"""What holders are told during an incident (Schedule G, 8.4(d); PTA, 5.2.1 to 5.2.3).

It only watches, and uses what is known at the time. Each update is for one holder, and has nothing of another's train
but its type (Schedule G, 2(a) and 8.5(c)).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from trainorder.inputs.when import local
from trainorder.planning.model import Possession, PossessionKind
from trainorder.regulation.auto import remedies
from trainorder.regulation.auto.controller import Controller
from trainorder.regulation.auto.district import District
from trainorder.regulation.auto.forecast import NEVER
from trainorder.regulation.auto.outlook import Outlook
from trainorder.regulation.auto.recovery import INCIDENT_S
from trainorder.regulation.auto.runs import LATE_S, Run
from trainorder.regulation.auto.scene import OVERRUN_S

REVISED_S = 600  # by which an estimate must move to be given again: an assumption
_FAILURE = "Schedule G 8.4(d)"
_EMERGENCY = "PTA 5.2.1, 5.2.3"
_OVERRUN = "PTA 5.2.1, 5.2.2"


class Update(NamedTuple):
    time_s: int
    incident: int
    clause: str
    status: str
    clear_s: int  # when the line is expected to be clear; 0 if it is, or that is not known
    run: Run  # it goes to this train's holder
    exit_s: int  # 0 if it cannot be told
    options: str = ""  # in the first about a failed train, to its own operator


@dataclass
class _Incident:
    number: int
    cause: Run | Possession
    late_s: dict[Run, int]  # each train, when it began
    place: str = ""
    track: int = 0  # that it blocks
    cleared_s: int = 0
    is_over: bool = False
    told: dict[Run, Update] = field(default_factory=dict)  # the last, about each train


class Updates:
    def __init__(self, controller: Controller) -> None:
        self.sent: list[Update] = []
        self._controller, self._network = controller, controller.daily.line.network
        self._incidents: dict[District, dict[Run | Possession, _Incident]] = {
            each: {} for each in controller.districts
        }
        self._seen_min = 0

    def watch(self, now_s: int) -> None:
        """Call it whenever the day has moved on. It looks once a minute."""
        if now_s // 60 == self._seen_min:
            return
        self._seen_min = now_s // 60
        for district, incidents in self._incidents.items():
            causes = list(_causes(district, now_s))
            for cause in causes:
                if cause not in incidents:
                    number = 1 + sum(map(len, self._incidents.values()))
                    late_s = {run: run.late_s(now_s) for run in district.runs if run.progress.departed_s}
                    incidents[cause] = _Incident(number, cause, late_s)
            live = [each for each in incidents.values() if not each.is_over]
            if not live:
                continue
            outlook = district.foresee()
            for incident in live:
                if incident.cause not in causes:
                    incident.cleared_s = incident.cleared_s or now_s
                    incident.is_over = now_s >= incident.cleared_s + INCIDENT_S
                self._tell(incident, district, outlook, now_s)

    def _tell(self, incident: _Incident, district: District, outlook: Outlook, now_s: int) -> None:
        cause = incident.cause
        if isinstance(cause, Run):
            incident.place = incident.place or district.recovery.place_of(cause)
            incident.track = cause.mover.track if cause.mover and not incident.cleared_s else 0
        else:
            incident.track = 0 if incident.cleared_s else self._controller.daily.line.mask(cause.pieces)
        clear_s = 0 if incident.cleared_s else self._clear_s(cause, district, outlook, now_s)
        for run in district.runs:
            last, exit_s = incident.told.get(run), _exit_s(run, outlook)
            if last is None and not (
                run is cause or (_is_reached(incident, run, outlook) and _loses(incident, run, exit_s, now_s))
            ):
                continue
            status = self._status(incident, run)
            update = Update(now_s, incident.number, _clause(cause), status, clear_s, run, exit_s)
            if last is None or last.status != status or _is_revised(last, update):
                incident.told[run] = update
                options = remedies.consultation(run, district.runs) if run is cause and not last else ""
                self.sent.append(update._replace(options=options))

    def _status(self, incident: _Incident, run: Run) -> str:
        cause = incident.cause
        if incident.is_over:
            return "Normal control has resumed."
        if incident.cleared_s:
            until = local((incident.cleared_s + INCIDENT_S) // 60, self._network.timezone)
            return f"The blockage is cleared. Normal control is to resume at {until:%H:%M}."
        if isinstance(cause, Possession):
            where = f"{cause.line} km {self._network.km(cause.from_m)} to km {self._network.km(cause.to_m)}"
            how = "in an emergency" if cause.kind is PossessionKind.EMERGENCY else "beyond its planned end"
            return f"{where} is closed {how}: {cause.work}."
        is_own = cause.working.holder == run.working.holder
        who = f"Train {cause.name}" if is_own else f"Another operator's {cause.journey.service.kind} train"
        help_comes = " A locomotive is on its way." * bool(cause.progress.relief)
        return f"{who} has failed at {incident.place}.{help_comes}"

    def _clear_s(self, cause: Run | Possession, district: District, outlook: Outlook, now_s: int) -> int:
        if isinstance(cause, Run):
            steps = outlook.steps(cause.name) if not cause.order else []
            return steps[0].departs_s if steps else 0
        toa = self._controller.desk.control.state.toas.get(district.works.progress[cause.name].toa)
        ends_s = 60 * (toa.expiry_minute if toa and toa.pieces else cause.ends)
        return ends_s if ends_s > now_s else now_s + OVERRUN_S


def _causes(district: District, now_s: int) -> Iterator[Run | Possession]:
    yield from (run for run in district.runs if run.is_failed)
    for each in district.works.possessions:
        from_s = 60 * each.starts if each.kind is PossessionKind.EMERGENCY else 60 * each.ends + LATE_S
        if now_s >= from_s and not district.works.progress[each.name].done:
            yield each


def _is_reached(incident: _Incident, run: Run, outlook: Outlook) -> bool:
    """Whether it needs the blocked track, or is to wait for a train that the incident has delayed."""
    steps = outlook.steps(run.name)
    awaited = {run.awaited, *(outlook.runs[at] for step in steps for at in step.waited_for)}
    ahead = (stage.area for stage in run.journey.stages if run.berth and stage.end > run.berth.at)
    return any(track & incident.track for track in ahead) or not awaited.isdisjoint(
        (incident.cause, *incident.told)
    )


def _loses(incident: _Incident, run: Run, exit_s: int, now_s: int) -> bool:
    """Whether it will lose more than it had lost already, or than its operator has cost it."""
    if run.is_finished or run.progress.arrived_s:
        return False
    if not exit_s:
        return run.is_placed
    anyway_s = max(0, incident.late_s.get(run, 0), run.own_delay_s(now_s))
    is_coming = run.train is not None or run.available_s > now_s
    return is_coming and exit_s - 60 * run.working.path.arrives - anyway_s >= LATE_S


def _clause(cause: Run | Possession) -> str:
    if isinstance(cause, Run):
        return _FAILURE
    return _EMERGENCY if cause.kind is PossessionKind.EMERGENCY else _OVERRUN


def _exit_s(run: Run, outlook: Outlook) -> int:
    """A failed train's cannot be told until its order is cancelled, and help is arranged."""
    at = outlook.scene.index.get(run.name)
    if run.progress.arrived_s or at is None or (run.is_failed and run.order):
        return run.progress.arrived_s
    return 0 if outlook.best.arrives_s[at] == NEVER else outlook.best.arrives_s[at]


def _is_revised(last: Update, update: Update) -> bool:
    moves_s = (update.exit_s - last.exit_s, update.clear_s - last.clear_s)
    return max(map(abs, moves_s)) >= REVISED_S
