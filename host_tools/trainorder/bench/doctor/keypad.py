"""The keypad: each key is pressed, and the two pins that it joins show where every wire really goes."""

from collections import Counter

from trainorder.bench.doctor.parties import Bench, Contact, Person, Verdict, gp
from trainorder.bench.wiring import Wiring

_ROWS = ("123A", "456B", "789C", "*0#D")
_COLUMNS = tuple(map("".join, zip(*_ROWS, strict=True)))
_LINES = (*_ROWS, *_COLUMNS)  # each is one wire, and is named by its keys
_KEYS = "".join(_ROWS)
_PATIENCE_S = 8
_HOPELESS = 7  # so many silent keys, from the first, are more than two broken wires


def examine(bench: Bench, person: Person, wiring: Wiring) -> Verdict:
    pins = [*wiring.key_rows, *wiring.key_columns]
    wired = dict(zip(_LINES, pins, strict=True))
    if resting := bench.await_contacts(pins, False, 1000):
        return Verdict([_at_rest(contact, wired) for contact in resting])
    person.tell(f"Press each key as it is named. If nothing happens, wait {_PATIENCE_S} s for the next.")
    joined: dict[str, Contact | None] = {}
    for key in _KEYS:
        joined[key] = _press(bench, person, pins, f"Press {key}")
        if len(joined) == _HOPELESS and not any(joined.values()):
            return Verdict([f"No key makes contact. Check that the keypad is plugged into {gp(*pins)}."])
    # A finger may have slipped, or come late. One more silence is enough to condemn a whole line.
    condemned = ""
    for key in _KEYS:
        found = _traced(joined, wired)
        if key not in condemned and not _fits(key, joined[key], found):
            joined[key] = _press(bench, person, pins, f"Press {key} again")
            if not joined[key]:
                condemned += "".join(line for line in _LINES if key in line and line not in found)
    return Verdict(_faults(joined, wired))


def _press(bench: Bench, person: Person, pins: list[int], prompt: str) -> Contact | None:
    person.tell(prompt)
    for _ in range(_PATIENCE_S):
        if contacts := bench.await_contacts(pins, True, 1000):
            for _ in range(_PATIENCE_S):  # until it is let go
                if not bench.await_contacts(pins, False, 1000):
                    break
            return contacts[0]
    return None


def _traced(joined: dict[str, Contact | None], wired: dict[str, int]) -> dict[str, int]:
    """Return the pin of each line that has a working key: the one that most of its keys have in common."""
    found = {}
    for line in _LINES:
        if counts := Counter(pin for key in line for pin in joined[key] or ()):
            found[line] = max((count, pin == wired[line], pin) for pin, count in counts.items())[-1]
    return found


def _fits(key: str, contact: Contact | None, pins: dict[str, int]) -> bool:
    return contact == tuple(sorted(pin for line, pin in pins.items() if key in line))


def _faults(joined: dict[str, Contact | None], wired: dict[str, int]) -> list[str]:
    found = _traced(joined, wired)
    dead = [line for line in _LINES if line not in found]
    unused = [pin for pin in wired.values() if pin not in found.values()]
    faults = []
    for line in dead:
        suspects = [wired[line]] if wired[line] in unused else unused
        faults.append(f"No key of {_named(line)} makes contact. Check its wire, to {gp(*suspects)}.")
    for key, contact in joined.items():
        if key not in "".join(dead) and not _fits(key, contact, found):
            does = f"joins {gp(*contact)}" if contact else "makes no contact"
            faults.append(f"Key {key} {does}, unlike the rest of its row and column. Try another keypad.")
    if moved := [line for line in found if found[line] != wired[line]]:
        where = "; ".join(f"{_named(line)} is on {gp(found[line])}, not {gp(wired[line])}" for line in moved)
        remedy = "Move them."
        if len(set(found.values())) == len(_LINES):
            rows, columns = (tuple(found[line] for line in lines) for lines in (_ROWS, _COLUMNS))
            remedy = (
                f"Move them, or put these in the wiring file: KEY_ROWS = {rows} and KEY_COLUMNS = {columns}"
            )
        faults.append(f"The keypad's wires are out of order: {where}. {remedy}")
    return faults


def _at_rest(contact: Contact, wired: dict[str, int]) -> str:
    if contact[0] == contact[1]:
        return f"{gp(contact[0])} is held low. Look for its wire touching GND."
    for key in _KEYS:
        if _fits(key, contact, wired):
            return f"Key {key} is stuck down, or the wires on {gp(*contact)} touch."
    return f"The wires on {gp(*contact)} touch, or a key is stuck and the wires are out of order."


def _named(line: str) -> str:
    return f"{'row' if line in _ROWS else 'column'} {line}"
