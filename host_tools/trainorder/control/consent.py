"""What a holder is asked, and has agreed to (TOA-05, TOA-07 to TOA-09). An agreement is used once."""

from msgspec.structs import replace

from orderlink import toa as wire
from orderlink.fields import MAX_TEXT_CHARS
from trainorder.control.refusal import Refusal
from trainorder.control.statements import is_too_old, not_before
from trainorder.core.grounds import CONSENT_GOOD_FOR_S, Basis, Licence, Party
from trainorder.core.records import Toa, name_of
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Ask


def ask(state: State, holder: Toa, kind: int, party: Party, text: str, restriction: int = 0) -> None:
    holder, about = state.toas[holder.number], (kind, party, restriction)
    others = tuple(each for each in holder.asks if (each.kind, each.party, each.restriction) != about)
    topic = f"restriction {restriction}" if restriction else name_of(party)
    shown = (
        text if len(text) <= MAX_TEXT_CHARS else f"Control has a long message about {topic}. Call control."
    )
    new = Ask(state.count("asks"), kind, party, shown, 0, text, state.utc_s, restriction)
    state.put(replace(holder, asks=(*others, new)))
    if kind < wire.NEWS:
        state.note(
            f"Question {new.number} for {holder.details.holder} of {holder.title}: {text} {wire.CONDITIONS[kind]}"
        )
    else:
        state.note(f"Tell {holder.details.holder} of {holder.title}, message {new.number}: {text}")


def ask_again(state: State, holder: Toa, asked: Ask) -> None:
    ask(state, holder, asked.kind, asked.party, asked.terms or asked.text)


def answer(state: State, number: int, agrees: bool, made_utc_s: int | None = None) -> Ask:
    """`made_utc_s` is the earliest that an answer on a unit can have been keyed. One by voice is made now."""
    found = [(toa, each) for toa in state.toas.values() for each in toa.asks if each.number == number]
    if not found:
        raise UserError(f"No question {number} is open.")
    holder, asked = found[0]
    if made_utc_s is None:
        made_utc_s, holder = state.utc_s, replace(holder, word_utc_s=state.utc_s)
    made_utc_s = not_before(state, made_utc_s, asked.asked_utc_s)
    asks = tuple(each for each in holder.asks if each is not asked)
    if agrees and asked.kind < wire.NEWS:
        if is_too_old(state, made_utc_s, CONSENT_GOOD_FOR_S):
            state.note(
                f"The answer to question {number} was held up too long to count, so it is asked again."
            )
            ask_again(state, holder, asked)
            return asked
        asks = (*asks, replace(asked, agreed_utc_s=made_utc_s))
    state.put(replace(holder, asks=asks))
    state.end_alarm(Subject(Trouble.RESTRICTION, holder.number, number=asked.restriction))
    verb = "has read" if asked.kind >= wire.NEWS else "agrees" if agrees else "refuses"
    state.note(f"{holder.details.holder} of {holder.title} {verb}: {asked.text}")
    return asked


def given(state: State, holder: Toa, kind: int, party: Party, text: str | None = None) -> Licence | None:
    """With `text`, the agreement must have been to those very terms."""
    for each in holder.asks:
        is_meant = (each.kind, each.party) == (kind, party) and text in (None, each.terms)
        if is_meant and not is_too_old(state, each.agreed_utc_s, CONSENT_GOOD_FOR_S):
            basis = Basis.ENTRY if kind == wire.ENTER else Basis.CONSENT
            return Licence(basis, holder.number, holder.serial, each.agreed_utc_s)
    return None


def use(state: State, holder: Toa, party: Party) -> None:
    holder = state.toas[holder.number]
    kept = tuple(each for each in holder.asks if each.party != party or each.kind >= wire.NEWS)
    state.put(replace(holder, asks=kept))


def forget(state: State, party: Party) -> None:
    """A party is no longer what, or where, the holders were told."""
    for holder in list(state.toas.values()):
        use(state, holder, party)


def ask_anew(state: State, holder: Toa) -> None:
    """A new holder is bound by nothing that the last one agreed to, nor by an answer that is still on its way."""
    for each in holder.asks:
        if each.kind < wire.NEWS:
            ask_again(state, holder, each)


def sharing(state: State, toa: Toa) -> list[Toa]:
    """Return the other authorities to work on any of its track."""
    found = {
        holder.number: holder
        for piece in toa.pieces
        for holder in state.holders(piece)
        if isinstance(holder, Toa) and holder.number != toa.number
    }
    return list(found.values())


def terms(state: State, toa: Toa) -> tuple[int, Party, str]:
    """Return the kind, party and text with which other holders are asked to share with a TOA."""
    details = toa.details
    sites = ", ".join(
        f"{state.network.km(one_m)} to {state.network.km(other_m)}" for one_m, other_m in details.sites
    )
    what = " and ".join(
        ["track vehicles going that way"] * bool(details.vehicles) + [f"work at km {sites}"] * bool(sites)
    )
    kind = wire.SHARE_WITH_VEHICLE if details.vehicles else wire.SHARE
    return (
        kind,
        toa.number,
        f"{toa.title} for {details.holder}: {state.network.stretch(*details.limits)}, {what}.",
    )


def require(state: State, toa: Toa) -> list[Licence]:
    licences = []
    for holder in sharing(state, toa):
        if not (licence := given(state, holder, *terms(state, toa))):
            raise Refusal(
                "TOA-07" if holder.is_twa else "TOA-08",
                f"{holder.title} is current on that track, and {holder.details.holder} has not agreed to "
                f"{toa.title}. Have the officers consult, and type: toa consult {toa.number}.",
            )
        licences.append(licence)
    return licences
