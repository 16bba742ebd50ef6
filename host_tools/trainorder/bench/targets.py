"""The targets, by name."""

from collections.abc import Callable

from trainorder.bench.device import Device
from trainorder.bench.inprocess import SimDevice
from trainorder.bench.virtual import VirtualDevice

TARGETS: dict[str, Callable[[], Device]] = {"sim": SimDevice, "virtual": VirtualDevice}
