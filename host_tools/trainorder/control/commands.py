"""Everything that an officer can do, as frozen values. `dispatch.carry_out` runs one.

In JSON, `type` is the tag and the rest are the fields. `command_fields` has the limits of each kind of field.
"""

from typing import Literal

from msgspec import Struct

from trainorder.control import command_fields as f
from trainorder.control.degraded.voice import Posture
from trainorder.control.requests import Limit

NotByRadio = Literal["voice", "manual"]
ReportKind = Literal["departed", "arrived", "fulfilled"]
Question = Literal["join", "enter", "move"]


class Value(Struct, frozen=True, forbid_unknown_fields=True):
    def __repr__(self) -> str:
        """Leave out what may be a code."""
        names = (name for name in self.__struct_fields__ if name not in ("code", "heard"))
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"


class Command(Value, frozen=True):
    """Each subclass that has a tag is a command."""


# Where a train stands


class AtLocation(Value, frozen=True, tag="location"):
    """With no `road`, `side` names a YARD LIMIT sign. With one, it is the end that the train overhangs."""

    location: f.LocationName
    road: f.Said | None = None
    side: f.LocationName | None = None


class WithinLimits(Value, frozen=True, tag="within limits"):
    """It may foul the points at both ends."""

    location: f.LocationName
    road: f.Said


class InSection(Value, frozen=True, tag="section"):
    km_m: f.Metres
    behind: f.LocationName
    ahead: f.LocationName


class AtKm(Value, frozen=True, tag="km"):
    """On the route of its order, which says which way it faces."""

    km_m: f.Metres
    line: f.Said | None = None


class AtMishap(Value, frozen=True, tag="mishap"):
    """At the mishap location that was declared for it."""


Where = AtLocation | WithinLimits | InSection


# Trains


class SignOn(Command, frozen=True, tag="signon"):
    train: f.NewTrainNumber
    locomotive: f.LocomotiveNumber
    length_m: f.Length


class SignOff(Command, frozen=True, tag="signoff"):
    train: f.TrainNumber


class Place(Command, frozen=True, tag="place"):
    train: f.TrainNumber
    where: Where


class Renumber(Command, frozen=True, tag="renumber"):
    old: f.TrainNumber
    new: f.TrainNumber


class Divide(Command, frozen=True, tag="divide"):
    train: f.TrainNumber
    portion: f.NewTrainNumber
    length_m: f.Length | None = None  # of the portion, unless that has signed on
    towards: f.LocationName | None = None  # the neighbour on whose side it stands. By default it is the rear.
    road: f.Said | None = None  # on which it is left, under a Shunt Order


class Remove(Command, frozen=True, tag="remove"):
    train: f.TrainNumber


class SetBrakes(Command, frozen=True, tag="brakes"):
    train: f.TrainNumber
    percent: f.BrakePercent


class PlanCrewChange(Command, frozen=True, tag="crew changes"):
    train: f.TrainNumber
    location: f.LocationName


class ChangeCrew(Command, frozen=True, tag="crew changed"):
    train: f.TrainNumber


# Orders


class Cross(Value, frozen=True):
    train: f.TrainNumber
    at: f.LocationName | None = None
    passes: bool = False  # it goes the same way


class Clauses(Command, frozen=True, kw_only=True):
    """What any through order may add."""

    via: tuple[f.LocationName, ...] = ()  # where there is more than one route, in the order of travel
    reports: tuple[f.LocationName, ...] = ()
    shunt_access: tuple[f.LocationName, ...] = ()
    speeds: tuple[f.Speed, ...] = ()
    instructions: tuple[f.Said, ...] = ()
    medium: NotByRadio | None = None


class ThroughOrder(Clauses, frozen=True, kw_only=True):
    origin: f.LocationName | None = None  # if given, it is checked against where the train is
    limit: Limit | None = None  # by default, the furthest that suits
    road: f.Said | None = None
    cross: Cross | None = None


class IssueOrder(ThroughOrder, frozen=True, tag="order"):
    train: f.TrainNumber
    destination: f.LocationName


class IssueNextOrder(ThroughOrder, frozen=True, tag="next"):
    train: f.TrainNumber
    destination: f.LocationName


class OrderToToa(ThroughOrder, frozen=True, tag="order to toa"):
    train: f.TrainNumber
    toa: f.ToaNumber


class Assist(Clauses, frozen=True, tag="assist"):
    failed: f.TrainNumber
    train: f.TrainNumber


class IssueShuntOrder(Command, frozen=True, tag="shunt"):
    train: f.TrainNumber
    location: f.LocationName
    instructions: tuple[f.Said, ...] = ()
    medium: NotByRadio | None = None
    joins: f.TrainNumber | None = None  # a train that stands there, which it may go up to


class Withdraw(Command, frozen=True, tag="withdraw"):
    train: f.TrainNumber
    by_voice: bool = False


# When the plan changes


class Cancel(Command, frozen=True, tag="cancel"):
    train: f.TrainNumber
    where: Where | AtMishap
    code: f.Code | None = None


class CancelNext(Command, frozen=True, tag="cancel next"):
    train: f.TrainNumber
    stopped: bool = False
    code: f.Code | None = None


class ReportLost(Command, frozen=True, tag="lost"):
    train: f.TrainNumber


class CancelLost(Command, frozen=True, tag="cancel lost"):
    train: f.TrainNumber
    where: Where | AtMishap
    code: f.Code  # the superintendent's


class FulfilLost(Command, frozen=True, tag="fulfil"):
    train: f.TrainNumber
    where: Where
    code: f.Code  # the superintendent's


class Uncross(Command, frozen=True, tag="uncross"):
    train: f.TrainNumber


class DeclareMishap(Command, frozen=True, tag="mishap"):
    train: f.TrainNumber
    where: Where | AtKm


class Couple(Command, frozen=True, tag="couple"):
    failed: f.TrainNumber
    train: f.TrainNumber


class Restrict(Command, frozen=True, tag="restrict"):
    speed: f.Speed


class Lift(Command, frozen=True, tag="lift"):
    restriction: f.Serial


class BeginManual(Command, frozen=True, tag="manual begin"):
    pass


class CheckTrain(Command, frozen=True, tag="manual check"):
    train: f.TrainNumber


class CheckToa(Command, frozen=True, tag="manual check toa"):
    toa: f.ToaNumber


class AccountForTrain(Command, frozen=True, tag="account"):
    train: f.TrainNumber


class AccountForToa(Command, frozen=True, tag="account toa"):
    toa: f.ToaNumber


class AccountForUnit(Command, frozen=True, tag="account unit"):
    unit: f.Address


class EndManual(Command, frozen=True, tag="manual end"):
    pass


class Acknowledge(Command, frozen=True, tag="ack"):
    alarm: f.Serial


# Warnings


class StopTrain(Command, frozen=True, tag="stop"):
    train: f.TrainNumber
    text: f.WarningText | None = None


class StopVehicles(Command, frozen=True, tag="toa stop"):
    toa: f.ToaNumber
    text: f.WarningText | None = None


class ClearTrack(Command, frozen=True, tag="toa clear"):
    toa: f.ToaNumber
    text: f.WarningText | None = None


class EndWarning(Command, frozen=True, tag="end warning"):
    warning: f.Serial


# By voice


class Dictate(Command, frozen=True, tag="dictate"):
    train: f.TrainNumber
    receiver: f.Person
    posture: Posture
    relay: f.Person | None = None


class ReadBack(Command, frozen=True, tag="readback"):
    train: f.TrainNumber
    heard: f.Heard


class Report(Command, frozen=True, tag="report"):
    train: f.TrainNumber
    kind: ReportKind
    location: f.LocationName | None = None  # None is at a limit that is a kilometrage
    code: f.Code | None = None
    road: f.Said | None = None
    locomotive: f.HeardNumber | None = None
    time: f.TimeAsSaid | None = None
    limit: f.End | None = None
    relay: f.Person | None = None
    workstation: bool = False  # the train radio workstation confirmed the location


class GiveSupplementary(Command, frozen=True, tag="supplementary"):
    train: f.TrainNumber
    said: Literal["route clear"]  # what the code's holder told the driver
    code: f.Code


class CompleteCross(Command, frozen=True, tag="crossed"):
    train: f.TrainNumber
    locomotive: f.HeardNumber


class Told(Command, frozen=True, tag="told"):
    train: f.TrainNumber
    restriction: f.Serial


class SetCommunications(Command, frozen=True, tag="comms"):
    train: f.TrainNumber
    working: bool


class Delegate(Command, frozen=True, tag="delegate"):
    name: f.Person
    ended: bool = False


# Track Occupancy Authorities


class Site(Value, frozen=True):
    from_m: f.Metres
    to_m: f.Metres | None = None

    @property
    def ends(self) -> tuple[f.Metres, f.Metres]:
        return self.from_m, self.from_m if self.to_m is None else self.to_m


class Signal(Value, frozen=True):
    name: f.Shown
    km_m: f.Metres
    secured: bool = False  # points beyond it are secured for another route


class Vehicles(Value, frozen=True):
    count: f.VehicleCount
    last: f.VehicleNumber


class ToaDetails(Value, frozen=True):
    """What is said of a TOA. Anything left out stays as it was."""

    contact: f.Shown | None = None
    work: f.Shown | None = None
    protection: f.Shown | None = None
    clearance: f.Shown | None = None
    structure: f.Shown | None = None
    coordinator: f.Shown | None = None
    staffs: f.Shown | None = None
    ends: tuple[f.End, f.End] | None = None
    line: f.LineName | None = None
    sites: tuple[Site, ...] = ()
    signals: tuple[Signal, ...] = ()
    vehicles: Vehicles | None = None
    start_hhmm: f.Clock | None = None
    finish_hhmm: f.Clock | None = None
    minutes: f.Minutes | None = None


class NameWorker(Command, frozen=True, tag="worker"):
    number: f.WorkerNumber
    name: f.Shown
    contact: f.Shown


class RequestToa(Command, frozen=True, tag="toa request"):
    holder: f.Shown
    details: ToaDetails
    unit: f.Address | None = None


class RecordTwa(Command, frozen=True, tag="twa"):
    holder: f.Shown
    details: ToaDetails


class Consult(Command, frozen=True, tag="toa consult"):
    toa: f.ToaNumber
    details: ToaDetails = ToaDetails()


class IssueToa(Command, frozen=True, tag="toa issue"):
    toa: f.ToaNumber
    controller: f.Shown | None = None
    details: ToaDetails = ToaDetails()
    behind: f.TrainNumber | None = None  # a train that has gone by
    seen: f.VehicleNumber | None = None  # its lead vehicle, or the last of a track vehicle movement
    crew_km_m: f.Metres | None = None  # where its crew says that its front is
    disabled: f.TrainNumber | None = None
    medium: NotByRadio | None = None


class DictateToa(Command, frozen=True, tag="toa dictate"):
    toa: f.ToaNumber


class ReadBackToa(Command, frozen=True, tag="toa readback"):
    toa: f.ToaNumber
    heard: f.Heard


class AskHolder(Command, frozen=True, tag="toa ask"):
    toa: f.ToaNumber
    question: Question
    train: f.TrainNumber


class AnswerQuestion(Command, frozen=True, tag="toa answer"):
    question: f.Serial
    agrees: bool


class StopInToa(Command, frozen=True, tag="toa stopped"):
    train: f.TrainNumber


class ExtendToa(Command, frozen=True, tag="toa extend"):
    """Until a time, or by some minutes, or with neither, as its holder has asked."""

    toa: f.ToaNumber
    controller: f.Shown | None = None
    finish_hhmm: f.Clock | None = None
    minutes: f.Minutes | None = None
    told: f.Shown | None = None

    def __post_init__(self) -> None:
        if self.finish_hhmm is not None and self.minutes is not None:
            raise ValueError("Give `finish_hhmm` or `minutes`, but not both")


class HandBack(Command, frozen=True):
    toa: f.ToaNumber
    checks: f.Checks = ()  # those that were answered yes
    restrictions: tuple[f.Speed, ...] | None = None  # None if the question was not answered
    code: f.Code | None = None
    superintendents: bool = False  # the code is the superintendent's
    holder: f.Said | None = None  # these three confirm who is speaking, for a fulfilment
    contact: f.Said | None = None
    at: f.Said | None = None


class SuspendToa(HandBack, frozen=True, tag="toa suspend"):
    pass


class FulfilToa(HandBack, frozen=True, tag="toa fulfil"):
    pass


class HandOverToa(Command, frozen=True, tag="toa handover"):
    toa: f.ToaNumber
    holder: f.Shown
    contact: f.Shown
    said: Literal["confirmed"]  # what the relieving officer said of its details


class WithdrawToa(Command, frozen=True, tag="toa withdraw"):
    toa: f.ToaNumber
    by_voice: bool = False


class ReportToaLost(Command, frozen=True, tag="toa lost"):
    toa: f.ToaNumber
