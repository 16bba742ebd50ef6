"""The day's plan against its running, and the advice for each coming conflict, as the page shows them."""

from dataclasses import dataclass

from trainorder.control.positions import describe
from trainorder.inputs.when import local
from trainorder.regulation.auto.controller import Controller
from trainorder.regulation.auto.district import District
from trainorder.regulation.auto.outlook import Conflict
from trainorder.regulation.auto.runs import Run


@dataclass
class PlannedTrain:
    train: str
    number: str  # at control: another, once a relief locomotive has it
    holder: str
    type: str
    origin: str
    destination: str
    departs: str
    arrives: str
    state: str  # due, waiting, running, failed, arrived, cancelled or barred
    late_min: int | None
    remark: str
    unit: str = ""  # the virtual unit that works it, or is waiting to
    may_drive: bool = False  # it can be given to one


@dataclass
class Choice:
    train: str
    status: str
    healthy: bool
    delay_if_second_min: int


@dataclass
class Advised:
    time: str
    place: str
    first: Choice
    second: Choice
    rules: list[int]
    condition: str
    reason: str
    refer_to: str


@dataclass
class Day:
    date: str
    rulebook: str
    automatic: bool
    over: bool
    trains: list[PlannedTrain]
    conflicts: list[Advised]


def day(controller: Controller, automatic: bool, over: bool) -> Day:
    districts = {run: district for district in controller.districts for run in district.runs}
    return Day(
        str(controller.daily.day),
        controller.rulebook,
        automatic,
        over,
        [_train(controller, districts[run], run) for run in controller.runs],
        [_advised(controller, each) for each in controller.conflicts()],
    )


def _train(controller: Controller, district: District, run: Run) -> PlannedTrain:
    path, progress, service, network = (
        run.working.path,
        run.progress,
        run.journey.service,
        controller.daily.line.network,
    )
    now_s, why = controller.desk.control.utc_s(), district.holds.waiting.get(run)
    state, remark = "running" if run.train and run.train.order else "waiting", why.words if why else ""
    late_s: int | None = None
    if run.working.barred:
        state, remark = "barred", run.working.barred
    elif progress.arrived_s:
        state, late_s = "arrived", progress.arrived_s - 60 * path.arrives
    elif progress.gone:
        state = "cancelled"
    elif run.is_failed:
        state, remark = "failed", f"Locomotive {progress.relief} is coming." * bool(progress.relief)
    elif not progress.presented_s:
        state, late_s = "due", now_s - 60 * path.departs if now_s > 60 * path.departs else None
        remark = f"Train {run.awaited.name} must first arrive." if run.awaited and late_s else ""
    else:
        late_s = run.late_s(now_s)
    if state == "waiting" and run.train and not remark:
        remark = f"At {describe(network, run.train.position)}." if run.train.position else "It has signed on."
    return PlannedTrain(
        run.name,
        progress.number,
        run.working.holder,
        service.kind,
        service.origin,
        service.destination,
        _clock(controller, 60 * path.departs),
        _clock(controller, 60 * path.arrives),
        state,
        None if late_s is None else int(late_s / 60),
        remark,
    )


def _advised(controller: Controller, conflict: Conflict) -> Advised:
    advice = conflict.advice
    first, second = (
        Choice(each.name, each.status, each.healthy, round(each.wait_min or 0))
        for each in (conflict.first, conflict.second)
    )
    return Advised(
        _clock(controller, conflict.time_s),
        conflict.place,
        first,
        second,
        list(advice.rules),
        advice.condition,
        advice.reason,
        advice.refer_to,
    )


def _clock(controller: Controller, utc_s: int) -> str:
    return f"{local(utc_s // 60, controller.daily.line.network.timezone):%H:%M}"
