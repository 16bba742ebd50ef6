"""Commands for Track Occupancy Authorities."""

import re
from collections.abc import Callable
from dataclasses import replace

from orderlink import toa as wire
from orderlink.wording import kilometrage
from trainorder.control import conditions, paper, views
from trainorder.control.commands.command import (
    Action,
    Command,
    Reader,
    read_clock,
    read_number,
    read_speed,
    train_only,
)
from trainorder.control.control import Control
from trainorder.control.lifecycle import Event
from trainorder.control.records import Details, Medium, OrderState, Phase, Signal, Toa, Worker
from trainorder.control.refusal import Refusal
from trainorder.control.state import State
from trainorder.control.toa import handing_back, issuing, joining, life, protection, requests, voice
from trainorder.control.words import Words
from trainorder.errors import UserError
from trainorder.network.model import Network, fold

_TEXTS = {
    "contact": "contact",
    "work": "work",
    "protection": "protection",
    "clearance": "clearance",
    "near": "structure",
    "coordinator": "coordinator",
    "staffs": "staffs",
}
_REQUEST = (*_TEXTS, "from", "at", "on", "site", "signal", "vehicles", "start", "until", "for", "unit")
_GRANT = ("controller", "behind", "seen", "crew at km", "disabled", "voice", "manual")
_STOP = tuple(clause.split()[0] for clause in (*_REQUEST, *_GRANT))
_CHECKS = tuple(name for name, _ in wire.CHECKS)
_ANSWERS = (*_CHECKS, "restriction", "code", "superintendent", "by", "contact", "at")


def _toa_number(words: Words) -> int:
    return words.number("a TOA's number", 1, 999_999)


def _on_toa(number: int, change: Callable[[Control, State, Toa], object]) -> Action:
    return lambda control: control.act(lambda state: change(control, state, state.toa(number)))


def _text(words: Words, what: str, stop: tuple[str, ...] = _STOP) -> str:
    try:
        return requests.text(words.name(what, stop))
    except Refusal as refusal:
        raise UserError(refusal.reason) from None


def _minutes(words: Words) -> int:
    count = words.number("a length of time", 1, requests.LONGEST_MINUTES)
    return count * (60 if words.one_of("min", "h") == "h" else 1)


def _end(words: Words, network: Network) -> int | str:
    if words.take("km") or re.fullmatch(r"[0-9.,]+", words.peek()):
        return words.metres()
    return words.location(network, ("to", *_STOP))


def _site(words: Words) -> tuple[int, int]:
    words.take("km")
    one_m = words.metres()
    if not words.take("to"):
        return one_m, one_m
    words.take("km")
    return one_m, words.metres()


def _read_clause(wanted: requests.Wanted, clause: str, words: Words, network: Network) -> None:
    fields = wanted.fields
    if clause in _TEXTS:
        fields[_TEXTS[clause]] = _text(words, f"the {clause}")
    elif clause == "from":
        one = _end(words, network)
        words.one_of("to")
        wanted.ends = (one, _end(words, network))
    elif clause == "at":
        name = words.location(network, _STOP)
        wanted.ends = (name, name)
    elif clause == "on":
        fields["line"] = network.line_named(words.name("a line", _STOP))
    elif clause == "site":
        fields["sites"] = (*fields.get("sites", ()), _site(words))
    elif clause == "signal":
        name = _text(words, "the signal's number", ("at",))
        words.one_of("at km")
        signal = Signal(name, words.metres(), words.take("points secured"))
        fields["signals"] = (*fields.get("signals", ()), signal)
    elif clause == "vehicles":
        fields["vehicles"] = words.number("a count of track vehicles", 1, 63)
        words.one_of("last")
        fields["last_vehicle"] = read_number(words, "a vehicle's number", needs_digit=True)
    elif clause == "start":
        wanted.start_hhmm = read_clock(words)
    elif clause == "until":
        wanted.finish_hhmm = read_clock(words)
    elif clause == "for":
        wanted.minutes = _minutes(words)
    else:
        wanted.unit = words.number("a unit's address", 1, 8191)


def _read_wanted(words: Words, network: Network, named: bool = True) -> requests.Wanted:
    wanted = requests.Wanted({"holder": _text(words, "a name")} if named else {})
    while words:
        _read_clause(wanted, words.one_of(*_REQUEST), words, network)
    return wanted


def read_grant(words: Words, network: Network) -> tuple[int, issuing.Grant]:
    number, grant = _toa_number(words), issuing.Grant()
    while words:
        clause = words.one_of(*_GRANT, *_REQUEST[:-1])
        if clause == "controller":
            grant.controller = _text(words, "the Train Controller's name")
        elif clause in ("behind", "disabled"):
            setattr(grant, clause, words.train())
        elif clause == "seen":
            grant.seen = read_number(words, "a vehicle's number", needs_digit=True)
        elif clause == "crew at km":
            grant.crew_km_m = words.metres()
        elif clause in ("voice", "manual"):
            grant.medium = Medium(clause)
        else:
            _read_clause(grant.wanted, clause, words, network)
    return number, grant


def _worker(words: Words, network: Network) -> Action:
    number, name = words.number("a worker's number", 1, 999_999), _text(words, "a name")
    words.one_of("contact")
    worker = Worker(number, name, _text(words, "contact details", ()))
    return lambda control: control.act(lambda state: requests.enrol(state, worker))


def _with_wanted(change: Callable[[State, requests.Wanted], object]) -> Reader:
    def read(words: Words, network: Network) -> Action:
        wanted = _read_wanted(words, network)
        return lambda control: control.act(lambda state: change(state, wanted))

    return read


def _issue(words: Words, network: Network) -> Action:
    number, grant = read_grant(words, network)
    return _on_toa(number, lambda control, state, toa: issuing.issue(state, control.secret, toa, grant))


def _consult(words: Words, network: Network) -> Action:
    number, wanted = _toa_number(words), _read_wanted(words, network, named=False)
    return _on_toa(number, lambda _, state, toa: issuing.consult(state, toa, wanted))


def _ask(words: Words, network: Network) -> Action:
    number = _toa_number(words)
    kind = {"join": wire.JOIN, "enter": wire.ENTER, "move": wire.MOVE}[words.one_of("join", "enter", "move")]
    train = words.train()
    return _on_toa(number, lambda _, state, toa: joining.ask(state, toa, state.train(train), kind))


def _answer(words: Words, network: Network) -> Action:
    number, agrees = words.number("a question's number", 1, 10**9), words.one_of("yes", "no") == "yes"
    return lambda control: control.act(lambda state: joining.answer(state, number, agrees))


def _dictate(words: Words, network: Network) -> Action:
    return _on_toa(_toa_number(words), lambda control, state, toa: voice.dictate(state, control.secret, toa))


def _read_back(words: Words, network: Network) -> Action:
    number, heard = (
        _toa_number(words),
        words.pairs(lambda word: word.rstrip("0123456789") in paper.TOA_LABELS),
    )

    def check(control: Control, state: State, toa: Toa) -> list[str]:
        return paper.still_to_come(voice.read_back(state, control.secret, toa, heard))

    return _on_toa(number, check)


def _extend(words: Words, network: Network) -> Action:
    number = _toa_number(words)
    hhmm = read_clock(words) if words.take("until") else None
    more = _minutes(words) if hhmm is None and words.take("by") else 0
    controller = _text(words, "a name", ("told",)) if words.take("controller") else ""
    told = _text(words, "a name", ()) if words.take("told") else ""

    def extend(_: Control, state: State, toa: Toa) -> None:
        after = max(toa.expiry_minute, state.utc_s // 60)
        minute = after + more if more else toa.wanted_minute
        if hhmm is not None:
            minute = life.later(state, toa, hhmm)
        life.extend(state, toa, minute, controller, told)

    return _on_toa(number, extend)


def _hand_back(suspends: bool) -> Reader:
    def read(words: Words, network: Network) -> Action:
        number, said, speeds = _toa_number(words), {}, []
        answers: dict[str, set[str]] = {"yes": set(), "no": set()}
        while words:
            word = words.one_of(*_ANSWERS)
            if word in _CHECKS:
                answers[words.one_of("yes", "no")].add(word)
            elif word == "restriction":
                said[word] = ""
                speeds += [] if words.take("none") else [read_speed(words, _ANSWERS)]
            elif word == "superintendent":
                said[word] = ""
            else:
                said[word] = words.next("six digits") if word == "code" else words.name("an answer", _ANSWERS)

        def act(control: Control, state: State, toa: Toa) -> None:
            stated = [
                conditions.speed(network, replace(each, line=each.line or toa.details.line))
                for each in speeds
            ]
            given = handing_back.HandBack(
                suspends,
                frozenset(answers["yes"] - answers["no"]),
                tuple(stated) if "restriction" in said else None,
                f"{toa.details.holder}, by voice" if suspends else _confirmed(toa.details, said),
                said.get("code"),
                "superintendent" in said,
            )
            handing_back.hand_back(state, control.secret, toa, given)

        return _on_toa(number, act)

    return read


def _confirmed(details: Details, said: dict[str, str]) -> str:
    given, known = [said.get("by", ""), said.get("contact", "")], [details.holder, details.contact]
    same = [
        fold(one).replace(" ", "") == fold(other).replace(" ", "")
        for one, other in zip(given, known, strict=True)
    ]
    return (
        f"{details.holder}, by voice, contact {details.contact}, at {said['at']}"
        if all(same) and "at" in said
        else ""
    )


def _hand_over(words: Words, network: Network) -> Action:
    number = _toa_number(words)
    words.one_of("to")
    name = _text(words, "a name")
    words.one_of("contact")
    contact = _text(words, "contact details", ("confirmed",))
    words.one_of("confirmed")
    return _on_toa(number, lambda _, state, toa: life.hand_over(state, toa, name, contact))


def _withdraw(words: Words, network: Network) -> Action:
    number, by_voice = _toa_number(words), words.take("by voice")

    def withdraw(_: Control, state: State, toa: Toa) -> None:
        if toa.is_twa or toa.phase is Phase.REQUESTED:
            life.close(state, toa, "has ended" if toa.is_twa else "is declined")
        elif toa.phase is Phase.TO_REINSTATE:
            life.leave_suspended(state, toa)
        elif toa.pieces and toa.state in (OrderState.OFFERED, OrderState.WITHDRAWING):
            life.withdraw(state, toa, by_voice)
        else:
            raise Refusal("TOA-14", f"{toa.title} is {toa.standing}. Only its holder can hand it back.")

    return _on_toa(number, withdraw)


def _lost(words: Words, network: Network) -> Action:
    def lost(_: Control, state: State, toa: Toa) -> None:
        if toa.is_twa or not toa.pieces:
            raise Refusal("TOA-15", f"{toa.title} has no code to lose.")
        life.advance(state, toa, Event.REPORTED_LOST)

    return _on_toa(_toa_number(words), lost)


def _show(words: Words, network: Network) -> Action:
    number = _toa_number(words)
    return lambda control: views.toa(control, control.state.toa(number))


def _protection(words: Words, network: Network) -> Action:
    sites = [_site(words)]
    while words:
        words.take("and")
        sites.append(_site(words))
    stands = [
        kilometrage(km_m) if km_m >= 0 else f"-{kilometrage(-km_m)}" for km_m in protection.positions(sites)
    ]
    return lambda _: [f"Protection at km {', '.join(stands)}."]


_HAND_BACK = (
    "Each answer must be given: vehicles, people, clips, protection, certified and any staffs, each with yes or no;\n"
    "restriction none, or restriction KMH from KM to KM; and code CODE, or for a lost TOA, superintendent code CODE."
)
COMMANDS = {
    "worker": Command(
        _worker, 'worker NUMBER "NAME" contact "CONTACT"', "Name the worker who keys that number on a unit."
    ),
    "toa request": Command(
        _with_wanted(requests.request),
        'toa request "NAME" DETAIL...',
        "Record a request that is made by voice.",
        """Details:
  contact "CONTACT"  work "TEXT"  protection "TEXT"  clearance "TEXT"
  from KM|LOCATION to KM|LOCATION [on LINE], or at LOCATION    the limits
  site KM [to KM]                                              each worksite
  vehicles COUNT last NUMBER                                   track vehicles, from the first limit
  [start HH:MM] until HH:MM, or for N min|h
  signal NAME at km KM [points secured]  near "STRUCTURE"  staffs "TEXT"  coordinator "NAME"  unit ADDRESS""",
    ),
    "toa consult": Command(
        _consult, "toa consult TOA [DETAIL...]", "Ask the holders of that track to agree to a TOA."
    ),
    "toa issue": Command(
        _issue,
        'toa issue TOA controller "NAME" [CLAUSE...]',
        "Block the track and offer a TOA, or reinstate one.",
        """Clauses: any detail of a request, and
  behind TRAIN      a train that has gone by, with: seen NUMBER, or: crew at km KM
  seen NUMBER       the lead vehicle of that train, or the last of a track vehicle movement
  disabled TRAIN    a train that is held inside the limits
  voice | manual""",
    ),
    "toa dictate": Command(
        _dictate, "toa dictate TOA", "Give an offer by voice, and show the script to read out."
    ),
    "toa readback": Command(
        _read_back, "toa readback TOA FIELD VALUE...", "Check what the holder repeats back."
    ),
    "toa ask": Command(_ask, "toa ask TOA join|enter|move TRAIN", "Ask the holder about a train."),
    "toa stopped": Command(
        train_only(joining.stop),
        "toa stopped TRAIN",
        "Record by voice that a train will move no more inside a TOA.",
    ),
    "toa answer": Command(
        _answer, "toa answer QUESTION yes|no", "Enter an answer that a holder gives by voice."
    ),
    "toa extend": Command(
        _extend,
        'toa extend TOA [until HH:MM|by N min] controller "NAME" [told "NAME"]',
        "Extend a TOA; by default, as asked.",
    ),
    "toa suspend": Command(
        _hand_back(True), "toa suspend TOA ANSWER...", "Suspend a TOA by voice.", _HAND_BACK
    ),
    "toa fulfil": Command(
        _hand_back(False),
        "toa fulfil TOA ANSWER...",
        "Fulfil a TOA by voice.",
        _HAND_BACK + '\nAlso: signals and safe; and by "NAME" contact "CONTACT" at "PLACE".',
    ),
    "toa handover": Command(
        _hand_over,
        'toa handover TOA to "NAME" contact "CONTACT" confirmed',
        "Record a relieving officer, who has confirmed its details.",
    ),
    "toa withdraw": Command(
        _withdraw, "toa withdraw TOA [by voice]", "Decline a request, take back an offer, or end a TWA."
    ),
    "toa lost": Command(_lost, "toa lost TOA", "Record that a holder has lost a TOA and its code."),
    "toa show": Command(_show, "toa show TOA", "Show a TOA."),
    "toas": Command(lambda *_: views.toas, "toas", "List the TOAs and TWAs."),
    "twa": Command(
        _with_wanted(requests.open_twa),
        'twa "NAME" contact "CONTACT" from KM to KM [on LINE]',
        "Record a Track Work Authority.",
    ),
    "protection": Command(
        _protection,
        "protection KM [to KM] [and KM [to KM]...]",
        "Work out where protection stands for some worksites.",
    ),
}
