import json
import random
import re
from itertools import product
from pathlib import Path

import pytest

from orderlink.air import Air
from orderlink.packet import FROM_CONTROL
from orderlink.session import Session
from trainorder.cli.main import main
from trainorder.radio.codec import Cipher
from trainorder.verify.explore import counterexample, link
from trainorder.verify.explore.cases import CASES
from trainorder.verify.explore.checks import Finding
from trainorder.verify.explore.parties import Upset
from trainorder.verify.explore.search import Result, Search
from trainorder.verify.explore.track import NETWORK_FILE
from trainorder.verify.explore.world import Bounds, Railway
from verify import explore_bugs

ROOTS = [Path(__file__).parents[2] / folder for folder in ("protocol", "firmware", "host_tools")]
CASTS = {plan.work: plan.cast for plans in CASES.values() for plan in plans}
EXCHANGES = Bounds(1, by_message=False)


@pytest.mark.parametrize("name", CASES)
def test_each_case_closes_with_no_upset(name, capsys):
    assert main(["explore", "--case", name, "--upsets", "0", "--json"]) == 0
    (case,) = json.loads(capsys.readouterr().out)["cases"]
    assert (case["name"], case["complete"], case["violations"], case["dead_ends"]) == (name, True, 0, 0)
    assert case["states"] == sum(each["states"] for each in case["searches"]) > 100


@pytest.mark.parametrize("by_message", [False, True])
def test_one_order_survives_any_one_upset(by_message):
    result = Search(Railway(CASTS["run"]), Bounds(1, by_message)).run()
    assert result.complete and result.finding is None


def test_a_search_that_is_cut_short_is_not_complete():
    result = Search(Railway(CASTS["run"]), EXCHANGES, most_states=50).run()
    assert not result.complete and result.finding is None


def steps_taken(work, upsets):
    """Return each step from the states that have behind them no upset, or one of these kinds."""
    railway = Railway(CASTS[work])
    seen, queue, taken = {railway.first}, [(railway.first, 0)], []
    for world, spent in queue:
        for step in railway.steps(world, EXCHANGES, not spent):
            taken.append(step)
            if step.world not in seen and set(step.upsets) <= upsets:
                seen.add(step.world)
                queue.append((step.world, spent + len(step.upsets)))
    return taken


# A command that control always refused would leave a hole in the search, and fail nothing.
@pytest.mark.parametrize(
    ("work", "upsets", "patterns"),
    [
        ("run", set(Upset), "dictate|readback|withdraw 1$|by voice|report 1 departed|report 1 fulfilled|cancel 1 .*Main$|cancel .* superintendent|fulfil .* superintendent|lost 1|place 1|ack|agree|decline|give up|change crew|refuse"),
        ("cross", set(), "next 2|order 2 to Acacia$|cross loco 81|cross loco 82|crossed 1|cancel 2 next|give up next"),
        ("pass", set(), "shunt 1|keys C1|key code 0|supplementary 2|fulfil Siding"),
        ("follow", set(), "behind 1$|behind 1 seen|toa dictate|toa suspend restriction|toa fulfil 1|toa lost|toa drop|toa withdraw 1$"),
        ("join", set(), "ask 1 join|ask 1 enter|ask 1 move|to toa 1|move 400|stand|toa stopped|place 1 at km|mishap|toa decline"),
    ],
)  # fmt: skip
def test_what_the_people_may_do_is_done(work, upsets, patterns):
    taken = steps_taken(work, upsets)
    lines = {line for step in taken if not step.lines[-1].startswith("expect refusal") for line in step.lines}
    assert [each for each in patterns.split("|") if not any(re.search(each, line) for line in lines)] == []
    if upsets:
        assert {upset for step in taken for upset in step.upsets} == set(Upset) - {Upset.LATE}


def test_the_real_link_lets_through_what_the_search_does_and_no_more():
    cipher, sent = Cipher(bytes(16)), (b"a", b"b", b"c")
    sender, frames = Session(FROM_CONTROL | 1, cipher, cipher, Air(9600, 1), 0, 0), {}
    for second, message in enumerate(sent, 1):
        sender.publish(message, 1000 * second)
        frames[message] = sender.transmit(1000 * second)
    for arrivals in product(sent, repeat=4):
        receiver, flight = Session(1, cipher, cipher, Air(9600, 1), 0, 0), sent
        for message in arrivals:
            assert receiver.receive(frames[message], 3000) == (message if message in flight else None)
            flight = link.after(flight, flight.index(message), True) if message in flight else flight
    assert not link.takes_old_frames()


@pytest.mark.parametrize("work", CASTS)
@pytest.mark.parametrize("seed", range(2))
def test_a_history_from_the_search_plays_on_the_whole_firmware_and_radio(work, seed, tmp_path):
    railway, chance = Railway(CASTS[work]), random.Random(seed)
    path = [railway.first]
    while len(path) < 60 and not railway.is_finished(path[-1]):
        steps = list(railway.steps(path[-1], EXCHANGES, chance.random() < 0.1))
        path.append(chance.choice(steps).world)
    held = sorted((party, piece) for party, piece in path[-1].records.blocked if piece.kind == "road")
    last = "\n".join(f"expect blocked {piece} for {party}" for party, piece in held)
    result = Result(railway, EXCHANGES, finding=Finding("none", "a random history", last), path=path)
    (tmp_path / "history.scenario").write_text(counterexample.scenario(result, f'"{NETWORK_FILE}"'))
    assert main(["run", str(tmp_path / "history.scenario"), "--quiet"]) == 0


@pytest.mark.parametrize("name", [name for name, bug in explore_bugs.BUGS.items() if bug.quick])
def test_a_planted_bug_is_found(name, tmp_path):
    run, found = explore_bugs.hunt(name, tmp_path)
    assert found, run.stderr
    (case,) = json.loads(run.stdout)["cases"]
    assert not case["complete"]
    assert case["dead_ends" if explore_bugs.BUGS[name].check == "dead end" else "violations"] > 0


def test_every_bug_can_still_be_planted():
    for bug in explore_bugs.BUGS.values():
        (path,) = [path for root in ROOTS if (path := root / bug.file).exists()]
        assert path.read_text().count(bug.old) == 1, bug.file


def test_a_counter_example_fails_only_with_its_bug(tmp_path):
    name = "cancel without the driver"
    explore_bugs.hunt(name, tmp_path)
    path = str(tmp_path / "explore-one-order.scenario")
    run = explore_bugs.with_bug(name, "run", path, cwd=tmp_path)
    assert run.returncode == 1 and "to be blocked for train 1" in run.stderr
    assert main(["run", path, "--quiet"]) == 0


def test_the_figures_are_printed_though_the_counter_example_cannot_be_saved(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(Railway, "judge", lambda *_: Finding("overlap", "as planted"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "explore-line.toml").mkdir()
    assert main(["explore", "--case", "one-order", "--json"]) == 1
    printed = capsys.readouterr()
    assert json.loads(printed.out)["cases"][0]["violations"] == 1
    assert "were not saved. explore-line.toml: cannot be written" in printed.err
