"""Real kinds of kilometrage, from a table of locations to an order."""

from pathlib import Path

import pytest

from railway import Railway
from trainorder.cli.main import main
from trainorder.network.geodesy import distance_m
from trainorder.network.load import load_network
from trainorder.network.model import section
from trainorder.network.shape import point_at

CASES = Path(__file__).parents[1] / "cases/railways"


def imported(case, folder, table=None):
    track = CASES / case / "t.geojson"
    arguments = [
        table or CASES / case / "t.csv",
        *["--track", track] * track.exists(),
        "-o",
        folder / "n.toml",
    ]
    return None if main(["network", "import", *map(str, arguments)]) else load_network(folder / "n.toml")


def test_an_order_ends_in_the_loop_where_the_kilometrage_restarts(tmp_path):
    rail = Railway(imported("km-restart-at-loop", tmp_path))
    crew = rail.train(1, "Alpha", 650)
    rail("order 1 to Beta road Loop")
    crew.accept().finish()
    assert (
        rail.held() == {"BETA Loop"} and rail.network.length_m(section("BETA", "GAMMA")) == 16_300 - 2 * 850
    )
    rail("order 1 to Delta")
    crew.accept().finish()
    assert not rail.held()


def test_a_line_may_begin_below_zero(tmp_path):
    rail = Railway(imported("negative-km", tmp_path))
    assert rail.network.length_m(section("WHARF", "MID")) == 10_400 - 850
    assert " -0.400 " in rail("locations")[1]


@pytest.mark.parametrize(("case", "is_taken"), [("short-km-refused", False), ("short-km-smeared", True)])
def test_a_short_kilometre_is_pointed_out_and_can_be_stated(case, is_taken, tmp_path, capsys):
    assert bool(imported(case, tmp_path)) == is_taken
    said = "".join(capsys.readouterr())
    assert "770 m" in said and "short km" in said

    heading, south, *rest = (CASES / case / "t.csv").read_text().splitlines()
    (tmp_path / "t.csv").write_text(
        "\n".join([heading + ",km_length_m", south, ",short km,274,,,,230", *rest])
    )
    (tmp_path / "n.toml").unlink(missing_ok=True)
    network = imported(case, tmp_path, tmp_path / "t.csv")
    assert "short kilometre" not in "".join(capsys.readouterr())
    _, *post = point_at(network.tracks["Main line"], network.at("Main line", "275"))
    assert distance_m((-39.12, 175.4), tuple(post)) == pytest.approx(4230, abs=20)
