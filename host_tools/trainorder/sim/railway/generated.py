"""Small railways made from a seed: every kind of location, loops of all lengths, and perhaps a branch or a circuit."""

import cmath
import math
import random
from collections.abc import Callable, Iterator
from pathlib import Path

from trainorder.network.load import read_network
from trainorder.network.model import Network
from trainorder.sim.railway.irregular import Irregular, Plain

_NAMES = "Acacia Boree Cassia Dillon Elder Fig Gidgee Hakea Iris Jarrah Karri Lignum Mulga Nardoo".split()  # noqa: SIM905
_INNER = ("crossing", "crossing", "crossing", "siding", "siding", "block", "signalled")
_OUTER = ("signalled", "non-train-order", "boundary")
BALLOON, SECOND_ROUTE = CIRCUITS = ("a balloon", "a second route")
_NECK = math.radians(15)  # half the angle at which a balloon's two ends meet
_LAT, _LON, _KM_PER_DEGREE = -30.0, 140.0, 111.195


def generated_network(seed: int, irregular: bool = False, circuit: str = "") -> Network:
    return read_network(generated_file(seed, irregular, circuit), Path(f"generated network {seed}"))


def generated_file(seed: int, irregular: bool = False, circuit: str = "") -> str:
    """Released soak scenarios name the plain railway of a seed, so that must never change."""

    def style(line: str, centres_km: list[int]) -> Plain:
        return Irregular(seed, line, centres_km) if irregular else Plain()

    rng, names = random.Random(f"network {seed}"), iter(_NAMES)
    kinds = [rng.choice(_OUTER), *(rng.choice(_INNER) for _ in range(rng.randint(2, 6))), rng.choice(_OUTER)]
    junction = rng.randrange(1, len(kinds)) if rng.random() < 0.5 or circuit else 0
    kinds[junction:junction] = ["junction"] * bool(junction)
    rejoins = (
        rng.randint(junction + 1, min(junction + 3, len(kinds) - 1)) if circuit == SECOND_ROUTE else junction
    )
    kinds[rejoins:rejoins] = ["junction"] * (rejoins > junction)
    main = [(next(names), kind, 10 + 7 * turn + rng.randint(0, 2)) for turn, kind in enumerate(kinds)]
    text = f'format = {1 + irregular}\nname = "Generated line {seed} (fictional)"\nfictional = true\n'
    text += 'timezone = "Australia/Sydney"\n'
    own = style("Main", [km for _, _, km in main])
    text += _line(own, "Main", [(km, 0, km) for km in (5, main[-1][2] + 5)]) + "".join(
        _location(rng, own, *each) for each in main
    )
    if circuit:
        text += _circuit(rng, style, main, (junction, rejoins), names)
    elif junction:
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


def _circuit(
    rng: random.Random,
    style: Callable[[str, list[int]], Plain],
    main: list[tuple[str, str, int]],
    ends: tuple[int, int],
    names: Iterator[str],
) -> str:
    """Return a line from one junction to another, or back to the same end of the same one."""
    (first, _, from_km), (last, _, to_km) = (main[turn] for turn in ends)
    is_tight = first == last and rng.random() < 0.5  # so that a long train cannot clear one place at the next
    count = 2 if first == last else rng.randint(1, 2)
    length_km = 8 if is_tight else max(7 * (count + 1), to_km - from_km + 4)
    kms = [3, 5] if is_tight else [length_km * turn // (count + 1) for turn in range(1, count + 1)]
    inner = [(next(names), "block" if is_tight else rng.choice(_INNER[:-1]), km) for km in kms]
    if first == last:
        sides = (rng.choice((-1, 1)),) * 2
        points = [(km, north, from_km + sides[0] * east) for km, north, east in _teardrop(length_km)]
    else:
        sides, north = (1, -1), math.sqrt(length_km**2 - (to_km - from_km) ** 2) / 2
        points = [(0, 0, from_km), (length_km / 2, north, (from_km + to_km) / 2), (length_km, 0, to_km)]
    own = style("Branch", [0, *kms, length_km])
    joins = [
        f'[[line.location]]\njoins = "{own.name(main[turn][0])}"\n{own.centre(km)}sign = {own.figure(sign_km)}\n'
        f'leaves_towards = "{own.name(main[turn + side][0])}"\n'
        for turn, side, km, sign_km in zip(ends, sides, (0, length_km), (1.5, length_km - 1.5), strict=True)
    ]
    places = "".join(_location(rng, own, *each) for each in inner)
    return _line(own, own.name("Branch"), points) + places.join(joins)


def _teardrop(length_km: int) -> list[tuple[float, float, float]]:
    """Return two straights and the curve between them, which point north-east from where they meet."""
    sweep, bearing = math.pi + 2 * _NECK, math.radians(45)
    radius_km = length_km / (2 / math.tan(_NECK) + sweep)
    centre = cmath.rect(radius_km / math.sin(_NECK), bearing)
    points = [(0.0, 0j)]
    for turned in (sweep * step / 24 for step in range(25)):
        at = centre + cmath.rect(radius_km, bearing + math.pi / 2 + _NECK - turned)
        points.append((radius_km * (1 / math.tan(_NECK) + turned), at))
    return [(km, at.imag, at.real) for km, at in (*points, (length_km, 0j))]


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
