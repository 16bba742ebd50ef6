"""Writing a command as the text that parses to it, for a scenario file."""

import re
from collections.abc import Iterator
from typing import Any

from msgspec.structs import astuple

from orderlink.table import kilometrage
from trainorder.control import commands as c
from trainorder.control.requests import SpeedRequest
from trainorder.errors import UserError
from trainorder.network.posts import Km
from trainorder.officer import enquiries
from trainorder.officer.entries import Entry
from trainorder.officer.language.toa_details import TEXTS
from trainorder.officer.words import MAX_CHARS, quoted


def write(entry: Entry) -> str:
    line = " ".join(filter(None, _phrases(entry)))
    if len(line) > MAX_CHARS:
        raise UserError(f"The command is longer than the limit of {MAX_CHARS} characters.")
    return line


def _phrases(entry: Entry) -> list[str]:
    match entry:
        case c.SignOn():
            return [
                _say("signon", entry.train),
                _say("loco", entry.locomotive),
                _say("length", entry.length_m),
            ]
        case c.Place() | c.DeclareMishap():
            return [_say(_tag(entry), entry.train), _say("at", entry.where)]
        case c.Renumber():
            return [_say("renumber", entry.old), _say("as", entry.new)]
        case c.Divide():
            portion = [_say("as", entry.portion), _say("length", entry.length_m)]
            return [
                _say("divide", entry.train),
                *portion,
                _say("towards", entry.towards),
                _say("road", entry.road),
            ]
        case c.PlanCrewChange():
            return [_say("crew", entry.train), _say("changes at", entry.location)]
        case c.ChangeCrew():
            return [_say("crew", entry.train), "changed"]
        case c.IssueOrder() | c.IssueNextOrder():
            start = [_say(_tag(entry), entry.train), _say("from", entry.origin)]
            return [*start, _say("to", entry.destination), *_clauses(entry)]
        case c.OrderToToa():
            return [
                _say("order", entry.train),
                _say("from", entry.origin),
                _say("to toa", entry.toa),
                *_clauses(entry),
            ]
        case c.Assist():
            return [_say("assist", entry.failed), _say("with", entry.train), *_clauses(entry)]
        case c.IssueShuntOrder():
            notes = _say("note", *entry.instructions)
            return [
                _say("shunt", entry.train),
                _say("at", entry.location),
                _say("join", entry.joins),
                notes,
                entry.medium or "",
            ]
        case c.Withdraw():
            return [_say("withdraw", entry.train), "by voice" * entry.by_voice]
        case c.Cancel():
            return [_say("cancel", entry.train), _say("at", entry.where), _say("code", entry.code)]
        case c.CancelNext():
            return [_say("cancel", entry.train), "next", "stopped" * entry.stopped, _say("code", entry.code)]
        case c.CancelLost() | c.FulfilLost():
            name = "cancel" if isinstance(entry, c.CancelLost) else "fulfil"
            return [_say(name, entry.train), _say("at", entry.where), _say("superintendent code", entry.code)]
        case c.Couple():
            return [_say("couple", entry.failed), _say("to", entry.train)]
        case c.Dictate():
            return [
                _say("dictate", entry.train),
                _say("to", entry.receiver),
                entry.posture,
                _say("via", entry.relay),
            ]
        case c.Report():
            return [_say("report", entry.train), entry.kind, *_report(entry)]
        case c.GiveSupplementary():
            return [_say("supplementary", entry.train), entry.said, _say("code", entry.code)]
        case c.CompleteCross():
            return [_say("crossed", entry.train), _say("loco", entry.locomotive)]
        case c.SetCommunications():
            return [_say("comms", entry.train), "restored" if entry.working else "failed"]
        case c.Delegate():
            return [_say("delegate", entry.name), "ended" * entry.ended]
        case c.NameWorker():
            return [f"worker {entry.number}", quoted(entry.name), _say("contact", entry.contact)]
        case c.RequestToa():
            return ["toa request", quoted(entry.holder), *_details(entry.details), _say("unit", entry.unit)]
        case c.IssueToa():
            return [f"toa issue {entry.toa}", *_grant(entry), *_details(entry.details)]
        case c.AskHolder():
            return [f"toa ask {entry.toa}", _say(entry.question, entry.train)]
        case c.AnswerQuestion():
            return [f"toa answer {entry.question}", "yes" if entry.agrees else "no"]
        case c.ExtendToa():
            until = _clock("until", entry.finish_hhmm) or _minutes("by", entry.minutes)
            return [
                f"toa extend {entry.toa}",
                until,
                _say("controller", entry.controller),
                _say("told", entry.told),
            ]
        case c.HandBack():
            return [_say(_tag(entry), entry.toa), *_answers(entry)]
        case c.HandOverToa():
            return [
                f"toa handover {entry.toa}",
                _say("to", entry.holder),
                _say("contact", entry.contact),
                entry.said,
            ]
        case c.WithdrawToa():
            return [f"toa withdraw {entry.toa}", "by voice" * entry.by_voice]
        case enquiries.Protection():
            return ["protection", " and ".join(map(_value, entry.sites)), _say("on", entry.line)]
    # Any other is its tag, and then its fields in order.
    return [_tag(entry), *(_value(each) for each in astuple(entry) if each is not None)]


def _tag(entry: Entry) -> str:
    return str(entry.__struct_config__.tag)


def _say(keyword: str, *values: object) -> str:
    """Return the keyword before each value that is given."""
    return " ".join(f"{keyword} {_value(each)}" for each in values if each is not None)


def _value(value: Any) -> str:
    phrases: list[str]
    match value:
        case str():  # a word that has a digit and no lower case is never a keyword
            phrases = [value if re.fullmatch("[A-Z]*[0-9][A-Z0-9]*", value) else quoted(value)]
        case dict():
            phrases = [
                f"{name if re.fullmatch('[a-z0-9]+', name) else quoted(name)} {quoted(heard)}"
                for name, heard in value.items()
            ]
        case SpeedRequest():
            phrases = [
                str(value.kmh),
                _km("from", value.from_m),
                _km("to", value.to_m),
                _say("on", value.line),
            ]
        case c.AtLocation():
            road = _say("road", value.road) or "yard limit" * bool(value.side)
            phrases = [quoted(value.location), road, _say("from", value.side)]
        case c.WithinLimits():
            phrases = [quoted(value.location), _say("road", value.road), "within limits"]
        case c.InSection():
            phrases = [_km("km", value.km_m), _say("from", value.behind), _say("to", value.ahead)]
        case c.AtKm():
            phrases = [_km("km", value.km_m), _say("on", value.line)]
        case c.AtMishap():
            phrases = ["mishap"]
        case c.Site():
            phrases = [_km("", value.from_m).lstrip(), _km("to", value.to_m)]
        case c.Signal():
            phrases = [quoted(value.name), _km("at km", value.km_m), "points secured" * value.secured]
        case c.Vehicles():
            phrases = [str(value.count), _say("last", value.last)]
        case c.ToaDetails():
            phrases = list(_details(value))
        case _:
            phrases = [str(value)]
    return " ".join(filter(None, phrases))


def _km(keyword: str, km: Km | None) -> str:
    return "" if km is None else f"{keyword} {kilometrage(km) if isinstance(km, int) else km}"


def _end(keyword: str, end: int | str | None) -> str:
    return (
        f"{keyword} {quoted(end)}"
        if isinstance(end, str) and not re.fullmatch(r"-?[0-9]+\.[0-9]{3}[A-Z]", end)
        else _km(f"{keyword} km", end)
    )


def _clock(keyword: str, hhmm: int | None) -> str:
    return "" if hhmm is None else f"{keyword} {hhmm // 100:02}:{hhmm % 100:02}"


def _minutes(keyword: str, minutes: int | None) -> str:
    if minutes is None:
        return ""
    return f"{keyword} {minutes} min" if minutes % 60 else f"{keyword} {minutes // 60} h"


def _clauses(order: c.Clauses) -> Iterator[str]:
    if isinstance(order, c.ThroughOrder):
        yield f"limit {order.limit}" if order.limit else ""
        yield _say("road", order.road)
        if cross := order.cross:
            yield _say("pass" if cross.passes else "cross", cross.train)
            yield _say("at", cross.at)
    yield _say("via", *order.via)
    yield _say("report", *order.reports)
    yield _say("shunt", *order.shunt_access)
    yield _say("speed", *order.speeds)
    yield _say("note", *order.instructions)
    yield order.medium or ""


def _report(report: c.Report) -> Iterator[str]:
    yield quoted(report.location) if report.location else "at limit"
    yield _say("road", report.road)
    yield _say("loco", report.locomotive)
    yield _say("time", report.time)
    yield _end("limit", report.limit)
    yield _say("via", report.relay)
    yield "workstation" * report.workstation
    yield _say("code", report.code)


def _details(details: c.ToaDetails) -> Iterator[str]:
    yield from (_say(word, getattr(details, field)) for word, field in TEXTS.items())
    yield from map(_end, ("from", "to"), details.ends or ())
    yield _say("on", details.line)
    yield _say("site", *details.sites)
    yield _say("signal", *details.signals)
    yield _say("vehicles", details.vehicles)
    yield _clock("start", details.start_hhmm)
    yield _clock("until", details.finish_hhmm)
    yield _minutes("for", details.minutes)


def _grant(issue: c.IssueToa) -> Iterator[str]:
    yield from (_say(word, getattr(issue, word)) for word in ("controller", "behind", "seen", "disabled"))
    yield _km("crew at km", issue.crew_km_m)
    yield issue.medium or ""


def _answers(said: c.HandBack) -> Iterator[str]:
    yield from (f"{check} yes" for check in said.checks)
    if said.restrictions is not None:
        yield _say("restriction", *said.restrictions) or "restriction none"
    yield _say("by", said.holder)
    yield _say("contact", said.contact)
    yield _say("at", said.at)
    yield "superintendent" * said.superintendents
    yield _say("code", said.code)
