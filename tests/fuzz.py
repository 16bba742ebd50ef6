"""Fuzz the frame, CBOR and NMEA parsers with atheris, and replay what it finds under MicroPython.

`python tests/fuzz.py [SECONDS]`. With REWRITE_DOCS=1 it also renews the inputs that every test run replays.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from micropython_runner import TESTS, micropython

KEPT = TESTS / "portable/fuzzed.txt"
_MOST_KEPT_BYTES = 120
_SENTENCES = b"GNGGA,013000.00,3112.00000,S,14654.00000,E,1,09,0.9,210.0,M,20.0,M,,\nGNRMC,013000.00,A,3112.00000,S,14654.00000,E,43.20,,020326,,,A\nGPGLL,3112.0,S,14654.0,E,013001,A,A"


def differences(path):
    """Return the rows of a file of inputs that MicroPython reads otherwise than CPython does."""
    from portable.parsers import PARSERS

    rows = path.read_text().splitlines()
    theirs = micropython("-m", "portable.parsers", str(path)).splitlines()
    ours = [
        f"{name} {PARSERS[name](bytes.fromhex(digits))}"
        for name, _, digits in (row.partition(" ") for row in rows)
    ]
    return [(row, one, other) for row, one, other in zip(rows, ours, theirs, strict=True) if one != other]


def first_inputs():
    examples = json.loads((TESTS.parent / "protocol/examples-v1.json").read_text())["frames"]
    return {
        "frames": [bytes.fromhex(each["frame"]) for each in examples],
        "payloads": [bytes.fromhex(each["payload"]) for each in examples if each.get("payload")],
        "sentences": [_SENTENCES, *_SENTENCES.split(b"\n")],
    }


def fuzz(name, *options):
    import atheris

    with atheris.instrument_imports():
        from portable.parsers import PARSERS
    atheris.Setup([sys.argv[0], *options], PARSERS[name])
    atheris.Fuzz()


def main(seconds):
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, inputs in first_inputs().items():
            folder = Path(scratch, name)
            folder.mkdir()
            for turn, data in enumerate(inputs):
                (folder / str(turn)).write_bytes(data)
            command = [
                sys.executable,
                __file__,
                name,
                str(folder),
                f"-max_total_time={seconds}",
                "-max_len=600",
                "-seed=1",
            ]
            run = subprocess.run(command, capture_output=True, text=True, errors="replace")
            if run.returncode:
                return run.stdout[-2000:] + run.stderr[-2000:]
            found = sorted(f"{name} {path.read_bytes().hex()}" for path in folder.iterdir())
            print(
                f"{name}: {re.findall(r'Done (.*) runs', run.stderr)[0]} inputs, of which {len(found)} reached something new"
            )
            rows += found
        (everything := Path(scratch, "inputs")).write_text("\n".join(rows) + "\n")
        if os.environ.get("REWRITE_DOCS"):
            KEPT.write_text("".join(f"{row}\n" for row in rows if len(row) < 2 * _MOST_KEPT_BYTES))
        return "\n".join(map(str, differences(everything))) or print(
            "MicroPython read them all as CPython did."
        )


if __name__ == "__main__":
    sys.exit(fuzz(*sys.argv[1:]) if sys.argv[2:] else main(int(sys.argv[1]) if sys.argv[1:] else 60))
