"""Host tools: network control, the radio, the simulator and the bench."""
