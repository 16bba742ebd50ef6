"""What is built for a board, and what is said when there is none. No chip is needed."""

import random

import pytest

from cabunit import selftest
from cabunit.drivers.debounce import SEVERAL, Debouncer
from cabunit.loader import Checked
from cabunit.screens import layout
from cabunit.screens.screen import Screen
from cabunit.storage import Folder
from trainorder.bench import flash, fonts, image, wiring
from trainorder.errors import UserError

PICO = wiring.as_source(wiring.read_wiring("pico"))


def test_a_service_image_has_no_bench_code():
    service, bench = (image.compiled_parts(image.Choices(PICO, bench=bench)) for bench in (False, True))
    assert set(bench) - set(service) == {"cabunit/boards/bench.mpy", "cabunit/boards/puppet.mpy"}
    assert not [name for name, data in service.items() if b"do_step" in data or b"watch_heap" in data]


@pytest.mark.parametrize(("board", "architecture"), [("pico2", "armv7emsp"), ("esp32s3", "xtensawin")])
def test_the_other_boards_images_compile(board, architecture):
    files = image.compiled_parts(image.Choices(wiring.as_source(wiring.read_wiring(board)), architecture))
    assert flash.check("port", (1, 25, 0), 0x306 | files["orderlink/cbor.mpy"][2] >> 2 << 10) == architecture


def test_the_loader_serves_only_files_that_are_as_they_were_built(tmp_path):
    built = image.build(image.Choices(PICO))
    for name, data in built.items():
        Folder(str(tmp_path)).write(name, data)
    checked = Checked(str(tmp_path))
    small = fonts.font_files()["small.font"]
    with checked.open("/small.font", "rb") as file:
        assert file.read(len(small)) == small
    (tmp_path / "contents").write_bytes(built["contents"].replace(small, b"\1" + small[1:])[:-300])
    with pytest.raises(ImportError, match="damaged"):
        checked.check_the_rest()
    for name, said in (("/small.font", "damaged"), ("/large.font", "damaged"), ("/other", "incomplete")):
        with pytest.raises(ImportError, match=said):
            checked.open(name, "rb")


def test_the_self_test_notices_a_wrong_answer(monkeypatch):
    assert selftest.first_failure() == ""
    monkeypatch.setattr(selftest, "hmac", lambda key, data: bytes(32))
    assert selftest.first_failure() == "Hash gives a wrong answer"


def test_every_glyph_differs_and_letters_are_16_pixels_high():
    _, height, row_bytes = layout.CELLS[layout.SMALL]
    data, size = fonts.font(layout.SMALL), height * row_bytes
    glyphs = {chr(32 + n): data[n * size : (n + 1) * size] for n in range(95)}
    assert len(set(glyphs.values())) == 95
    assert sum(any(glyphs["H"][row : row + row_bytes]) for row in range(0, size, row_bytes)) >= 16


@pytest.mark.parametrize("night", [False, True])
@pytest.mark.parametrize("tone", range(5))
def test_bands_cover_the_glass_and_all_text_has_contrast(tone, night):
    def light(colour):
        parts = [((colour >> shift & 255) / 255) ** 2.2 for shift in (16, 8, 0)]
        return 0.2126 * parts[0] + 0.7152 * parts[1] + 0.0722 * parts[2] + 0.05

    row, bottom = "x" * 28, 0
    screen = Screen(tone, row, row, "LIMIT", "W" * 16, row, row, [row] * 4, row, night)
    for top, height, paper, runs in layout.bands(screen):
        assert top == bottom
        bottom += height
        for left, font, ink, text in runs:
            assert left + layout.CELLS[font][0] * len(text) <= layout.WIDTH
            assert max(light(ink) / light(paper), light(paper) / light(ink)) >= 4.5
    assert bottom == layout.HEIGHT


def presses(contacts, start_ms=0):
    debouncer = Debouncer()
    return "".join(debouncer.feed(down, (start_ms + ms) % (1 << 30)) for ms, down in enumerate(contacts))


def test_a_bouncing_key_counts_once_also_across_the_wrap():
    rng = random.Random(3)
    for start_ms in range((1 << 30) - 200, 1 << 30, 7):
        bounce = [rng.choice(["5", ""]) for _ in range(6)]
        assert (
            presses(
                [""] * 40 + (bounce + ["5"] * 30 + [""] * 5 + ["5"] * 30 + bounce + [""] * 40) * 2, start_ms
            )
            == "55"
        )


def test_a_key_that_is_forgotten_on_its_way_in_never_counts_but_the_next_does():
    debouncer, keys = Debouncer(), ""
    for ms, down in enumerate([""] * 40 + (["1"] * 40 + [""] * 30) + ["2"] * 40):
        keys += debouncer.feed(down, ms)
        if ms in (42, 100):
            debouncer.disarm()
    assert keys == "2"


@pytest.mark.parametrize(("known_ms", "counts_at"), [(0, 5), (4, 1), (5, 0), (20, 0)])
def test_the_time_that_a_key_was_steady_between_scans_counts_towards_its_debounce(known_ms, counts_at):
    debouncer = Debouncer()
    for ms in (-40, -20):
        debouncer.feed("", ms % (1 << 30))
    keys = [debouncer.feed("7", ms, 0 if ms else known_ms) for ms in range(30)]
    assert keys.index("7") == counts_at and keys.count("7") == 1


def test_a_spike_two_keys_and_a_key_held_at_power_on_count_for_nothing():
    assert presses([""] * 40 + ["1"] * 5 + [""] * 40) == ""
    assert presses([""] * 40 + [SEVERAL] * 20 + ["1"] * 50) == ""
    assert presses(["A"] * 500) == ""


@pytest.mark.parametrize(
    ("version", "mpy", "said"),
    [((1, 24, 1), 0x1306, "needs 1.25 or later"), ((2, 0, 0), 0x1007, "cannot load")],
)
def test_a_wrong_micropython_is_explained(version, mpy, said):
    with pytest.raises(UserError, match=said):
        flash.check("port", version, mpy)
