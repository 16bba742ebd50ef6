"""What the world can tell the soak's checker, and that the checker can still fail when it has been told."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest

from shifts import two_cabs
from trainorder.verify.soak import checker
from trainorder.verify.soak.checker import Assumption
from trainorder.verify.soak.violation import Violation

MINUTE_MS = 60_000


@contextmanager
def railway(role="cab"):
    """Train 1 stands at a crossing location, and the next location along is `there`."""
    with two_cabs(role) as shift:
        places = shift.world.network.locations
        shift.here, shift.there = next(
            (name, other)
            for name, place in places.items()
            for other in place.legs
            if place.kind.word == "crossing" and places[other].roads
        )
        shift.play(
            "A: will sign on 1 loco 81 length 90",
            f"officer: insists on place 1 at {shift.here} road Main",
            "wait 20 s",
        )
        yield shift


def roll(shift, metres):
    train, world = shift.people["A"].truth.train, shift.world
    train.go(train.front_m(world.now_ms) + metres, 60, world.now_ms)
    shift.checker.notice("A")
    world.wait(6 * MINUTE_MS)


def report_early(shift):
    """Train 1 takes an order by hand, and stays where it is."""
    shift.play("officer: manual begin", f"officer: order 1 to {shift.there} manual")
    assert shift.desk.type(f"report 1 departed {shift.here} loco 81 time 12:00 limit {shift.there}")
    shift.world.settle()


def test_a_runaway_is_a_violation_unless_it_is_assumed():
    with railway() as shift, pytest.raises(Violation, match="unblocked"):
        roll(shift, 2500)


def test_a_runaway_with_no_fix_is_counted_once_and_excused_until_it_is_put_right():
    with railway() as shift:
        shift.checker.assume("A", Assumption.RUNAWAY)
        roll(shift, 2500)
        assert shift.findings.assumptions == {"train moved without authority": 1}
        shift.checker.put_right("A")
        with pytest.raises(Violation, match="unblocked"):
            shift.world.settle()


def test_a_runaway_with_good_fixes_is_alarmed_and_protected():
    with railway("cab with gps") as shift:
        shift.checker.assume("A", Assumption.RUNAWAY)
        roll(shift, 2500)
        assert shift.findings.permitted["TO-29"] == 1


@pytest.mark.parametrize(
    ("skipped", "words"),
    [("units.supervision._lose", "no alarm has rung"), ("units.supervision._near", "is not held")],
)
def test_control_that_ignores_a_runaway_is_seen(monkeypatch, skipped, words):
    monkeypatch.setattr(f"trainorder.control.{skipped}", lambda *_: [])
    with railway("cab with gps") as shift, pytest.raises(Violation, match=f"unprotected.*{words}"):
        shift.checker.assume("A", Assumption.RUNAWAY)
        roll(shift, 2500)


def test_a_runaway_never_excuses_two_authorities(monkeypatch):
    monkeypatch.setattr("trainorder.control.orders.conflicts.clear", lambda _, order: order)
    monkeypatch.setattr("trainorder.core.gate.objections", lambda _: iter(()))
    with railway() as shift:
        shift.play(
            "B: will sign on 2 loco 82 length 90", f"officer: insists on place 2 at {shift.there} road Main"
        )
        for name in "AB":
            shift.checker.assume(name, Assumption.RUNAWAY)
        with pytest.raises(Violation, match="overlap"):
            shift.play(f"officer: order 1 to {shift.there}", f"officer: order 2 to {shift.here}")


def test_an_early_report_is_a_violation_unless_it_is_assumed():
    with railway() as shift, pytest.raises(Violation, match="TO-12"):
        report_early(shift)
    with railway() as shift:
        shift.checker.assume("A", Assumption.FALSE_REPORT)
        report_early(shift)
        assert shift.findings.assumptions == {"false report with no fix": 1}
        assert not shift.findings.permitted["TO-12"]


def test_track_is_not_freed_on_a_code_that_was_misheard():
    with railway() as shift:
        shift.play("A: will stand", f"officer: order 1 to {shift.there}", "wait 40 s")
        control = shift.world.control
        code = control.secret.codes(control.state.orders[1])[0]
        shift.desk.on_code = lambda _: shift.checker.code_typed("000000")
        assert shift.desk.type(
            f"report 1 departed {shift.here} loco 81 time 12:00 limit {shift.there} code {code}"
        )
        assert shift.findings.violation.kind == "TO-09"


def test_a_toa_by_voice_must_be_blocked():
    with railway() as shift:
        leg = shift.world.network.locations[shift.here].legs[shift.there]
        far_m = shift.world.network.locations[shift.there].legs[shift.here].sign_m
        shift.checker.toa_by_voice("B", 7, leg.line, (leg.sign_m, far_m), (far_m, far_m))
        with pytest.raises(Violation, match="unblocked: TOA 7"):
            shift.world.settle()
        shift.checker.toa_given_up("B")
        shift.checker.notice("B")
        shift.world.settle()


def test_a_journal_that_is_put_back_has_forgotten_unless_it_is_assumed():
    for is_told in (True, False):
        with railway() as shift:
            shift.world.save_journal()
            shift.play("officer: delegate Relay")
            if is_told:
                shift.checker.journal_restored()
            shift.world.restore_journal()
            if is_told:
                shift.world.wait(MINUTE_MS)
                assert shift.findings.assumptions == {"journal put back": 1}
            else:
                with pytest.raises(Violation, match="forgotten"):
                    shift.world.settle()


def test_the_checker_imports_controls_records_and_none_of_its_rules():
    folder = Path(checker.__file__).parent
    paths = [*folder.glob("*.py"), folder.parent / "geometry.py", folder.parent / "beliefs.py"]
    imports = r"(?:from|import) trainorder\.((?:control|core|network|officer)[\w.]*)"
    found = {name for path in paths for name in re.findall(imports, path.read_text())}
    assert found == {"core.grounds", "core.journal", "core.records", "network.model"}
