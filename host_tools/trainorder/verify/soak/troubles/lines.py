"""The scenario lines that begin a trouble."""

from collections.abc import Callable

from trainorder.officer.words import Words
from trainorder.sim.scenario.actions import unit_named
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.faults import read_ms
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles import blunders, copies, episodes, failures, mistakes, outages, portions

Deed = Callable[[Shift], object]
Trouble = Callable[[Shift, Crew], episodes.Episode]
_FURTHEST_M = 5000


def read_crew(name: str, words: Words, units: dict[str, str]) -> Deed | None:
    """Read what follows `NAME: will`, if it is a trouble."""
    if words.take("give a dead code"):
        return lambda shift: blunders.give_dead_code(shift, _crew(shift, name))
    if words.take("join"):
        both = (name, _read_cab(words, units))
        return lambda shift: _join(shift, *(_crew(shift, each) for each in both))
    if (trouble := _read_trouble(words, units)) is None:
        return None
    return lambda shift: episodes.begin(shift, [_crew(shift, name)], trouble(shift, _crew(shift, name)))


def read_officer(words: Words) -> Deed | None:
    """Read what follows `officer: will`, if it is a trouble."""
    if words.take("try to"):
        blunder, _, number = words.one_of(*blunders.BLUNDERS), words.one_of("for"), words.train()
        words.finish()
        return lambda shift: blunders.commit(shift, blunder, number)
    if words.take("restore the journal after"):
        after_ms, with_mark = read_ms(words), bool(words.take("with its mark"))
        words.finish()
        return lambda shift: episodes.begin(
            shift, shift.crews(), copies.restore_journal(shift, after_ms, with_mark)
        )
    return None


def _read_trouble(words: Words, units: dict[str, str]) -> Trouble | None:
    if words.take("report early"):
        return mistakes.report_early
    if words.take("lose its order"):
        return mistakes.lose_order
    for verb, trouble in (
        ("overrun by", mistakes.overrun),
        ("misjudge its km by", mistakes.give_wrong_km),
        ("fail after", failures.fail),
    ):
        if words.take(verb):
            return _with_metres(trouble, _read_metres(words))
    if words.take("roll"):
        by_m = {"back": -1, "on": 1}[words.one_of("back", "on")] * _read_metres(words)
        is_dark = bool(words.take("with its unit off"))
        return lambda shift, crew: mistakes.roll(shift, crew, by_m, is_dark)
    if words.take("assist"):
        failed = _read_cab(words, units)
        return lambda shift, crew: failures.assist(shift, crew, _crew(shift, failed))
    if words.take("lose its link before"):
        moment, _, for_ms = words.one_of(*outages.MOMENTS), words.one_of("for"), read_ms(words)
        return lambda shift, crew: outages.lose_link(shift, crew, moment, for_ms)
    if words.take("have its unit copied for"):
        copied_ms = read_ms(words)
        return lambda shift, crew: copies.copy_unit(shift, crew, copied_ms)
    return None


def _read_cab(words: Words, units: dict[str, str]) -> str:
    return unit_named(words.next("a unit"), {name: role for name, role in units.items() if "cab" in role})


def _with_metres(trouble: Callable[[Shift, Crew, int], episodes.Episode], metres: int) -> Trouble:
    return lambda shift, crew: trouble(shift, crew, metres)


def _read_metres(words: Words) -> int:
    metres = words.number("a distance in metres", 1, _FURTHEST_M)
    words.one_of("m")
    return metres


def _join(shift: Shift, crew: Crew, other: Crew) -> bool:
    return episodes.begin(shift, [crew, other], portions.join(shift, crew, other))


def _crew(shift: Shift, name: str) -> Crew:
    return next(each for each in shift.crews() if each.name == name)
