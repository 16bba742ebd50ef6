"""Small railways made from a seed: every kind of location, loops of all lengths, and perhaps a branch."""

import math
import random
from pathlib import Path

from trainorder.network.load import read_network
from trainorder.network.model import Network
from trainorder.sim.railway.irregular import Irregular, Plain

_NAMES = "Acacia Boree Cassia Dillon Elder Fig Gidgee Hakea Iris Jarrah Karri Lignum Mulga Nardoo".split()  # noqa: SIM905
_INNER = ("crossing", "crossing", "crossing", "siding", "siding", "block", "signalled")
_OUTER = ("signalled", "non-train-order", "boundary")
_LAT, _LON, _KM_PER_DEGREE = -30.0, 140.0, 111.195


def generated_network(seed: int, irregular: bool = False) -> Network:
    return read_network(generated_file(seed, irregular), Path(f"generated network {seed}"))


def generated_file(seed: int, irregular: bool = False) -> str:
    """Released soak scenarios name the plain railway of a seed, so that must never change."""

    def style(line: str, centres_km: list[int]) -> Plain:
        return Irregular(seed, line, centres_km) if irregular else Plain()

    rng, names = random.Random(f"network {seed}"), iter(_NAMES)
    kinds = [rng.choice(_OUTER), *(rng.choice(_INNER) for _ in range(rng.randint(2, 6))), rng.choice(_OUTER)]
    junction = rng.randrange(1, len(kinds)) if rng.random() < 0.5 else 0
    kinds[junction:junction] = ["junction"] * bool(junction)
    main = [(next(names), kind, 10 + 7 * turn + rng.randint(0, 2)) for turn, kind in enumerate(kinds)]
    text = f'format = {1 + irregular}\nname = "Generated line {seed} (fictional)"\nfictional = true\n'
    text += 'timezone = "Australia/Sydney"\n'
    own = style("Main", [km for _, _, km in main])
    text += _line(own, "Main", [(km, 0, km) for km in (5, main[-1][2] + 5)]) + "".join(
        _location(rng, own, *each) for each in main
    )
    if junction:
        name, _, at_km = main[junction]
        kinds = [*(rng.choice(_INNER[:-1]) for _ in range(rng.randint(0, 2))), rng.choice(_OUTER)]
        branch = [(next(names), kind, 8 + 7 * turn) for turn, kind in enumerate(kinds)]
        side = rng.choice((-1, 1))
        own = style("Branch", [0, *(km for _, _, km in branch)])
        text += _line(
            own,
            own.name("Branch"),
            [(km, 0.8 * km, at_km + 0.6 * km * side) for km in (0, branch[-1][2] + 5)],
        )
        text += f'[[line.location]]\njoins = "{own.name(name)}"\n{own.centre(0)}sign = {own.figure(1.5)}\n'
        text += f'leaves_towards = "{own.name(main[junction + side][0])}"\n'
        text += "".join(_location(rng, own, *each) for each in branch)
    return text


def _line(own: Plain, name: str, points: list[tuple[float, float, float]]) -> str:
    """Each point is a kilometrage, and the kilometres north and east."""
    east_km = _KM_PER_DEGREE * math.cos(math.radians(_LAT))
    track = (
        f"[{own.figure(km)}, {_LAT + north / _KM_PER_DEGREE:.6f}, {_LON + east / east_km:.6f}]"
        for km, north, east in points
    )
    return f'[[line]]\nname = "{name}"\ntrack = [{", ".join(track)}]\n'


def _location(rng: random.Random, own: Plain, name: str, kind: str, km: int) -> str:
    def marks(field: str, out_km: float) -> str:
        return f"{field} = [{own.figure(km - out_km)}, {own.figure(km + out_km)}]\n"

    text, half_km = (
        f'[[line.location]]\nname = "{own.name(name)}"\ntype = "{kind}"\n{own.centre(km)}',
        rng.choice((0.2, 0.4, 0.6, 0.8)),
    )
    siding = f'{{ type = "siding", length_m = {rng.choice((200, 350))} }}'
    if kind in _OUTER:
        return text + marks("end_signs", 0.8) * (kind != "boundary")
    if kind == "block":
        return text + marks("yard_limits", 0.3)
    text += marks("yard_limits", half_km + 0.7) + marks("shunt_limits", half_km + 0.3) * (rng.random() < 0.75)
    if kind == "siding":
        return f"{text}roads = [{siding}]\n"
    roads = ", ".join(['{ type = "loop" }', *[siding] * (rng.random() < 0.3)])
    return f"{text}{marks('clearance_points', half_km)}roads = [{roads}]\n"
