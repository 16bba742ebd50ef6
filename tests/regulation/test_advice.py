import pytest

from plans import ENTITLEMENTS, plan_of
from trainorder.regulation.advice import MANAGER, TERMINAL, Situation, advise
from trainorder.regulation.standing import Contender, artc_class, is_healthy

OWN = {"same_operator": True, "operator_prefers": "B"}
LATE = {"late_min": 20, "wait_min": 30}
# The rulebook, A, B and the situation; then who goes first, why, and to whom it is referred.
CASES = [
    ("pta", {"wait_min": 2}, LATE, {}, "B", "Rule 1: Train A can wait", ""),
    ("pta", {"wait_min": 3}, LATE, {}, "A", "Rule 1: It is not late", ""),
    ("pta", {"wait_min": 9, "recovery_min": 7}, LATE, {}, "B", "Rule 1: Train A can wait", ""),
    ("pta", {"wait_min": 2}, {"late_min": 20, "wait_min": 1}, {}, "A", "Rule 1", ""),
    ("pta", LATE, {"wait_min": 2}, {}, "A", "Rule 3: Train B can wait", ""),
    ("pta", {"late_min": -10, "wait_min": 12}, {"wait_min": 4}, {}, "B", "Rule 2: Only in this order", ""),
    ("pta", {"late_min": -10, "wait_min": 14}, {"wait_min": 4}, {}, "A", "Rule 2 cannot be met", MANAGER),
    ("aurizon", {"late_min": -10, "wait_min": 14}, {"wait_min": 4}, {}, "A", "Rule 2 cannot be met", ""),
    ("pta", LATE | {"losing_min": 6}, LATE, {}, "B", "Rule 4: It is losing less", ""),
    ("pta", LATE | {"losing_min": 6, "wait_min": 40}, LATE, {}, "A", "Rule 4: Less time is lost", ""),
    ("pta", LATE, LATE | {"losing_min": 6, "passenger": True}, {}, "B", "passenger timetable", ""),
    ("pta", {"wait_min": 40}, LATE, OWN, "B", "Their operator prefers", ""),
    ("pta", {"wait_min": 40}, LATE, OWN | {"harms_others": True}, "A", "Rule 1", ""),
    ("pta", {"wait_min": 40}, LATE, {"operator_prefers": "B"}, "A", "Rule 1", ""),
    ("pta", {}, LATE, {"constraint": "no loop holds either"}, "A", "no loop holds either", MANAGER),
    ("pta", {}, {}, {"planned_first": "B"}, "B", "as planned", ""),
    (
        "pta",
        {"wait_min": 40},
        LATE | {"livestock": True, "coal_supply": True},
        {"incident": True},
        "A",
        "Rule 1",
        "",
    ),
    ("aurizon", {"wait_min": 40}, LATE | {"passenger": True}, {}, "B", "Rule 5", ""),
    ("aurizon", {"wait_min": 40}, LATE | {"livestock": True}, {}, "B", "Rule 5", ""),
    ("aurizon", {"wait_min": 40, "passenger": True}, LATE | {"livestock": True}, {}, "A", "Rule 1", ""),
    ("aurizon", {"wait_min": 4}, {"late_min": -10, "wait_min": 5, "passenger": True}, {}, "A", "Rule 2", ""),
    ("aurizon", {"wait_min": 10}, LATE | {"below_rail": True}, {}, "B", "Rule 6", ""),
    ("aurizon", {"wait_min": 40}, LATE | {"below_rail": True}, {}, "A", "Rule 1", ""),
    ("aurizon", {"wait_min": 40}, LATE, OWN, "B", "Rule 7", ""),
    ("aurizon", {"wait_min": 40}, LATE, OWN | {"harms_others": True}, "A", "Rule 1", ""),
    ("aurizon", {"wait_min": 40}, LATE | {"coal_supply": True}, {}, "B", "Rule 8", ""),
    ("aurizon", {"wait_min": 40}, LATE | {"coal_supply": True}, {"same_operator": True}, "A", "Rule 1", ""),
    ("aurizon", {"wait_min": 10}, LATE, {"incident": True}, "B", "After an incident", ""),
    ("aurizon", {"wait_min": 10}, LATE, {"unloads_first": "B"}, "B", "unload out of turn", TERMINAL),
    ("aurizon", {"wait_min": 10}, LATE, {"unloads_first": "A"}, "A", "Rule 1", ""),
    ("artc", {"wait_min": 15}, LATE | {"wait_min": 2}, {}, "B", "within its 15 min", ""),
    ("artc", {"wait_min": 16}, LATE, {}, "A", "Rule 1", ""),
    ("artc", {"wait_min": 6, "held_min": 10}, LATE, {}, "A", "Rule 1", ""),
    ("artc", {"wait_min": 5, "passenger": True, "rank": 1}, LATE, {}, "B", "within its 5 min", ""),
    ("artc", {"wait_min": 3, "held_min": 3, "passenger": True, "rank": 1}, LATE, {}, "A", "Rule 5", ""),
    ("artc", {"wait_min": 16}, LATE | {"rank": 1}, {}, "A", "Rule 4", ""),
    ("artc", {"wait_min": 14}, LATE | {"rank": 1}, {}, "B", "within its 15 min", ""),
    ("artc", {"wait_min": 16}, LATE | {"rank": 1, "healthy": False}, {}, "A", "Rule 7", ""),
    ("artc", LATE | {"rank": 1, "wait_min": 10}, LATE, {}, "A", "Rule 6", ""),
    ("artc", LATE | {"rank": 1, "wait_min": 10, "losing_min": 5}, LATE, {}, "B", "Rule 3", ""),
    ("artc", {"wait_min": 40, "rank": 1}, LATE, OWN, "B", "Their operator prefers", ""),
]


@pytest.mark.parametrize(("rulebook", "a", "b", "situation", "first", "reason", "refer_to"), CASES)
def test_conditions_and_exceptions(rulebook, a, b, situation, first, reason, refer_to):
    advice = advise(rulebook, Contender("A", **a), Contender("B", **b), Situation(**situation))
    assert (advice.first, advice.refer_to) == (first, refer_to) and reason in advice.reason
    swap = {"A": "B", "B": "A"}
    mirrored = {"planned_first": "B"} | {name: swap.get(value, value) for name, value in situation.items()}
    assert (
        advise(rulebook, Contender("B", **b), Contender("A", **a), Situation(**mirrored)).first == swap[first]
    )


def test_advice_says_when_the_other_may_go():
    advice = advise("artc", Contender("101", rank=1, passenger=True), Contender("411", 20), Situation())
    assert advice.condition == "Train 411 may go first if train 101 is held for at most 5 min in its journey."


@pytest.mark.parametrize(
    ("rulebook", "entry_late", "late", "own", "healthy"),
    [
        ("pta", 3, 3, 3, True),
        ("pta", 4, 0, 4, False),
        ("pta", -4, 0, 0, False),
        ("pta", 0, 3, 0, False),
        ("artc", 0, 30, 0, True),
        ("artc", 20, 0, 20, True),
        ("artc", 20, 20, 20, False),
    ],
)
def test_health(rulebook, entry_late, late, own, healthy):
    assert is_healthy(rulebook, entry_late, late, own) == healthy


def test_artcs_eight_classes_and_its_peaks(tmp_path):
    trains = [
        ("long-distance passenger", "Ashgrove", "02:00", 1),
        ("commuter", "Ironbark", "06:00", 2),
        ("commuter", "Ashgrove", "17:59", 2),
        ("commuter", "Ironbark", "11:00", 6),
        ("limited-stop", "Ironbark", "06:40", 2),
        ("limited-stop", "Ironbark", "12:00", 3),
        ("freight", "Ashgrove", "18:25", 4),
        ("express freight", "Ironbark", "13:00", 5),
        ("frequent-stopping", "Ironbark", "14:00", 6),
        ("coal", "Ashgrove", "22:00", 7),
        ("non-revenue", "Ashgrove", "23:30", 8),
    ]
    rows = [
        f"E{at},H,{kind},{origin},{'Ironbark' if origin == 'Ashgrove' else 'Ashgrove'},100,100,,{at + 1},Mon,{time},60,"
        for at, (kind, origin, time, _) in enumerate(trains)
    ]
    paths = sorted(
        (each.path for each in plan_of(tmp_path, entitlements=[ENTITLEMENTS, *rows]).workings),
        key=lambda path: int(path.train),
    )
    assert [artc_class(path, paths, "ASHGROVE") for path in paths] == [train[3] for train in trains]
