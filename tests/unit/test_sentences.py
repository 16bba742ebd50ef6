"""NMEA sentences, field by field and at each bound."""

import pytest

from cabunit.position.nmea import Parser
from portable.test_nmea import gga, rmc, sentence

HERE = "3351.12345,S,15112.54321,E"
LAT, LON = -33_852_058, 151_209_054


def gll(second, tail="A,A"):
    return sentence(f"GPGLL,{HERE},1200{second:02d}.00,{tail}")


def timed(clock, knots="1"):
    return sentence(f"GPRMC,{clock},A,{HERE},{knots},,020326,,")


def read(*chunks):
    parser = Parser()
    return [fix for chunk in chunks for fix in parser.feed(chunk)] + parser.finish()


def facts(*chunks):
    return [(fix.valid, fix.lat, fix.lon, fix.kmh, fix.hdop_tenths) for fix in read(*chunks)]


def given(*sentences):
    """Return the seconds of the fixes that each sentence completes."""
    parser = Parser()
    return [[fix.time_ms // 1000 % 60 for fix in parser.feed(each)] for each in sentences]


@pytest.mark.parametrize(
    ("data", "kmh", "hdop_tenths"),
    [
        (rmc(1), 80, None),
        (gga(1), None, 12),
        (gll(1), None, None),
        (gll(1, "A"), None, None),
        (gll(1, "A,A,5"), None, None),
        (rmc(1) + gga(1), 80, 12),
        (gga(1) + rmc(1) + gll(1), 80, 12),
        (timed("120001", ""), None, None),
        (sentence(f"GPRMC,120001,A,{HERE},,45.0,020326,,"), None, None),
        (sentence(f"GPGGA,120001,{HERE},1,09,,10.0,M,,M,,"), None, None),
    ],
)
def test_each_kind_gives_what_it_has_to_the_fix_of_its_instant(data, kmh, hdop_tenths):
    assert facts(data) == [(True, LAT, LON, kmh, hdop_tenths)]
    assert read(data)[0].time_ms == 43_201_000


@pytest.mark.parametrize(
    "data",
    [
        rmc(1, status="V"),
        rmc(1, mode="E"),
        rmc(1, ",,,"),
        gga(1, 0),
        gga(1, 6),
        gll(1, "V,A"),
        gll(1, "A,E"),
        timed(""),
    ],
)
def test_a_receiver_that_has_measured_nothing_says_so(data):
    assert facts(data) == [(False, 0, 0, None, None)]


def test_a_fix_is_valid_only_if_every_sentence_of_it_is():
    assert [read(data)[0].valid for data in (gga(1, 0) + rmc(1), rmc(1) + gga(1, 0))] == [False, False]


def test_a_sentence_with_no_time_is_not_taken_for_one_at_midnight():
    assert [fix.valid for fix in read(timed(""), timed("000000"), timed("000000.001"))] == [False, True, True]
    assert [fix.time_ms for fix in read(timed("000000"))] == [0]


@pytest.mark.parametrize(
    "data",
    [
        rmc(1, talker="PG"),
        rmc(1, talker="*P"),
        sentence("GPVTG,120001"),
        sentence("GPRMC,120001"),
        rmc(1).replace(b"3351", b"3352"),
        rmc(1)[1:],
        rmc(1)[:-4] + b"ZZ",
        rmc(1, "3360.0,S,15112.5,E"),
        rmc(1, "9000.0001,S,15112.5,E"),
        rmc(1, "3351.0,S,18000.0001,E"),
        rmc(1, "3351.1,E,15112.5,S"),
        rmc(1, "-351.1,S,15112.5,E"),
        timed("240000"),
        timed("126000"),
        timed("120061"),
    ],
)
def test_what_is_damaged_impossible_or_of_another_kind_is_passed_over(data):
    assert read(data) == []


@pytest.mark.parametrize(("clock", "time_ms"), [("235960.999", 86_400_999), ("010203.4", 3_723_400)])
def test_time_is_in_milliseconds_and_may_have_a_leap_second(clock, time_ms):
    assert read(timed(clock))[0].time_ms == time_ms


@pytest.mark.parametrize(
    ("where", "lat", "lon"),
    [
        ("9000.0,N,18000.0,W", 90_000_000, -180_000_000),
        ("0059.9999999,S,530,E", -1_000_000, 5_500_000),
        ("0000.0000299,N,00000.0000300,E", 0, 1),
        ("30.0,N,6.0,E", 500_000, 100_000),
    ],
)
def test_angles_are_to_the_nearest_millionth_of_a_degree(where, lat, lon):
    assert facts(rmc(1, where))[0][1:3] == (lat, lon)


@pytest.mark.parametrize(
    ("knots", "kmh"), [("0.2", 0), ("0.3", 1), ("100", 185), ("125", 232), ("87.2", 161)]
)
def test_speed_is_to_the_nearest_kmh(knots, kmh):
    assert read(timed("120001", knots))[0].kmh == kmh


def test_a_number_has_one_point_at_most():
    assert read(timed("120001", "1..5")) == []


def test_a_sentence_may_be_cut_anywhere_and_is_taken_at_the_end_of_its_checksum():
    data = rmc(1)[:-2]
    for cut in range(len(data)):
        assert len(read(data[:cut], data[cut:])) == 1


def test_noise_straight_after_the_checksum_costs_nothing():
    assert len(read(rmc(1)[:-2] + b"7x")) == 1


def test_a_cut_sentence_is_dropped_once_another_begins():
    assert [fix.time_ms for fix in read(rmc(1)[:30] + rmc(2), rmc(1)[30:])] == [43_202_000]
    assert [fix.time_ms for fix in read(rmc(1)[:30], rmc(1)[30:] + rmc(2), rmc(1)[30:])] == [
        43_201_000,
        43_202_000,
    ]


@pytest.mark.parametrize(("length", "count"), [(119, 1), (120, 0)])
def test_a_sentence_has_at_most_119_characters_before_its_checksum(length, count):
    data = sentence(f"GPRMC,120001,A,{HERE},1,,020326,,,A,".ljust(length, "0"))
    assert len(read(data)) == len(read(data[: length + 1], data[length + 1 :])) == count


@pytest.mark.parametrize(("length", "kept"), [(119, 120), (120, 0)])
def test_noise_is_not_kept_beyond_the_length_of_a_sentence(length, kept):
    parser = Parser()
    parser.feed(b"$" + b"x" * length)
    assert len(parser._partial) == kept


def test_the_first_fix_waits_for_the_next_instant_and_the_rest_only_for_what_that_had():
    assert given(gga(1), rmc(1), gll(1), gga(2), rmc(2), gll(2)) == [[], [], [], [1], [2], []]
    assert given(rmc(1), rmc(2), rmc(3)) == [[], [1, 2], [3]]
    assert given(gll(1), gll(2), rmc(3), gga(3), gll(3)) == [[], [1, 2], [], [], [3]]
    assert given(gga(1), rmc(1), gll(2), rmc(2), gga(2)) == [[], [], [1], [], [2]]
    assert given(rmc(1), gll(2), gga(2), rmc(2)) == [[], [1], [], [2]]


def gns(second, mode="AANN", hdop="0.9"):
    return sentence(f"GNGNS,1200{second:02d}.00,{HERE},{mode},13,{hdop},320.0,25.0,,,V")


def gsa(hdop):
    return sentence(f"GNGSA,A,3,03,19,27,13,,,,,,,,,99.0,{hdop},1.0,1")


def hdops(*sentences):
    return [fix.hdop_tenths for fix in read(*sentences)]


@pytest.mark.parametrize("mode", ["A", "NDD", "ANNA", "RR", "FN", "P", "EA"])
def test_gns_is_a_fix_if_any_constellation_has_measured_it(mode):
    assert facts(gns(1, mode)) == [(True, LAT, LON, None, 9)]


@pytest.mark.parametrize("mode", ["N", "NNNN", "EN", "MA", "AS"])
def test_gns_is_no_fix_if_none_has_or_if_any_is_made_up(mode):
    assert facts(gns(1, mode)) == [(False, 0, 0, None, None)]


def test_a_gns_that_only_adds_one_constellations_corrections_does_not_spoil_the_fix():
    assert facts(gns(1, "DD"), sentence("GLGNS,120001.00,,,,,,7,,,,8.5,0001")) == [(True, LAT, LON, None, 9)]


def test_gsa_gives_its_hdop_to_the_instant_that_it_follows_without_delay():
    assert hdops(rmc(1), gsa(1.0), rmc(2), gsa(25), gsa(1.5), rmc(3), gsa(2.0)) == [10, 250, 20]
    assert given(rmc(1), gsa(1), rmc(2), gsa(1), rmc(3), gsa(1)) == [[], [], [1], [2], [], [3]]


def test_a_gsa_that_comes_first_or_seldom_still_counts():
    assert hdops(gsa(25), rmc(1), rmc(2), rmc(3), gsa(1.0), rmc(4)) == [250, 250, 250, 10]


def test_a_timed_sentences_own_hdop_comes_before_gsas():
    assert hdops(rmc(1), gsa(25), gga(1), gga(2), gsa(25), rmc(3)) == [12, 12, None]
    assert hdops(gns(1, hdop=""), gsa(25)) == [250]


def test_a_blank_or_damaged_gsa_gives_no_hdop():
    assert hdops(rmc(1), gsa(""), rmc(2), gsa("x"), rmc(3), sentence("GPGSA,A,3")) == [None] * 3


@pytest.mark.parametrize(
    ("one", "other", "count"),
    [
        ("00.303", "00.30", 1),
        ("00.309", "00.30", 1),
        ("00.306", "00.31", 1),
        ("00.996", "01.00", 1),
        ("00.809", "00", 1),
        ("00.3", "00.30", 1),
        ("00.303", "00.304", 2),
        ("00.310", "00.30", 2),
        ("00.304", "00.31", 2),
        ("00.303", "01", 2),
    ],
)
def test_times_are_one_instant_if_the_shorter_is_the_longer_cut_or_rounded(one, other, count):
    both = [sentence(f"GPGLL,{HERE},1200{one},A"), timed(f"1200{other}")]
    assert len(read(*both)) == len(read(*both[::-1])) == count


def test_a_sentence_timed_in_whole_seconds_does_not_merge_the_fixes_of_a_faster_receiver():
    whole = sentence(f"GPGLL,{HERE},120000,A")
    data = [each for tenths in (2, 4, 6) for each in (timed(f"120000.{tenths}"), whole)]
    assert [fix.time_ms % 1000 for fix in read(*data)] == [200, 400, 600]


@pytest.mark.parametrize("unused", [gsa(""), gsa("0.0"), sentence("GLGSA,A,1,,,,,,,,,,,,,99.99,99.99,99.99")])
def test_the_gsa_of_a_constellation_that_is_not_in_use_hides_no_others(unused):
    assert hdops(rmc(1), unused, gsa(25), rmc(2), unused, gsa(1.0), rmc(3), gsa(2.0), unused) == [250, 10, 20]


def test_a_blank_or_zero_hdop_does_not_take_the_place_of_a_poor_one():
    assert hdops(rmc(1), gsa(25), rmc(2), gsa(""), rmc(3)) == [250] * 3
    assert hdops(gns(1, hdop="0.0"), gsa(25)) == [250]


@pytest.mark.parametrize(("one", "other"), [("235959.996", "000000.00"), ("120000.1996", "120000.200")])
def test_a_time_may_be_rounded_over_midnight_or_from_four_decimals(one, other):
    both = [sentence(f"GPGLL,{HERE},{one},A"), timed(other)]
    assert len(read(*both)) == len(read(*both[::-1])) == 1
