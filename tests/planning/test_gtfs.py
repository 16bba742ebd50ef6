import csv
import json
import shlex
import zipfile

import pytest

from network.maps import place
from trainorder.cli.main import main
from trainorder.network.load import load_network
from trainorder.planning.reading import load_daily, load_inputs

# The line runs east for 12 km, and then north-east for 10. A branch runs south from Cooba.
STOPS = {
    "A1": ("Acacia Central Station Platform 1", (0, 6)),
    "A2": ("Acacia Central Station Platform 2", (0, -6)),
    "B": ("Belah Racecourse and Showground", (6000, 10)),
    "C": ("Cooba", (12_000, 0)),
    "D": ("Dillon, East", (15_000, 4000)),
    "E": ("Eurah", (18_000, 8000)),
    "F": ("Fig Tree", (12_000, -5000)),
}
SHAPES = {
    "main": [(0, 0), (3000, 0), (6000, 0), (9000, 0), (12_000, 0), (15_000, 4000), (18_000, 8000)],
    "branch": [(0, 0), (3000, 0), (6000, 0), (9000, 0), (12_000, 0), (12_000, -5000)],
}
DOWN = "A1 06:00, B 06:07, C 06:14 06:17, E 06:28"
UP = "E 06:03, D, C 06:15 06:16, A2 06:28"


def feed_files(*more, **replaced):
    trips = [("down", "week", "7", "main", DOWN), ("up", "week", "", "main", UP), *more]
    calls = [
        f"{trip},{times[0] + ':00' if times else ''},{times[-1] + ':00' if times else ''},{stop},{5 * order}"
        for trip, *_, text in trips
        for order, (stop, *times) in enumerate(map(str.split, text.split(",")))
    ]
    files = {
        "agency": ["agency_name,agency_timezone", "Plains Rail,Australia/Sydney"],
        "routes": ["route_id,route_short_name,route_long_name,route_type", "1,EUR,Eurah Line,2", "2,,Eurah Line coach,3", "3,,Western Line,106"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon", *('{},"{}",{},{}'.format(stop, name, *place(*at)) for stop, (name, at) in STOPS.items())],
        "trips": ["route_id,trip_id,service_id,trip_short_name,shape_id", *("1," + ",".join(each[:4]) for each in trips)],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *reversed(calls)],
        "shapes": ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", *("{},{},{},{}".format(shape, *place(*at), order) for shape, points in SHAPES.items() for order, at in enumerate(points))],
        "calendar": ["service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date", "week,1,1,1,1,1,0,0,20260304,99991231"],
        "calendar_dates": ["service_id,date,exception_type", "week,20260309,2"],
    }  # fmt: skip
    return {f"{name}.txt": "\n".join(rows) + "\n" for name, rows in (files | replaced).items() if rows}


@pytest.fixture
def draft(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def draft(files, *options, route="eurah", exits=0):
        with zipfile.ZipFile("feed.zip", "w") as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        code = main(
            ["network", "import", "feed.zip", *["--route", route] * bool(route), "-o", "out", *options]
        )
        said = capsys.readouterr().err
        assert code == exits, said
        return said

    return draft


def rows(name, *columns):
    with open(f"out/{name}.csv", newline="") as file:  # noqa: PTH123
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def test_one_command_makes_a_day_that_runs_with_no_manifests(draft, tmp_path, capsys):
    said = draft(feed_files())
    assert "10 trains have a path in the week from 2026-03-16." in said and "ignored" not in said
    assert rows("locations", "name", "type", "loop_m") == [
        ("Acacia Central", "signalled", ""),
        ("Belah Racecourse and Showground", "block", ""),
        ("Cooba", "crossing", "200"),
        ("Dillon East", "block", ""),
        ("Eurah", "signalled", ""),
    ]
    assert [float(km) for (km,) in rows("locations", "km")] == pytest.approx([0, 6, 12, 17, 22], abs=0.004)
    assert rows("entitlements", "train", "origin", "days", "departs", "stops") == [
        ("7", "Acacia Central", "Mon-Fri", "06:00", "Belah Racecourse and Showground 0; Cooba 3"),
        ("102", "Eurah", "Mon-Fri", "06:03", "Dillon East 0; Cooba 1"),
    ]
    network = load_network(tmp_path / "out/network.toml")
    assert (network.name, network.timezone.key, list(network.tracks)) == (
        "Eurah Line",
        "Australia/Sydney",
        ["Main line"],
    )
    assert 'type = "crossing" # assumed' in (tmp_path / "out/network.toml").read_text()
    assert "loop 200 m ?" in (tmp_path / "out/network.svg").read_text()
    assert main(["day", "--plan", str(tmp_path / "out"), "--json", "--no-delays"]) == 0
    out, err = capsys.readouterr()
    assert [json.loads(out)[key] for key in ("completed", "alarms", "refusals")] == [2, 0, 0] and not err


def test_a_plan_needs_manifests_unless_it_says_otherwise(draft, tmp_path, capsys):
    draft(feed_files())
    manifests, settings = tmp_path / "out/manifests.csv", tmp_path / "out/plan.toml"
    manifests.write_text(
        "date,train,locomotives,vehicles,gross_mass_t,dangerous_goods,origin,destination\n2026-03-16,7,X1,,,,,\n"
    )
    assert [bool(each.barred) for each in load_daily(tmp_path / "out", None).workings] == [True, False]
    manifests.unlink()
    settings.write_text(settings.read_text().replace('manifests = "assumed"', ""))
    main(["day", "--plan", str(tmp_path / "out"), "--json"])
    out, err = capsys.readouterr()
    assert json.loads(out)["not_admitted"] == 2 and 'put manifests = "assumed"' in err


def test_the_command_that_it_prints_takes_a_correction_and_nothing_is_overwritten(draft, tmp_path):
    command = shlex.split(draft(feed_files()).splitlines()[-1].partition("trainorder ")[2])
    network, table = tmp_path / "out/network.toml", tmp_path / "out/locations.csv"
    before = network.read_text()
    assert main(command) == 0 and network.read_text() == before
    table.write_text(table.read_text().replace("200,type and loop", "850,"))
    assert main(command) == 0 and load_network(network).locations["COOBA"].roads[1].length_m == 850
    assert 'type = "crossing"\n' in network.read_text()
    assert "already exists" in draft(feed_files(), exits=2) and "850" in table.read_text()


def test_a_branch_is_left_out_by_name_or_chosen(draft):
    files = feed_files(("fig", "week", "", "branch", "A1 09:00, C 09:15, F 09:22"))
    assert "left out of its trains: Fig Tree" in draft(files)
    assert rows("entitlements", "destination")[-1] == ("Cooba",) and rows("locations", "type")[2] == (
        "signalled",
    )
    assert "left out of its trains: Eurah, Dillon East" in draft(files, "--via", "fig tree", "--force")
    assert rows("locations", "name")[-1] == ("Fig Tree",)


def test_the_line_runs_on_where_no_one_trip_covers_it(draft):
    files = feed_files()
    files["stop_times.txt"] = "".join(
        row for row in files["stop_times.txt"].splitlines(True) if not (row.startswith("down") and ",E," in row) and ",A2," not in row
    ) + "up,06:22:00,06:22:00,B,99\n"  # fmt: skip
    draft(files)
    assert {rows("locations", "name")[at][0] for at in (0, -1)} == {"Acacia Central", "Eurah"}


def test_a_feed_in_another_script_and_saved_by_a_data_frame(draft, tmp_path):
    files = feed_files()
    files["stops.txt"] = files["stops.txt"].replace("Cooba", "Тверь").replace("Eurah", "St Anne\u2019s")
    files["routes.txt"] = files["routes.txt"].replace("Eurah Line,2", "Тверская,2.0")
    assert "stations are numbered" in draft(files, route="EUR")
    network = load_network(tmp_path / "out/network.toml")
    assert (network.name, network.find("тверь").name, network.names[-1]) == ("EUR", "STATION 3", "ST ANNE'S")


def test_a_run_past_more_stations_than_an_order_can_name_is_broken(draft):
    files = feed_files(shapes=None)
    files["stops.txt"] += "".join(
        "h{0},Halt {0}x,{1},{2}\n".format(at, *place(-900 * at + 600 * (at > 20))) for at in range(1, 41)
    )
    files["stop_times.txt"] += "far,05:00:00,05:00:00,h40,0\nfar,05:20:00,05:20:00,A1,1\n"
    files["stop_times.txt"] += "".join(f"all,09:{at:02}:00,09:{at:02}:00,h{at},{at}\n" for at in range(1, 41))
    files["trips.txt"] += "1,far,week,,\n1,all,week,,\n"
    draft(files, "--via", "Halt 40x")
    assert rows("entitlements", "stops")[0] == ("Halt 19x 0",)  # the twentieth is too close to the one before


def test_times_past_midnight_frequencies_and_dates_alone(draft, tmp_path):
    files = feed_files(
        ("late", "week", "7", "main", "A1 24:30, E 24:58"),
        ("often", "fair", "", "main", "E 00:00, A1 00:25"),
        calendar_dates=["service_id,date,exception_type", "fair,20260411,1"],
        frequencies=["trip_id,start_time,end_time,headway_secs", "often,10:00:00,14:00:00,7200"],
    )
    draft(files)
    assert rows("entitlements", "days", "departs") == [
        ("Tue-Sat", "00:30"), ("Mon-Fri", "06:00"), ("Mon-Fri", "06:03"), ("Sat", "10:00"), ("Sat", "12:00"),
    ]  # fmt: skip
    assert len(set(rows("entitlements", "train"))) == 5
    assert str(load_inputs(tmp_path / "out").settings.first_day) == "2026-04-06"


@pytest.mark.parametrize("shapes", [None, ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", "main,-31.5,147.25,1", "main,-31.4,147.4,2"]])  # fmt: skip
def test_a_feed_that_does_not_draw_its_track_gives_no_gps(draft, tmp_path, shapes):
    assert "there is no GPS" in draft(feed_files(shapes=shapes))
    assert not load_network(tmp_path / "out/network.toml").tracks and len(rows("locations", "name")) == 5
    (tmp_path / "track.txt").write_text(feed_files()["shapes.txt"])
    draft(feed_files(shapes=shapes), "--track", "track.txt", "--force")
    assert load_network(tmp_path / "out/network.toml").tracks


@pytest.mark.parametrize(
    ("route", "replaced", "options", "words"),
    [
        ("", {}, [], "Choose one of its routes with --route:\n  1: EUR: Eurah Line\n  3: Western Line"),
        ("line", {}, [], "line could be any of"),
        ("Eurah Line coach", {}, [], "is not a railway"),
        ("Northern", {}, [], "is no route here"),
        ("western", {}, [], "Western Line has no trips"),
        ("EUR", {}, ["--date", "2025-01-01"], "Try --date 2026-03-16"),
        ("EUR", {}, ["--via", "Coba"], "Did you mean Cooba?"),
        ("EUR", {"stop_times": None}, [], "has no stop_times.txt"),
        ("EUR", {"stops": ["stop_id,stop_name,stop_lat,stop_lon"]}, [], "has no stop A1"),
        ("EUR", {"stops": ["stop_id,stop_name"]}, [], "no row of headings with stop_lat, stop_lon"),
        ("EUR", {"calendar_dates": ["service_id,date,exception_type", "week,March,1"]}, [], "row 2: 'March' is not a date"),
        ("EUR", {"frequencies": ["trip_id,start_time,end_time,headway_secs", "up,0:00:00,99:00:00,1"]}, [], "limit of 20,000 trips"),
        ("EUR", {"frequencies": ["trip_id,start_time,end_time,headway_secs", "up,6 am,9:00:00,1"]}, [], "'6 am' is not a time"),
    ],
)  # fmt: skip
def test_a_feed_that_cannot_be_drafted_says_why_and_writes_nothing(
    draft, tmp_path, route, replaced, options, words
):
    assert words in draft(feed_files(**replaced), *options, route=route, exits=2)
    assert not (tmp_path / "out").exists()


def test_trips_whose_service_is_in_no_calendar_are_named(draft):
    said = draft(feed_files(("late", "Week", "9", "main", "A1 20:00, E 20:28")))
    assert "service 'Week' is in no calendar, so it is left out" in said


def test_a_feed_may_have_a_typeset_minus(draft):
    files = feed_files()
    assert "5 locations" in draft(files | {"stops.txt": files["stops.txt"].replace(",-", ",\u2212")})
