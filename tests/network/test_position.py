import json
import math
import random

import pytest

from orderlink.cells import Matcher
from trainorder.cli.main import main
from trainorder.network import shape
from trainorder.network.compile import unit_table
from trainorder.network.load import read_network


def test_the_logs_of_real_receivers(shared_data, capsys):
    logs = sorted((shared_data / "nmea").glob("*.log"))
    assert logs
    for log in logs:
        reports = map(json.loads, log.with_suffix(".expected.jsonl").read_text().splitlines())
        expected = [(report["lat"], report["lon"]) for report in reports if "lat" in report]
        assert main(["gps", str(log)]) == 0
        found = [(fix["lat"], fix["lon"]) for fix in map(json.loads, capsys.readouterr().out.splitlines())]
        for ours, theirs in ((found, expected), (expected, found)):
            missing = [
                a for a in ours if not any(max(abs(a[0] - b[0]), abs(a[1] - b[1])) <= 1e-6 for b in theirs)
            ]
            assert not missing, log.name


def winding_line(lat, lon, falling):
    points, rng, heading = [], random.Random(1), 0.7
    for step in range(301):
        points.append(f"[{(30 - step / 10) if falling else step / 10:.1f}, {lat:.7f}, {lon:.7f}]")
        heading += rng.uniform(-0.2, 0.2)
        lat += 100 * math.cos(heading) / 111_195
        lon += 100 * math.sin(heading) / 111_195 / math.cos(math.radians(lat))
    ends = "".join(
        f'[[line.location]]\nname = "{name}"\ntype = "boundary"\nkm = {km}\n'
        for name, km in zip("AB", (30, 0) if falling else (0, 30), strict=True)
    )
    return read_network(
        f'format = 1\nname = "x"\ntimezone = "UTC"\n[[line]]\nname = "x"\ntrack = [{",".join(points)}]\n{ends}',
        None,
    )


@pytest.mark.parametrize(
    ("lat", "lon", "falling"), [(-33, 151, False), (-0.05, -0.05, True), (68, 17, False), (45, -179.9, True)]
)
def test_a_fix_is_matched_to_within_ten_metres_or_not_at_all(lat, lon, falling):
    network = winding_line(lat, lon, falling)
    matcher, rng = Matcher(unit_table(network)), random.Random(2)
    for _ in range(1500):
        along_m = rng.randrange(-1000, 31_000)
        point = shape.point_of(network, (0, 1, along_m))
        ((_, spot),) = matcher.spots(
            round(point.lat * 1e6) + rng.randint(-27, 27), round(point.lon * 1e6) + rng.randint(-27, 27)
        )
        assert abs(spot[2] - along_m) <= 10
    assert matcher.spots(round(lat * 1e6) - 200_000, round(lon * 1e6)) == []
