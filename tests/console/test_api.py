"""The HTTP API of a running console."""

import io
import json
import re
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import httpx2
import pytest
from PIL import Image

from consoles import Console
from trainorder.cli.main import main
from trainorder.console.guard import MAX_BODY_BYTES
from trainorder.officer.entries import TYPES

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    """One console, with its clock stopped, for the tests that change nothing."""
    console = Console(tmp_path_factory.mktemp("still"), "--target", "sim")
    console.rate(0)
    yield console
    assert (console.stop(), console.errors()) == (0, "")


def orders(console):
    return [order for train in console.get("state")["trains"] for order in train["orders"]]


def routes(console):
    paths = console.get("openapi.json")["paths"]
    return [(method.upper(), path.removeprefix("/api/v1")) for path in paths for method in paths[path]]


def test_every_route_is_documented_and_needs_the_token_the_host_and_the_origin(still):
    listed = re.findall(
        r"^\| `(GET|POST|PUT|DELETE) ([^`?]+)", (ROOT / "docs/reference/api.md").read_text(), re.MULTILINE
    )
    assert sorted(listed) == sorted(routes(still))
    for method, path in [*routes(still), ("GET", "/openapi.json")]:
        for headers, status in (
            ({"Authorization": ""}, 401),
            ({"Authorization": f"Bearer {still.token[:-1]}"}, 401),
            ({"Host": f"elsewhere.example:{still.port}"}, 400),
            ({"Origin": "http://elsewhere.example"}, 403),
            ({"Origin": "http://127.0.0.1:1"}, 403),
            ({"Origin": "null"}, 403),
        ):
            assert still.http.request(method, path, headers=headers).status_code == status
    assert still.http.get("state", headers={"Origin": still.origin}).status_code == 200
    assert still.origin.startswith("http://127.0.0.1:")
    page = httpx2.get(still.origin, trust_env=False)
    assert "default-src 'none'" in page.headers["content-security-policy"] and "8124" not in page.text
    script, source = (
        httpx2.get(f"{still.origin}/{name}", trust_env=False) for name in ("api.js", "server.py")
    )
    assert script.headers["content-type"].startswith("text/javascript") and source.status_code == 404


def test_bad_bodies_get_a_reason_and_change_nothing(still):
    before, large = still.get("state")["journal"], b" " * (MAX_BODY_BYTES + 1)
    assert still.http.post("commands", content=large).status_code == 413
    assert still.http.post("commands", content=iter([large[:9000], large[9000:]])).status_code == 413
    good = {"id": "abcdefgh", "officer": "Day desk", "command": "order 8124 to Brolga"}
    for change in (
        {"id": ""},
        {"officer": " "},
        {"officer": "a\x00"},
        {"command": "\ud800"},
        {"command": 3},
        {"code": "123456"},
    ):
        answer = still.http.post(
            "commands", content=json.dumps(good | change), headers={"Content-Type": "application/json"}
        )
        assert (
            answer.status_code == 422
            and next(iter(change)) in answer.json()["detail"]
            and "123456" not in answer.text
        )
    for content in (b"{", b"[" * 10_000, b"\xff"):
        assert still.http.post(
            "commands", content=content, headers={"Content-Type": "application/json"}
        ).status_code in (400, 422)
    for path in (
        "diagram/0001-01-01.svg",
        "diagram/2999-01-01.csv",
        "diagram/today.svg?width=1",
        "forms/train/1",
        "forms/toa/x",
        "units/Z/screen",
    ):
        assert still.http.get(path).status_code in (404, 422)
    assert "Did you mean BROLGA?" in still.command("order 8124 to Brolag")["lines"][0]
    for line in (
        "control off",
        "wait 60 min",
        "A: accept",
        "link Z down",
        "A: drive to limit",
        "P: drive 5 m",
    ):
        assert still.bench(line)["outcome"] == "invalid"
    assert still.get("state")["journal"] == before


def test_a_typed_command_is_previewed_done_once_and_recorded_as_its_text_is(console, tmp_path):
    console.rate(0)
    order = {
        "type": "order",
        "train": "8124",
        "destination": "Brolga",
        "instructions": ["Take\n\u201ccare\u201d"],
    }
    as_text = console.post("preview", command='order 8124 to Brolga note "Take ""care"""')
    assert console.post("preview", command=order) == as_text and as_text["outcome"] == "done"
    assert console.post("preview", command={"type": "cancel next", "train": "8124"})["outcome"] == "invalid"
    assert console.command(order | {"rode": "Loop"})["outcome"] == "invalid"
    for wrong in ("\ud800", json.loads("[" * 20 + "]" * 20)):
        content = json.dumps({"command": order | {"road": wrong}})
        assert (
            console.http.post(
                "preview", content=content, headers={"Content-Type": "application/json"}
            ).status_code
            == 422
        )
    assert console.command(order, id="request-1")["outcome"] == "done"
    assert console.command(dict(reversed(order.items())), id="request-1")["repeated"]
    assert console.command(order | {"road": "Loop"}, id="request-1")["outcome"] == "invalid"
    assert "8124" in console.command({"type": "show", "train": "8124"})["lines"][0]
    (tmp_path / "saved").write_text(recorded := console.http.get("scenario").text)
    assert 'officer: order 8124 to "BROLGA" note "Take ""care"""\n' in recorded
    assert main(["run", "--quiet", str(tmp_path / "saved")]) == 0


def test_every_typed_command_is_in_the_schema(still):
    text = still.http.get("openapi.json").text
    schemas = json.loads(text)["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', text)) <= set(schemas)
    assert set(schemas["TypedCommand"]["discriminator"]["mapping"]) == {
        each.__struct_config__.tag for each in TYPES
    }
    assert {"$ref": "#/components/schemas/TypedCommand"} in schemas["Command"]["properties"]["command"][
        "anyOf"
    ]


def test_a_repeated_request_is_done_once_even_after_a_restart(console):
    line = 'twa "Gang" contact "Radio 7" from 212 to 214'
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: console.command(line, id="request-1"), range(4)))
    assert sorted(answer["repeated"] for answer in answers) == [False, True, True, True]
    first = console.command("order 8124 to Brolga voice", id="request-2")
    refused = console.command("order 9537 to Ashgrove", id="request-3")
    console.command("withdraw 8124")
    console.stop(signal.SIGKILL)
    console.start()
    assert console.command("order 8124 to Brolga voice", id="request-2")["lines"] == first["lines"]
    assert console.command("order 9537 to Ashgrove", id="request-3")["rule"] == refused["rule"] == "TO-01"
    assert console.command("order 8124 to Dunnart", id="request-2")["outcome"] == "invalid"
    assert orders(console) == [] and len(console.get("state")["toas"]) == 1


@pytest.mark.refuses("TO-01")
def test_of_two_officers_who_race_for_the_same_track_one_is_refused(console, tmp_path):
    wanted = {"North": "order 8124 to Dunnart", "unit 902": "order 9537 to Brolga"}
    assert [console.post("preview", command=line)["outcome"] for line in wanted.values()] == ["done", "done"]
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(console.command, wanted.values(), wanted))
    assert sorted((answer["outcome"], answer["rule"], bool(answer["pieces"])) for answer in answers) == [
        ("done", "", False),
        ("refused", "TO-01", True),
    ]
    assert len(orders(console)) == 1
    console.bench("link C down")
    console.stop()
    with closing(sqlite3.connect(tmp_path / "console.journal")) as journal:
        actors = [
            actor for (actor,) in journal.execute("SELECT actor FROM events WHERE actor LIKE 'officer _%'")
        ]
    assert sorted(actors) == ["officer Day desk", "officer North", "officer unit 902"]


def test_a_preview_is_the_order_and_changes_nothing(console):
    console.rate(0)
    before = console.get("state")
    preview = console.post("preview", command="order 8124 to Dunnart report Brolga")
    assert console.post("preview", command="order 8124 to Jabiru")["rule"] == "TO-03"
    for line in ("supplementary 9537 route clear code 000000", 'dictate 8124 to "X" stopped', "ack 1"):
        assert console.post("preview", command=line)["outcome"] == "invalid"
    assert {**console.get("state"), "clock": 0} == {**before, "clock": 0}
    console.command("order 8124 to Dunnart report Brolga")
    assert orders(console)[0]["words"] == preview["lines"][:-1]
    assert sorted(
        hold["piece"] for hold in console.get("state")["track"] if hold["kind"] == "offer"
    ) == sorted(preview["pieces"])


def test_only_limits_that_suit_are_offered(still):
    def ends(train, to):
        return [
            (end["limit"], end["road"], end["refused_under"])
            for end in still.get("choices", train=train, to=to)["ends"]
        ]

    reached = still.get("choices", train="7460")["destinations"]
    assert "ASHGROVE" in reached and not {"GALAH", "JABIRU", "MALLEE"} & set(reached)
    assert ends(8124, "Brolga") == [
        ("clearance point", "Main", ""),
        ("clearance point", "Loop", ""),
        ("yard limit", None, ""),
    ]
    assert ends(7460, "Brolga")[-1][:2] == ("clearance point", "Siding")
    assert ends(8124, "Currawong") == [("yard limit", None, "")]
    assert ("clearance point", "Loop", "TO-01") in ends(8124, "Emu Flat")
    assert ends(8124, "Jabiru") == ends(1, "Brolga") == []


@pytest.mark.permits("TO-10")
def test_a_code_is_only_in_the_script_and_on_its_holders_screen(console):
    console.command("shunt 7460 at Mallee")
    console.accept("C")
    console.keys("C", "C")
    codes = re.findall(r"code (\d{6})", console.screen("C"))
    console.command("order 8124 to Brolga voice")
    script = " ".join(console.command('dictate 8124 to "Driver" stopped', id="dictation")["lines"])
    numbers = "zero one two three four five six seven eight nine".split()  # noqa: SIM905
    spoken = re.findall(r"code: ([a-z-]+)", script)
    codes += ["".join(str(numbers.index(word)) for word in each.split("-")) for each in spoken]
    assert len(codes) == 3
    told = [console.command('dictate 8124 to "Driver" stopped', id="dictation")]
    told += [
        console.command(f"readback 8124 code1 {codes[1]} fulfil {codes[2][:3]} {codes[2][3:]}"),
        console.command(f'readback 8124 train "{codes[1]}" loco {spoken[1]} code1 {spoken[0]}'),
        console.command(f"supplementary 7460 route clear code {codes[0]}"),
    ]
    paths = (
        "state",
        "frames",
        "scenario",
        "diagram/today.svg",
        "diagram/today.csv",
        "forms/train/8124",
        "forms/train/7460",
        "units/A/screen",
    )
    everything = str(told) + "".join(console.http.get(path).raise_for_status().text for path in paths)
    assert "{order 2 code 1}" in everything
    assert not any(
        re.search(rf"(?<![\d.]){code[:3]} ?{code[3:]}(?!\d)", everything) for code in codes
    ) and not any(each in everything for each in spoken)


def test_any_past_day_has_its_diagram(start, tmp_path):
    (tmp_path / "night.scenario").write_text(
        "format 1\nstart 2026-03-02 23:50\nofficer: signon 5 loco 1 length 100\nofficer: place 5 at Ashgrove\n"
        "officer: order 5 to Dunnart voice\nwait 15 min\nofficer: withdraw 5\nofficer: restrict 40 from 140 to 141\n"
    )
    console = start("--scenario", "night.scenario")
    console.rate(600)
    console.until(lambda: console.get("state")["remark"] == "The scenario passed.")
    tables = [console.http.get(f"diagram/{date(2026, 3, 1) + timedelta(n)}.csv").text for n in range(3)]
    assert [len(table.splitlines()) for table in tables] == [1, 3, 3]
    assert "2026-03-02 23:50:00+11:00,,offer,Order 1,5,Main line,100.0,151.0" in tables[1]
    assert "2026-03-03 00:00:00+11:00,2026-03-03 00:05:00+11:00,offer" in tables[2]
    assert "Order 1" in console.http.get("diagram/2026-03-02.svg").text


def test_a_train_is_added_whole_or_not_at_all(console):
    def add(number, where):
        return console.post(
            "units",
            officer="Day desk",
            train={"number": number, "locomotive": number, "length_m": 400, "where": where},
        )

    assert "already signed on" in add("8124", "Galah road Main")["lines"][0]
    assert add("5", "Emu Flat road Loop")["rule"] == "TO-01"
    assert add("5", "Nowhere")["outcome"] == "invalid"
    assert add("5", "Galah road Main")["lines"] == ["D"]
    state = console.get("state")
    assert len(state["units"]) == 5 and state["trains"][0]["where"].startswith("GALAH Main")
    picture = Image.open(io.BytesIO(console.http.get("units/D/screen.png").content))
    assert picture.size == (320, 240) and "Loco 5" in console.screen("D")


def test_the_bench_is_as_it_was_after_a_restart_and_its_recording_replays(console, tmp_path):
    for line in ("link A down", "power B off", "gps C poor"):
        assert console.bench(line)["outcome"] == "done"
    console.command("order 7460 to Lorikeet")
    console.command("order 7460 to Lorikeet")
    console.accept("C")
    assert console.command('twa "Gang" contact "Code 7" from 204 to 205')["outcome"] == "done"
    assert console.bench("P: toa put on at km 999 from Ashgrove to Brolga")["outcome"] == "invalid"
    console.rate(0)
    console.stop(signal.SIGKILL)
    console.start()
    assert console.get("state")["clock"]["setting"] == 0
    console.rate(60)
    console.until(lambda: console.get("state")["units"][0]["link"] != "up")
    units = {unit["virtual"]["name"]: unit["virtual"] for unit in console.get("state")["units"]}
    assert (units["A"]["radio"], units["B"]["powered"], units["C"]["gps"]) == (False, False, "poor")
    console.shows("C", "IN EFFECT")
    (tmp_path / "saved").write_text(console.http.get("scenario").text)
    assert main(["run", "--quiet", str(tmp_path / "saved")]) == 0


def test_a_unit_on_a_port_works_beside_a_virtual_one(start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(["provision", "--network", "demo", "--folder", "cab1"])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(
        [sys.executable, "-m", "trainorder", "cab", "cab1", "--listen", "0"], **pipes
    ) as cab:
        url = next(line for line in cab.stdout if line.startswith("Radio:")).split()[1]
        console = start("--network", "demo", "--journal", "real.journal", "--port", url)
        cab.stdin.write("a8124\n8101\n650\n1")
        cab.stdin.flush()
        console.post(
            "units",
            officer="Day desk",
            train={"number": "5", "locomotive": "1", "length_m": 400, "where": "Brolga road Main"},
        )
        console.until(lambda: len(console.get("state")["trains"]) == 2)
        console.command("place 8124 at Ashgrove")
        assert console.command("order 8124 to Brolga")["rule"] == "TO-01"
        console.command("order 8124 to Brolga road Loop")
        assert any("OFFERED" in line for line in cab.stdout)
        assert [(unit["address"], unit["link"]) for unit in console.get("state")["units"]] == [
            (1, "up"),
            (901, "up"),
        ]
        assert any(
            "control > unit 1" in frame["text"] and "OFFER" in frame["text"]
            for frame in console.get("frames")
        )
        assert console.rate(60)["outcome"] == "invalid"
        cab.communicate("q")
    console.until(lambda: "NOT AVAILABLE" in console.get("state")["port"])


def test_what_cannot_start_says_why(console, tmp_path, monkeypatch, capsys):
    def refusal(*options):
        assert main(["console", "--listen", "0", *options]) == 2
        return capsys.readouterr().err

    monkeypatch.chdir(tmp_path)
    assert "another control is using this journal" in refusal()
    assert "Cannot listen" in refusal("--listen", str(console.port))
    console.rate(600)
    started_s = console.get("state")["clock"]["utc_s"]
    console.until(lambda: console.get("state")["clock"]["utc_s"] > started_s + 300)
    console.stop()
    assert "real units keep real time" in refusal("--port", "loop://")
    assert "different network" in refusal("--network", str(ROOT / "hil/line.toml"))
    assert "needs a new one" in refusal(
        "--journal", "console.journal", "--scenario", str(ROOT / "scenarios/cross.scenario")
    )
    assert "cannot be used" in refusal("--journal", ".")
    saved = tmp_path / "console.journal.bench/bench.json"
    sound = saved.read_text()
    for field, wrong in (
        ("kmh", "0"),
        ("route", "[99]"),
        ("now_ms", "9" * 18),
        ("role", '"zz"'),
        ("name", '"A"'),
    ):
        saved.write_text(re.sub(rf'"{field}":[^,]*', f'"{field}":{wrong}', sound))
        assert "bench.json: is damaged" in refusal()
    saved.write_text(sound)
    (tmp_path / "console.journal").rename(tmp_path / "kept")
    assert "belongs with a journal that has gone" in refusal()
    (tmp_path / "console.journal.bench/bench.json").write_text('{"format": 2}')
    assert "has format 2" in refusal()
    (tmp_path / "console.journal.bench/bench.json").write_text("{")
    assert "bench.json: is damaged" in refusal()


def test_a_train_with_a_real_number_is_added_given_brakes_and_stopped(console):
    train = {"number": "4pm6", "locomotive": "gwu0029a", "length_m": 400, "where": "Currawong road Main"}
    long = console.http.post("units", json={"officer": "Day desk", "train": train | {"number": "123456789"}})
    assert long.status_code == 422
    (unit,) = console.post("units", officer="Day desk", train=train)["lines"]
    assert console.command({"type": "brakes", "train": "4pm6", "percent": 80})["outcome"] == "done"
    assert console.command({"type": "stop", "train": "4pm6", "text": "Washaway"})["outcome"] == "done"
    console.shows(unit, "Washaway")
    state = console.get("state")
    (shown,) = (each for each in state["trains"] if each["number"] == "4PM6")
    (warning,) = state["warnings"]
    assert (shown["locomotive"], shown["brake_percent"]) == ("GWU0029A", 80)
    assert (warning["to"], warning["what"], warning["text"]) == ("train 4PM6", "STOP", "Washaway")
    console.command({"type": "end warning", "warning": warning["number"]})
    assert console.get("state")["warnings"] == []
