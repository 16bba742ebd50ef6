"""What the officer reads out, to give an order or a TOA by voice."""

import re
from collections.abc import Sequence

from trainorder.control.degraded.paper import Box
from trainorder.control.degraded.spelling import spelt
from trainorder.core.records import Toa
from trainorder.officer.labels import label

# These begin with so many numbers of trains or locomotives, which are spelt out even if they have no digit.
_NUMBERS = {"train": 1, "loco": 1, "cross": 2, "caution": 1}
_FAILED_TRAIN = "Failed train "


def spoken(text: str) -> str:
    """Say each number digit by digit, and the letters in one by the phonetic alphabet."""
    return re.sub(
        r"[A-Za-z]*[0-9][A-Za-z0-9]*(\.[0-9]+[A-Z]?)?",
        lambda word: "-point-".join(map(spelt, word[0].split("."))),
        re.sub(r"(?<![\w.])-(?=[0-9]+\.[0-9]{3})", "minus ", text),
    )


def script(found: Sequence[Box]) -> list[str]:
    """Return what the officer reads out. It has the codes, so it is shown and never stored."""
    lines = []
    for box in found:
        said = box.value
        if count := _NUMBERS.get(box.name):
            said = re.sub(r"[A-Z0-9]+", lambda number: spelt(number[0]), said, count=count)
        elif box.value.startswith(_FAILED_TRAIN):
            said = _FAILED_TRAIN + spelt(box.value.removeprefix(_FAILED_TRAIN))
        is_place = box.name in ("to", "at") and not box.value.startswith("KM ")
        spelling = f", I spell {spelt(box.value)}" if is_place else ""
        lines.append(f"{box.name:14}{label(box)}: {spoken(said)}{spelling}".removesuffix(".") + ".")
    return lines


def vehicles(toa: Toa) -> list[str]:
    count, last = toa.details.vehicles, toa.details.last_vehicle
    return [f"Track vehicles: {spoken(str(count))}, the last {spelt(last)}."] if count else []


def still_to_come(left: Sequence[str]) -> list[str]:
    return [f"Correct so far. Still to be read back: {', '.join(left)}."] if left else []
