"""Long names, and the short ones that are made for the cab."""

import random
from pathlib import Path

import pytest

from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError
from trainorder.network.compile import unit_table
from trainorder.network.load import read_network
from trainorder.network.names import short_names
from trainorder.officer.words import Words

DEMO = DEMO_NETWORK.read_text().replace("format = 1", "format = 2")
LONG = "Finch Creek Road Junction to the West"


def read(old, new):
    return read_network(DEMO.replace(old, new), Path("n.toml"))


@pytest.mark.parametrize(
    ("full", "short"),
    [
        ("Mount Victoria Junction", "MT VICTORIA JCT"),
        ("Paek\u0101k\u0101riki Station", "PAEKAKARIKI STN"),
        ("Auckland The Strand Station", "AUCKLAND STRAND"),
        ("Stratford-upon-Avon Parkway", "STRATFORD AVON"),
    ],
)
def test_a_short_name_is_one_that_a_person_might_have_chosen(full, short):
    assert short_names([full, "Otaki"]) == {full: short}


def test_the_words_that_tell_names_apart_are_kept():
    made = short_names(f"Palmerston North Freight Yard {side}" for side in ("East", "West"))
    assert [short.split()[-1] for short in made.values()] == ["EAST", "WEST"]


def test_a_short_name_is_not_one_slip_from_another_name():
    assert short_names(["Paraparaumu Station", "Paraparaumu Sth"])["Paraparaumu Station"] != "PARAPARAUMU STN"


def test_names_that_are_all_alike_get_different_short_ones_in_any_order():
    names = [f"Very Long Common Station Name {n}" for n in range(60)] + [
        "W" * 20 + c + "W" * 20 for c in "ABCDEF"
    ]
    made = short_names(names)
    assert len(set(made.values())) == len(names) and max(map(len, made.values())) <= 16
    assert all(str(n) in made[names[n]].split() for n in range(60))
    assert short_names(random.Random(1).sample(names, len(names))) == made


def test_a_long_name_is_kept_and_either_form_is_taken_at_the_prompt():
    network = read("Finch Junction", LONG)
    (short,) = network.full_names
    assert network.full_name(short) == LONG and unit_table(network).place(network.index[short]).name == short
    assert {Words(f"{said} road Loop").location(network) for said in (LONG.lower(), short)} == {short}


def test_a_short_name_may_be_given_and_then_the_full_one_may_be_in_any_script():
    network = read('name = "Jabiru"', 'name = "\u0416\u0430\u0431\u0438\u0440\u0443"\nshort_name = "Zhabiru"')
    assert network.find("\u0436\u0430\u0431\u0438\u0440\u0443").name == "ZHABIRU"


def test_a_line_may_have_a_long_name_too():
    network = read("Numbat branch", "Palmerston North\u2013Gisborne Line")
    assert network.line_named("palmerston north\u2013gisborne line") == network.lines[1]
    assert len(network.lines[1]) <= 24


@pytest.mark.parametrize(
    ("new", "words"),
    [
        (
            'name = "Jabiru"\nshort_name = "Brolga"',
            "field short_name: there is already a location called Brolga",
        ),
        ('name = "Brolga"\nshort_name = "Jabiru"', "is used twice"),
        (f'name = "Jabiru"\nshort_name = "{LONG}"', "has 37 characters, and the cab can show 16"),
        ('name = "' + "\u0416" * 20 + ' 2"', "cannot show .* or add a short_name"),
        (f'name = "{LONG * 3}"', "has 111 characters, and the limit is 80"),
    ],
)
def test_a_name_that_cannot_be_used_is_refused(new, words):
    with pytest.raises(UserError, match=words):
        read('name = "Jabiru"', new)
