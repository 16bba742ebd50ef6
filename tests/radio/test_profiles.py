"""Radio profiles, against the makers' figures, and as people write them."""

import json
import math
from dataclasses import replace

import pytest

from trainorder.cli.main import main
from trainorder.cli.options import as_given, too_many_units
from trainorder.data import RADIOS
from trainorder.errors import UserError
from trainorder.radio.profile import NAMES, as_toml, load_profile, wire
from trainorder.sim.railway.modem import passage

E22 = (RADIOS / "e22-2400.toml").read_text()


def semtech_ms(size, factor, khz):
    """Time on air from the SX1262's data sheet: 8 symbols of preamble, a header, a CRC, and coding at 4/5."""
    symbols = 8 + 4.25 + 8 + 5 * math.ceil((8 * size + 16 - 4 * factor + 8 + 20) / (4 * factor))
    return symbols * 2**factor / khz


@pytest.mark.parametrize(("name", "factor"), [("e22-2400", 11), ("e22-9600", 9)])
def test_an_e22_is_on_the_air_for_as_long_as_semtech_says(name, factor):
    profile = load_profile(name)
    for size in range(1, 241):
        assert passage(profile, size).air_ms == pytest.approx(semtech_ms(size, factor, 500), abs=1)


@pytest.mark.parametrize(
    ("name", "expected_ms"),
    [("e22-2400", 683), ("E22-9600", 350), ("slow", 1500), ("sik", 174), ("wire", 416)],
)
def test_the_time_of_100_bytes(name, expected_ms, capsys):
    assert main(["radio", "time", "--profile", name, "--bytes", "100", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["end_to_end_ms"] == pytest.approx(expected_ms, abs=1)


def test_more_than_the_buffer_holds_has_no_time(capsys):
    assert main(["radio", "time", "--profile", "slow", "--bytes", "2000"]) == 2
    assert "400-byte buffer" in capsys.readouterr().err


@pytest.mark.parametrize("name", NAMES)
def test_the_links_estimate_is_never_short_and_never_far_out(name):
    profile = load_profile(name)
    bps, fixed_ms, baud, _ = profile.timing
    for size in range(18, 241):
        estimate_ms = fixed_ms + size * 10_000 / bps + (2 * size * 10_000 / baud if baud else 0)
        assert 0 <= estimate_ms - passage(profile, size).end_to_end_ms <= 15 + estimate_ms / 8, size


def test_a_wire_tells_the_link_only_its_rate():
    assert wire(9600).link == 9600
    assert wire(9600).limited(10).link == (9600, 0, 0, 100)
    assert wire(9600).limited(100).link == 9600


@pytest.mark.parametrize("name", NAMES[:-1])
def test_a_profile_that_is_written_reads_the_same(name, tmp_path):
    profile = load_profile(name).limited(2.5)
    (tmp_path / "own.toml").write_text(as_toml(profile).replace("\n", "\r\n"), encoding="utf-16")
    assert replace(load_profile("own.toml", tmp_path), name=name) == profile


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format = 1", "format = 2", "format = 1"),
        ("baud =", "bauds =", "Did you mean baud?"),
        ("baud = 9600", "baud = true", "field baud: True is not a number"),
        ("bps = 2685", "bps = 2685.5", "[link], field bps: 2685.5 is not a whole number"),
        ("block_ms = 20.48", "block_ms = nan", "[model], field block_ms: nan is not"),
        ("block_ms = 20.48", "", "[model], field block_ms: is missing"),
        ("buffer_bytes = 1000", "buffer_bytes = 100", "from 240"),
        ("[link]", "[links]", "has no [link] table"),
        ("fixed_ms = 106\nbps = 2685", "fixed_ms = 1900\nbps = 600", "too slow"),
        ("[model]", "[model", "not valid TOML"),
        ("air_rate = 2400", "air_rate = 2400\nduty_cycle_percent = 0", "from 0.1 to 100"),
    ],
)
def test_a_wrong_profile_is_refused_by_field(old, new, said, tmp_path):
    (tmp_path / "own.toml").write_text(E22.replace(old, new))
    with pytest.raises(UserError, match=r"own\.toml") as refusal:
        load_profile("own.toml", tmp_path)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--radio", "e22-240"], "Did you mean e22-2400?"),
        (["--radio", "slow", "--air-rate", "9600"], "not both"),
        (["--duty-cycle", "10"], "--radio"),
    ],
)
def test_wrong_options_are_refused(options, said, capsys):
    assert main(["sniff", "capture", *options]) == 2
    assert said in capsys.readouterr().err


def test_the_next_command_is_given_the_whole_profile():
    assert as_given(load_profile("slow").limited(10)) == " --radio slow --duty-cycle 10"
    assert as_given(wire(9600)) == " --air-rate 9600" and not as_given(wire())


def test_an_empty_name_is_no_profile():
    with pytest.raises(UserError, match="'': is neither"):
        load_profile("")


@pytest.mark.parametrize(
    ("percent", "units", "said"),
    [(1, 3, ""), (1, 4, "3 idle units at most"), (0.1, 0, "no unit"), (100, 999, "")],
)
def test_a_duty_cycle_that_cannot_serve_the_units_is_cautioned(percent, units, said):
    caution = "".join(too_many_units(load_profile("e22-2400").limited(percent), units))
    assert said in caution and bool(caution) == bool(said)


def test_provision_says_when_a_duty_cycle_can_keep_no_link(tmp_path, capsys):
    where = ["--network", "demo", "--folder", str(tmp_path / "unit"), "--keys", str(tmp_path / "keys")]
    assert main(["provision", *where, "--radio", "e22-2400", "--duty-cycle", "0.1"]) == 0
    assert "can keep in touch with no unit" in capsys.readouterr().out
