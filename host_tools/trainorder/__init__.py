"""Host tools: network control, the radio, the simulator and the bench."""

__version__ = "0.2.0"
