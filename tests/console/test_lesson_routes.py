"""A practice railway is apart from the console's own, and from any real unit."""

from contextlib import ExitStack, closing, contextmanager

from fastapi.testclient import TestClient

from trainorder.console.lessons import practice
from trainorder.console.lessons.classroom import MOST_PRACTICES, Classroom
from trainorder.console.server import make_app
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import load_network
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.radio.keys import Keys
from trainorder.radio.ports import Ports
from trainorder.sim.live.bench import Bench
from trainorder.sim.live.world import LiveWorld, Site


@contextmanager
def serving(folder, ports=None):
    site = Site(load_network(DEMO_NETWORK), folder / "own.journal", Keys(folder / "keys"), "sim", ports=ports)
    with ExitStack() as stack:
        world = stack.enter_context(LiveWorld(site))
        office = stack.enter_context(closing(Classroom(Bench(world, DEMO_NETWORK), painter=None)))
        # The console's own railway need not run, so it has no thread.
        office.call = lambda work: work()
        yield TestClient(make_app(office), base_url="http://console/api/v1/"), world


def begin(http, name="toa"):
    return f"practice/{http.post(f'lessons/{name}').raise_for_status().json()['practice']}"


def command(http, railway, line):
    return http.post(
        f"{railway}/commands", json={"id": line.encode().hex()[:64], "officer": "Jo", "command": line}
    )


def test_what_is_done_in_a_lesson_stays_there_and_goes_with_it(tmp_path):
    with serving(tmp_path) as (http, world):
        before, one, other = world.control.journal.last(9), begin(http), begin(http)
        assert command(http, one, "restrict 40 from 140 to 141").json()["outcome"] == "done"
        assert [len(http.get(f"{each}/state").json()["restrictions"]) for each in (one, other)] == [1, 0]

        world.control.raise_alarm(Subject(Trouble.OTHER), "UNIT", "On the console's own railway.")
        assert http.get(f"{one}/lesson").json()["alarms_outside"] == 1
        assert http.get(f"{one}/state").json()["alarms"] == []

        assert http.delete(f"{one}/lesson").status_code == 200
        for gone in (one, "practice/never"):
            assert command(http, gone, "restrict 20 from 140 to 141").status_code == 410
            assert "has ended" in http.get(f"{gone}/lesson").json()["detail"]
        assert world.control.journal.last(9)[:-1] == before and not world.control.state.restrictions
        assert "order" in http.post("lessons/nothing").json()["detail"]


def test_the_lesson_that_has_gone_longest_unused_makes_way_and_leaves_no_files(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    with serving(tmp_path) as (http, _):
        begun = [begin(http) for _ in range(MOST_PRACTICES)]
        http.get(f"{begun[0]}/lesson")
        begin(http)
        assert [http.get(f"{each}/lesson").status_code for each in begun[:3]] == [200, 410, 200]
    assert list(scratch.iterdir()) == []


def test_a_practice_clock_stands_still_while_no_page_watches(tmp_path, monkeypatch):
    with serving(tmp_path) as (http, _):
        railway = begin(http)
        monkeypatch.setattr(practice, "_UNWATCHED_S", float("inf"))
        assert http.get(f"{railway}/state").json()["clock"]["rate"] == 1
        monkeypatch.setattr(practice, "_UNWATCHED_S", -1)
        assert http.get(f"{railway}/state").json()["clock"]["rate"] == 0


def test_there_are_no_lessons_beside_real_units(tmp_path):
    with Ports(["loop://"], 9600, print) as ports, serving(tmp_path, ports) as (http, _):
        assert "real units" in http.get("lessons").json()["refusal"]
        refused = http.post("lessons/order")
        assert refused.status_code == 409 and "no --port" in refused.json()["detail"]
