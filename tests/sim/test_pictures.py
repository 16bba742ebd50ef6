"""The pictures of screens in the manual. With REWRITE_DOCS=1 they are written instead of checked."""

import os
from importlib.resources import files
from pathlib import Path

import pytest
from PIL import Image, ImageChops, ImageDraw, ImageFont, ImageStat

from trainorder.bench import glass
from trainorder.bench.inprocess import SimDevice
from trainorder.cli.run import Terminal
from trainorder.sim.scenario.loading import load_scenario
from trainorder.sim.scenario.player import play

PICTURES = Path(__file__).parents[2] / "docs/pictures"
GAP = 12


class Camera(Terminal):
    def __init__(self):
        super().__init__(quiet=True)
        self.shots = []

    def show(self, cabs):
        self.shots += [glass.picture(cab.device.pixels()) for cab in cabs]


def side_by_side(shots):
    sheet = Image.new("RGB", (3 * (320 + GAP) + GAP, -(-len(shots) // 3) * (240 + GAP) + GAP), "#707070")
    for index, shot in enumerate(shots):
        sheet.paste(shot, (GAP + index % 3 * (320 + GAP), GAP + index // 3 * (240 + GAP)))
    return sheet


def in_a_case(shot):
    """Draw a case and a keypad round a screen. They are drawn large and reduced, to smooth their edges."""
    scale, size = 3, (632, 296)
    large = Image.new("RGBA", (size[0] * scale, size[1] * scale))
    pen = ImageDraw.Draw(large)
    face = ImageFont.truetype(
        str(files("fontpkg_inconsolata") / "files/Inconsolata[wdth,wght].ttf"), 30 * scale
    )
    face.set_variation_by_axes([700, 100])

    def box(left, top, width, height, radius, colour):
        corners = [scale * each for each in (left, top, left + width, top + height)]
        pen.rounded_rectangle(corners, scale * radius, colour)

    box(0, 0, *size, 22, "#3a4048")
    box(20, 20, 336, 256, 8, "#101214")
    for index, key in enumerate("123A456B789C*0#D"):
        left, top = 376 + index % 4 * 61, 22 + index // 4 * 65
        box(left, top, 53, 57, 8, "#2f5d9b" if key.isalpha() else "#20242a")
        pen.text((scale * (left + 26.5), scale * (top + 28.5)), key, "#f0f0f0", face, "mm")
    unit = large.reduce(scale)
    unit.paste(shot, (28, 28))
    return unit


@pytest.mark.parametrize("script", sorted(PICTURES.glob("*.scenario")), ids=lambda path: path.stem)
def test_the_pictures_are_what_the_firmware_shows(script):
    camera = Camera()
    play(load_scenario(script), SimDevice, camera)
    sheet = side_by_side(camera.shots) if camera.shots[1:] else in_a_case(*camera.shots)
    if os.environ.get("REWRITE_DOCS"):
        sheet.save(script.with_suffix(".png"), optimize=True)
    kept = Image.open(script.with_suffix(".png")).convert("RGB")
    # Another FreeType may shade an edge differently, but no word can change within this.
    assert kept.size == sheet.size
    assert ImageStat.Stat(ImageChops.difference(kept, sheet.convert("RGB")).convert("L")).extrema[0][1] < 128
