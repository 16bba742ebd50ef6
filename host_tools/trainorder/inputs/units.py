"""Units of measure, and the ways in which people write them. Every factor is exact."""

from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from trainorder.inputs.spelling import gist, spelt_out


class Measure(StrEnum):
    """Each is read as its first unit below."""

    LENGTH = "length"
    SPEED = "speed"
    TIME = "time"
    MASS = "mass"
    SHARE = "percentage"
    SLOPE = "gradient"

    @property
    def unit_name(self) -> str:
        return next(iter(_SPELLINGS[self].values())).name


class Unit(NamedTuple):
    name: str
    measure: Measure
    size: Fraction
    fine: bool  # figures in it are mostly whole, so 1,450 has its thousands marked


_SPELLINGS: dict[Measure, dict[str, Unit]] = {measure: {} for measure in Measure}


def _unit(measure: Measure, size: str, spellings: str, fine: bool = True) -> Unit:
    names = spellings.split(", ")
    unit = Unit(names[0], measure, Fraction(size), fine)
    _SPELLINGS[measure].update(dict.fromkeys(map(spelt_out, names), unit))
    return unit


METRE = _unit(Measure.LENGTH, "1", "metres, m, metre, meter, meters, mtr, mtrs")
KM = _unit(Measure.LENGTH, "1000", "km, kms, kilometre, kilometres, kilometer, kilometers, kp, pk", False)
FOOT = _unit(Measure.LENGTH, "0.3048", "feet, ft, foot")
YARD = _unit(Measure.LENGTH, "0.9144", "yards, yd, yds")
CHAIN = _unit(Measure.LENGTH, "20.1168", "chains, ch, chain, chn, chs, chns")
MILE = _unit(Measure.LENGTH, "1609.344", "miles, mi, mile, ml, mls, mp, decimal miles", False)
MILES_CHAINS = _unit(
    Measure.LENGTH,
    "1609.344",
    "miles and chains, miles chains, mile chain, m ch, mi ch, m c, m and c, m and ch, mch, mm cc",
    False,
)
MILES_YARDS = _unit(
    Measure.LENGTH, "1609.344", "miles and yards, miles yards, m yd, mi yd, m yds, m y", False
)
_unit(Measure.LENGTH, "0.01", "centimetres, cm, centimeters")
_unit(Measure.LENGTH, "0.001", "millimetres, mm, millimeters")

KMH = _unit(
    Measure.SPEED,
    "1",
    "km/h, kmh, kph, kmph, km/hr, kmhr, km per hour, km/hour, kilometres per hour, kilometers per hour",
)
_unit(Measure.SPEED, "1.609344", "mph, m.p.h., mi/h, miles/h, miles/hr, miles/hour, miles per hour")
_unit(Measure.SPEED, "3.6", "m/s, m/sec, mps, metres per second, meters per second", False)

MINUTE = _unit(Measure.TIME, "1", "minutes, min, mins, minute, m, mn")
SECOND = _unit(Measure.TIME, "1/60", "seconds, s, sec, secs, second")
HOUR = _unit(Measure.TIME, "60", "hours, h, hr, hrs, hour", False)
_unit(Measure.TIME, "1440", "days, d, day", False)
HOURS_MINUTES = _unit(Measure.TIME, "60", "hh:mm, h:mm, hh:mm:ss, h:mm:ss, hhmm", False)
MINUTES_SECONDS = _unit(Measure.TIME, "1", "mm:ss, m:ss", False)

TONNE = _unit(Measure.MASS, "1", "tonnes, t, tonne, te, metric tons, metric ton, metric tonnes")
_unit(Measure.MASS, "0.001", "kg, kgs, kilograms, kilogrammes")
_unit(Measure.MASS, "1000", "kilotonnes, kt", False)
_unit(Measure.MASS, "0.00045359237", "pounds, lb, lbs")
_unit(Measure.MASS, "0.90718474", "short tons, short ton, US tons, US ton")
_unit(Measure.MASS, "1.0160469088", "long tons, long ton, imperial tons, UK tons")
TON = _unit(Measure.MASS, "1.0160469088", "tons, ton")  # the heaviest that it can mean

PERCENT = _unit(Measure.SHARE, "1", "%, per cent, percentage, pct")

PER_MILLE = _unit(
    Measure.SLOPE,
    "1",
    "per mille, permille, permil, per mil, promille, per thousand, per 1000, per 1,000, o/oo, 0/00, mm/m, m/km",
    False,
)
_unit(Measure.SLOPE, "10", "per cent, %, percentage, pct", False)
_unit(Measure.SLOPE, "1000/5280", "feet per mile, ft/mi, ft/mile, ft per mile", False)
ONE_IN = _unit(Measure.SLOPE, "1000", "1 in N, 1 in x, 1 in, 1:n, 1:x, one in, 1in, ratio")

IMPERIAL = (FOOT, YARD, CHAIN, MILE, MILES_CHAINS, MILES_YARDS)
WORDS = frozenset(word for spellings in _SPELLINGS.values() for name in spellings for word in gist(name))

# What figures are sometimes counted in, and nothing here converts.
UNCONVERTED = frozenset(
    "wagons wagon cars car vehicles coaches carriages axles teu teus slu slus units lengths furlongs links rods "  # noqa: SIM905
    "inches nautical nm knots kn kts weeks months degrees deg radians rad kips cwt hundreds thousands fraction "
    "imperial pieds pies pes fuss voet".split()
)


def named(text: str, measure: Measure) -> Unit | None:
    return _SPELLINGS[measure].get(spelt_out(text))


def is_unit(text: str) -> bool:
    return any(named(text, measure) for measure in Measure) or spelt_out(text) in UNCONVERTED


def split_off(text: str, measure: Measure) -> tuple[list[str], list[Unit]]:
    """Return a text's other words, and the units that it names."""
    waiting = spelt_out(text).split()
    others, found = [], []
    while waiting:
        for count in range(min(3, len(waiting)), 0, -1):
            if unit := _SPELLINGS[measure].get(" ".join(waiting[:count])):
                found.append(unit)
                del waiting[:count]
                break
        else:
            others.append(waiting.pop(0))
    return others, found


def choices(measure: Measure) -> str:
    return ", ".join(dict.fromkeys(unit.name for unit in _SPELLINGS[measure].values()))
