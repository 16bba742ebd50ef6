"""A long, plain line, for measurement."""

import tempfile
from pathlib import Path

from trainorder.network.load import load_network
from trainorder.network.model import Network


def place_name(index: int) -> str:
    return f"LONG NAME NO {index:03}"


def long_line(count: int) -> Network:
    """Return that many crossing locations 10 km apart, each with the longest name and a loop and a siding."""
    text = (
        'format = 1\nname = "Long line (fictional)"\ntimezone = "Australia/Sydney"\n[[line]]\nname = "Main"\n'
    )
    for index in range(count):
        km = 10 * index + 10
        text += (
            f'[[line.location]]\nname = "{place_name(index)}"\ntype = "crossing"\nkm = {km}\n'
            f"yard_limits = [{km - 1.2}, {km + 1.2}]\nshunt_limits = [{km - 0.9}, {km + 0.9}]\n"
            f"clearance_points = [{km - 0.6}, {km + 0.6}]\n"
            'roads = [{ type = "loop" }, { type = "siding", length_m = 300 }]\n'
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.toml")
        path.write_text(text)
        return load_network(path)
