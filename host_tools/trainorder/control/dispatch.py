"""Carrying out a command: which rule each one goes to."""

from dataclasses import replace
from typing import NamedTuple

from orderlink import messages
from orderlink import order as wire
from trainorder.control import commands as c
from trainorder.control import conditions, crossing, dispatch_toas, restrictions, toa_lifecycle
from trainorder.control.command_fields import checked
from trainorder.control.control import Control
from trainorder.control.degraded import continuity, manual, paper, voice
from trainorder.control.orders import cancelling, reports, supplementary
from trainorder.control.refusal import Refusal
from trainorder.control.requests import OrderRequest, ShuntRequest
from trainorder.control.secret import Secret
from trainorder.control.toas import issuing, joining, requests
from trainorder.control.toas import voice as toa_voice
from trainorder.control.trains import brakes, mishaps, placing, portions, signing
from trainorder.control.warning import sending
from trainorder.core.records import Medium, Position, Toa, Train
from trainorder.core.state import State
from trainorder.particulars.parts import Worker

_REPORTS = {"departed": wire.DEPART, "arrived": wire.ARRIVE, "fulfilled": wire.FULFIL}


class Dictation(NamedTuple):
    """What is to be read out. It has the codes, so it is shown and never stored."""

    boxes: list[paper.Box]
    toa: Toa | None = None


class StillToHear(NamedTuple):
    """The boxes that have yet to be read back."""

    names: list[str]


Result = Dictation | StillToHear | None


def carry_out(control: Control, command: c.Command) -> Result:
    """Run a command as one event, or raise `Refusal`, or `UserError` if it makes no sense."""
    match command := checked(command, control.network):
        case c.IssueOrder() | c.IssueNextOrder() | c.OrderToToa() | c.Assist():
            control.issue(_order_request(control, command))
        case c.IssueShuntOrder(train, location, instructions, medium, joins):
            given = Medium(medium or Medium.ELECTRONIC)
            control.issue(ShuntRequest(train, location, instructions, given, joins=joins or ""))
        case c.Withdraw(train, by_voice):
            control.withdraw(train, by_voice)
        case c.Acknowledge(alarm):
            control.acknowledge(alarm)
        case _:
            return control.act(lambda state: _apply(state, control.secret, command))
    return None


def _apply(state: State, secret: Secret, command: c.Command) -> Result:
    train, toa = state.train, state.toa

    def standing(number: str, where: c.Where | c.AtKm | c.AtMishap) -> tuple[Train, Position]:
        return train(number), _position(state, train(number), where)

    match command:
        case c.SignOn(number, locomotive, length_m):
            signing.sign_on_by_voice(state, number, locomotive, length_m)
        case c.SignOff(number):
            signing.sign_off(state, train(number))
        case c.Place(number, where):
            portions.place_or_divide(state, *standing(number, where))
        case c.Renumber(old, new):
            signing.renumber(state, train(old), train(new))
        case c.Divide(number, portion, length_m, towards, road):
            portions.divide(state, train(number), portion, length_m, towards, road)
        case c.Remove(number):
            signing.remove(state, train(number))
        case c.SetBrakes(number, percent):
            brakes.give(state, train(number), percent)
        case c.PlanCrewChange(number, location):
            voice.plan_crew_change(state, train(number), location)
        case c.ChangeCrew(number):
            voice.change_crew(state, train(number), on_unit=False)

        case c.Cancel():
            cancelling.cancel(state, secret, *standing(command.train, command.where), command.code)
        case c.CancelNext():
            cancelling.cancel_next(state, secret, train(command.train), command.stopped, command.code)
        case c.ReportLost(number):
            cancelling.report_lost(state, train(number))
        case c.CancelLost() | c.FulfilLost():
            fulfilled = isinstance(command, c.FulfilLost)
            cancelling.end_lost(
                state, secret, *standing(command.train, command.where), command.code, fulfilled
            )
        case c.Uncross(number):
            crossing.call_off(state, train(number))
        case c.DeclareMishap():
            mishaps.declare(state, *standing(command.train, command.where))
        case c.Couple(other, number) if portions.is_join(state, train(other), train(number)):
            portions.join(state, train(other), train(number))
        case c.Couple(failed, number):
            mishaps.couple(state, train(failed), train(number))
        case c.Restrict(speed):
            restrictions.impose(state, conditions.speed(state.network, speed))
        case c.Lift(restriction):
            restrictions.lift(state, restriction)
        case c.BeginManual():
            manual.begin(state)
        case c.CheckTrain(number):
            manual.check(state, train(number))
        case c.CheckToa():
            manual.check(state, toa(command.toa))
        case c.EndManual():
            manual.end(state)
        case c.AccountForTrain(number):
            continuity.account(state, number)
        case c.AccountForToa():
            continuity.account(state, command.toa)
        case c.AccountForUnit():
            continuity.account(state, unit=command.unit)

        case c.StopTrain(number, text):
            sending.from_officer(state, train(number), messages.STOP, text)
        case c.StopVehicles():
            sending.from_officer(state, toa(command.toa), messages.STOP, command.text)
        case c.ClearTrack():
            sending.from_officer(state, toa(command.toa), messages.CLEAR_THE_TRACK, command.text)
        case c.EndWarning(warning):
            sending.end(state, warning)

        case c.Dictate(number, receiver, posture, relay):
            order = voice.dictate(state, train(number), voice.Receiver(receiver, posture, relay))
            return Dictation(paper.boxes(order, state, secret))
        case c.ReadBack(number, heard):
            return StillToHear(voice.read_back(state, secret, train(number), heard))
        case c.Report(number):
            reports.take(state, secret, train(number), _report(state, command))
        case c.GiveSupplementary():
            supplementary.give(state, secret, train(command.train), command.code)
        case c.CompleteCross(number, locomotive):
            crossing.complete(state, train(number), locomotive)
        case c.Told(number, restriction):
            restrictions.acknowledge(state, train(number), restriction)
        case c.SetCommunications(number, working):
            voice.set_communications(state, train(number), working)
        case c.Delegate(name, ended):
            voice.delegate(state, name, not ended)

        case c.NameWorker():
            requests.enrol(state, Worker(command.number, command.name, command.contact))
        case c.RequestToa(holder, details, unit):
            requests.request(state, dispatch_toas.wanted(details, holder, unit))
        case c.RecordTwa(holder, details):
            requests.open_twa(state, dispatch_toas.wanted(details, holder))
        case c.Consult():
            issuing.consult(state, toa(command.toa), dispatch_toas.wanted(command.details))
        case c.IssueToa():
            issuing.issue(state, secret, toa(command.toa), dispatch_toas.grant(command))
        case c.DictateToa():
            return Dictation(toa_voice.dictate(state, secret, toa(command.toa)), toa(command.toa))
        case c.ReadBackToa():
            return StillToHear(toa_voice.read_back(state, secret, toa(command.toa), command.heard))
        case c.AskHolder():
            joining.ask(state, toa(command.toa), train(command.train), dispatch_toas.ASKS[command.question])
        case c.AnswerQuestion(question, agrees):
            joining.answer(state, question, agrees)
        case c.StopInToa(number):
            joining.stop(state, train(number))
        case c.ExtendToa():
            dispatch_toas.extend(state, toa(command.toa), command)
        case c.SuspendToa() | c.FulfilToa():
            dispatch_toas.hand_back(state, secret, toa(command.toa), command)
        case c.HandOverToa():
            toa_lifecycle.hand_over(state, toa(command.toa), command.holder, command.contact)
        case c.WithdrawToa():
            dispatch_toas.withdraw(state, toa(command.toa), command.by_voice)
        case c.ReportToaLost():
            dispatch_toas.report_lost(state, toa(command.toa))
        case _:
            raise NotImplementedError(f"{type(command).__name__} has no rule to go to.")
    return None


def _position(state: State, train: Train, where: c.Where | c.AtKm | c.AtMishap) -> Position:
    places = state.network.locations
    match where:
        case c.AtLocation():
            return placing.position_at(state, train, places[where.location], where.road, where.side)
        case c.WithinLimits():
            at = places[where.location]
            return placing.within_limits(train, at, at.road_named(where.road))
        case c.InSection():
            return placing.position_in_section(state, where.km_m, places[where.ahead], places[where.behind])
        case c.AtKm():
            return mishaps.position_at_km(state, train, where.km_m, where.line)
    if train.mishap is None:
        raise Refusal(
            "TO-20",
            f"Train {train.number} is at no mishap location. First type: mishap {train.number} at WHERE.",
        )
    return train.mishap


def _order_request(
    control: Control, command: c.IssueOrder | c.IssueNextOrder | c.OrderToToa | c.Assist
) -> OrderRequest:
    request = OrderRequest(
        command.train,
        "",
        via=command.via,
        reports=command.reports,
        shunt_access=command.shunt_access,
        speeds=command.speeds,
        instructions=command.instructions,
        medium=Medium(command.medium or Medium.ELECTRONIC),
    )
    if isinstance(command, c.Assist):
        return replace(request, assists=command.failed)
    request = replace(request, origin=command.origin, limit=command.limit, road=command.road)
    if cross := command.cross:
        request = replace(request, cross_train=cross.train, cross_at=cross.at, passes=cross.passes)
    if isinstance(command, c.OrderToToa):
        return replace(request, joins=command.toa)
    return replace(request, destination=command.destination, is_next=isinstance(command, c.IssueNextOrder))


def _report(state: State, said: c.Report) -> reports.Report:
    order = state.order_of(state.train(said.train))
    at = said.location or (order.route[-1] if order and order.limit == wire.AT_KM else "its limit")
    road = state.network.locations[at].road_named(said.road) if said.location and said.road else None
    limit = said.limit
    if limit is not None:
        limit = str(limit if limit in state.network.locations else state.network.meant(limit))
    source = reports.WORKSTATION if said.workstation else reports.CREW
    spoken = reports.Spoken(said.locomotive, said.time, limit, said.relay)
    return reports.Report(_REPORTS[said.kind], at, said.code, None, road, source, spoken)
