from cabunit.position.nmea import Parser
from portable.support import Random


def sentence(text):
    total = 0
    for char in text:
        total ^= ord(char)
    return f"${text}*{total:02X}\r\n".encode()


def rmc(second, where="3351.12345,S,15112.54321,E", status="A", mode="A", talker="GP"):
    return sentence(f"{talker}RMC,1200{second:02d}.00,{status},{where},43.2,,020326,,,{mode}")


def gga(second, quality=1, where="3351.12345,S,15112.54321,E"):
    return sentence(f"GNGGA,1200{second:02d}.00,{where},{quality},09,1.25,10.0,M,,M,,")


def fixes(data, size=1000):
    parser, found = Parser(), []
    for start in range(0, len(data), size):
        found += parser.feed(data[start : start + size])
    return [(fix.lat, fix.lon, fix.kmh, fix.hdop_tenths) for fix in found + parser.finish() if fix.valid]


def test_sentences_of_one_instant_make_one_fix_however_they_arrive():
    for size in (1, 7, 1000):
        assert fixes(gga(1) + rmc(1) + rmc(2) + gga(2), size) == [(-33_852_058, 151_209_054, 80, 12)] * 2


def test_once_the_receivers_habit_is_known_a_fix_comes_without_delay():
    parser = Parser()
    parser.feed(gga(1) + rmc(1) + gga(2))
    assert [fix.time_ms for fix in parser.feed(rmc(2))] == [43_202_000]


def test_every_hemisphere_talker_and_precision():
    for where, expected in (
        ("0000.0001,N,00000.0001,W", (2, -2)),
        ("4404.1306024123,N,12118.8446777,W", (44_068_843, -121_314_078)),
        ("8959.99999,S,17959.99999,E", (-90_000_000, 180_000_000)),
        ("530,N,130,E", (5_500_000, 1_500_000)),
    ):
        for talker in ("GP", "GN", "BD", "II"):
            assert fixes(rmc(1, where, talker=talker))[0][:2] == expected


def test_what_is_not_a_fix():
    good = rmc(1)
    for data in (
        rmc(1, status="V"),
        rmc(1, mode="E"),
        rmc(1, ",,,"),
        rmc(1, "3361.0,S,15112.5,E"),
        rmc(1, "9151.0,S,15112.5,E"),
        rmc(1, "3351.1,E,15112.5,S"),
        rmc(1, "-351.1,S,15112.5,E"),
        rmc(1, talker="PG"),
        gga(1, 0),
        gga(1, 6),
        gga(1, 0) + good,
        good.replace(b"3351", b"3352"),
        good[:-5] + b"\r\n",
        sentence("GPRMC,,A"),
    ):
        assert fixes(data) == [], data


def test_noise_costs_no_sentence_and_no_memory():
    rng = Random(1)
    assert len(fixes(b"".join(rng.bytes(300) + rmc(1)[:30] + rmc(second) for second in range(50)), 64)) == 50
    parser = Parser()
    parser.feed(b"$" + b"x" * 5000)
    assert len(parser._partial) <= 121
