"""What the crew sees of speed, the brake and GPS, and what the unit tells control of its position."""

import pytest

from cabunit.screens import gauges
from cabunit.screens.screen import COLUMNS, STOP
from cabunit.trackside.unit import TracksideUnit
from orderlink import messages, toa
from trainorder.bench.inprocess import SimDevice
from trainorder.cli.run import Terminal
from trainorder.control.units.conversation import Conversation
from trainorder.sim.people.cab import Cab
from trainorder.sim.railway.world import World
from trainorder.sim.scenario.loading import load_scenario
from trainorder.sim.scenario.stage import Stage
from unit.cabs import toa_book

START = "format 1; unit A; A: sign on 4PM6 loco NR29 length 400; officer: place 4PM6 at Brolga road Main; wait 5 s"
SLOW = "officer: order 4PM6 to Currawong speed 40 from 123 to 124; A: accept"


@pytest.fixture
def story(tmp_path, demo):
    """Each call plays some more lines, and returns the cab."""
    with World(demo, SimDevice) as world:
        stage, told, played = Stage(world, Terminal(quiet=True)), [START], 0

        def go_on(text):
            nonlocal played
            told.append(text)
            (tmp_path / "s").write_text("\n".join(told).replace(";", "\n"))
            lines = load_scenario(tmp_path / "s").lines
            for line in lines[played:]:
                line.action(stage)
            played = len(lines)
            return Cab(world, "A")

        yield go_on


@pytest.fixture
def statuses(monkeypatch):
    heard, hear = [], Conversation.hear
    monkeypatch.setattr(
        Conversation, "hear", lambda self, status, *more: heard.append(status) or hear(self, status, *more)
    )
    return heard


def sounds(cab):
    before = cab.device.beeps
    cab.world.wait(11_000)
    return cab.device.beeps > before


@pytest.mark.parametrize(
    ("train", "speed", "link", "row"),
    [
        ("", "", "NO LINK", "08:00                NO LINK"),
        ("4PM6", "MAX 80", "LINK OK", "08:00 4PM6   MAX 80  LINK OK"),
        ("123456", "MAX 115", "LINK OK", "08:00 123456 MAX 115 LINK OK"),
        ("ABCD1234", "MAX 115", "NO LINK", "08:00 ABCD1234 [115] NO LINK"),
        ("ABCD1234", "BRAKE", "LINK OK", "08:00 ABCD1234 BRAKE LINK OK"),
        ("ABCD1234", "MAX 115", "BAD TABLE", "ABCD1234     [115] BAD TABLE"),
        ("ABCD1234", "", "BAD TABLE", "08:00 ABCD1234     BAD TABLE"),
    ],
)
def test_the_top_row_always_has_the_whole_number_the_speed_and_the_link(train, speed, link, row):
    assert gauges.status("08:00", train, speed, link) == row and len(row) == COLUMNS


def test_each_way_of_having_no_position_reads_differently(story):
    for state, words in {
        "off": "GPS silent",
        "no fix": "no fix",
        "poor": "poor fix",
        "off the track": "off track",
    }.items():
        assert story(f"gps A {state}; wait 5 s").screen.body[0] == f"Position unknown: {words}"


def test_the_speed_and_the_bar_stay_in_sight_on_every_page_and_in_a_dialogue(story):
    cab = story(f"{SLOW}; A: start to limit at 40 km/h; wait 4 min")
    assert " 40 in " in cab.screen.body[0]
    last = cab.screen
    for key in "##B":
        cab.keys(key)
        cab.world.wait(10_000)
        assert 0 < cab.screen.bar < last.bar and cab.screen.title != last.title
        assert 40 < int(cab.screen.status.split()[3]) < int(last.status.split()[3])
        last = cab.screen
    assert story("gps A off; wait 5 s").screen.bar == -1 and "MAX --" in cab.screen.status


def test_overspeed_sounds_through_any_key_and_stops_by_itself(story):
    cab = story(f"""{SLOW}; A: run past Brolga; A: report; A: start to limit at 60 km/h
        expect A shows "IN EFFECT - SLOW TO 40 AHEAD"; expect A shows "IN EFFECT - OVERSPEED"; A: keys 5""")
    assert cab.screen.tone == STOP and "MAX 40" in cab.screen.status and sounds(cab)
    assert story("A: halt; wait 5 s").screen.banner == "IN EFFECT" and not sounds(cab)


def test_the_reminder_swallows_no_key_and_sounds_until_its_own(story):
    cab = story("""officer: order 4PM6 to Currawong; A: accept; A: run past Brolga; A: report; A: run to km 129
        A: start to limit at 30 km/h""")
    assert cab.world.wait_until(lambda: cab.shows("IN EFFECT - ENDS IN"), 3_600_000)
    cab.keys("#")
    assert " 2/" in cab.screen.title and cab.screen.keys == "0 Acknowledge" and sounds(cab)
    cab.keys("0")
    assert cab.screen.banner == "IN EFFECT" and " 2/" in cab.screen.title and not sounds(cab)


def test_the_brake_is_shown_only_if_one_is_wired(story):
    cab = story("""A: move 100 m at 20 km/h; expect A shows "MOVING WITHOUT AUTHORITY"; wait 5 s""")
    assert not cab.shows("BRAKE") and "MAX 0" in cab.screen.status
    story("brake A wired; wait 5 s; A: close")
    assert cab.screen.subline == "BRAKE APPLIED - call control" and cab.screen.keys == "0 Release the brake"
    assert not story("A: keys 0; expect A brake released").shows("BRAKE")


def test_after_a_start_the_brake_waits_for_0_and_the_other_keys_keep_their_labels(story):
    cab = story("brake A wired; wait 5 s; A: keys #5")
    assert cab.device.brake and cab.screen.subline == "BRAKE APPLIED - 0 releases" and cab.shows("B Sign off")
    assert not story("A: keys 0").device.brake


def test_a_void_order_permits_no_speed(story):
    cab = story(f"""journal saved; {SLOW}; journal restored; expect A shows "ORDER VOID" """)
    assert "MAX 0" in cab.screen.status


def test_overspeed_is_shown_over_the_next_order(story):
    cab = story(f"""{SLOW}; officer: next 4PM6 to Dunnart; A: accept; A: start to limit at 60 km/h
        wait 2 min; expect A shows "IN EFFECT - OVERSPEED"; A: keys C""")
    assert (cab.screen.banner, cab.screen.label) == ("NEXT ORDER - OVERSPEED", "NEXT")


def test_the_last_fix_of_a_receiver_that_goes_silent_is_not_repeated(story, statuses):
    story("wait 70 s")
    assert statuses[-1].sighting
    assert story("gps A off; wait 8 s") and statuses[-1].sighting is None
    assert story("gps A on; wait 15 s") and statuses[-1].sighting


@pytest.mark.parametrize(("later", "is_sent"), [("9 min", True), ("11 min", False)])
def test_a_train_that_moves_soon_after_signing_off_is_reported_until_it_stands(
    story, statuses, later, is_sent
):
    story(f"A: sign off; wait {later}")
    statuses.clear()
    story("A: move 2000 m at 30 km/h; wait 5 min")
    speeds = [status.sighting[3] for status in statuses if status.sighting]
    assert (speeds[:1], speeds[-1:]) == (([30], [0]) if is_sent else ([], []))
    assert not statuses or statuses[-1].sighting is None


def test_danger_does_not_hide_that_a_toa_was_handed_back():
    book = toa_book()
    book.notes.append((messages.ASK, 8, toa.DANGER, "A train is near."))
    unit = TracksideUnit(book, 0)
    assert unit.screen(0).lines()[1:3] == ["DANGER - TRAFFIC MAY BE NEAR", "CLEAR THE TRACK"]
    book.hand_back(True, [], (0, 0, 0, 0))
    assert unit.screen(0).lines()[1:4] == [
        "RETURNED - TELLING CONTROL",
        "CLEAR THE TRACK",
        "DANGER - traffic may be near",
    ]
