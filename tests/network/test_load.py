import re

import pytest

from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError
from trainorder.network import routes
from trainorder.network.compile import fingerprint
from trainorder.network.load import load_network
from trainorder.network.model import Kind, section

SURVEYED = DEMO_NETWORK.read_text()
DEMO = re.sub(r"track = \[\n.*?\n\]\n", "", SURVEYED, flags=re.DOTALL)


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "net.toml").write_bytes(text.encode(encoding))
        return load_network(tmp_path / "net.toml")

    return load


def test_the_demo_line_has_everything(demo):
    places = demo.locations.values()
    assert demo.fictional and "fictional" in demo.name and len(places) == 14
    assert {place.kind for place in places} == set(Kind)
    assert any(place.kind is Kind.SIDING and not place.has_shunt_signs for place in places)
    assert demo.length_m(section("FINCH JUNCTION", "LORIKEET")) == 18_700
    assert demo.length_m(demo.locations["FINCH JUNCTION"].approach("LORIKEET")) == 500


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 3", "field format: is 3"),
        ("format = 1", "", "field format: is missing"),
        ("Australia/Sydney", "Australia/Sidney", "Did you mean Australia/Sydney?"),
        ("Australia/Sydney", "../../etc", "not a time zone"),
        ('"block"', '"halt"', "location Currawong, field type: 'halt' is not one of"),
        ("km = 134.5", "km = 134,5", "line 28"),
        ("km = 134.5", 'km = "far"', "location Currawong, field km"),
        ("km = 134.5", "km = nan", "location Currawong, field km"),
        ("km = 134.5", "km = 144.5", "location Currawong, field km: 144.500 must lie within"),
        ("134.5\nyard_limits = [134.2, 134.8]", "14.5\nyard_limits = [14.2, 14.8]", "Currawong, field km: 14.500 is out of order"),
        ("[134.2, 134.8]", "[119.0, 134.8]", "Currawong, field yard_limits: the sign at 119.000 leaves no section"),
        ("[134.2, 134.8]", "[134.2]", "must be two kilometrages"),
        ("yard_limits = [134.2", "yard_limit = [134.2", "Did you mean yard_limits?"),
        ("[117.1, 118.9]", "[116.1, 118.9]", "Brolga, field shunt_limits: 116.100 to 118.900 must lie within"),
        ("clearance_points = [117.35, 118.65]", "", "Brolga, field clearance_points: is missing"),
        ("length_m = 450", "length_m = 501", "Emu Flat, road 1, field length_m: 501 m is longer"),
        ('"siding", length_m = 700', '"siding"', "Dunnart, road 1, field length_m: is missing"),
        ('roads = [{ type = "siding", length_m = 700 }]', "", "Dunnart, field roads: a siding location needs"),
        ('"Wheat"', '"main"', "already a road called main"),
        ('name = "Jabiru"', 'name = "BROLGA"', "location BROLGA, field name: is used twice"),
        ('"Jabiru"', '"Jabiru Creek Loop South"', "has a long name or a short_name. Write format = 2"),
        ('"Jabiru"', '"J\u0416biru"', "cannot show"),
        ('name = "Jabiru"', "", "location number 10, field name: is missing"),
        ('joins = "Finch Junction"', 'joins = "Finch Juncton"', "Did you mean FINCH JUNCTION?"),
        ('joins = "Finch Junction"', 'joins = "Honeyeater"', "Make it a junction"),
        ('leaves_towards = "Galah"', 'leaves_towards = "Mallee"', "EMU FLAT or GALAH"),
        ('"crossing"\nkm = 228', '"junction"\nkm = 228', "Honeyeater, field type: is junction, but no other line"),
        ('"Numbat branch"', '"MAIN LINE"', "already a line called"),
    ],
)  # fmt: skip
def test_a_mistake_is_named_by_location_and_field(load, old, new, words):
    assert old in DEMO
    with pytest.raises(UserError, match=re.escape(words)):
        load(DEMO.replace(old, new, 1))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[98.0, -31", "[98.0, -32", "in a straight line"),
        ("[98.0, -31.", "[98.0, 131.", "point 2 is not"),
        ("km = 290.0", "km = 299.0", "must reach"),
    ],
)
def test_impossible_track(load, old, new, words):
    with pytest.raises(UserError, match=words):
        load(SURVEYED.replace(old, new, 1))


def test_every_problem_is_listed_at_once(load):
    with pytest.raises(UserError) as caught:
        load(DEMO.replace("km = 118.0", "").replace("km = 40.5", "km = 1"))
    assert len(str(caught.value).splitlines()) == 2


@pytest.mark.parametrize("value", ["true", "[]", "[[1]]", "{}", "[{}]", '""', "-1", "1e999", "1979-05-27"])
def test_no_value_in_any_field_causes_a_crash(load, value):
    lines = DEMO.splitlines()
    refused = 0
    for index, line in enumerate(lines):
        if " = " in line and (index < 45 or "Finch" in "".join(lines[index - 4 : index + 1])):
            try:
                load("\n".join([*lines[:index], f"{line.split(' = ')[0]} = {value}", *lines[index + 1 :]]))
            except UserError:
                refused += 1
    assert refused > 30


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_files_as_people_save_them(load, demo, encoding):
    text = ("# Caf\u00e9 \u2013 notes\n" + SURVEYED).replace("\n", "\r\n").replace('"crossing"', '"Crossing"')
    text = text.replace("km = 118.0", 'km = "118.0"')
    assert fingerprint(load(text, encoding)) == fingerprint(demo)


def test_files_that_are_not_networks(load, tmp_path):
    for text, words in (
        ("\0\1\2\0" * 9 + "x", "not a text"),
        ("#" * 2_000_001, "limit"),
        ("a=" + "[" * 9999, "deeply"),
    ):
        with pytest.raises(UserError, match=words):
            load(text)
    with pytest.raises(UserError, match="cannot be read"):
        load_network(tmp_path / "absent.toml")


def test_kilometrage_may_fall_along_a_line(load, demo):
    main, branch = DEMO.split('name = "Numbat branch"')
    mirrored = re.sub(r"\d{2,3}\.\d+", lambda km: f"{400 - float(km[0]):.2f}", main)
    network = load(mirrored + 'name = "Numbat branch"' + branch)
    for place in demo.locations.values():
        pieces = [section(place.name, other) for other in place.legs]
        pieces += [*place.shunt_area(), *map(place.approach, place.legs)]
        assert list(map(network.length_m, pieces)) == list(map(demo.length_m, pieces))


def test_two_ways_round_are_told_from_one(load):
    bypass = """
[[line]]
name = "Bypass"
[[line.location]]
joins = "Finch Junction"
leaves_towards = "Galah"
km = 0
sign = 1
[[line.location]]
joins = "Ironbark"
leaves_towards = "Honeyeater"
km = 50
sign = 49
"""
    network = load(DEMO + bypass)
    for end, only in (("IRONBARK", False), ("HONEYEATER", True)):
        assert bool(routes.choices(network, routes.shortest(network, "BROLGA", end, only_yards=True))) != only
