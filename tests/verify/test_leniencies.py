"""Each thing that the soak's checker lets pass, and a fault just beside it that it does not."""

from contextlib import contextmanager

import pytest

from shifts import two_cabs
from trainorder.core import licences, occupancy
from trainorder.core.grounds import Basis
from trainorder.sim.railway.train import Lie, Move
from trainorder.verify.soak.checker import Assumption
from trainorder.verify.soak.violation import Violation

SUPERVISION = "trainorder.control.units.supervision"


@contextmanager
def railway(*lines, length_m=90, role="cab"):
    """Unit A has train 1, and unit B has train 2."""
    with two_cabs(role) as shift:
        shift.play(f"A: will sign on 1 loco 81 length {length_m}", "B: will sign on 2 loco 82 length 90")
        shift.play("wait 40 s", *lines)
        yield shift


def move(shift, metres, wait_ms=240_000):
    """Move train 1, backwards if `metres` is negative."""
    train, world = shift.people["A"].truth.train, shift.world
    train.go(train.front_m(world.now_ms) + metres, 60, world.now_ms)
    shift.checker.notice("A")
    world.wait(wait_ms)


@contextmanager
def about_to_be_pushed():
    """The antenna of train 1 is 1,200 m short of its limit, and its far end is 600 m short."""
    place = "officer: place 1 at km 133.0 from Currawong to Brolga"
    with railway(place, length_m=600, role="cab with gps") as shift:
        shift.people["A"].movement.is_held = True
        shift.play("officer: order 1 to Currawong limit yard limit", "wait 3 min")
        shift.checker.assume("A", Assumption.RUNAWAY)
        yield shift


def test_a_pushed_train_needs_an_alarm_once_its_antenna_is_past_the_limit(monkeypatch):
    monkeypatch.setattr(f"{SUPERVISION}._lose", lambda *_: None)
    with about_to_be_pushed() as shift:
        move(shift, -1100)
        with pytest.raises(Violation, match="no alarm has rung"):
            move(shift, -250)


def test_a_train_that_was_just_placed_needs_an_alarm_once_it_is_clear_of_its_road(monkeypatch):
    monkeypatch.setattr(f"{SUPERVISION}._lose", lambda *_: None)
    with railway("officer: place 1 at Brolga road Main", role="cab with gps") as shift:
        shift.checker.assume("A", Assumption.RUNAWAY)
        move(shift, 680)  # it is across the clearance point
        with pytest.raises(Violation, match="no alarm has rung"):
            move(shift, 100)


def stand_on_the_branch(shift, front_m):
    """The front of train 1 is so far past the centre of Finch Junction, on its way from the branch to Emu Flat."""
    route = [shift.world.network.index[name] for name in ("LORIKEET", "FINCH JUNCTION", "EMU FLAT")]
    at_m = 21_000 + front_m
    shift.people["A"].truth.train.restore(Lie(route, None, Move(at_m, at_m, 1, 0)))
    shift.checker.notice("A")
    shift.world.settle()


@pytest.mark.parametrize(
    ("length_m", "front_m", "piece"),
    [(300, -900, "yard on the LORIKEET side"), (1600, 100, "- LORIKEET")],
    ids=["its front is on that line", "its rear is beyond the yard"],
)
def test_only_a_rear_inside_the_yard_may_be_on_a_junctions_other_line(length_m, front_m, piece):
    with railway("officer: place 1 at km 188.1 from Galah to Finch Junction", length_m=1000) as shift:
        assert shift.desk.type("place 1 at km 187.9 from Finch Junction to Emu Flat")
        stand_on_the_branch(shift, 100)
        shift.people["A"].truth.train.length_m = length_m
        with pytest.raises(Violation, match=f"unblocked.*{piece}"):
            stand_on_the_branch(shift, front_m)


def test_the_points_under_a_train_at_a_junction_must_be_blocked(monkeypatch):
    usual = occupancy._in_yard
    monkeypatch.setattr(
        occupancy, "_in_yard", lambda *given: [piece for piece in usual(*given) if piece.kind != "points"]
    )
    with railway(length_m=1000) as shift, pytest.raises(Violation, match=r"unblocked.*points"):
        assert shift.desk.type("place 1 at km 187.9 from Finch Junction to Emu Flat")
        stand_on_the_branch(shift, 100)


@pytest.mark.parametrize("is_held", [True, False])
def test_a_shunt_order_is_fulfilled_on_the_points_only_if_control_then_holds_them(monkeypatch, is_held):
    with railway("officer: place 1 at Brolga road Main within limits", "officer: manual begin") as shift:
        shift.people["A"].movement.is_held = True
        move(shift, 780, 60_000)
        within = shift.world.control.state.trains["1"].position
        assert shift.desk.type("shunt 1 at Brolga manual")
        if is_held:
            monkeypatch.setattr("trainorder.control.orders.reports._check_standing", lambda *_: within)
        assert shift.desk.type("report 1 fulfilled Brolga road Main")
        found = shift.findings.violation
        assert (found and found.kind, shift.findings.permitted["TO-14"]) == (
            (None, 1) if is_held else ("TO-14", 0)
        )


@pytest.mark.parametrize(
    ("place", "is_on_its_road"),
    [("km 119.1 from Currawong to Brolga", True), ("Brolga road Loop", False), ("Dunnart road Main", False)],
)
def test_trains_are_coupled_only_on_one_road_of_one_yard(place, is_on_its_road):
    with railway("officer: place 1 at Brolga road Main", f"officer: place 2 at {place}") as shift:
        shift.checker.joined("A", "B")
        assert ("on different roads" not in str(shift.findings.violation)) == is_on_its_road


def let_portions_through(monkeypatch):
    monkeypatch.setattr("trainorder.control.orders.conflicts._beside_standing", lambda *_: Basis.PORTION)
    monkeypatch.setitem(licences._FACTS, Basis.PORTION, lambda *_: True)


def test_a_portion_that_has_left_the_yard_may_not_come_back_through_the_other(monkeypatch):
    let_portions_through(monkeypatch)
    places = ("officer: place 1 at Brolga road Main", "officer: place 2 at km 120 from Currawong to Brolga")
    with railway(*places) as shift:
        shift.checker.share("A", "B")
        with pytest.raises(Violation, match="overlap"):
            shift.play("wait 5 s", "officer: order 2 to Brolga road Main", "wait 2 min")


def test_a_portion_that_is_still_in_the_yard_may_not_come_back_through_the_other(monkeypatch):
    let_portions_through(monkeypatch)
    places = ("officer: place 1 at Brolga road Main", "officer: place 2 at km 119.1 from Currawong to Brolga")
    with railway(*places, length_m=400) as shift:
        shift.checker.share("A", "B")
        with pytest.raises(Violation, match="overlap"):
            shift.play("wait 5 s", "officer: order 2 to Brolga road Main", "wait 4 min")


def test_once_a_pushed_train_has_an_alarm_the_track_past_its_limit_must_be_held(monkeypatch):
    def push_and_draw_back():
        with about_to_be_pushed() as shift:
            move(shift, -1300, 85_000)
            move(shift, 200)

    push_and_draw_back()
    monkeypatch.setattr(f"{SUPERVISION}._near", lambda *_: [])
    with pytest.raises(Violation, match="is not held"):
        push_and_draw_back()
