"""Commands for Track Occupancy Authorities."""

from typing import cast, get_args

from trainorder.control import commands as c
from trainorder.network.model import Network
from trainorder.officer import enquiries, labels
from trainorder.officer.language.phrases import (
    Syntax,
    read_clock,
    read_toa_number,
    toa_only,
    train_only,
)
from trainorder.officer.language.toa_answers import read_hand_back
from trainorder.officer.language.toa_details import (
    read_details,
    read_issue,
    read_minutes,
    read_name,
    read_site,
)
from trainorder.officer.words import Words


def _worker(words: Words, network: Network) -> c.NameWorker:
    number, name = words.number("a worker's number", 1, 999_999), read_name(words)
    words.one_of("contact")
    return c.NameWorker(number, name, words.name("contact details"))


def _request(words: Words, network: Network) -> c.RequestToa:
    return c.RequestToa(read_name(words), *read_details(words, network))


def _twa(words: Words, network: Network) -> c.RecordTwa:
    return c.RecordTwa(read_name(words), read_details(words, network)[0])


def _consult(words: Words, network: Network) -> c.Consult:
    return c.Consult(read_toa_number(words), read_details(words, network)[0])


def _ask(words: Words, network: Network) -> c.AskHolder:
    number, question = read_toa_number(words), cast(c.Question, words.one_of(*get_args(c.Question)))
    return c.AskHolder(number, question, words.train())


def _answer(words: Words, network: Network) -> c.AnswerQuestion:
    return c.AnswerQuestion(words.number("a question's number", 1, 10**9), words.one_of("yes", "no") == "yes")


def _read_back(words: Words, network: Network) -> c.ReadBackToa:
    number = read_toa_number(words)
    return c.ReadBackToa(number, words.pairs(lambda word: labels.unnumbered(word) in labels.TOA_LABELS))


def _extend(words: Words, network: Network) -> c.ExtendToa:
    number = read_toa_number(words)
    hhmm = read_clock(words) if words.take("until") else None
    minutes = read_minutes(words) if hhmm is None and words.take("by") else None
    controller = words.name("a name", ("told",)) if words.take("controller") else None
    return c.ExtendToa(
        number, controller, hhmm, minutes, words.name("a name") if words.take("told") else None
    )


def _hand_over(words: Words, network: Network) -> c.HandOverToa:
    number = read_toa_number(words)
    words.one_of("to")
    name = read_name(words)
    words.one_of("contact")
    contact = words.name("contact details", ("confirmed",))
    words.one_of("confirmed")
    return c.HandOverToa(number, name, contact, "confirmed")


def _withdraw(words: Words, network: Network) -> c.WithdrawToa:
    return c.WithdrawToa(read_toa_number(words), words.take("by voice"))


def _protection(words: Words, network: Network) -> enquiries.Protection:
    sites = [read_site(words)]
    while words and words.peek() != "on":
        words.take("and")
        sites.append(read_site(words))
    return enquiries.Protection(tuple(sites), words.name("a line") if words.take("on") else None)


_HAND_BACK = (
    "Each answer must be given: vehicles, people, clips, protection, certified and any staffs, each with yes or no;\n"
    "restriction none, or restriction KMH from KM to KM; and code CODE, or for a lost TOA, superintendent code CODE."
)
COMMANDS = {
    "worker": Syntax(
        _worker, 'worker NUMBER "NAME" contact "CONTACT"', "Name the worker who keys that number on a unit."
    ),
    "toa request": Syntax(
        _request,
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
    "toa consult": Syntax(
        _consult, "toa consult TOA [DETAIL...]", "Ask the holders of that track to agree to a TOA."
    ),
    "toa issue": Syntax(
        read_issue,
        'toa issue TOA controller "NAME" [CLAUSE...]',
        "Block the track and offer a TOA, or reinstate one.",
        """Clauses: any detail of a request, and
  behind TRAIN      a train that has gone by, with: seen NUMBER, or: crew at km KM
  seen NUMBER       the lead vehicle of that train, or the last of a track vehicle movement
  disabled TRAIN    a train that is held inside the limits
  voice | manual""",
    ),
    "toa dictate": Syntax(
        toa_only(c.DictateToa), "toa dictate TOA", "Give an offer by voice, and show the script to read out."
    ),
    "toa readback": Syntax(
        _read_back, "toa readback TOA FIELD VALUE...", "Check what the holder repeats back."
    ),
    "toa ask": Syntax(_ask, "toa ask TOA join|enter|move TRAIN", "Ask the holder about a train."),
    "toa stopped": Syntax(
        train_only(c.StopInToa),
        "toa stopped TRAIN",
        "Record by voice that a train will move no more inside a TOA.",
    ),
    "toa answer": Syntax(
        _answer, "toa answer QUESTION yes|no", "Enter an answer that a holder gives by voice."
    ),
    "toa extend": Syntax(
        _extend,
        'toa extend TOA [until HH:MM|by N min] controller "NAME" [told "NAME"]',
        "Extend a TOA; by default, as asked.",
    ),
    "toa suspend": Syntax(
        read_hand_back(c.SuspendToa), "toa suspend TOA ANSWER...", "Suspend a TOA by voice.", _HAND_BACK
    ),
    "toa fulfil": Syntax(
        read_hand_back(c.FulfilToa),
        "toa fulfil TOA ANSWER...",
        "Fulfil a TOA by voice.",
        _HAND_BACK + '\nAlso: signals and safe; and by "NAME" contact "CONTACT" at "PLACE".',
    ),
    "toa handover": Syntax(
        _hand_over,
        'toa handover TOA to "NAME" contact "CONTACT" confirmed',
        "Record a relieving officer, who has confirmed its details.",
    ),
    "toa withdraw": Syntax(
        _withdraw, "toa withdraw TOA [by voice]", "Decline a request, take back an offer, or end a TWA."
    ),
    "toa lost": Syntax(
        toa_only(c.ReportToaLost), "toa lost TOA", "Record that a holder has lost a TOA and its code."
    ),
    "toa show": Syntax(toa_only(enquiries.ShowToa), "toa show TOA", "Show a TOA."),
    "toas": Syntax(lambda *_: enquiries.Toas(), "toas", "List the TOAs and TWAs."),
    "twa": Syntax(
        _twa,
        'twa "NAME" contact "CONTACT" from KM to KM [on LINE]',
        "Record a Track Work Authority.",
    ),
    "protection": Syntax(
        _protection,
        "protection KM [to KM] [and KM [to KM]...] [on LINE]",
        "Work out where protection stands for some worksites.",
    ),
}
