"""Released firmware, with the released timing, in a crowd of today's units on a modelled radio.

Run as a program, it makes the longer measurement that docs/reference/figures.md gives.
"""

import importlib
import io
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pytest

from trainorder.bench.inprocess import SimDevice
from trainorder.measure import crowd
from trainorder.measure.shared_channel import BUDGET_S, percentile
from trainorder.radio.profile import load_profile

RELEASE = "61e785b"


def unpack_release(folder):
    """Give the released packages other names, so that they can run in this process beside today's."""
    command = ["git", "archive", RELEASE, "protocol/orderlink", "firmware/cabunit"]
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        for member in tar:
            if member.name.endswith(".py"):
                path = folder / f"released_{member.name.partition('/')[2]}"
                path.parent.mkdir(parents=True, exist_ok=True)
                source = tar.extractfile(member).read().decode()
                path.write_text(re.sub(r'(from |import |")(cabunit|orderlink)\b', r"\1released_\2", source))


def mixed_crowd(radio, trains, orders, seed, one_in=4):
    """Some of the units are released ones, which know only the radio's nominal rate."""
    profile = load_profile(radio)
    identity = importlib.import_module("released_cabunit.identity")
    puppet = importlib.import_module("released_cabunit.boards.puppet")

    class ReleasedDevice(SimDevice):
        def provision(self, address, key, _timing, table, role=0):
            identity.provision(self.files, address, role, key, profile.air_bps, table)

        def _start(self, entropy):
            self._puppet = puppet.Puppet(self.files, self.ticks_ms, entropy)

        def _exchange(self, heard, key, gps):
            return self._puppet.exchange(self.ticks_ms, heard, key, gps)

    return crowd.work(profile, trains, orders, seed, released=[ReleasedDevice] * (trains // one_in))


def test_released_units_are_worked_among_todays(tmp_path, monkeypatch):
    try:
        unpack_release(tmp_path)
    except (FileNotFoundError, subprocess.CalledProcessError):
        pytest.skip(f"the released source, commit {RELEASE}, cannot be had from git")
    monkeypatch.syspath_prepend(tmp_path)
    outcome = mixed_crowd("e22-2400", 8, 8, seed=1)
    assert outcome.invitation_share > 0 and outcome.sign_ons_s[-1] < crowd.NEVER_S
    assert len(outcome.orders_s) >= 8 and percentile(outcome.orders_s, 0.95) <= BUDGET_S


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        unpack_release(Path(scratch))
        sys.path.append(scratch)
        for name, count in (("e22-2400", 20), ("slow", 8)):
            found = mixed_crowd(name, count, 100, *map(int, sys.argv[1:] or [1]))
            print(
                f"{name}, {count} trains: 95% of orders in {percentile(found.orders_s, 0.95):.1f} s",
                f"and all in {found.orders_s[-1]:.1f} s, 95% of statements in",
                f"{percentile(found.statements_s, 0.95):.1f} s, fixes fresh {found.fresh_share:.0%}",
            )
